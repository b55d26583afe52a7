//! The one fit behind every result: which functions are estimable, and their sums of squares.

mod constraints;
mod fit;
mod function;
mod hypothesis;
mod orthogonal;
mod sample;
mod space;
mod weighting;
mod within;

pub use constraints::{CoefficientFunction, Testable};
pub use fit::{Fit, Resolved};
pub use function::{Expanded, LinearFunction};
pub use hypothesis::{Hypothesis, SumOfSquares};
pub use sample::CellSummaries;
pub use space::ModelMatrix;
pub use weighting::{Averager, Weighting};
pub use within::Within;
