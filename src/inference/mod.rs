//! A model and data to estimates, their covariance, degrees of freedom and tests.
//!
//! Commands ask an [`Inference`], and `choice` says which one an experiment has.

mod choice;
mod experiment;
pub mod least_squares;
pub mod mixed;
mod observations;
mod once;
mod pooling;
mod probes;
mod seam;
mod summaries;
mod unequal_variance;
mod whitening;
mod within;

pub use choice::Inferences;
pub use experiment::Experiment;
pub use observations::Observations;
pub use pooling::{pooled, pooled_by};
pub use probes::scattered;
pub use seam::*;
pub use summaries::CellSummaries;
pub use within::Within;
