//! Every test is one hypothesis, evaluated by one fit.

use std::rc::Rc;

use nalgebra::DMatrix;

use super::fit::{LEAST_PIVOT, ill_conditioned};
use super::space::block;
use super::{Fit, Function, Linear, Space};
use crate::design::Term;
use crate::diagnostic::Result;
use crate::math::floating::{Columns, dot, residual_from_range};

pub enum Hypothesis {
    /// The testable part of these equations.
    Equations(Vec<Function>),
    /// A term adds nothing to these others.
    Addition { term: Term, to: Vec<Term> },
    /// A term's Type III hypothesis, found without writing it out. The fit must have no equations.
    Orthogonal(Term),
}

/// A hypothesis's degrees of freedom, and its sums of squares and products of the responses.
#[derive(Clone)]
pub struct Sum {
    pub df: u64,
    pub sscp: DMatrix<f64>,
}

impl Fit {
    pub fn evaluate(&self, hypothesis: &Hypothesis) -> Result<Sum> {
        match hypothesis {
            Hypothesis::Equations(equations) => self.quadratic_form(&self.testable(equations, false)?.rows),
            Hypothesis::Addition { term, to } => {
                self.with_terms([to, &[*term][..]].concat())?.gain_over(&self.with_terms(to.clone())?)
            }
            Hypothesis::Orthogonal(term) => self.orthogonal(*term),
        }
    }

    pub fn nothing(&self) -> Sum {
        Sum { df: 0, sscp: DMatrix::zeros(self.solutions.len(), self.solutions.len()) }
    }

    /// (Hμ̂ - h)' V⁻¹ (Hμ̂ - h) for independent, estimable rows.
    pub fn quadratic_form(&self, rows: &[Linear]) -> Result<Sum> {
        if rows.is_empty() {
            return Ok(self.nothing());
        }
        let covariance = self.covariance(&rows.iter().collect::<Vec<_>>())?;
        let variances = covariance.diagonal();
        let factor = covariance.cholesky().ok_or_else(ill_conditioned)?.unpack();
        if factor
            .diagonal()
            .iter()
            .zip(&variances)
            .any(|(pivot, variance)| pivot * pivot <= LEAST_PIVOT * variance)
        {
            return Err(ill_conditioned());
        }
        let misses = DMatrix::from_fn(rows.len(), self.solutions.len(), |row, response| {
            self.value(&rows[row], response)
        });
        let whitened = factor.solve_lower_triangular(&misses).ok_or_else(ill_conditioned)?;
        Ok(Sum { df: rows.len() as u64, sscp: self.sample.without_noise(whitened.transpose() * whitened) })
    }

    /// For each response, this fit's fitted values less those of a smaller one.
    fn excess(&self, smaller: &Self) -> Vec<Vec<f64>> {
        let pairs = smaller.solutions.iter().zip(self.solutions.iter());
        pairs
            .map(|(small, large)| small.residuals.iter().zip(&large.residuals).map(|(a, b)| a - b).collect())
            .collect()
    }

    /// Taken from the difference of the fitted values, not of two sums of squares.
    pub fn gain_over(&self, smaller: &Self) -> Result<Sum> {
        Ok(match self.rank().saturating_sub(smaller.rank()) {
            0 => self.nothing(),
            df => Sum { df: df as u64, sscp: self.sample.products(&self.excess(smaller)) },
        })
    }

    /// The means that satisfy the Type III hypothesis are spanned by X₀ and X₂X₂'N. So its sum of
    /// squares is what is left of the fitted values after both are projected out.
    fn orthogonal(&self, term: Term) -> Result<Sum> {
        let sample = &self.sample;
        let (containing, others): (Vec<Term>, Vec<Term>) =
            self.terms.iter().partition(|other| other.covers(term));
        let base = self.with_terms(others.clone())?;
        let ones = Rc::new(vec![1.0; sample.weights.len()]);
        // Any weights give the same N, and equal ones give the best conditioned problem.
        let with_term = Space::new(
            sample,
            &Term::maximal(&[&others, &[term][..]].concat()),
            ones.clone(),
            Default::default(),
        )?;
        let df = with_term.solver.rank().saturating_sub(base.rank()) as u64;
        if df == 0 {
            return Ok(self.nothing());
        }
        let blocks =
            containing.iter().filter(|other| **other != term).map(|&other| block(sample, other, false));
        let columns = Columns { blocks: blocks.collect(), leading: sample.cells() };
        let kernel = |rows: &[f64]| {
            let mut image = vec![0.0; rows.len()];
            columns.expand(&columns.gather(&ones, rows), 1.0, &mut image);
            image
        };
        let roots: Vec<f64> = sample.weights.iter().map(|weight| weight.sqrt()).collect();
        let times =
            |rows: Vec<f64>| -> Vec<f64> { rows.iter().zip(&roots).map(|(row, root)| row * root).collect() };
        let over =
            |rows: &[f64]| -> Vec<f64> { rows.iter().zip(&roots).map(|(row, root)| row / root).collect() };
        let apply = |rows: &[f64]| {
            Ok(times(base.space.solver.solve(&kernel(&with_term.solver.solve(rows)?.residuals))?.residuals))
        };
        let transposed = |rows: &[f64]| {
            let adjusted = times(times(base.space.solver.solve(&over(rows))?.residuals));
            Ok(with_term.solver.solve(&kernel(&adjusted))?.residuals)
        };
        let squares = columns.squares(&ones);
        let greatest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let norm = greatest(&roots)
            * columns
                .placed()
                .map(|(start, block)| greatest(&squares[start..start + block.width]))
                .sum::<f64>();
        let mut left = Vec::new();
        for excess in self.excess(&base).into_iter().map(times) {
            let whole = dot(&excess, &excess);
            let mut rest = match self.rank() as u64 == base.rank() as u64 + df {
                true => excess,
                false => residual_from_range(apply, transposed, norm, excess)?,
            };
            // The iteration cannot tell less than this from nothing.
            if dot(&rest, &rest) <= 1e-20 * whole {
                rest.fill(0.0);
            }
            left.push(over(&rest));
        }
        Ok(Sum { df, sscp: sample.products(&left) })
    }
}
