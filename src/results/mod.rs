//! Plain result values. Their fields, as serialised, are the JSON that programs read.

mod estimates;
pub mod figure;
mod inspection;
mod style;
mod tables;

use serde::Serialize;

pub use estimates::*;
pub use inspection::*;
pub use style::Style;
pub use tables::*;

/// What one command gives.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Outcome {
    Test(Table),
    Anova(Table),
    Explain(Explanation),
    Reduction(Reduction),
    Estimate(Estimates),
    Means(Estimates),
    Compare(Comparisons),
    Effects(Estimates),
    Impute(Imputation),
    Diagnose(Diagnosis),
    Design(Description),
    Matrix(Matrix),
    Plot(Picture),
    Expect(Expectation),
    /// What `anv check` gives in place of any of the others.
    Check(Plan),
    Error,
}

impl Outcome {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Test(_) => "test",
            Self::Anova(_) => "anova",
            Self::Explain(_) => "explain",
            Self::Reduction(_) => "reduction",
            Self::Estimate(_) => "estimate",
            Self::Means(_) => "means",
            Self::Compare(_) => "compare",
            Self::Effects(_) => "effects",
            Self::Impute(_) => "impute",
            Self::Diagnose(_) => "diagnose",
            Self::Design(_) => "design",
            Self::Matrix(_) => "matrix",
            Self::Plot(_) => "plot",
            Self::Expect(_) => "expect",
            Self::Check(_) => "check",
            Self::Error => "error",
        }
    }
}
