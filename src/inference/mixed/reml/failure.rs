//! Why a model has no fit.

use crate::diagnostic::{Code, Diagnostic};

/// One of the parameters of Var y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// The variance of this random term.
    Random(usize),
    /// The residual variance of this group; 0 where there is only one, as with AR(1) errors.
    Residual(usize),
    /// An entry of the unstructured matrix: two times, the later first, or one time twice.
    Covariance(usize, usize),
    /// ρ.
    Correlation,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RemlFailure {
    /// A limit, an interruption, or a search that did not converge.
    Stopped(Diagnostic),
    /// There are as many fixed effects as observations.
    NoResidualDf,
    /// The likelihood does not depend on it: two times that no subject has both of, or a group
    /// whose rows the fixed effects fit exactly, whatever the response.
    Uninformed(Parameter),
    /// These can be traded for one another with no change in the likelihood.
    Inseparable(Vec<Parameter>),
    /// The likelihood is highest where this error variance is zero.
    Vanishing(Parameter),
    /// The likelihood is highest where the unstructured matrix is singular, or where ρ is 1 or -1; or
    /// so nearly there that the information cannot be found.
    SingularCovariance,
}

impl From<Diagnostic> for RemlFailure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Stopped(diagnostic)
    }
}

pub fn no_convergence() -> Diagnostic {
    Diagnostic::new(
        Code::NoConvergence,
        "the estimates of the variances did not converge",
    )
    .with_help("try a model with fewer random terms, or with simpler errors")
}
