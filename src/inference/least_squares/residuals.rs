//! The residuals of the rows, from the fit of the cells and each row's place within its cell.

use super::LeastSquaresFit;
use crate::data::Rows;
use crate::math::floating::{Sparse, sparse_dot};

pub struct Residuals<'a> {
    fit: &'a LeastSquaresFit,
    pub rows: &'a Rows,
    response: usize,
    pub values: Vec<f64>,
}

impl<'a> Residuals<'a> {
    pub fn new(fit: &'a LeastSquaresFit, rows: &'a Rows, response: usize) -> Self {
        let mut residuals = Self {
            fit,
            rows,
            response,
            values: Vec::new(),
        };
        let solution = &fit.solutions[response];
        let residual = |row: usize| match fit.model.frame.covariates.is_empty() {
            true => {
                residuals.deviations(row)[response] + solution.residuals[rows.cells[row] as usize]
            }
            false => {
                residuals.centred(row)
                    - sparse_dot(&residuals.coefficients(row), &solution.coefficients)
            }
        };
        residuals.values = (0..rows.cells.len()).map(residual).collect();
        residuals
    }

    fn deviations(&self, row: usize) -> &[f64] {
        let width = self.fit.model.frame.covariates.len() + self.fit.summaries().responses.len();
        &self.rows.deviations[row * width..][..width]
    }

    /// The row's response, less the reference.
    fn centred(&self, row: usize) -> f64 {
        let summaries = self.fit.summaries();
        summaries.responses[self.response][self.rows.cells[row] as usize]
            + self.deviations(row)[summaries.frame.covariates.len() + self.response]
    }

    pub fn observed(&self, row: usize) -> f64 {
        self.fit.summaries().references[self.response].high + self.centred(row)
    }

    /// The row of the model matrix.
    pub fn coefficients(&self, row: usize) -> Sparse {
        let (frame, cell) = (&self.fit.model.frame, self.rows.cells[row] as usize);
        let covariates = frame.covariates.iter().zip(self.deviations(row));
        let centred: Vec<f64> = covariates
            .map(|(covariate, deviation)| covariate.values[cell] * covariate.scale + deviation)
            .collect();
        self.fit.model.matrix.observation(frame, cell, &centred)
    }
}
