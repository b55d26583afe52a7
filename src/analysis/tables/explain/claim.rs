//! One way to write a row, and whether a familiar hypothesis says the same.

use std::rc::Rc;

use crate::analysis::engine::{Averager, Fit, Function, Sum, Weighting};
use crate::analysis::tables::anova::at_zero;
use crate::analysis::tables::usual::{margins, usual};
use crate::design::Term;
use crate::diagnostic::Result;

/// In a design with more cells than this, no familiar hypothesis is looked for.
const MOST_CELLS: f64 = 4_000.0;

/// Equations, and the setting in which they are tested.
pub struct Claim {
    pub equations: Vec<Function>,
    pub fit: Rc<Fit>,
    /// The terms that `given` takes out of the model.
    pub without: Vec<String>,
    pub at_zero: bool,
}

impl Claim {
    fn placed(&self, term: Term, equations: &[Function]) -> Vec<Function> {
        if self.at_zero { at_zero(&self.fit, term, equations.to_vec()) } else { equations.to_vec() }
    }

    /// Keeps the equations that add something, and says whether all of them are testable.
    pub fn prune(&mut self, term: Term) -> Result<(Sum, bool)> {
        let testable = self.fit.testable(&self.placed(term, &self.equations), false)?;
        self.equations = testable.independent.iter().map(|&at| self.equations[at].clone()).collect();
        Ok((self.fit.quadratic_form(&testable.rows)?, testable.is_whole()))
    }

    /// The other equations, pruned, if they say the same under the model.
    pub fn restated(&self, term: Term, others: Vec<Function>) -> Result<Option<Vec<Function>>> {
        let independent = self.fit.testable(&self.placed(term, &others), false)?.independent;
        let both = self.placed(term, &[&self.equations[..], &others].concat());
        let same = independent.len() == self.equations.len()
            && self.fit.testable(&both, false)?.independent.len() == independent.len();
        Ok(same.then(|| independent.iter().map(|&at| others[at].clone()).collect()))
    }

    /// The usual hypothesis that says the same, under the first weights for which one does.
    pub fn familiar(&self, term: Term) -> Result<Option<(Vec<Function>, Weighting)>> {
        let design = &self.fit.sample.design;
        if design.count(design.all()) > MOST_CELLS {
            return Ok(None);
        }
        for weighting in Weighting::ALL {
            let hypothesis = usual(
                &self.fit,
                &Averager::new(&self.fit, weighting),
                term,
                &margins(design, term.factors)?,
                term.factors,
                false,
            )?;
            if let Some(equations) = self.restated(term, hypothesis.equations)?.filter(|_| !hypothesis.is_cut)
            {
                return Ok(Some((equations, weighting)));
            }
        }
        Ok(None)
    }
}
