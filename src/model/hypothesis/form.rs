//! The forms in which a hypothesis is held. Where several apply, they give the same sum of squares.

use std::rc::Rc;

use super::projection::TypeThreeProjection;
use crate::design::Term;
use crate::diagnostic::Result;
use crate::model::model_matrix::SequentialBasis;
use crate::model::{CoefficientFunction, LinearFunction, LinearModel};

pub enum Hypothesis {
    /// These independent, estimable functions are 0: the quadratic form in Hμ̂ - h. It serves for
    /// any hypothesis, at a cost that grows with the cube of its df.
    Functions(Vec<CoefficientFunction>),
    /// The larger model adds nothing to the smaller: two fits, however many df there are.
    Addition {
        larger: Rc<LinearModel>,
        smaller: Rc<LinearModel>,
    },
    /// A term adds nothing to those before it: a projection on its share of one basis for the model.
    Sequential {
        basis: Rc<SequentialBasis>,
        term: Term,
    },
    /// Type III with empty cells, whose equations would be long and dear to write out.
    Projection(Box<TypeThreeProjection>),
    /// A term of a full layout with equal counts has no effects: some means, and no fit at all.
    Balanced { term: Term, df: usize },
}

impl Hypothesis {
    /// The hypothesis that says nothing.
    pub const EMPTY: Self = Self::Functions(Vec::new());

    /// The testable part of some equations.
    pub fn of_equations(model: &LinearModel, equations: &[LinearFunction]) -> Result<Self> {
        Ok(Self::Functions(model.testable(equations, false)?.rows))
    }

    /// That a term adds nothing to some others, under the model's equations.
    pub fn of_addition(model: &LinearModel, term: Term, to: Vec<Term>) -> Result<Self> {
        let larger = model.with_terms([&to[..], &[term]].concat())?;
        let smaller = model.with_terms(to)?;

        larger.matrix.check_gain(&smaller.matrix, term)?;
        Ok(Self::Addition { larger, smaller })
    }

    pub fn df(&self) -> usize {
        match self {
            Self::Functions(functions) => functions.len(),
            Self::Addition { larger, smaller } => larger.rank().saturating_sub(smaller.rank()),
            Self::Sequential { basis, term } => basis.df(*term),
            Self::Projection(projection) => projection.df(),
            Self::Balanced { df, .. } => *df,
        }
    }
}
