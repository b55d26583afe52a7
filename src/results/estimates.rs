//! The results that estimate something.

use indexmap::IndexMap;
use serde::Serialize;

use super::facts::{Adjustment, Note, Remark, Title};
use super::{Method, Variation, df};

/// From factor to label.
pub type Levels = IndexMap<String, String>;

/// Estimates of functions, means, effects or differences.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nmeans A"));
/// let Some(Outcome::Means(means)) = run.results().last() else { panic!() };
/// assert_eq!((means.rows[1].label.as_str(), means.rows[1].estimate), ("low", Some(4.0)));
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimates {
    pub(crate) name: Option<String>,
    pub(crate) title: Title,
    pub(crate) responses: Vec<String>,
    pub(crate) confidence: f64,
    /// How the standard errors were found.
    pub method: Method,
    /// The covariate, if the margins are of its slopes and not of the means.
    #[serde(skip)]
    pub(crate) slope: Option<String>,
    /// With several responses, the rows of each in turn.
    pub rows: Vec<Estimate>,
    pub(crate) notes: Vec<Note>,
}

/// One estimate.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// What is estimated.
    pub label: String,
    /// The response's name.
    pub response: String,
    /// An effect's term.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The levels of a mean or an effect, or those of a difference's family.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<Levels>,
    /// The observations behind a mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub n: Option<u64>,
    /// Whether the data can give it.
    pub estimable: bool,
    /// Its value.
    pub estimate: Option<f64>,
    /// Its standard error.
    pub se: Option<f64>,
    /// The degrees of freedom of that.
    #[serde(serialize_with = "df::serialize_optional")]
    pub df: Option<f64>,
    /// The lower limit of its interval.
    pub lower: Option<f64>,
    /// The upper limit.
    pub upper: Option<f64>,
    /// The estimate over its standard error.
    pub t: Option<f64>,
    /// The two-sided p-value for a value of 0, adjusted for its family if it has one.
    pub p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) remark: Option<Remark>,
    /// For a transformed response: a mean on the original scale, or a difference as a ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub back: Option<Original>,
    /// Of a difference, under `with sizes`.
    #[serde(flatten)]
    pub size: Option<CohensD>,
    #[serde(skip)]
    pub(crate) half_width: Option<f64>,
}

/// An estimate and its interval with a transformation undone. What would be infinite is `None`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Original {
    /// The estimate.
    pub estimate: Option<f64>,
    /// The lower limit.
    pub lower: Option<f64>,
    /// The upper limit.
    pub upper: Option<f64>,
}

/// A difference in standard deviations of one observation.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CohensD {
    /// Its value.
    pub d: Option<f64>,
    /// The lower limit of its interval, which is not adjusted.
    pub d_lower: Option<f64>,
    /// The upper limit.
    pub d_upper: Option<f64>,
}

/// Differences between marginal means.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\ncompare A"));
/// let Some(Outcome::Compare(comparisons)) = run.results().last() else { panic!() };
/// assert_eq!(comparisons.differences.rows[0].estimate, Some(6.0));
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparisons {
    /// A row for each pair.
    #[serde(flatten)]
    pub differences: Estimates,
    pub(crate) term: String,
    pub(crate) adjust: Adjustment,
    /// How many leading factors of a group's levels name its family.
    #[serde(skip)]
    pub(crate) by: usize,
    /// Each level with its letters; none with `vs`.
    pub groups: Vec<LetterGroup>,
    /// The standard errors of the differences, for each response.
    pub sed: Vec<StandardErrors>,
    /// The least significant difference of a single response, if all its intervals have one width.
    pub lsd: Option<f64>,
}

/// A level's place among those compared.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LetterGroup {
    /// The level, after those of its family.
    pub levels: Levels,
    /// The response's name.
    pub response: String,
    /// Two levels share a letter exactly when they do not differ.
    pub letters: String,
    /// Its place in its family, from 1 for the greatest mean.
    pub rank: usize,
    pub(crate) n: u64,
    /// Its mean.
    pub estimate: Option<f64>,
    /// The standard error of that.
    pub se: Option<f64>,
}

/// The standard errors of one response's differences.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StandardErrors {
    /// The response's name.
    pub response: String,
    /// Their mean.
    pub average: f64,
    /// The least.
    pub least: f64,
    /// The greatest.
    pub greatest: f64,
    /// Half the width of the intervals, if they have one width.
    pub lsd: Option<f64>,
    /// Each half-width with the first difference that has it, if they are few.
    #[serde(skip)]
    pub(crate) widths: Vec<(f64, String)>,
}

/// Missing plots, and the bias that inserting them causes.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nimpute"));
/// let Some(Outcome::Impute(imputation)) = run.results().last() else { panic!() };
/// assert!(imputation.plots.is_empty() && imputation.rows[0].bias == 0.0);
/// ```
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Imputation {
    pub(crate) responses: Vec<String>,
    /// The values inserted.
    pub plots: Vec<InsertedPlot>,
    /// A row for each term.
    pub rows: Vec<BiasedRow>,
    /// That of the first response.
    pub residual: Variation,
    /// That of each response.
    pub residuals: IndexMap<String, Variation>,
    pub(crate) notes: Vec<Note>,
}

/// The fitted value that stands for some missing plots.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InsertedPlot {
    /// Their cell.
    pub levels: Levels,
    /// The response's name.
    pub response: String,
    /// How many there are.
    pub count: u64,
    /// The value.
    pub estimate: f64,
}

/// A term's test on the observed data, and on the data with the plots inserted.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BiasedRow {
    /// The term.
    pub source: String,
    /// The response's name.
    pub response: String,
    /// The term's degrees of freedom.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// The exact sum of squares.
    pub ss: f64,
    /// The exact F.
    pub f: Option<f64>,
    /// The exact p-value.
    pub p: Option<f64>,
    /// The sum of squares with the plots inserted.
    pub ss_augmented: f64,
    /// Its F.
    pub f_augmented: Option<f64>,
    /// Its p-value.
    pub p_augmented: Option<f64>,
    /// The augmented sum of squares less the exact one.
    pub bias: f64,
    pub(crate) changes_conclusion: bool,
}
