//! Inference with one error.

mod fit;
mod inference;
mod single_error;

pub use fit::{Fitter, LeastSquaresFit, SumOfSquares};
pub use inference::LeastSquaresInference;
pub use single_error::{ErrorTerm, SingleError};
