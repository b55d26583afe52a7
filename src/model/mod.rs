//! Terms and constraints to G, W and H: what is estimable, and each row's hypothesis.
//!
//! Nothing here knows the response's values.

mod coefficient_function;
mod constraints;
mod declared;
mod errors;
pub mod estimability;
mod frame;
pub mod hypothesis;
mod linear_function;
mod linear_model;
mod model_matrix;
mod shared_levels;
mod uncorrelated;
mod weighting;

pub use coefficient_function::{CoefficientFunction, rounded, without_cancelled};
pub use constraints::TestablePart;
pub use declared::DeclaredModel;
pub use errors::{ErrorStructure, Repeated};
pub use frame::{Covariate, ModelFrame};
pub use hypothesis::Hypothesis;
pub use linear_function::{Expanded, LinearFunction};
pub use linear_model::{LinearModel, ResolvedFunction};
#[cfg(test)]
pub use model_matrix::SequentialBasis;
pub use model_matrix::{ModelMatrices, ModelMatrix};
pub use shared_levels::over_shared_levels;
pub use weighting::Averager;

pub use crate::results::facts::Weighting;
