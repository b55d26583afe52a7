//! The result of each command, as plain values. Their public fields are those of the JSON.
//!
//! What is undefined is `None`. Degrees of freedom are `f64`, since with more than one error they
//! need not be whole. Later releases may add fields and variants.

mod df;
mod estimates;
pub(crate) mod facts;
pub(crate) mod figure;
mod inspection;
mod power;
mod style;
mod tables;
mod variances;

use serde::Serialize;

pub use estimates::*;
pub use inspection::*;
pub use power::*;
pub(crate) use style::{Captions, Presentation, Style};
pub use tables::*;
pub use variances::*;

/// How a result's standard errors and tests were found. Later ones are more approximate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// With one error.
    #[default]
    LeastSquares,
    /// From the mean squares of an orthogonal design's strata.
    Strata,
    /// From a variance for each cell.
    Welch,
    /// By REML, with Kenward and Roger's adjustment.
    KenwardRoger,
    /// By REML, in a model too large for that adjustment.
    Satterthwaite,
}

/// What one command gives.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\ntest A"));
/// let Some(Outcome::Test(table)) = run.results().last() else { panic!() };
/// assert!(table.rows[0].p().is_some_and(|p| p > 0.05));
/// ```
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// Of `test` and `trend`.
    Test(Table),
    /// Of `anova`.
    Anova(Table),
    /// Of `explain`.
    Explain(Explanation),
    /// Of `R( )` and `R*( )`.
    Reduction(Reduction),
    /// Of `estimate`.
    Estimate(Estimates),
    /// Of `means`.
    Means(Estimates),
    /// Of `compare`.
    Compare(Comparisons),
    /// Of `effects`.
    Effects(Estimates),
    /// Of `variances`.
    Variances(Variances),
    /// Of `predict`.
    Predict(Predictions),
    /// Of `power`.
    Power(Power),
    /// Of `impute`.
    Impute(Imputation),
    /// Of `diagnose`.
    Diagnose(Diagnosis),
    /// Of `show design`.
    Design(Description),
    /// Of any other `show`.
    Matrix(Matrix),
    /// Of `plot`.
    Plot(Picture),
    /// Of `expect`.
    Expect(Expectation),
    /// What `anv check` gives in place of a result that would show an outcome.
    Check(Skeleton),
    /// Of a command that failed.
    Error,
}

impl Outcome {
    /// `None` for a result that has no place for notes.
    pub(crate) fn notes_mut(&mut self) -> Option<&mut Vec<facts::Note>> {
        Some(match self {
            Self::Test(table) | Self::Anova(table) => &mut table.notes,
            Self::Explain(explanation) => &mut explanation.notes,
            Self::Reduction(reduction) => &mut reduction.notes,
            Self::Estimate(estimates) | Self::Means(estimates) | Self::Effects(estimates) => {
                &mut estimates.notes
            }
            Self::Compare(comparisons) => &mut comparisons.differences.notes,
            Self::Variances(variances) => &mut variances.notes,
            Self::Predict(predictions) => &mut predictions.notes,
            Self::Power(power) => &mut power.notes,
            Self::Impute(imputation) => &mut imputation.notes,
            Self::Diagnose(diagnosis) => &mut diagnosis.notes,
            Self::Design(description) => &mut description.notes,
            Self::Matrix(matrix) => &mut matrix.notes,
            Self::Plot(picture) => &mut picture.notes,
            Self::Check(skeleton) => &mut skeleton.notes,
            Self::Expect(_) | Self::Error => return None,
        })
    }

    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Test(_) => "test",
            Self::Anova(_) => "anova",
            Self::Explain(_) => "explain",
            Self::Reduction(_) => "reduction",
            Self::Estimate(_) => "estimate",
            Self::Means(_) => "means",
            Self::Compare(_) => "compare",
            Self::Effects(_) => "effects",
            Self::Variances(_) => "variances",
            Self::Predict(_) => "predict",
            Self::Power(_) => "power",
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
