//! The single observations, each in its cell of the fixed factors.

use std::rc::Rc;

use super::CellSummaries;
use crate::data::{Rows, Summary};
use crate::math::floating::Sparse;
use crate::model::LinearModel;

pub struct Observations {
    summaries: Rc<CellSummaries>,
    /// With the cells of the fixed factors, and the deviations from their means.
    pub rows: Rows,
    /// For each row, its cell of all the factors.
    pub units: Vec<u32>,
}

impl Observations {
    /// `units` is the summary by all the factors, in which `rows` are placed, with the cell of the
    /// fixed factors that holds each of its cells; `None` if the two are the same.
    pub fn new(
        summaries: Rc<CellSummaries>,
        mut rows: Rows,
        units: Option<(&Summary, &[u32])>,
    ) -> Self {
        let own_units = rows.cells.clone();

        if let Some((summary, fixed_cell)) = units {
            let width = summaries.frame.covariates.len() + summaries.responses.len();
            for (cell, deviations) in rows
                .cells
                .iter_mut()
                .zip(rows.deviations.chunks_exact_mut(width))
            {
                let unit = std::mem::replace(cell, fixed_cell[*cell as usize]) as usize;
                for (at, deviation) in deviations.iter_mut().enumerate() {
                    *deviation += summary.means[unit * width + at]
                        .minus(summaries.summary.means[*cell as usize * width + at]);
                }
            }
        }

        Self {
            summaries,
            rows,
            units: own_units,
        }
    }

    pub fn count(&self) -> usize {
        self.units.len()
    }

    pub fn cell(&self, row: usize) -> usize {
        self.rows.cells[row] as usize
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.rows
            .weights
            .as_ref()
            .map_or(1.0, |weights| weights[row])
    }

    fn deviations(&self, row: usize) -> &[f64] {
        let width = self.summaries.frame.covariates.len() + self.summaries.responses.len();
        &self.rows.deviations[row * width..][..width]
    }

    /// The response, less its cell's mean.
    pub fn deviation(&self, row: usize, response: usize) -> f64 {
        self.deviations(row)[self.summaries.frame.covariates.len() + response]
    }

    /// The response, less its reference.
    pub fn centred(&self, row: usize, response: usize) -> f64 {
        self.summaries.responses[response][self.cell(row)] + self.deviation(row, response)
    }

    pub fn response(&self, row: usize, response: usize) -> f64 {
        self.summaries.references[response].high + self.centred(row, response)
    }

    /// Each covariate, less its centre.
    fn centred_covariates(&self, row: usize) -> impl Iterator<Item = f64> {
        let covariates = self
            .summaries
            .frame
            .covariates
            .iter()
            .zip(self.deviations(row));
        covariates.map(move |(covariate, deviation)| {
            covariate.values[self.cell(row)] * covariate.scale + deviation
        })
    }

    pub fn covariate(&self, row: usize, covariate: usize) -> f64 {
        self.summaries.frame.covariates[covariate].centre.high
            + self
                .centred_covariates(row)
                .nth(covariate)
                .unwrap_or_default()
    }

    /// The row of the model matrix.
    pub fn model_row(&self, model: &LinearModel, row: usize) -> Sparse {
        let covariates: Vec<f64> = self.centred_covariates(row).collect();
        model
            .matrix
            .observation(&model.frame, self.cell(row), &covariates)
    }
}
