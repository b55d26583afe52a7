//! The routes to a term's Type III hypothesis. Where several apply, they give the same one.

use std::rc::Rc;

use super::cell_rows::CellRows;
use super::containment::{at_zero, containing};
use super::form::Hypothesis;
use super::projection::TypeThreeProjection;
use super::usual::{margins, usual};
use crate::design::Term;
use crate::diagnostic::{Code, Result, limits};
use crate::model::{Averager, LinearModel, Weighting};

/// Past this many margins, iteration beats a dense system of their contrasts.
const MOST_MARGINS: f64 = 300.0;
/// With weights in a greater ratio than this, iteration may not reach its accuracy.
const MOST_UNEQUAL: f64 = 1e7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    /// Centre the term's table of means. It needs a full layout with equal weights, and then takes
    /// one pass over the cells.
    Balanced,
    /// Fit the model with the term and without it. It needs a term that no other contains, and
    /// costs two sparse fits however many df there are.
    Omission,
    /// Contrast the unweighted marginal means, as Yates's weighted squares of means do. It needs
    /// every cell's mean to be estimable. One fit serves all the rows, so it pays when terms are
    /// many and small, but its cost grows with the cube of a term's df.
    MarginalMeans,
    /// Project the fitted values on the hypothesis by iteration. It serves for any model, at the
    /// cost of two sparse factorisations and some dozens of solutions.
    Projection,
    /// Write out the equations in the filled cells, in rational arithmetic. It needs covariates that
    /// are not aliased, and is slow from about 200 cells, but no weights or covariates are too
    /// extreme for it.
    CellEquations,
}

/// With equal counts in a full layout the types agree, and need no fit.
pub fn is_balanced(model: &LinearModel) -> bool {
    let (design, weights) = (model.design(), model.frame.cell_weights());

    model.equations.is_empty()
        && model.terms.iter().all(|term| term.covariate.is_none())
        && design.nested() == 0
        && design.absent.is_empty()
        && design.empty_count(design.all()) == 0.0
        && weights.iter().all(|weight| *weight == weights[0])
}

/// Whether the layout is crossed and every mean estimable without the equations.
fn is_complete(model: &Rc<LinearModel>, term: Term) -> Result<bool> {
    let design = model.design();
    let is_crossed = containing(model, term).all(|other| other.factors & design.nested() == 0);

    Ok(is_crossed && design.is_regular() && model.without_equations()?.is_connected()?)
}

/// Whether the hypothesis just says that the term can be left out.
fn is_omission(model: &LinearModel, term: Term) -> bool {
    if model.equations.is_empty() || !model.has_term(term) {
        return containing(model, term).next().is_none();
    }

    let is_contained = |other: &Term| *other != term && other.contains(term);
    !model.terms.iter().any(is_contained)
        && (model.has_estimable_equations || model.matrix.aliased.is_empty())
}

/// An equation that supplies an empty cell's mean lets more of an outermost term be tested than the
/// filled cells do. Only leaving the term out tests all of it.
fn gains_from_equations(model: &LinearModel, term: Term) -> bool {
    !model.has_estimable_equations && is_omission(model, term)
}

impl Route {
    /// Cheapest first.
    pub const ALL: [Self; 5] = [
        Self::Balanced,
        Self::Omission,
        Self::MarginalMeans,
        Self::Projection,
        Self::CellEquations,
    ];

    /// Whether the route gives the term's Type III hypothesis.
    pub fn applies(self, model: &Rc<LinearModel>, term: Term) -> Result<bool> {
        let is_aliased = !model.matrix.aliased.is_empty();
        Ok(match self {
            Self::Balanced => is_balanced(model) && model.has_term(term),
            Self::Omission => is_omission(model, term),
            _ if gains_from_equations(model, term) => false,
            Self::MarginalMeans => !is_aliased && is_complete(model, term)?,
            Self::Projection => true,
            Self::CellEquations => !is_aliased,
        })
    }

    /// Whether it is likely to be better than the later routes.
    fn pays(self, model: &LinearModel, term: Term) -> bool {
        match self {
            Self::MarginalMeans => {
                model.design().count(term.factors) <= MOST_MARGINS || !model.equations.is_empty()
            }
            Self::Projection => {
                model.frame.imbalance() <= MOST_UNEQUAL || !model.matrix.aliased.is_empty()
            }
            Self::Balanced | Self::Omission | Self::CellEquations => true,
        }
    }

    pub fn hypothesis(self, model: &Rc<LinearModel>, term: Term) -> Result<Hypothesis> {
        let equations = match self {
            Self::Balanced => {
                let df = model.design().nominal_df(term)? as usize;
                return Ok(Hypothesis::Balanced { term, df });
            }
            Self::Omission => {
                let others = model.terms.iter().copied().filter(|other| *other != term);
                return Hypothesis::of_addition(model, term, others.collect());
            }
            Self::Projection => {
                let projection = TypeThreeProjection::new(model, term)?;
                return Ok(Hypothesis::Projection(Box::new(projection)));
            }
            Self::MarginalMeans => {
                let cells = margins(model.design(), term.factors)?;
                let averager = Averager::new(model, Weighting::Equal);
                usual(model, &averager, term, &cells, term.factors, false)?.equations
            }
            Self::CellEquations => {
                limits::DENSE_ORDER.check(model.frame.cells())?;
                CellRows::new(model, term).type_three(&model.terms)?
            }
        };
        Hypothesis::of_equations(model, &at_zero(model, term, equations))
    }
}

/// By the first route that applies and pays. One that cannot reach its accuracy gives way to the next.
pub fn type_three(model: &Rc<LinearModel>, term: Term) -> Result<Hypothesis> {
    let mut failure = None;
    for route in Route::ALL {
        if !(route.pays(model, term) && route.applies(model, term)?) {
            continue;
        }

        match route.hypothesis(model, term) {
            Err(error) if error.is(Code::NoConvergence) => failure = failure.or(Some(error)),
            Err(error) if error.is(Code::Limit) => return Err(failure.unwrap_or(error)),
            outcome => return outcome,
        }
    }
    Err(failure.unwrap_or_else(|| limits::EXACT_STEPS.exceeded()))
}
