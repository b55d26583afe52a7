//! A few columns with values, made orthogonal to all the others by Gram and Schmidt.
//!
//! Normal equations square a column's collinearity with the others. This does not, so a covariate
//! such as a calendar year keeps its digits.

use super::{LeastSquares, Solution, add_scaled};
use crate::diagnostic::{Result, checkpoint};

/// A column is aliased when those before it leave less than this share of its sum of squares.
const ALIASED_SHARE: f64 = 1e-14;

/// A column of unit weighted length, and the coefficients that make it.
pub struct Direction {
    rows: Vec<f64>,
    pub coefficients: Vec<f64>,
}

/// Whether this many columns over this many rows are cheap enough to hold dense.
pub fn is_affordable(columns: usize, rows: usize) -> bool {
    columns <= 8 || columns * rows <= 10_000_000 && columns * columns * rows <= 500_000_000
}

impl LeastSquares {
    /// Takes these columns into the fit one by one, and gives those that are aliased.
    pub(super) fn orthogonalise(&mut self, columns: std::ops::Range<usize>) -> Result<Vec<usize>> {
        let mut aliased = Vec::new();
        for column in columns {
            checkpoint()?;
            let values = self.column(column);
            let Solution {
                mut coefficients,
                residuals,
            } = self.solve(&values)?;
            let left = self.square(&residuals);
            if left <= ALIASED_SHARE * self.square(&values) {
                aliased.push(column);
                continue;
            }
            coefficients[self.totals.len() + column] = -1.0;
            let scaled = |values: Vec<f64>, scale: f64| {
                values.into_iter().map(|value| value * scale).collect()
            };
            let scale = left.sqrt().recip();
            self.directions.push(Direction {
                rows: scaled(residuals, scale),
                coefficients: scaled(coefficients, -scale),
            });
        }
        Ok(aliased)
    }

    /// Moves what the directions explain from the residuals to the coefficients.
    pub(super) fn fit_directions(&self, solution: &mut Solution) {
        for direction in &self.directions {
            let rows = direction
                .rows
                .iter()
                .zip(&solution.residuals)
                .zip(self.weights.iter());
            let overlap: f64 = rows
                .map(|((own, residual), weight)| own * residual * weight)
                .sum();
            add_scaled(&mut solution.residuals, -overlap, &direction.rows);
            add_scaled(&mut solution.coefficients, overlap, &direction.coefficients);
        }
    }
}
