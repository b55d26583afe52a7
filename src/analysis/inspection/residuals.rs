//! The residuals of the rows, from the fit of the cells and each row's place within its cell.

use crate::analysis::engine::Fit;
use crate::data::Rows;
use crate::math::floating::{Sparse, sparse_dot};

pub struct Residuals<'a> {
    fit: &'a Fit,
    pub rows: &'a Rows,
    response: usize,
    pub values: Vec<f64>,
}

impl<'a> Residuals<'a> {
    pub fn new(fit: &'a Fit, rows: &'a Rows, response: usize) -> Self {
        let mut residuals = Self {
            fit,
            rows,
            response,
            values: Vec::new(),
        };
        let solution = &fit.solutions[response];
        let residual = |row: usize| match fit.sample.covariates.is_empty() {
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
        let width = self.fit.sample.covariates.len() + self.fit.sample.responses.len();
        &self.rows.deviations[row * width..][..width]
    }

    /// The row's response, less the reference.
    fn centred(&self, row: usize) -> f64 {
        let sample = &self.fit.sample;
        sample.responses[self.response][self.rows.cells[row] as usize]
            + self.deviations(row)[sample.covariates.len() + self.response]
    }

    pub fn observed(&self, row: usize) -> f64 {
        self.fit.sample.references[self.response].high + self.centred(row)
    }

    /// The row of the model matrix.
    pub fn coefficients(&self, row: usize) -> Sparse {
        let (sample, cell) = (&self.fit.sample, self.rows.cells[row] as usize);
        let covariates = sample.covariates.iter().zip(self.deviations(row));
        let centred: Vec<f64> = covariates
            .map(|(covariate, deviation)| covariate.values[cell] * covariate.scale + deviation)
            .collect();
        self.fit.space.observation(sample, cell, &centred)
    }
}
