//! A model fitted under its constraints.

use std::cell::OnceCell;
use std::rc::Rc;

use nalgebra::DMatrix;

use super::constraints::Constraints;
use super::{CellSummaries, CoefficientFunction, LinearFunction, ModelMatrix, Testable};
use crate::design::{Average, Term};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint, limits};
use crate::math::exact::Row;
use crate::math::floating::{Solution, Sparse, add_scaled, dot, sparse_dot};

pub struct Fit {
    pub sample: Rc<CellSummaries>,
    pub terms: Vec<Term>,
    pub equations: Rc<Vec<LinearFunction>>,
    pub space: Rc<ModelMatrix>,
    constraints: Constraints,
    /// Orthonormal directions in which the constraints take away variance.
    directions: Vec<Vec<f64>>,
    pub solutions: Rc<Vec<Solution>>,
    connected: OnceCell<bool>,
    misfit: OnceCell<DMatrix<f64>>,
}

/// A function as the fit sees it. A difference is estimable when its two defects are equal.
pub struct Resolved {
    pub defect: Row,
    pub linear: CoefficientFunction,
}

impl Resolved {
    pub fn is_estimable(&self) -> bool {
        self.defect.is_empty() && self.linear.alias.is_empty()
    }
}

fn ill_conditioned() -> Diagnostic {
    Diagnostic::new(Code::NoConvergence, "these equations are too nearly dependent to be tested accurately")
        .with_help(
            "leave out the equations that almost repeat others, or write them with simpler coefficients",
        )
}

impl Fit {
    pub fn new(
        sample: &Rc<CellSummaries>,
        terms: Vec<Term>,
        equations: Rc<Vec<LinearFunction>>,
    ) -> Result<Self> {
        let space = sample.space(&terms)?;
        let mut constraints = Constraints::default();
        let binding = constraints.add(sample, &space, &equations, false)?.rows;
        let solutions = space.solutions(sample)?;
        let (directions, connected, misfit) = Default::default();
        let mut fit = Self {
            sample: sample.clone(),
            terms,
            equations,
            space,
            constraints,
            directions,
            solutions,
            connected,
            misfit,
        };
        if !binding.is_empty() {
            fit.impose(&binding)?;
        }
        Ok(fit)
    }

    /// Another model of the same data, under the same equations.
    pub fn with_terms(&self, terms: Vec<Term>) -> Result<Self> {
        Self::new(&self.sample, terms, self.equations.clone())
    }

    /// The covariance of each coefficient with the function, under the constraints.
    fn covariances_with(&self, entries: &Sparse) -> Result<Vec<f64>> {
        let mut covariances = self.space.solver.covariances_with(entries)?;
        self.directions
            .iter()
            .for_each(|taken| add_scaled(&mut covariances, -sparse_dot(entries, taken), taken));
        Ok(covariances)
    }

    /// Uncorrelated functions of variance 1 that span the rows, each with its covariances with the
    /// coefficients. The functions themselves are combined (Gram and Schmidt), so that a large
    /// variance that they share cancels before it can swamp the rest.
    pub(super) fn orthonormal(
        &self,
        rows: &[CoefficientFunction],
    ) -> Result<Vec<(CoefficientFunction, Vec<f64>)>> {
        let solver = &self.space.solver;
        limits::DENSE_ORDER.check(rows.len())?;
        limits::COLUMN_ENTRIES.check(4 * rows.len() * solver.width())?;
        solver.prepare(rows.len())?;
        let mut found: Vec<(CoefficientFunction, Vec<f64>)> = Vec::new();
        for row in rows {
            let (mut dense, mut offsets) = (vec![0.0; solver.width()], row.offsets.clone());
            row.entries
                .iter()
                .for_each(|&(at, value)| dense[at] = value);
            // Constraints are mostly short and unrelated, so the columns in use are listed while few.
            let mut used: Vec<usize> = row.entries.iter().map(|entry| entry.0).collect();
            for (earlier, covariances) in found.iter().chain(&found) {
                checkpoint()?;
                let few = 8 * used.len() < dense.len();
                let overlap = match few {
                    true => used.iter().map(|&at| dense[at] * covariances[at]).sum(),
                    false => dot(&dense, covariances),
                };
                if overlap == 0.0 {
                    continue;
                }
                if few {
                    used.extend(earlier.entries.iter().map(|entry| entry.0));
                    used.sort_unstable();
                    used.dedup();
                }
                earlier
                    .entries
                    .iter()
                    .for_each(|&(at, value)| dense[at] -= overlap * value);
                add_scaled(&mut offsets, -overlap, &earlier.offsets);
            }
            let entries: Sparse = dense
                .into_iter()
                .enumerate()
                .filter(|entry| entry.1 != 0.0)
                .collect();
            let covariances = self.covariances_with(&entries)?;
            let variance = sparse_dot(&entries, &covariances);
            if variance <= 1e-22 * solver.variance(&row.entries)? {
                return Err(ill_conditioned());
            }
            let scale = variance.sqrt().recip();
            let scaled = |values: Vec<f64>| values.into_iter().map(|value| value * scale).collect();
            let entries = entries
                .into_iter()
                .map(|(at, value)| (at, value * scale))
                .collect();
            found.push((
                CoefficientFunction {
                    entries,
                    offsets: scaled(offsets),
                    alias: Vec::new(),
                },
                scaled(covariances),
            ));
        }
        Ok(found)
    }

