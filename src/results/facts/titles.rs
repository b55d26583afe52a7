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
        /// The responses are tested at once.
        is_joint: bool,
        responses: Vec<String>,
    },
    HypothesesOfTable {
        kind: TableKind,
        is_joint: bool,
        responses: Vec<String>,
    },
    HypothesisOfTest(String),
    HypothesesOfTrend(String),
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
    Cells {
        responses: Vec<String>,
        by: Vec<String>,
    },
    Trend {
        term: String,
        by: Option<String>,
    },
    Variances(Vec<String>),
    Predictions {
        responses: Vec<String>,
        term: String,
    },
    Power(Box<Title>),
    Fit {
        responses: Vec<String>,
        covariate: String,
    },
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
