//! Some terms under some equations: the means that satisfy Gμ = g.

use std::cell::OnceCell;
use std::rc::Rc;

use nalgebra::DMatrix;

use super::constraints::Constraints;
use super::model_matrix::SequentialBasis;
use super::uncorrelated::{Uncorrelated, covariances_with, uncorrelated};
use super::{
    CoefficientFunction, LinearFunction, ModelFrame, ModelMatrices, ModelMatrix, TestablePart,
};
use crate::design::{Average, Design, FactorSet, Term};
use crate::diagnostic::{Result, limits};
use crate::math::exact::Row;
use crate::math::floating::{Sparse, sparse_dot};

pub struct LinearModel {
    pub frame: Rc<ModelFrame>,
    /// The general mean, and then the others in the model's order.
    pub terms: Vec<Term>,
    pub equations: Rc<Vec<LinearFunction>>,
    pub matrix: Rc<ModelMatrix>,
    /// The estimable part of the equations, which alone changes the fit.
    pub binding: Vec<Uncorrelated>,
    /// Whether the equations are estimable in whole, and so supply no mean that the data lack.
    pub has_estimable_equations: bool,
    matrices: Rc<ModelMatrices>,
    constraints: Constraints,
    connected: OnceCell<bool>,
    sequential: OnceCell<Option<Rc<SequentialBasis>>>,
}

/// A function as the model sees it. A difference is estimable when its two defects are equal.
pub struct ResolvedFunction {
    pub defect: Row,
    pub function: CoefficientFunction,
}

impl ResolvedFunction {
    pub fn is_estimable(&self) -> bool {
        self.defect.is_empty() && self.function.alias.is_empty()
    }

    /// Whether the difference from another is estimable, though neither need be.
    pub fn is_comparable_with(&self, other: &Self) -> bool {
        let (own, others) = (&self.function, &other.function);
        self.defect == other.defect
            && (own.alias == others.alias || own.plus(-1.0, others).alias.is_empty())
    }
}

impl LinearModel {
    pub fn new(
        matrices: &Rc<ModelMatrices>,
        terms: Vec<Term>,
        equations: Rc<Vec<LinearFunction>>,
    ) -> Result<Rc<Self>> {
        let (frame, matrix) = (matrices.frame.clone(), matrices.of(&terms)?);

        let mut constraints = Constraints::default();
        let estimable = constraints.add(&frame, &matrix, &equations, false)?;
        let binding = uncorrelated(&matrix.solver, &[], &estimable.rows)?;

        Ok(Rc::new(Self {
            frame,
            terms,
            equations,
            matrix,
            binding,
            has_estimable_equations: estimable.is_whole(),
            matrices: matrices.clone(),
            constraints,
            connected: OnceCell::new(),
            sequential: OnceCell::new(),
        }))
    }

    /// Another model of the same layout.
    pub fn sibling(
        &self,
        terms: Vec<Term>,
        equations: Rc<Vec<LinearFunction>>,
    ) -> Result<Rc<Self>> {
        Self::new(&self.matrices, terms, equations)
    }

    /// Other terms, under the same equations.
    pub fn with_terms(&self, terms: Vec<Term>) -> Result<Rc<Self>> {
        self.sibling(terms, self.equations.clone())
    }

    /// Other terms, under no equations.
    pub fn unconstrained(&self, terms: Vec<Term>) -> Result<Rc<Self>> {
        self.sibling(terms, Rc::default())
    }

    /// The same terms, under no equations.
    pub fn without_equations(self: &Rc<Self>) -> Result<Rc<Self>> {
        match self.equations.is_empty() {
            true => Ok(self.clone()),
            false => self.unconstrained(self.terms.clone()),
        }
    }

    /// What each term adds to those before it, where one basis for all is cheaper than a fit for each.
    pub fn sequential_basis(&self) -> Result<Option<Rc<SequentialBasis>>> {
        if let Some(known) = self.sequential.get() {
            return Ok(known.clone());
        }

        let found = match self.equations.is_empty()
            && SequentialBasis::pays(&self.frame, &self.terms, self.rank())
        {
            true => SequentialBasis::new(&self.frame, &self.terms, self.rank())?.map(Rc::new),
            false => None,
        };
        Ok(self.sequential.get_or_init(|| found).clone())
    }

    pub fn design(&self) -> &Design {
        &self.frame.design
    }

    pub fn rank(&self) -> usize {
        self.matrix.solver.rank() - self.binding.len()
    }

    pub fn has_term(&self, term: Term) -> bool {
        self.matrix.terms().any(|own| own.covers(term))
    }

    pub fn has_covariate(&self, covariate: usize) -> bool {
        self.terms
            .iter()
            .any(|term| term.covariate == Some(covariate))
    }

