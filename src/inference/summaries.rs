//! The responses on the rows of the model frame, and the pure error that those rows leave.

use std::rc::Rc;

use nalgebra::DMatrix;

use super::within::{Swept, Within};
use crate::data::Summary;
use crate::design::Design;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::math::double_double::DoubleDouble;
use crate::math::floating::weighted_dot;
use crate::model::{Covariate, ModelFrame, ModelMatrices};
use crate::results::facts::LostDigits;

/// A sum of squares below this share of the responses' own is rounding noise.
const NOISE: f64 = 1e-26;
/// A relative error past this could show in the digits that are printed.
const FELT: f64 = 1e-6;

pub struct CellSummaries {
    pub frame: Rc<ModelFrame>,
    pub matrices: Rc<ModelMatrices>,
    pub summary: Rc<Summary>,
    /// For each response, each row's value less the response's reference.
    pub responses: Vec<Vec<f64>>,
    /// The grand means. Taking them out first keeps the digits that matter.
    pub references: Vec<DoubleDouble>,
    /// The sums of squares and products within cells; `None` for summary data that gives no spread.
    pub pure_error: Option<DMatrix<f64>>,
    pub pure_error_df: u64,
    /// For each cell, the pure error of each response; none if only its total is stated.
    pub pure_error_of_cells: Vec<f64>,
    /// The covariates that rounding has blurred, so nearly do the others determine them within cells.
    pub blurred: Vec<usize>,
    /// For each response, what rounding may have cost its pure error.
    doubts: Vec<f64>,
    /// For each response, the weighted sum of squares of its rows.
    squares: Vec<f64>,
    total_weight: f64,
}

/// The weighted mean of a variable over the cells, to about 32 digits.
fn grand_mean(
    summary: &Summary,
    weights: &[f64],
    variable: usize,
    variables: usize,
) -> DoubleDouble {
    let means = || summary.means.iter().skip(variable).step_by(variables);
    let first = means().next().copied().unwrap_or_default();

    let shift: f64 = means()
        .zip(weights)
        .map(|(mean, weight)| mean.minus(first) * weight)
        .sum();
    first + DoubleDouble::from(shift / weights.iter().sum::<f64>())
}

fn power_of_two_near_root(variance: f64) -> f64 {
    if variance > 0.0 {
        variance.sqrt().log2().round().exp2()
    } else {
        1.0
    }
}

fn scaled_covariate(centre: DoubleDouble, values: &[f64], variance: f64) -> Covariate {
    let scale = power_of_two_near_root(variance);

    Covariate {
        centre,
        scale,
        values: Rc::new(values.iter().map(|value| value / scale).collect()),
    }
}

impl CellSummaries {
    /// `centres` overrides the covariates' means.
    pub fn new(
        design: Rc<Design>,
        summary: Rc<Summary>,
        within: Option<&Within>,
        centres: Option<&[DoubleDouble]>,
    ) -> Result<Self> {
        let covariates = design.covariates.len();
        let variables = covariates + design.responses.len();
        let mut weights = summary.weights.as_ref().unwrap_or(&summary.counts).clone();
        let total_weight: f64 = weights.iter().sum();

        let mut means: Vec<DoubleDouble> = (0..variables)
            .map(|at| grand_mean(&summary, &weights, at, variables))
            .collect();
        if let Some(centres) = centres.or(summary.unweighted_means.as_deref()) {
            means[..covariates].copy_from_slice(&centres[..covariates]);
        }

        let centred = |at: usize| {
            let cell_means = summary.means.iter().skip(at).step_by(variables);
            cell_means.map(|mean| mean.minus(means[at])).collect()
        };
        let mut columns: Vec<Vec<f64>> = (0..variables).map(centred).collect();
        let swept = Swept::new(&summary, covariates, &mut columns, within)?;
        weights.resize(weights.len() + swept.cells.len(), 1.0);

        let square = |column: &Vec<f64>| {
            column
                .iter()
                .zip(&weights)
                .map(|(value, weight)| weight * value * value)
                .sum()
        };
        let mut squares: Vec<f64> = columns.iter().map(square).collect();
        for (at, name) in design
            .covariates
            .iter()
            .chain(&design.responses)
            .enumerate()
        {
            let pure = at.checked_sub(covariates).zip(swept.pure.as_ref());
            check_range(
                name,
                squares[at] + pure.map_or(0.0, |(at, pure)| pure[(at, at)]),
                &columns[at],
            )?;
        }

        let is_blurred =
            |&at: &usize| swept.left[at] > 0.0 && swept.doubts[at] > FELT * swept.left[at];
        let blurred = (0..covariates).filter(is_blurred).collect();
        let scaled =
            |at: usize| scaled_covariate(means[at], &columns[at], squares[at] / total_weight);
        let frame = Rc::new(ModelFrame {
            design,
            counts: summary.counts.clone(),
            weights: Rc::new(weights),
            extra_cells: swept.cells,
            covariates: (0..covariates).map(scaled).collect(),
            observations: summary.counts.iter().sum::<f64>() as u64,
        });

        Ok(Self {
            matrices: ModelMatrices::new(frame.clone()),
            frame,
            summary,
            responses: columns.split_off(covariates),
            references: means.split_off(covariates),
            pure_error: swept.pure,
            pure_error_df: swept.df,
            pure_error_of_cells: swept.of_cells,
            blurred,
            doubts: swept.doubts[covariates..].to_vec(),
            squares: squares.split_off(covariates),
            total_weight,
        })
    }

