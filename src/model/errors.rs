//! The errors that a script declares, besides one residual variance.

use crate::design::Effect;
use crate::results::facts::WithinCovariance;

/// Its terms are in all the declared factors, not only the fixed ones.
#[derive(Clone, Default)]
pub struct ErrorStructure {
    /// In the model's order.
    pub random: Vec<Effect>,
    pub repeated: Option<Repeated>,
    pub variance_by: Option<Effect>,
}

#[derive(Clone)]
pub struct Repeated {
    /// The factors that vary within a subject, in the order written.
    pub within: Vec<usize>,
    pub subject: Effect,
    pub covariance: WithinCovariance,
}

impl ErrorStructure {
    pub fn is_empty(&self) -> bool {
        self.random.is_empty() && self.repeated.is_none() && self.variance_by.is_none()
    }

    /// The repeated measures, if their errors are correlated in place of having random terms.
    pub fn serial(&self) -> Option<&Repeated> {
        self.repeated
            .as_ref()
            .filter(|repeated| repeated.covariance != WithinCovariance::Spherical)
    }
}
