//! A hypothesis rewritten so that the estimates of its rows are uncorrelated, with variance 1.

use nalgebra::{DMatrix, DVector};

/// The rows L of a hypothesis, and the values Lβ - h.
#[derive(Clone)]
pub struct Contrasts {
    pub rows: DMatrix<f64>,
    pub values: DVector<f64>,
}

impl Contrasts {
    /// L M L'.
    pub fn product(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        &self.rows * matrix * self.rows.transpose()
    }

    /// The same hypothesis, for which `covariance` gives the identity; `None` if it is singular.
    ///
    /// A second round mends the rounding of the first (CholeskyQR2 of Fukaya and others, 2014).
    pub fn whitened(mut self, covariance: impl Fn(&Self) -> DMatrix<f64>) -> Option<Self> {
        for _ in 0..2 {
            let whitener = inverse_factor(covariance(&self))?;
            self = Self {
                rows: &whitener * self.rows,
                values: whitener * self.values,
            };
        }
        Some(self)
    }
}

/// The inverse of the lower Cholesky factor; `None` unless the matrix is positive definite.
pub fn inverse_factor(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let identity = DMatrix::identity(matrix.nrows(), matrix.nrows());
    let inverse = matrix.cholesky()?.l().solve_lower_triangular(&identity)?;

    inverse
        .iter()
        .all(|entry| entry.is_finite())
        .then_some(inverse)
}
