//! The columns of a model over the filled cells, and what they leave undetermined.
//!
//! Only maximal terms get columns. A function of the means becomes a function of their
//! coefficients, which is estimable when it vanishes on every vector that the data cannot see
//! (Searle 1971, section 5.4). Its values on those vectors are its *defect*. They are the exact null
//! space of the columns, and the columns of combinations that have no data.

mod cache;
mod margins;
mod matrix;
mod null_space;
mod sequential;
mod term_columns;
#[cfg(test)]
mod tests;

pub use cache::ModelMatrices;
pub use matrix::{ModelMatrix, too_far_from_zero};
pub use sequential::SequentialBasis;
pub use term_columns::block;
