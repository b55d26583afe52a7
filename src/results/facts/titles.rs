//! What a result is of.

use super::{TableKind, Weighting};

#[derive(Clone, Debug, PartialEq)]
pub enum Title {
    Test {
        name: Option<String>,
        by: Option<String>,
    },
    Table {
        kind: TableKind,
        responses: Vec<String>,
    },
    HypothesesOfTable {
        kind: TableKind,
        responses: Vec<String>,
    },
    HypothesisOfTest(String),
    Reduction(String),
    Estimate(String),
    /// With `slope`, of the slopes on that covariate.
    Means {
        responses: Vec<String>,
        slope: Option<String>,
        factors: Vec<String>,
    },
    Differences {
        responses: Vec<String>,
        slope: Option<String>,
        term: String,
    },
    Effects(Vec<String>),
    Imputation,
    Cells(Vec<String>),
    IncidenceMatrix,
    ConstraintMatrix,
    HypothesisMatrix(String),
    Covariances {
        weighting: Weighting,
        response: String,
        term: String,
    },
    Plotted(Box<Title>),
    Counts,
    Residuals,
}
