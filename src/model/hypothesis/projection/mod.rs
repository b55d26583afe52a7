//! The Type III sum of squares of any term, without writing out its hypothesis.
//!
//! Let X₀ hold the terms that do not contain a term T, and X₂ the others that do. The means can be
//! written μ = X₀β₀ + X_T t + X₂β₂ in many ways. Take the way in which β₂ is shortest. Goodnight's
//! (1978) condition, that the hypothesis be orthogonal to those of the containing terms, then says
//! just that X_T t lies in the span of X₀.
//!
//! `effects` finds t from the model's coefficients by a sparse regression. `iteration` finds the
//! quadratic form in t by conjugate gradients. `constrained` allows for the model's equations.

mod constrained;
mod effects;
mod iteration;
mod redundancy;

pub use constrained::TypeThreeProjection;
pub use iteration::Projector;
