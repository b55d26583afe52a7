//! Unweighted least squares on sparse, independent columns, by the normal equations.

use super::sparse_cholesky::Cholesky;
use super::sparse_rows::SparseRows;
use super::vector::add_scaled;
use crate::diagnostic::{Result, limits};

/// The regression on the columns of a matrix Z.
pub struct SparseRegression {
    /// Z', so that a row here is a column of Z.
    columns: SparseRows,
    factor: Cholesky,
}

impl SparseRegression {
    /// Each row of `columns` is a column of Z.
    pub fn new(columns: SparseRows) -> Result<Self> {
        let (limit, ones) = (limits::FLOATING_STEPS, vec![1.0; columns.width()]);
        let products = columns
            .transposed()
            .cross_products(&ones, limit.most / 300)?;
        let products = products.ok_or_else(|| limit.exceeded())?;

        let factor = Cholesky::new(&products, &[], limit.most)?.ok_or_else(|| limit.exceeded())?;
        Ok(Self { columns, factor })
    }

    pub fn width(&self) -> usize {
        self.columns.height()
    }

    /// The coefficients of a vector, which is left as its residuals. Each of the `rounds` after the
    /// first recovers what the normal equations lost to rounding.
    pub fn fit(&self, vector: &mut [f64], rounds: usize) -> Result<Vec<f64>> {
        let mut coefficients = vec![0.0; self.width()];
        for _ in 0..rounds {
            let step = self.factor.solve(&self.columns.times(vector));
            add_scaled(vector, -1.0, &self.columns.transposed_times(&step));
            add_scaled(&mut coefficients, 1.0, &step);
        }
        Ok(coefficients)
    }

    /// Z(Z'Z)⁻¹c: the weight of each row in the estimate of this combination of the coefficients.
    pub fn row_weights(&self, combination: &[f64], rounds: usize) -> Result<Vec<f64>> {
        let mut weights = self
            .columns
            .transposed_times(&self.factor.solve(combination));
        for _ in 1..rounds {
            let mut missed = combination.to_vec();
            add_scaled(&mut missed, -1.0, &self.columns.times(&weights));

            let step = self.factor.solve(&missed);
            add_scaled(&mut weights, 1.0, &self.columns.transposed_times(&step));
        }
        Ok(weights)
    }
}
