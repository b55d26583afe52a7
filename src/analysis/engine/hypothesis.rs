//! Every test is one hypothesis, evaluated by one fit.

use nalgebra::DMatrix;

use super::{CoefficientFunction, Fit, LinearFunction};
use crate::design::Term;
use crate::diagnostic::{Result, checkpoint};
use crate::math::floating::add_scaled;

/// Factoring V loses digits once an equation adds less than this share of its own variance.
const LEAST_PIVOT: f64 = 1e-5;

pub enum Hypothesis {
    /// The testable part of these equations.
    Equations(Vec<LinearFunction>),
    /// A term adds nothing to these others.
    Addition { term: Term, to: Vec<Term> },
    /// A term's Type III hypothesis, found without writing it out. The fit must have no equations.
    Orthogonal(Term),
    /// A term of a full crossed layout with equal counts, and no covariates or equations.
    Balanced(Term),
}

/// A hypothesis's degrees of freedom, and its sums of squares and products of the responses.
#[derive(Clone)]
pub struct SumOfSquares {
    pub df: u64,
    pub sscp: DMatrix<f64>,
}

impl Fit {
    pub fn evaluate(&self, hypothesis: &Hypothesis) -> Result<SumOfSquares> {
        match hypothesis {
            Hypothesis::Equations(equations) => {
                self.quadratic_form(&self.testable(equations, false)?.rows)
            }
            Hypothesis::Addition { term, to } => {
                let (larger, smaller) = (
                    self.with_terms([to, &[*term][..]].concat())?,
                    self.with_terms(to.clone())?,
                );
                larger.space.check_gain(&smaller.space, *term)?;
                larger.gain_over(&smaller)
            }
            Hypothesis::Orthogonal(term) => self.orthogonal(*term),
            Hypothesis::Balanced(term) => self.balanced(*term),
        }
    }

    /// The term's effects are its table of means, centred along each of its factors in turn.
    fn balanced(&self, term: Term) -> Result<SumOfSquares> {
        let (design, cells) = (&self.sample.design, self.sample.cells());
        let means = |values: &[f64], factors| -> Vec<f64> {
            let classes = design.filled.classes(factors);
            let (totals, size) = (classes.totals(values), (cells / classes.count()) as f64);
            classes
                .index
                .iter()
                .map(|&class| totals[class as usize] / size)
                .collect()
        };
        let effects = |response: &Vec<f64>| {
            let mut effects = means(response, term.factors);
            for margin in design.lower(term.factors) {
                let centres = means(&effects, margin);
                add_scaled(&mut effects, -1.0, &centres);
            }
            effects.resize(response.len(), 0.0);
            effects
        };
        checkpoint()?;
        Ok(match design.nominal_df(term)? as u64 {
            0 => self.nothing(),
            df => SumOfSquares {
                df,
                sscp: self.sample.products(
                    &self
                        .sample
                        .responses
                        .iter()
                        .map(effects)
                        .collect::<Vec<_>>(),
                ),
            },
        })
    }

    pub fn nothing(&self) -> SumOfSquares {
        SumOfSquares {
            df: 0,
            sscp: DMatrix::zeros(self.solutions.len(), self.solutions.len()),
        }
    }

    /// (Hμ̂ - h)' V⁻¹ (Hμ̂ - h) for independent, estimable rows.
    pub fn quadratic_form(&self, rows: &[CoefficientFunction]) -> Result<SumOfSquares> {
        if rows.is_empty() {
            return Ok(self.nothing());
        }
        let covariance = self.covariance(&rows.iter().collect::<Vec<_>>())?;
        let variances = covariance.diagonal();
        let sound = |factor: &DMatrix<f64>| {
            factor
                .diagonal()
                .iter()
                .zip(&variances)
                .all(|(pivot, whole)| pivot * pivot > LEAST_PIVOT * whole)
        };
        let misses = |rows: &[CoefficientFunction]| {
            DMatrix::from_fn(rows.len(), self.solutions.len(), |row, response| {
                self.value(&rows[row], response)
            })
        };
        let factor = covariance
            .cholesky()
            .map(|factor| factor.unpack())
            .filter(sound);
        let whitened = match factor.and_then(|factor| factor.solve_lower_triangular(&misses(rows)))
        {
            Some(whitened) => whitened,
            None => misses(
                &self
                    .orthonormal(rows)?
                    .into_iter()
                    .map(|found| found.0)
                    .collect::<Vec<_>>(),
            ),
        };
        Ok(SumOfSquares {
            df: rows.len() as u64,
            sscp: self.sample.without_noise(whitened.transpose() * whitened),
        })
    }

    /// For each response, this fit's fitted values less those of a smaller one.
    pub(super) fn excess(&self, smaller: &Self) -> Vec<Vec<f64>> {
        let pairs = smaller.solutions.iter().zip(self.solutions.iter());
        pairs
            .map(|(small, large)| {
                small
                    .residuals
                    .iter()
                    .zip(&large.residuals)
                    .map(|(a, b)| a - b)
                    .collect()
            })
            .collect()
    }

    /// Taken from the difference of the fitted values, not of two sums of squares.
    pub fn gain_over(&self, smaller: &Self) -> Result<SumOfSquares> {
        Ok(match self.rank().saturating_sub(smaller.rank()) {
            0 => self.nothing(),
            df => SumOfSquares {
                df: df as u64,
                sscp: self.sample.products(&self.excess(smaller)),
            },
        })
    }
}
