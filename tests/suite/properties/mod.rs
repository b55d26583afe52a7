//! Seeded properties on random simulated designs, each against an independent method.

mod comparisons;
mod covariates;
mod engine;
mod invariance;
mod missing_plots;
mod multivariate;
mod robustness;
mod tables;
mod type_four;
