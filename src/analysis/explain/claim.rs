//! One way to write a row, and whether a familiar hypothesis says the same.

use std::rc::Rc;

use crate::design::{Cell, FactorSet, Term, incidence};
use crate::diagnostic::{Code, Result};
use crate::math::exact::{Rational, dependencies, row};
use crate::model::hypothesis::{at_zero, margins, usual};
use crate::model::{Averager, Hypothesis, LinearFunction, LinearModel, TestablePart, Weighting};

/// In a design with more cells than this, no familiar hypothesis is looked for.
const MOST_CELLS: f64 = 4_000.0;

/// Equations, and the setting in which they are tested.
pub struct Claim {
    pub equations: Vec<LinearFunction>,
    pub model: Rc<LinearModel>,
    /// The terms that `given` takes out of the model.
    pub without: Vec<String>,
    pub at_zero: bool,
}

impl Claim {
    fn placed(&self, term: Term, equations: &[LinearFunction]) -> Vec<LinearFunction> {
        if self.at_zero {
            at_zero(&self.model, term, equations.to_vec())
        } else {
            equations.to_vec()
        }
    }

    /// `None` if the equations contradict the constraints.
    fn testable(&self, term: Term, equations: &[LinearFunction]) -> Result<Option<TestablePart>> {
        match self.model.testable(&self.placed(term, equations), false) {
            Err(error) if error.is(Code::Inconsistent) => Ok(None),
            other => other.map(Some),
        }
    }

    /// Keeps the equations that add something, and says whether all of them are testable.
    pub fn prune(&mut self, term: Term) -> Result<Option<(Hypothesis, bool)>> {
        let Some(testable) = self.testable(term, &self.equations)? else {
            return Ok(None);
        };
        self.equations = testable
            .independent
            .iter()
            .map(|&at| self.equations[at].clone())
            .collect();

        let is_whole = testable.is_whole();
        Ok(Some((Hypothesis::Functions(testable.rows), is_whole)))
    }

    /// The other equations, pruned, if they say the same under the model.
    pub fn restated(
        &self,
        term: Term,
        others: Vec<LinearFunction>,
    ) -> Result<Option<Vec<LinearFunction>>> {
        let both = self.testable(term, &[&self.equations[..], &others].concat())?;
        let same = |found: &TestablePart| found.independent.len() == self.equations.len();
        let own = self
            .testable(term, &others)?
            .filter(|own| same(own) && both.as_ref().is_some_and(same));
        Ok(own.map(|own| {
            own.independent
                .iter()
                .map(|&at| others[at].clone())
                .collect()
        }))
    }

    pub fn names_absent_cells(&self) -> Result<bool> {
        let design = self.model.design();
        let cells = self
            .equations
            .iter()
            .filter(|_| !design.absent.is_empty())
            .map(|equation| equation.expanded(design));
        Ok(cells
            .collect::<Result<Vec<_>>>()?
            .iter()
            .flatten()
            .any(|((_, cell), _)| !design.exists(cell, design.all())))
    }

    /// Rewrites each equation in the filled cells that the model's terms make equal to it. One that
    /// they do not is dropped, so the caller must check what is left.
    pub fn keep_to_filled_cells(&mut self, term: Term) -> Result<()> {
        let design = self.model.design();
        let own = self
            .model
            .matrix
            .terms()
            .filter(|own| own.covariate == term.covariate);
        let sets: Vec<FactorSet> = own.map(|own| own.factors).collect();
        let filled: Vec<Cell> = (0..design.filled.count())
            .map(|at| design.filled.cell(at, design.all()))
            .collect();

        let mut rewritten = Vec::new();
        for equation in &self.equations {
            let (named, weights): (Vec<Cell>, Vec<Rational>) = equation
                .expanded(design)?
                .into_iter()
                .map(|((_, cell), weight)| (cell, weight))
                .unzip();
            let mut rows = incidence(&[&filled[..], &named].concat(), &sets);
            let whole = row::combine(weights.iter().zip(&rows.split_off(filled.len())));
            let mut found = dependencies(rows.into_iter().chain([whole]))?
                .pop()
                .unwrap_or_default();
            if found.pop().is_some_and(|last| last.0 == filled.len()) {
                let cells = found
                    .into_iter()
                    .map(|(at, weight)| ((term.covariate, filled[at].clone()), -weight));
                rewritten.push(LinearFunction::from_expanded(cells.collect(), design));
            }
        }

        self.equations = rewritten;
        Ok(())
    }

    /// The usual hypothesis that says the same, under the first weights for which one does.
    pub fn familiar(&self, term: Term) -> Result<Option<(Vec<LinearFunction>, Weighting)>> {
        let design = self.model.design();
        if design.count(design.all()) > MOST_CELLS {
            return Ok(None);
        }

        for weighting in Weighting::ALL {
            let hypothesis = usual(
                &self.model,
                &Averager::new(&self.model, weighting),
                term,
                &margins(design, term.factors)?,
                term.factors,
                false,
            )?;
            if let Some(equations) = self
                .restated(term, hypothesis.equations)?
                .filter(|_| !hypothesis.is_cut)
            {
                return Ok(Some((equations, weighting)));
            }
        }
        Ok(None)
    }
}