    pub fn design(&self) -> &Rc<Design> {
        &self.frame.design
    }

    /// The covariates' centres.
    pub fn centres(&self) -> Vec<DoubleDouble> {
        self.frame
            .covariates
            .iter()
            .map(|covariate| covariate.centre)
            .collect()
    }

    /// The mean of the observations, whatever their weights.
    pub fn grand_mean(&self, response: usize) -> f64 {
        let unweighted = self.summary.unweighted_means.as_ref();
        unweighted
            .map_or(self.references[response], |means| {
                means[self.frame.covariates.len() + response]
            })
            .high
    }

    /// The corrected total: its df, and its sums of squares and products if the data give them.
    pub fn total(&self) -> (u64, Option<DMatrix<f64>>) {
        // The responses are centred, so their squares are corrected already.
        let sscp = self
            .pure_error
            .as_ref()
            .map(|pure| pure + self.products(&self.responses));
        (
            self.pure_error_df + self.frame.weights.len() as u64 - 1,
            sscp,
        )
    }

    /// A power of two near the response's standard deviation.
    pub fn unit(&self, response: usize) -> f64 {
        let pure = self
            .pure_error
            .as_ref()
            .map_or(0.0, |pure| pure[(response, response)]);
        power_of_two_near_root((self.squares[response] + pure) / self.frame.observations as f64)
    }

    /// The weighted sums of squares and products of one vector of rows for each response.
    pub fn products(&self, vectors: &[impl AsRef<[f64]>]) -> DMatrix<f64> {
        let mut sscp = DMatrix::zeros(vectors.len(), vectors.len());
        for (row, vector) in vectors.iter().enumerate() {
            for (column, other) in vectors[..=row].iter().enumerate() {
                sscp[(row, column)] =
                    weighted_dot(&self.frame.weights, vector.as_ref(), other.as_ref());
            }
        }

        sscp.fill_upper_triangle_with_lower_triangle();
        self.without_noise(sscp)
    }

    /// Makes exactly 0 what differs from 0 by rounding alone.
    pub fn without_noise(&self, mut sscp: DMatrix<f64>) -> DMatrix<f64> {
        for (response, square) in self.squares.iter().enumerate() {
            if sscp[(response, response)] <= NOISE * square {
                sscp.row_mut(response).fill(0.0);
                sscp.column_mut(response).fill(0.0);
            }
        }
        sscp
    }

    /// The same for one response's sum of squares.
    pub fn without_noise_in(&self, response: usize, ss: f64) -> f64 {
        if ss <= NOISE * self.squares[response] {
            0.0
        } else {
            ss
        }
    }

    /// Why an error sum of squares of this size, on `df`, may have lost digits.
    pub fn lost_digits(&self, response: usize, ss: f64, df: u64) -> Option<LostDigits> {
        let is_felt = |doubt: f64| ss > 0.0 && doubt > FELT * ss;

        if is_felt(self.doubts[response]) {
            return Some(LostDigits::ExplainedByCovariates);
        }
        is_felt(NOISE * self.squares[response] * df as f64).then_some(LostDigits::MeansFarApart)
    }

    /// The value, or 0 if it is rounding noise in a function whose coefficients add up to `size`.
    pub fn denoised(&self, response: usize, value: f64, size: f64) -> f64 {
        let noise = 1e-15 * (self.squares[response] / self.total_weight).sqrt();

        if value.abs() > size * noise {
            value
        } else {
            0.0
        }
    }
}

/// Squares of values outside about 1e-140 to 1e140 lose digits or overflow.
fn check_range(name: &str, square: f64, values: &[f64]) -> Result<()> {
    let size = match square {
        0.0 if values.iter().all(|value| *value == 0.0) => return Ok(()),
        1e-280..1e280 => return Ok(()),
        ..1.0 => "small",
        _ => "large",
    };
    Err(Diagnostic::new(
        Code::Limit,
        format!("the values of {name} are too {size} to be squared"),
    )
    .with_help("give them in other units, so that their spread lies between 1e-140 and 1e140"))
}
