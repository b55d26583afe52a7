//! The results of tests.

use indexmap::IndexMap;
use serde::Serialize;

pub type Square = Vec<Vec<f64>>;

/// One test, or an analysis of variance.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Table {
    pub name: Option<String>,
    pub title: String,
    pub responses: Vec<String>,
    pub rows: Vec<TableRow>,
    pub residual: Spread,
    pub total: Spread,
    /// The term that serves as the error, under `against`.
    pub error: Option<Spread>,
    pub r_squared: Option<f64>,
    pub root_mse: Option<f64>,
    pub lack_of_fit: Option<LackOfFit>,
    /// The constraints in force, in words or as equations.
    pub constraints: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct TableRow {
    #[serde(flatten)]
    pub test: Test,
    /// The equations that were tested, where they are few enough to write.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hypothesis: Vec<String>,
    pub remarks: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Test {
    Single(FTest),
    Joint(Box<JointTest>),
}

impl Test {
    pub fn source(&self) -> &str {
        match self {
            Self::Single(test) => &test.source,
            Self::Joint(test) => &test.source,
        }
    }

    /// The df of the hypothesis and of its error.
    pub fn df(&self) -> (u64, u64) {
        match self {
            Self::Single(test) => (test.df, test.error_df),
            Self::Joint(test) => (test.df, test.error_df),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct FTest {
    pub source: String,
    pub df: u64,
    pub ss: f64,
    pub ms: Option<f64>,
    pub f: Option<f64>,
    pub p: Option<f64>,
    pub error_df: u64,
    pub error_ms: Option<f64>,
    pub partial_eta2: Option<f64>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct JointTest {
    pub source: String,
    pub df: u64,
    pub error_df: u64,
    pub sscp: Square,
    pub roots: Vec<f64>,
    pub wilks: Criterion,
    pub pillai: Criterion,
    pub hotelling: Criterion,
    pub roy: Criterion,
    pub bartlett: Vec<ChiSquare>,
    /// The weights of the leading canonical compound, scaled to an error variance of 1.
    pub compound: Vec<f64>,
    pub responses: IndexMap<String, FTest>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Criterion {
    pub value: Option<f64>,
    pub f: Option<f64>,
    pub df1: Option<f64>,
    pub df2: Option<f64>,
    pub p: Option<f64>,
    pub exact: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct ChiSquare {
    pub chi2: f64,
    pub df: u64,
    pub p: f64,
}

/// A sum of squares; for several responses, a matrix.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Spread {
    pub source: String,
    pub df: u64,
    pub ss: Option<f64>,
    pub ms: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sscp: Option<Square>,
}

#[derive(Clone, Debug, Serialize)]
pub struct LackOfFit {
    #[serde(flatten)]
    pub test: FTest,
    pub pure_error: Spread,
}

#[derive(Clone, Debug, Serialize)]
pub struct Explanation {
    pub title: String,
    pub rows: Vec<Explained>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Explained {
    pub source: String,
    pub df: u64,
    pub equations: Vec<String>,
    pub statement: Option<String>,
    /// The hypothesis in words, where it is a familiar one.
    pub meaning: Option<String>,
    pub depends_on_counts: Option<bool>,
    pub remarks: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Reduction {
    pub name: String,
    pub responses: Vec<String>,
    pub df: u64,
    pub ss: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sscp: Option<Square>,
    pub notes: Vec<String>,
}
