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

pub use constraints::{Linear, Testable};
pub use fit::{Fit, Resolved};
pub use function::{Expanded, Function};
pub use hypothesis::{Hypothesis, Sum};
pub use sample::Sample;
pub use space::Space;
pub use weighting::{Averager, Weighting};
pub use within::Within;
