//! The results that describe the design, the data or the script.

use serde::Serialize;

use super::facts::{Finding, Group, Note, OutlierFinding, Remark, Remedy, Title};
use super::figure::{Figure, Layout};
use super::{Levels, Variation, df};

/// The counts and the balance of a design.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nshow design"));
/// let Some(Outcome::Design(design)) = run.results().last() else { panic!() };
/// assert_eq!((design.observations, design.balance), (4, Balance::Balanced));
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// How many observations there are.
    pub observations: u64,
    /// How many cells exist; a float, since it can pass any integer.
    #[serde(serialize_with = "df::serialize")]
    pub cells: f64,
    /// How many of them have data.
    pub filled: usize,
    /// How the counts stand to each other.
    pub balance: Balance,
    /// Whether every cell's mean can be estimated.
    pub connected: bool,
    pub(crate) factors: Vec<FactorSummary>,
    pub(crate) model: String,
    /// The least and the greatest count of a filled cell.
    pub(crate) counts: (u64, u64),
    /// The sets of levels that no filled cell links, if there are several.
    pub(crate) groups: Vec<Group>,
    pub(crate) notes: Vec<Note>,
    /// `None` if the layout is too large to print.
    #[serde(skip)]
    pub(crate) layout: Option<Layout>,
}

/// How the counts of a design stand to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Balance {
    /// They are equal.
    Balanced,
    /// Each is in proportion to its margins.
    Proportional,
    /// They are not.
    Unbalanced,
    /// A cell is empty.
    Incomplete,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct FactorSummary {
    pub name: String,
    pub levels: usize,
    /// The least and the greatest number of observations at a level.
    pub counts: (u64, u64),
}

/// W, G, H, the cells' summaries, or the covariances of some means.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nshow H A"));
/// let Some(Outcome::Matrix(matrix)) = run.results().last() else { panic!() };
/// assert_eq!(matrix.rows, [[Some(1.0), Some(-1.0)]]);
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Matrix {
    /// `W`, `G`, `H`, `cells` or `cov`.
    pub name: String,
    pub(crate) title: Title,
    /// The columns' names.
    pub columns: Vec<String>,
    /// The rows' names.
    pub row_labels: Vec<String>,
    /// The entries.
    pub rows: Vec<Vec<Option<f64>>>,
    /// Each row's levels, where a table shows them in place of its name.
    #[serde(skip)]
    pub(crate) levels: Vec<Levels>,
    /// How many leading columns hold whole numbers.
    #[serde(skip)]
    pub(crate) whole_columns: usize,
    /// The entries as fractions, where they are exact.
    #[serde(skip)]
    pub(crate) exact: Option<Vec<Vec<String>>>,
    pub(crate) notes: Vec<Note>,
}

/// Checks of the assumptions.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\ndiagnose"));
/// let Some(Outcome::Diagnose(diagnosis)) = run.results().last() else { panic!() };
/// assert_eq!(diagnosis.first.outliers[0].residual.abs(), 1.0);
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The checks of the first response.
    #[serde(flatten)]
    pub first: Checks,
    /// Those of the other responses.
    pub others: Vec<Checks>,
    pub(crate) notes: Vec<Note>,
}

/// The checks of one response.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Checks {
    /// The response's name.
    pub response: String,
    /// Of equal variances.
    pub brown_forsythe: VarianceRatio,
    /// Of normal residuals.
    pub shapiro_wilk: Normality,
    /// Tukey's one degree of freedom, for an additive model with one observation in a cell.
    pub non_additivity: Option<VarianceRatio>,
    /// The best power of a positive response.
    pub box_cox: Option<BoxCox>,
    /// The rows with the greatest studentized residuals.
    pub outliers: Vec<Outlier>,
    pub(crate) outliers_meaning: OutlierFinding,
    pub(crate) remedies: Vec<Remedy>,
}

/// The power transformation of Box and Cox under which the model fits best.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BoxCox {
    /// The power, from -3 to 3; 0 stands for the logarithm.
    pub lambda: f64,
    /// The lower limit of its 95% interval, if that is above -3.
    pub lower: Option<f64>,
    /// The upper limit, if that is below 3.
    pub upper: Option<f64>,
}

/// The F test of an assumption.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct VarianceRatio {
    /// The statistic.
    pub f: Option<f64>,
    /// The degrees of freedom of its numerator.
    #[serde(serialize_with = "df::serialize_optional")]
    pub df1: Option<f64>,
    /// Those of its denominator.
    #[serde(serialize_with = "df::serialize_optional")]
    pub df2: Option<f64>,
    /// Its upper tail probability.
    pub p: Option<f64>,
    pub(crate) meaning: Finding,
}

/// The test of Shapiro and Wilk.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Normality {
    /// The statistic.
    pub w: Option<f64>,
    /// Its p-value.
    pub p: Option<f64>,
    pub(crate) meaning: Finding,
}

/// A row that lies far from its fitted value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outlier {
    /// Its file; `None` for data in the script.
    pub file: Option<String>,
    /// Its line there.
    pub line: u64,
    /// Its cell.
    pub levels: Levels,
    /// Its response.
    pub value: f64,
    /// That less the fitted value.
    pub residual: f64,
    /// Externally; `None` if the other rows fit exactly, which makes it infinite.
    pub studentized: Option<f64>,
    /// Multiplied by the number of rows, since the largest were picked.
    pub p: f64,
}

/// A plot. [`Run::render`](crate::Run::render) draws it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Picture {
    pub(crate) title: Title,
    /// The file named by `to`, as written.
    pub file: Option<String>,
    #[serde(skip)]
    pub(crate) figures: Vec<Figure>,
    pub(crate) notes: Vec<Note>,
}

/// An assertion.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\ntest A\nexpect A.f = 18"));
/// let Some(Outcome::Expect(expectation)) = run.results().last() else { panic!() };
/// assert!(expectation.passed);
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Expectation {
    /// Whether it holds.
    pub passed: bool,
    pub(crate) expected: String,
    /// The value that was found.
    pub actual: Option<f64>,
}

/// What a command would test or estimate, with no outcome.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Skeleton {
    pub(crate) title: Title,
    /// A row for each test.
    pub rows: Vec<SkeletonRow>,
    /// The df of each error, where there are several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub strata: Vec<Variation>,
    pub(crate) notes: Vec<Note>,
}

/// The degrees of freedom of one test.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SkeletonRow {
    /// The term, or the name of the hypothesis.
    pub source: String,
    /// Those of the hypothesis.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// Those of its error; `None` where the layout alone does not give them.
    #[serde(serialize_with = "df::serialize_optional")]
    pub error_df: Option<f64>,
    pub(crate) remarks: Vec<Remark>,
}

impl Matrix {
    pub(crate) fn empty(name: &str, title: Title) -> Self {
        Self {
            name: name.to_owned(),
            title,
            columns: Vec::new(),
            row_labels: Vec::new(),
            rows: Vec::new(),
            levels: Vec::new(),
            whole_columns: 0,
            exact: None,
            notes: Vec::new(),
        }
    }
}
