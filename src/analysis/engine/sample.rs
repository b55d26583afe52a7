//! The cell summaries as a small weighted regression with the same fits as the rows.
//!
//! Each filled cell gives a row of its means, weighted by its count. With covariates it also gives
//! a row for each direction in which they vary within it: the Cholesky factor of its sums of
//! squares and products. What those leave of the responses is pure error, which no model can fit.

use std::cell::RefCell;
use std::rc::Rc;

use nalgebra::DMatrix;

use super::ModelMatrix;
use super::within::{Swept, Within};
use crate::data::Summary;
use crate::design::{Design, Term};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::math::double_double::DoubleDouble;
use crate::math::exact::{Rational, rational};

/// A sum of squares below this share of the responses' own is rounding noise.
const NOISE: f64 = 1e-26;

/// A relative error past this could show in the digits that are printed.
const FELT: f64 = 1e-6;

pub struct Covariate {
    /// The mean, at which `mu` is taken.
    pub centre: DoubleDouble,
    /// A power of two near the standard deviation, so that dividing by it is exact.
    pub scale: f64,
    /// Each row's value, less the centre, over the scale.
    pub values: Rc<Vec<f64>>,
}

pub struct CellSummaries {
    pub design: Rc<Design>,
    pub summary: Rc<Summary>,
    pub weights: Rc<Vec<f64>>,
    /// The cell of each row after those of the cell means.
    pub extra_cells: Vec<u32>,
    pub covariates: Vec<Covariate>,
    /// For each response, each row's value less the response's reference.
    pub responses: Vec<Vec<f64>>,
    /// The grand means. Taking them out first keeps the digits that matter.
    pub references: Vec<DoubleDouble>,
    pub observations: u64,
    /// `None` for summary data that gives no spread.
    pub pure: Option<DMatrix<f64>>,
    pub pure_df: u64,
    /// The covariates that rounding has blurred, so nearly do the others determine them within cells.
    pub blurred: Vec<usize>,
    /// For each response, what rounding may have cost its pure error.
    doubts: Vec<f64>,
    /// For each response, the weighted sum of squares of its rows.
    squares: Vec<f64>,
    spaces: RefCell<Vec<(Vec<Term>, Rc<ModelMatrix>)>>,
}

/// The mean of a variable over all observations, to about 32 digits.
fn grand_mean(
    summary: &Summary,
    variable: usize,
    variables: usize,
    observations: f64,
) -> DoubleDouble {
    let means = || summary.means.iter().skip(variable).step_by(variables);
    let first = means().next().copied().unwrap_or_default();
    let shift: f64 = means()
        .zip(&summary.counts)
        .map(|(mean, count)| mean.minus(first) * count)
        .sum();
    first + DoubleDouble::from(shift / observations)
}

impl CellSummaries {
    /// `centres` overrides the covariates' means.
    pub fn new(
        design: Rc<Design>,
        summary: Rc<Summary>,
        within: Option<&Within>,
        centres: Option<&[DoubleDouble]>,
    ) -> Result<Self> {
        let (covariates, responses) = (design.covariates.len(), design.responses.len());
        let variables = covariates + responses;
        let observations: f64 = summary.counts.iter().sum();
        let mut means: Vec<DoubleDouble> = (0..variables)
            .map(|at| grand_mean(&summary, at, variables, observations))
            .collect();
        means[..covariates]
            .iter_mut()
            .zip(centres.unwrap_or_default())
            .for_each(|(mean, centre)| *mean = *centre);
        let centred = |at: usize| {
            summary
                .means
                .iter()
                .skip(at)
                .step_by(variables)
                .map(|mean| mean.minus(means[at]))
                .collect()
        };
        let mut columns: Vec<Vec<f64>> = (0..variables).map(centred).collect();
        let Swept {
            cells: extra_cells,
            pure,
            df: pure_df,
            doubts,
            left,
        } = Swept::new(&summary, covariates, &mut columns, within)?;
        let weights: Vec<f64> = summary
            .counts
            .iter()
            .copied()
            .chain(extra_cells.iter().map(|_| 1.0))
            .collect();
        let square = |column: &Vec<f64>| {
            column
                .iter()
                .zip(&weights)
                .map(|(value, weight)| weight * value * value)
                .sum()
        };
        let mut squares: Vec<f64> = columns.iter().map(square).collect();
        let names = || design.covariates.iter().chain(&design.responses);
        for (at, name) in names().enumerate() {
            let pure = at
                .checked_sub(covariates)
                .zip(pure.as_ref())
                .map_or(0.0, |(at, pure)| pure[(at, at)]);
            check_range(name, squares[at] + pure, &columns[at])?;
        }
        let responses = columns.split_off(covariates);
        let covariate = |(at, values): (usize, Vec<f64>)| {
            let deviation = (squares[at] / observations).sqrt();
            let scale = if deviation > 0.0 {
                deviation.log2().round().exp2()
            } else {
                1.0
            };
            Covariate {
                centre: means[at],
                scale,
                values: Rc::new(values.iter().map(|value| value / scale).collect()),
            }
        };
        Ok(Self {
            covariates: columns.into_iter().enumerate().map(covariate).collect(),
            references: means.split_off(covariates),
            squares: squares.split_off(covariates),
            observations: observations as u64,
            blurred: (0..covariates)
                .filter(|&at| left[at] > 0.0 && doubts[at] > FELT * left[at])
                .collect(),
            doubts: doubts[covariates..].to_vec(),
            pure_df,
            pure,
            weights: Rc::new(weights),
            spaces: RefCell::default(),
            design,
            summary,
            extra_cells,
            responses,
        })
    }

