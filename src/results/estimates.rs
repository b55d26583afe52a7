//! The results that estimate something.

use indexmap::IndexMap;
use serde::Serialize;

use super::Spread;

/// From factor to label.
pub type Levels = IndexMap<String, String>;

/// With several responses, the rows of each in turn.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Estimates {
    pub name: Option<String>,
    pub title: String,
    pub responses: Vec<String>,
    pub confidence: f64,
    /// The margins are of a covariate's slopes, not of the means.
    #[serde(skip)]
    pub are_slopes: bool,
    pub rows: Vec<Estimate>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Estimate {
    pub label: String,
    pub response: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<Levels>,
    /// The observations behind a mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub n: Option<u64>,
    pub estimable: bool,
    pub estimate: Option<f64>,
    pub se: Option<f64>,
    pub df: Option<u64>,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub t: Option<f64>,
    pub p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Comparisons {
    #[serde(flatten)]
    pub differences: Estimates,
    pub term: String,
    pub adjust: &'static str,
    /// How many leading factors of a group's levels name its family.
    #[serde(skip)]
    pub by: usize,
    pub groups: Vec<Group>,
    /// The standard errors of the differences, for each response.
    pub sed: Vec<Range>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Group {
    pub levels: Levels,
    pub response: String,
    pub letters: String,
    /// Its place in its family, from 1 for the greatest mean.
    pub rank: usize,
    pub n: u64,
    pub estimate: Option<f64>,
    pub se: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Range {
    pub response: String,
    pub average: f64,
    pub least: f64,
    pub greatest: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Imputation {
    pub responses: Vec<String>,
    pub plots: Vec<InsertedPlot>,
    pub rows: Vec<BiasedRow>,
    /// That of the first response.
    pub residual: Spread,
    pub residuals: IndexMap<String, Spread>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct InsertedPlot {
    pub levels: Levels,
    pub response: String,
    pub count: u64,
    pub estimate: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct BiasedRow {
    pub source: String,
    pub response: String,
    pub df: u64,
    pub ss: f64,
    pub f: Option<f64>,
    pub p: Option<f64>,
    pub ss_augmented: f64,
    pub f_augmented: Option<f64>,
    pub p_augmented: Option<f64>,
    pub bias: f64,
    pub changes_conclusion: bool,
}
