//! The Type III sum of squares of a layout with empty cells, without writing out its hypothesis.
//!
//! The means that satisfy it are spanned by X₀ and X₂X₂'N, where N spans what is orthogonal to X₀
//! and the term. So it is what is left of the fitted values once both are projected out.

use std::rc::Rc;

use crate::design::Term;
use crate::diagnostic::Result;
use crate::math::floating::{Block, Columns, LeastSquares, dot, residual_from_range};
use crate::model::model_matrix::block;
use crate::model::{LinearModel, ModelMatrix};

/// (I + XX'/c)⁻¹ for a containing term with large classes, whose XX' would dwarf the others' and
/// slow the iteration. Being invertible, it leaves the range of the map as it is.
struct Damper {
    columns: Columns,
    /// For each column, 1 / (c + its sum of squares).
    shares: Vec<f64>,
}

fn dampers(containing: &Columns, ones: &[f64]) -> Vec<Damper> {
    let alone = |block: &Block| Columns {
        blocks: vec![block.clone()],
        leading: containing.leading,
    };
    let size =
        |columns: &Columns| columns.squares(ones).iter().sum::<f64>() / columns.width() as f64;
    let terms = || containing.blocks.iter().map(alone);
    let least = terms()
        .map(|columns| size(&columns))
        .fold(1e9, f64::min)
        .max(1.0);
    let damper = |columns: Columns| Damper {
        shares: columns
            .squares(ones)
            .iter()
            .map(|square| (3.0 * least + square).recip())
            .collect(),
        columns,
    };
    terms()
        .filter(|columns| size(columns) > 5.0 * least)
        .map(damper)
        .collect()
}

/// The map W^½ (I - P₀) X₂X₂' P_N, whose range is to be projected out.
struct Map<'a> {
    base: &'a LeastSquares,
    /// Of X₀ and the term. Any weights give the same N, and equal ones the best conditioned map.
    with_term: &'a LeastSquares,
    containing: Columns,
    roots: Vec<f64>,
    dampers: Vec<Damper>,
}

impl Map<'_> {
    fn kernel(&self, rows: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; rows.len()];
        self.containing.expand(
            &self.containing.gather(&self.with_term.weights, rows),
            1.0,
            &mut image,
        );
        image
    }

    fn weighted(&self, mut rows: Vec<f64>) -> Vec<f64> {
        rows.iter_mut()
            .zip(&self.roots)
            .for_each(|(row, root)| *row *= root);
        rows
    }

    fn unweighted(&self, rows: &[f64]) -> Vec<f64> {
        rows.iter()
            .zip(&self.roots)
            .map(|(row, root)| row / root)
            .collect()
    }

    fn damped(&self, mut rows: Vec<f64>, damper: &Damper) -> Vec<f64> {
        let mut sums = damper.columns.gather(&self.with_term.weights, &rows);
        sums.iter_mut()
            .zip(&damper.shares)
            .for_each(|(sum, share)| *sum *= share);
        damper.columns.expand(&sums, -1.0, &mut rows);
        rows
    }

    fn apply(&self, rows: &[f64]) -> Result<Vec<f64>> {
        let rows = self
            .dampers
            .iter()
            .fold(rows.to_vec(), |rows, damper| self.damped(rows, damper));
        Ok(self.weighted(
            self.base
                .residuals(self.kernel(&self.with_term.residuals(rows)?))?,
        ))
    }

    fn transposed(&self, rows: &[f64]) -> Result<Vec<f64>> {
        let adjusted = self.weighted(self.weighted(self.base.residuals(self.unweighted(rows))?));
        let rows = self.with_term.residuals(self.kernel(&adjusted))?;
        Ok(self
            .dampers
            .iter()
            .rfold(rows, |rows, damper| self.damped(rows, damper)))
    }

    /// What is left of fitted values that are already adjusted for X₀.
    fn remainder(&self, fitted: Vec<f64>) -> Result<Vec<f64>> {
        let greatest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let squares = self.containing.squares(&self.with_term.weights);
        let blocks = self
            .containing
            .placed()
            .map(|(start, block)| greatest(&squares[start..start + block.width]));
        let (norm, target) = (
            greatest(&self.roots) * blocks.sum::<f64>(),
            self.weighted(fitted),
        );
        let whole = dot(&target, &target);
        let mut rest = residual_from_range(
            |rows| self.apply(rows),
            |rows| self.transposed(rows),
            norm,
            target,
        )?;
        // The iteration cannot tell less than this from nothing.
        if dot(&rest, &rest) <= 1e-20 * whole {
            rest.fill(0.0);
        }
        Ok(self.unweighted(&rest))
    }
}

/// A term's Type III hypothesis in a model with no equations.
pub struct TypeThreeProjection {
    pub df: usize,
    /// The model of X₀: the terms that do not contain this one.
    pub base: Rc<LinearModel>,
    /// X₀ and the term, with equal weights.
    with_term: ModelMatrix,
    /// X₂: the other terms that contain it.
    containing: Vec<Term>,
}

impl TypeThreeProjection {
    pub fn new(model: &LinearModel, term: Term) -> Result<Self> {
        let (mut containing, others): (Vec<Term>, Vec<Term>) =
            model.terms.iter().partition(|other| other.covers(term));
        containing.retain(|other| *other != term);

        let ones = Rc::new(vec![1.0; model.frame.weights.len()]);
        let spanning = Term::maximal(&[&others[..], &[term]].concat());
        let with_term = ModelMatrix::new(&model.frame, &spanning, ones, Default::default())?;
        let base = model.with_terms(others)?;
        with_term.check_gain(&base.matrix, term)?;

        Ok(Self {
            df: with_term.solver.rank().saturating_sub(base.rank()),
            base,
            with_term,
            containing,
        })
    }

    /// The part that the hypothesis explains of each vector of fitted values less those of X₀.
    pub fn apply(&self, model: &LinearModel, excesses: Vec<Vec<f64>>) -> Result<Vec<Vec<f64>>> {
        if model.rank() == self.base.rank() + self.df {
            return Ok(excesses);
        }

        let (base, with_term, frame) = (
            &self.base.matrix.solver,
            &self.with_term.solver,
            &model.frame,
        );
        base.expect_many()?;
        with_term.expect_many()?;

        let blocks = self
            .containing
            .iter()
            .map(|&other| block(frame, other, false));
        let containing = Columns {
            blocks: blocks.collect(),
            leading: frame.cells(),
        };
        let map = Map {
            dampers: dampers(&containing, &with_term.weights),
            base,
            with_term,
            containing,
            roots: frame.weights.iter().map(|weight| weight.sqrt()).collect(),
        };

        excesses
            .into_iter()
            .map(|fitted| map.remainder(fitted))
            .collect()
    }
}