    pub fn cells(&self) -> usize {
        self.summary.counts.len()
    }

    pub fn centre(&self, covariate: usize) -> Rational {
        rational::from_double_double(self.covariates[covariate].centre)
    }

    /// The number of observations that agree with `cell` on `factors`.
    pub fn count(&self, cell: &[u32], factors: crate::design::FactorSet) -> u64 {
        let classes = self.design.filled.classes(factors);
        let members = self
            .design
            .filled
            .find(&classes, cell)
            .map_or(&[][..], |class| classes.members(class));
        members
            .iter()
            .map(|&member| self.summary.counts[member as usize] as u64)
            .sum()
    }

    /// The span of the terms' columns. The latest few are kept, since tables share them.
    pub fn space(&self, terms: &[Term]) -> Result<Rc<ModelMatrix>> {
        const MOST_KEPT: usize = 16;
        let key = Term::maximal(terms);
        let found = self.spaces.borrow().iter().position(|entry| entry.0 == key);
        let space = match found {
            Some(at) => self.spaces.borrow_mut().remove(at).1,
            None => Rc::new(ModelMatrix::new(
                self,
                &key,
                self.weights.clone(),
                Default::default(),
            )?),
        };
        let mut kept = self.spaces.borrow_mut();
        kept.insert(0, (key, space.clone()));
        kept.truncate(MOST_KEPT);
        Ok(space)
    }

    /// The weighted sums of squares and products of one vector of rows for each response.
    pub fn products(&self, vectors: &[impl AsRef<[f64]>]) -> DMatrix<f64> {
        let mut sscp = DMatrix::zeros(vectors.len(), vectors.len());
        for (row, a) in vectors.iter().enumerate() {
            let weighted: Vec<f64> = a
                .as_ref()
                .iter()
                .zip(self.weights.iter())
                .map(|(a, weight)| a * weight)
                .collect();
            (0..=row).for_each(|column| {
                sscp[(row, column)] =
                    crate::math::floating::dot(&weighted, vectors[column].as_ref())
            });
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

    /// Why an error sum of squares of this size, on `df`, may have lost digits, and what to do.
    pub fn doubt(&self, response: usize, ss: f64, df: u64) -> Option<(&'static str, &'static str)> {
        let sloped = (
            "the covariates explain nearly all of it",
            "take the bulk out first, as in: response z = y - 2*x",
        );
        let spread = (
            "its cell means are billions of standard deviations apart",
            "analyse its logarithm, or the cells of like size with `where`",
        );
        let reasons = [
            (self.doubts[response], sloped),
            (NOISE * self.squares[response] * df as f64, spread),
        ];
        reasons
            .into_iter()
            .find(|reason| ss > 0.0 && reason.0 > FELT * ss)
            .map(|reason| reason.1)
    }

    /// The size below which an estimate of a contrast is rounding noise, per unit of its coefficients.
    pub fn noise(&self, response: usize) -> f64 {
        1e-15 * (self.squares[response] / self.observations as f64).sqrt()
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
