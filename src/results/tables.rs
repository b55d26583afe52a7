//! The results of tests.

use indexmap::IndexMap;
use serde::Serialize;

use super::facts::{ErrorSource, Meaning, Note, Remark, Title};
use super::{Method, df};

/// A matrix with a row and a column for each response.
pub type Square = Vec<Vec<f64>>;

/// One test, or an analysis of variance.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nanova"));
/// let Some(Outcome::Anova(table)) = run.results().last() else { panic!() };
/// let Test::Single(row) = &table.rows[0].test else { panic!() };
/// assert_eq!((row.source.as_str(), row.df, row.error_df), ("A", 1.0, Some(2.0)));
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// The name of a test, if it has one.
    pub name: Option<String>,
    pub(crate) title: Title,
    pub(crate) responses: Vec<String>,
    /// A row for each term, or for each hypothesis.
    pub rows: Vec<TableRow>,
    /// How the tests were found.
    pub method: Method,
    /// What the model leaves; `None` if the errors are not sums of squares.
    pub residual: Option<Variation>,
    /// The corrected total, where there is a residual.
    pub total: Option<Variation>,
    /// The errors of an orthogonal design that has several, with the residual last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub strata: Vec<Variation>,
    /// Those estimated by REML, each as a mean square.
    #[serde(skip)]
    pub(crate) variances: Vec<Variation>,
    /// The term that serves as the error, under `against`.
    pub(crate) error: Option<Variation>,
    /// The share of the total that the model fits.
    pub r_squared: Option<f64>,
    /// The root of the residual mean square.
    pub root_mse: Option<f64>,
    /// The mean of the rows, for one response.
    pub grand_mean: Option<f64>,
    /// That of each response.
    #[serde(skip)]
    pub(crate) grand_means: Vec<f64>,
    /// The residual's coefficient of variation in per cent, if every cell's mean is positive.
    pub cv: Option<f64>,
    #[serde(skip)]
    pub(crate) alpha: f64,
    /// The test of the model against a mean for every cell, where replicates allow it.
    pub lack_of_fit: Option<LackOfFit>,
    /// The constraints in force, as they were written.
    pub(crate) constraints: Vec<String>,
    pub(crate) notes: Vec<Note>,
}

impl Table {
    pub(crate) fn new(title: Title) -> Self {
        Self {
            name: None,
            title,
            responses: Vec::new(),
            rows: Vec::new(),
            method: Method::default(),
            residual: None,
            total: None,
            strata: Vec::new(),
            variances: Vec::new(),
            error: None,
            r_squared: None,
            root_mse: None,
            grand_mean: None,
            grand_means: Vec::new(),
            cv: None,
            alpha: 0.05,
            lack_of_fit: None,
            constraints: Vec::new(),
            notes: Vec::new(),
        }
    }
}

/// A row of a [`Table`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TableRow {
    /// Its test.
    #[serde(flatten)]
    pub test: Test,
    /// The equations that were tested, where they are few enough to write.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) hypothesis: Vec<String>,
    pub(crate) remarks: Vec<Remark>,
}

impl TableRow {
    /// The term, or the name of the hypothesis.
    pub fn source(&self) -> &str {
        match &self.test {
            Test::Single(test) => &test.source,
            Test::Joint(test) => &test.source,
        }
    }

    /// The p-value of the F test; for several responses, that of Wilks' statistic.
    pub fn p(&self) -> Option<f64> {
        match &self.test {
            Test::Single(test) => test.p,
            Test::Joint(test) => test.wilks.p,
        }
    }

    /// The df of the hypothesis and of its error.
    pub(crate) fn df(&self) -> (f64, Option<f64>) {
        match &self.test {
            Test::Single(test) => (test.df, test.error_df),
            Test::Joint(test) => (test.df, Some(test.error_df)),
        }
    }
}

/// The test of a hypothesis.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Test {
    /// Of one response.
    Single(Box<FTest>),
    /// Of several responses at once.
    Joint(Box<JointTest>),
}

/// The test of a hypothesis about one response.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FTest {
    /// The term, or the name of the hypothesis.
    pub source: String,
    /// The hypothesis's degrees of freedom.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// Its sum of squares.
    pub ss: Option<f64>,
    /// Its mean square.
    pub ms: Option<f64>,
    /// The statistic.
    pub f: Option<f64>,
    /// Its upper tail probability.
    pub p: Option<f64>,
    /// The error's degrees of freedom.
    #[serde(serialize_with = "df::serialize_optional")]
    pub error_df: Option<f64>,
    /// The error's mean square.
    pub error_ms: Option<f64>,
    /// The sum of squares, over itself and the error's together.
    pub partial_eta2: Option<f64>,
    /// The response's name, where several are reported in turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub response: Option<String>,
    /// The stratum whose mean square is the error, if there are several and one is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_source: Option<String>,
    /// For a row with several contrasts within complete subjects.
    pub sphericity: Option<Sphericity>,
    /// Under `with sizes`.
    #[serde(flatten)]
    pub sizes: Option<EffectSizes>,
}