    /// Conditions the coefficients on the constraints.
    fn impose(&mut self, rows: &[CoefficientFunction]) -> Result<()> {
        let solver = &self.space.solver;
        let mut steps = vec![vec![0.0; solver.width()]; self.solutions.len()];
        for (row, direction) in self.orthonormal(rows)? {
            for (response, step) in steps.iter_mut().enumerate() {
                let miss = self.value(&row, response) + sparse_dot(&row.entries, step);
                add_scaled(step, -miss, &direction);
            }
            self.directions.push(direction);
        }
        let moved = |(free, step): (&Solution, &Vec<f64>)| {
            let (mut coefficients, mut residuals) =
                (free.coefficients.clone(), free.residuals.clone());
            add_scaled(&mut coefficients, 1.0, step);
            add_scaled(&mut residuals, -1.0, &solver.expand(step));
            Solution {
                coefficients,
                residuals,
            }
        };
        self.solutions = Rc::new(self.solutions.iter().zip(&steps).map(moved).collect());
        Ok(())
    }

    pub fn rank(&self) -> usize {
        self.space.solver.rank() - self.directions.len()
    }

    pub fn has_term(&self, term: Term) -> bool {
        self.space.terms().any(|own| own.covers(term))
    }

    /// The df and the sums of squares and products of what a model with a mean for each cell, and
    /// slopes within each, would fit beyond this one.
    pub fn misfit(&self) -> (u64, DMatrix<f64>) {
        let residuals: Vec<&Vec<f64>> = self
            .solutions
            .iter()
            .map(|solution| &solution.residuals)
            .collect();
        let df = (self.sample.weights.len() - self.rank()) as u64;
        (
            df,
            self.misfit
                .get_or_init(|| {
                    if df == 0 {
                        self.nothing().sscp
                    } else {
                        self.sample.products(&residuals)
                    }
                })
                .clone(),
        )
    }

    /// The residual df, and its sums of squares and products if the data give them.
    pub fn residual(&self) -> (u64, Option<DMatrix<f64>>) {
        let (df, misfit) = self.misfit();
        (
            df + self.sample.pure_df,
            self.sample.pure.as_ref().map(|pure| pure + misfit),
        )
    }

    pub fn resolve(&self, function: &LinearFunction) -> Result<Resolved> {
        let (defect, linear) = self
            .constraints
            .reduce(&self.sample, &self.space, function)?;
        Ok(Resolved { defect, linear })
    }

    pub fn testable(&self, equations: &[LinearFunction], tagged: bool) -> Result<Testable> {
        self.constraints
            .clone()
            .add(&self.sample, &self.space, equations, tagged)
    }

    /// How many of the functions are independent and estimable, whatever constants they equal.
    pub fn rank_of(&self, functions: &[LinearFunction]) -> Result<usize> {
        let homogeneous = |function: &LinearFunction| LinearFunction {
            constant: Default::default(),
            ..function.clone()
        };
        let mut constraints = Constraints::default();
        constraints.add(
            &self.sample,
            &self.space,
            &self.equations.iter().map(homogeneous).collect::<Vec<_>>(),
            false,
        )?;
        Ok(constraints
            .add(
                &self.sample,
                &self.space,
                &functions.iter().map(homogeneous).collect::<Vec<_>>(),
                false,
            )?
            .rows
            .len())
    }

    /// Whether no contrast among the margins of `term` can use this one. It may miss some.
    pub fn rules_out(&self, average: &Average, term: Term) -> bool {
        self.equations.is_empty() && self.space.lacks_own(&self.sample, average, term)
    }

    pub fn value(&self, linear: &CoefficientFunction, response: usize) -> f64 {
        sparse_dot(&linear.entries, &self.solutions[response].coefficients)
            + linear.offsets[response]
    }

    /// In units of the error variance.
    pub fn variance(&self, entries: &Sparse) -> Result<f64> {
        let taken: f64 = self
            .directions
            .iter()
            .map(|direction| sparse_dot(entries, direction).powi(2))
            .sum();
        Ok((self.space.solver.variance(entries)? - taken).max(0.0))
    }

    pub fn covariance(&self, rows: &[&CoefficientFunction]) -> Result<DMatrix<f64>> {
        let mut matrix = self
            .space
            .solver
            .covariance(&rows.iter().map(|row| &row.entries).collect::<Vec<_>>())?;
        if !self.directions.is_empty() {
            let taken = DMatrix::from_fn(rows.len(), self.directions.len(), |row, at| {
                sparse_dot(&rows[row].entries, &self.directions[at])
            });
            matrix -= &taken * taken.transpose();
        }
        Ok(matrix)
    }

    pub fn cell_mean(&self, cell: &[u32], slope: Option<usize>) -> Result<Resolved> {
        self.resolve(&LinearFunction::of(
            Average::of_cell(cell, self.sample.design.all()),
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
        let design = &self.sample.design;
        let means = || self.space.terms().filter(|term| term.covariate.is_none());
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
                - self.space.indicator_rank as f64;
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
