//! The Type III sum of squares of a layout with empty cells, without writing out its hypothesis.
//!
//! The means that satisfy it are spanned by X₀ and X₂X₂'N, where N spans what is orthogonal to X₀
//! and the term. So it is what is left of the fitted values once both are projected out.

use std::rc::Rc;

use super::space::block;
use super::{Fit, Space, Sum};
use crate::design::Term;
use crate::diagnostic::Result;
use crate::math::floating::{Columns, LeastSquares, dot, residual_from_range};

/// The map W^½ (I - P₀) X₂X₂' P_N, whose range is to be projected out.
struct Map<'a> {
    base: &'a LeastSquares,
    /// Of X₀ and the term. Any weights give the same N, and equal ones the best conditioned map.
    with_term: &'a LeastSquares,
    containing: Columns,
    roots: Vec<f64>,
}

impl Map<'_> {
    fn kernel(&self, rows: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; rows.len()];
        self.containing.expand(&self.containing.gather(&self.with_term.weights, rows), 1.0, &mut image);
        image
    }

    fn weighted(&self, mut rows: Vec<f64>) -> Vec<f64> {
        rows.iter_mut().zip(&self.roots).for_each(|(row, root)| *row *= root);
        rows
    }

    fn unweighted(&self, rows: &[f64]) -> Vec<f64> {
        rows.iter().zip(&self.roots).map(|(row, root)| row / root).collect()
    }

    fn apply(&self, rows: &[f64]) -> Result<Vec<f64>> {
        Ok(self.weighted(self.base.residuals(self.kernel(&self.with_term.residuals(rows.to_vec())?))?))
    }

    fn transposed(&self, rows: &[f64]) -> Result<Vec<f64>> {
        let adjusted = self.weighted(self.weighted(self.base.residuals(self.unweighted(rows))?));
        self.with_term.residuals(self.kernel(&adjusted))
    }

    /// What is left of fitted values that are already adjusted for X₀.
    fn remainder(&self, fitted: Vec<f64>) -> Result<Vec<f64>> {
        let greatest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let squares = self.containing.squares(&self.with_term.weights);
        let blocks =
            self.containing.placed().map(|(start, block)| greatest(&squares[start..start + block.width]));
        let (norm, target) = (greatest(&self.roots) * blocks.sum::<f64>(), self.weighted(fitted));
        let whole = dot(&target, &target);
        let mut rest =
            residual_from_range(|rows| self.apply(rows), |rows| self.transposed(rows), norm, target)?;
        // The iteration cannot tell less than this from nothing.
        if dot(&rest, &rest) <= 1e-20 * whole {
            rest.fill(0.0);
        }
        Ok(self.unweighted(&rest))
    }
}

impl Fit {
    pub(super) fn orthogonal(&self, term: Term) -> Result<Sum> {
        let sample = &self.sample;
        let (containing, others): (Vec<Term>, Vec<Term>) =
            self.terms.iter().partition(|other| other.covers(term));
        let (base, ones) = (self.with_terms(others.clone())?, Rc::new(vec![1.0; sample.weights.len()]));
        let with_term =
            Space::new(sample, &Term::maximal(&[&others, &[term][..]].concat()), ones, Default::default())?;
        with_term.check_gain(&base.space, term)?;
        let df = with_term.solver.rank().saturating_sub(base.rank());
        if df == 0 {
            return Ok(self.nothing());
        }
        if self.rank() == base.rank() + df {
            return self.gain_over(&base);
        }
        [&base.space.solver, &with_term.solver].into_iter().try_for_each(LeastSquares::expect_many)?;
        let blocks =
            containing.iter().filter(|other| **other != term).map(|&other| block(sample, other, false));
        let map = Map {
            base: &base.space.solver,
            with_term: &with_term.solver,
            containing: Columns { blocks: blocks.collect(), leading: sample.cells() },
            roots: sample.weights.iter().map(|weight| weight.sqrt()).collect(),
        };
        let left =
            self.excess(&base).into_iter().map(|fitted| map.remainder(fitted)).collect::<Result<Vec<_>>>()?;
        Ok(Sum { df: df as u64, sscp: sample.products(&left) })
    }
}
