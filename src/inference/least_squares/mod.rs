//! Inference with one error.

mod fit;
mod inference;
mod single_error;
#[cfg(test)]
mod tests;

pub use fit::{Fitter, LeastSquaresFit, SumOfSquares};
pub use inference::LeastSquaresInference;
pub use single_error::{ErrorTerm, SingleError};
