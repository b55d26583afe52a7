//! Inference with more than one error.

mod fixed_effects;
mod reml;
mod specification;
mod strata;
