//! A model and data to estimates, their covariance, degrees of freedom and tests.
//!
//! Commands ask an [`Inference`], and `choice` says which one an experiment has.

mod choice;
mod experiment;
pub mod least_squares;
pub mod mixed;
mod seam;
mod summaries;
mod within;

pub use choice::Inferences;
pub use experiment::Experiment;
pub use seam::*;
pub use summaries::CellSummaries;
pub use within::Within;
