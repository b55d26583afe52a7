//! Least squares in floating point, on columns whose independence is known beforehand.

mod absorption;
mod columns;
mod conjugate_gradients;
mod covariance;
mod least_squares;
mod orthonormal;
mod regression;
mod sparse_cholesky;
mod sparse_rows;
mod two_way;
mod vector;

pub use columns::{Block, Columns};
pub use conjugate_gradients::ConjugateGradients;
pub use least_squares::{LeastSquares, Method, Solution};
pub use orthonormal::OrthonormalBasis;
pub use regression::SparseRegression;
pub use sparse_rows::SparseRows;
pub use vector::{
    Sparse, add_scaled, collect, densified, dot, nonzero_entries, scaled, sparse_dot, weighted_dot,
};
