//! Inference with one error.

mod fit;
mod residuals;
mod single_error;

pub use fit::{Fitter, LeastSquaresFit, SumOfSquares};
pub use residuals::Residuals;
pub use single_error::{ErrorTerm, LeastSquaresInference, SingleError};
