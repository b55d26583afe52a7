//! The results that describe the design, the data or the script.

use serde::Serialize;

use super::Levels;
use super::figure::{Figure, Layout};

#[derive(Clone, Debug, Serialize)]
pub struct Description {
    pub observations: u64,
    pub cells: serde_json::Number,
    pub filled: usize,
    pub balance: &'static str,
    pub connected: bool,
    pub factors: Vec<FactorSummary>,
    pub model: String,
    /// The least and the greatest count of a filled cell.
    pub counts: (u64, u64),
    /// The sets of levels that no filled cell links, if there are several.
    pub groups: Vec<String>,
    pub notes: Vec<String>,
    /// `None` if the layout is too large to print.
    #[serde(skip)]
    pub layout: Option<Layout>,
}

#[derive(Clone, Debug, Serialize)]
pub struct FactorSummary {
    pub name: String,
    pub levels: usize,
    /// The least and the greatest number of observations at a level.
    pub counts: (u64, u64),
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Matrix {
    pub name: String,
    pub title: String,
    pub columns: Vec<String>,
    pub row_labels: Vec<String>,
    pub rows: Vec<Vec<Option<f64>>>,
    /// How many leading columns hold whole numbers.
    #[serde(skip)]
    pub whole_columns: usize,
    /// The entries as fractions, where they are exact.
    #[serde(skip)]
    pub exact: Option<Vec<Vec<String>>>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Diagnosis {
    /// The checks of the first response.
    #[serde(flatten)]
    pub first: Checks,
    /// Those of the other responses.
    pub others: Vec<Checks>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Checks {
    pub response: String,
    pub brown_forsythe: Ratio,
    pub shapiro_wilk: Normality,
    pub non_additivity: Option<Ratio>,
    pub outliers: Vec<Outlier>,
    pub outliers_meaning: String,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Ratio {
    pub f: Option<f64>,
    pub df1: Option<u64>,
    pub df2: Option<u64>,
    pub p: Option<f64>,
    pub meaning: String,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Normality {
    pub w: Option<f64>,
    pub p: Option<f64>,
    pub meaning: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Outlier {
    /// `None` for data in the script.
    pub file: Option<String>,
    pub line: u64,
    pub levels: Levels,
    pub value: f64,
    pub residual: f64,
    /// `None` if the other rows fit exactly, which makes it infinite.
    pub studentized: Option<f64>,
    /// Multiplied by the number of rows, since the largest were picked.
    pub p: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Picture {
    pub title: String,
    /// The file named by `to`, as written.
    pub file: Option<String>,
    #[serde(skip)]
    pub figures: Vec<Figure>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Expectation {
    pub passed: bool,
    pub expected: String,
    pub actual: Option<f64>,
}

/// What a command would test or estimate, with no outcome.
#[derive(Clone, Debug, Serialize)]
pub struct Plan {
    pub title: String,
    pub rows: Vec<Planned>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Planned {
    pub source: String,
    pub df: u64,
    /// `None` without data, when the replication is not known.
    pub error_df: Option<u64>,
    pub remarks: Vec<String>,
}
