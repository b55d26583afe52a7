//! Inference with more than one error.
//!
//! `layout` sorts out the random terms, and `fits` hands the model in plain numbers to `strata` if
//! the design is orthogonal, and to `reml` if it is not. Both give `FixedEffects`.
//! `estimators` chooses between them, and `inference` answers the commands.

mod confounding;
mod covariance;
mod estimators;
mod failure;
mod fits;
mod fixed_effects;
mod inference;
mod kenward_roger;
mod layout;
mod parametrisation;
mod reml;
mod repeated;
mod skeleton;
mod specification;
mod strata;
mod variances;
mod written_out;

pub use estimators::MixedInference;
pub use fits::MixedFits;
pub use layout::{MixedLayout, RandomEffect, Standing};
pub use skeleton::{SkeletonInference, error_source};