    pub fn resolve(&self, function: &LinearFunction) -> Result<ResolvedFunction> {
        let (defect, function) = self
            .constraints
            .reduce(&self.frame, &self.matrix, function)?;
        Ok(ResolvedFunction { defect, function })
    }

    /// With `tagged`, it also records how the testable rows combine the equations.
    pub fn testable(&self, equations: &[LinearFunction], tagged: bool) -> Result<TestablePart> {
        self.constraints
            .clone()
            .add(&self.frame, &self.matrix, equations, tagged)
    }

    /// How many of the functions are independent and estimable, whatever constants they equal.
    pub fn rank_of(&self, functions: &[LinearFunction]) -> Result<usize> {
        let mut constraints = Constraints::default();
        let mut add = |functions: &[LinearFunction]| {
            let homogeneous: Vec<_> = functions.iter().map(LinearFunction::homogeneous).collect();
            constraints.add(&self.frame, &self.matrix, &homogeneous, false)
        };

        add(&self.equations)?;
        Ok(add(functions)?.rows.len())
    }

    /// Whether no contrast among the margins of `term` can use this one. It may miss some.
    pub fn rules_out(&self, average: &Average, term: Term) -> bool {
        self.equations.is_empty() && self.matrix.lacks_own(&self.frame, average, term)
    }

    /// The same for any average of the cells that agree with `cell` on `known`, which is quicker.
    pub fn rules_out_cell(&self, cell: &[u32], known: FactorSet, term: Term) -> bool {
        self.equations.is_empty() && self.matrix.lacks_cell(&self.frame, cell, known, term)
    }

    /// The variance of the least-squares estimate, in units of σ².
    pub fn unscaled_variance(&self, entries: &Sparse) -> Result<f64> {
        let taken_away =
            |constraint: &Uncorrelated| sparse_dot(entries, &constraint.covariances).powi(2);
        let taken: f64 = self.binding.iter().map(taken_away).sum();

        Ok((self.matrix.solver.variance(entries)? - taken).max(0.0))
    }

    /// H A D⁻¹A'H': the covariances of the least-squares estimates, in units of σ².
    pub fn unscaled_covariance(&self, functions: &[&CoefficientFunction]) -> Result<DMatrix<f64>> {
        let entries: Vec<&Sparse> = functions.iter().map(|function| &function.entries).collect();
        let mut covariance = self.matrix.solver.covariance(&entries)?;

        if !self.binding.is_empty() {
            let taken = DMatrix::from_fn(entries.len(), self.binding.len(), |row, at| {
                sparse_dot(entries[row], &self.binding[at].covariances)
            });
            covariance -= &taken * taken.transpose();
        }
        Ok(covariance)
    }

    /// The weight of each row of the frame in the least-squares estimate.
    pub fn row_weights(&self, entries: &Sparse) -> Result<Vec<f64>> {
        let solver = &self.matrix.solver;
        let mut rows = solver.expand(&covariances_with(solver, &self.binding, entries)?);

        rows.iter_mut()
            .zip(self.frame.weights.iter())
            .for_each(|(row, weight)| *row *= weight);
        Ok(rows)
    }

    /// Uncorrelated functions of variance 1 that span the same as these.
    pub fn uncorrelated(&self, functions: &[CoefficientFunction]) -> Result<Vec<Uncorrelated>> {
        uncorrelated(&self.matrix.solver, &self.binding, functions)
    }

    pub fn cell_mean(&self, cell: &[u32], slope: Option<usize>) -> Result<ResolvedFunction> {
        self.resolve(&LinearFunction::of(
            Average::of_cell(cell, self.frame.design.all()),
            slope,
        ))
    }

    /// Whether every existing cell's mean is estimable, covariates aside.
    pub fn is_connected(&self) -> Result<bool> {
        if let Some(known) = self.connected.get() {
            return Ok(*known);
        }
        let found = self.find_connected()?;
        Ok(*self.connected.get_or_init(|| found))
    }

    fn find_connected(&self) -> Result<bool> {
        let design = &self.frame.design;
        let means = || self.matrix.terms().filter(|term| term.covariate.is_none());
        if design.empty_count(design.all()) == 0.0 {
            return Ok(true);
        }

        if self.equations.is_empty() && means().any(|term| design.empty_count(term.factors) > 0.0) {
            return Ok(false);
        }

        if design.is_regular() {
            let terms = self.terms.iter().filter(|term| term.covariate.is_none());
            let missing = terms
                .map(|&term| design.nominal_df(term))
                .sum::<Result<f64>>()?
                - self.matrix.indicator_rank as f64;
            if missing == 0.0 || missing > self.equations.len() as f64 {
                return Ok(missing == 0.0);
            }
        }

        let cells = design.crossing(means().fold(0, |set, term| set | term.factors));
        limits::LISTED_CELLS.check(cells.size())?;
        for cell in cells.cells(design.width()) {
            if !self.cell_mean(&cell, None)?.defect.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