/// Whether a row's contrasts within subjects have equal variances, and its test if they have not.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sphericity {
    /// Mauchly's W; `None` with fewer error df than contrasts.
    pub mauchly_w: Option<f64>,
    /// Its p-value.
    pub mauchly_p: Option<f64>,
    /// The ε of Greenhouse and Geisser.
    pub gg: f64,
    /// The row's p-value with both df multiplied by that.
    pub p_gg: f64,
    /// The ε of Huynh and Feldt, at most 1.
    pub hf: f64,
    /// The row's p-value with both df multiplied by that.
    pub p_hf: f64,
}

/// How large a row's effect is.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct EffectSizes {
    /// Partial η² as F and its df give it, even where F is no ratio of mean squares.
    pub partial_eta2_from_f: Option<f64>,
    /// The lower limit of its interval, whose level is 1 - 2α.
    pub partial_eta2_lower: Option<f64>,
    /// The upper limit.
    pub partial_eta2_upper: Option<f64>,
    /// Partial ω², which is less biased.
    pub partial_omega2: Option<f64>,
    /// The sum of squares, over itself and every error's together.
    pub generalized_eta2: Option<f64>,
}

/// The test of a hypothesis about several responses, from its matrix B and the error's E.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct JointTest {
    /// The term, or the name of the hypothesis.
    pub source: String,
    /// The hypothesis's degrees of freedom.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// The error's.
    #[serde(serialize_with = "df::serialize")]
    pub error_df: f64,
    /// B.
    pub sscp: Square,
    /// The eigenvalues of E⁻¹B, greatest first.
    pub roots: Vec<f64>,
    /// Wilks' Λ.
    pub wilks: Criterion,
    /// Pillai's trace.
    pub pillai: Criterion,
    /// The trace of Hotelling and Lawley.
    pub hotelling: Criterion,
    /// Roy's greatest root.
    pub roy: Criterion,
    /// The tests that at most 0, 1, ... dimensions are needed.
    pub bartlett: Vec<ChiSquare>,
    /// The weights of the leading canonical compound, scaled to an error variance of 1.
    pub compound: Vec<f64>,
    /// Each response's own test.
    pub responses: IndexMap<String, FTest>,
}

/// A multivariate statistic, with its F approximation.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Criterion {
    /// The statistic itself.
    pub value: Option<f64>,
    /// The F that stands for it.
    pub f: Option<f64>,
    /// The degrees of freedom of its numerator.
    pub df1: Option<f64>,
    /// Those of its denominator.
    pub df2: Option<f64>,
    /// Its upper tail probability.
    pub p: Option<f64>,
    /// Whether that F distribution is exact.
    pub exact: bool,
}

/// A chi-square test.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ChiSquare {
    /// The statistic.
    pub chi2: f64,
    /// Its degrees of freedom.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// Its upper tail probability.
    pub p: f64,
}

/// A source of variation that is not tested: an error, or the total.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Variation {
    /// Its name.
    pub source: String,
    /// Its degrees of freedom.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// Its sum of squares, for one response.
    pub ss: Option<f64>,
    /// Its mean square, for one response.
    pub ms: Option<f64>,
    /// Its sums of squares and products, for several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sscp: Option<Square>,
    /// The response's name, where several are reported in turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub response: Option<String>,
    /// A stratum's coefficient of variation, in per cent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv: Option<f64>,
    /// Where a stratum lies, if measures are repeated and it is one of the subjects' own.
    #[serde(skip)]
    pub(crate) is_within_subjects: Option<bool>,
}

/// The two parts of the residual.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LackOfFit {
    /// The lack of fit, against the pure error.
    #[serde(flatten)]
    pub test: FTest,
    /// The variation within cells.
    pub pure_error: Variation,
}

/// The hypotheses behind the rows of a table.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nexplain anova"));
/// let Some(Outcome::Explain(explanation)) = run.results().last() else { panic!() };
/// assert_eq!(explanation.rows[0].equations, ["mu[high] = mu[low]"]);
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    pub(crate) title: Title,
    /// One for each row.
    pub rows: Vec<Explained>,
    pub(crate) notes: Vec<Note>,
}

/// The hypothesis behind one row.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Explained {
    /// The term, or the name of the hypothesis.
    pub source: String,
    /// Its degrees of freedom.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// Its equations in cell means; none if they are too long.
    pub equations: Vec<String>,
    /// A statement that gives the same row.
    pub statement: Option<String>,
    /// The hypothesis, where it is a familiar one.
    pub(crate) meaning: Option<Meaning>,
    /// Whether it would change with the numbers of observations, if that is known.
    pub depends_on_counts: Option<bool>,
    /// Its error, where there is more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<ErrorSource>,
    pub(crate) remarks: Vec<Remark>,
}

/// A reduction in the residual sum of squares.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nR(A | mu)"));
/// let Some(Outcome::Reduction(reduction)) = run.results().last() else { panic!() };
/// assert_eq!(reduction.ss.map(f64::round), Some(36.0));
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reduction {
    pub(crate) name: String,
    pub(crate) responses: Vec<String>,
    /// The gain in rank.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// The reduction, for one response.
    pub ss: Option<f64>,
    /// The reduction, for several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sscp: Option<Square>,
    pub(crate) notes: Vec<Note>,
}
