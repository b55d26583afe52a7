//! Which hypothesis Types I to IV give to each term.

use std::rc::Rc;

use super::projection::TypeThreeProjection;
use super::type_four::type_four;
use super::{CellRows, Hypothesis, margins, usual};
use crate::design::Term;
use crate::diagnostic::{Code, Diagnostic, Result, limits};
use crate::model::{Averager, LinearFunction, LinearModel, Weighting};
use crate::results::facts::TableType;

/// A complete layout's Type III hypothesis is written out when it has at most this many margins.
const MOST_MARGINS: f64 = 300.0;
/// With counts in a greater ratio than this, iteration loses digits.
const MOST_UNEQUAL: f64 = 1e7;

pub struct TableHypothesis {
    pub hypothesis: Hypothesis,
    /// The equations of Type IV, where they are not those of Type III.
    pub equations: Vec<LinearFunction>,
    /// Type IV left cells out, so that the order of the levels matters.
    pub leaves_cells_out: bool,
}

/// The terms for which Type I or Type II adjusts a term.
pub fn adjusted_for(model: &LinearModel, table_type: TableType, term: Term) -> Vec<Term> {
    let terms = model.terms.iter().copied();
    match table_type {
        TableType::One => terms.take_while(|other| *other != term).collect(),
        _ => terms.filter(|other| !other.contains(term)).collect(),
    }
}

/// The covariates that interact with factors. Types III and IV test a term of factors where these are 0.
pub fn interacting_covariates(model: &LinearModel, term: Term) -> Vec<usize> {
    let has_separate_slopes = |covariate: &usize| {
        model
            .terms
            .iter()
            .any(|other| other.covariate == Some(*covariate) && other.factors != 0)
    };

    let covariates = if term.covariate.is_none() {
        model.frame.covariates.len()
    } else {
        0
    };
    (0..covariates).filter(has_separate_slopes).collect()
}

/// The equations with their means taken where the interacting covariates are 0.
pub fn at_zero(
    model: &LinearModel,
    term: Term,
    equations: Vec<LinearFunction>,
) -> Vec<LinearFunction> {
    let shift = |covariate| (covariate, -model.frame.centre(covariate));
    let shifts: Vec<_> = interacting_covariates(model, term)
        .into_iter()
        .map(shift)
        .collect();

    equations
        .into_iter()
        .map(|equation| equation.shifted(&shifts))
        .collect()
}

fn containing(model: &LinearModel, term: Term) -> impl Iterator<Item = Term> {
    model
        .matrix
        .terms()
        .filter(move |other| *other != term && other.covers(term))
}

/// Whether the term's Type III hypothesis is known to be its usual one.
fn is_complete(model: &LinearModel, term: Term) -> Result<bool> {
    let design = model.design();
    let is_crossed = containing(model, term).all(|other| other.factors & design.nested() == 0);
    if !is_crossed || !design.is_regular() || !model.matrix.aliased.is_empty() {
        return Ok(false);
    }

    match model.equations.is_empty() {
        true => model.is_connected(),
        false => model.unconstrained(model.terms.clone())?.is_connected(),
    }
}

pub fn type_three(model: &Rc<LinearModel>, term: Term) -> Result<Hypothesis> {
    let others = || model.terms.iter().copied().filter(|other| *other != term);
    let is_free = model.equations.is_empty();

    if containing(model, term).next().is_none()
        && (is_free || !others().any(|other| other.contains(term)))
    {
        return Hypothesis::of_addition(model, term, others().collect());
    }

    if (!is_free || model.design().count(term.factors) <= MOST_MARGINS) && is_complete(model, term)?
    {
        let (cells, averager) = (
            margins(model.design(), term.factors)?,
            Averager::new(model, Weighting::Equal),
        );
        let equations = usual(model, &averager, term, &cells, term.factors, false)?.equations;
        return Hypothesis::of_equations(model, &at_zero(model, term, equations));
    }

    if is_free && model.frame.imbalance() <= MOST_UNEQUAL {
        return Ok(Hypothesis::Projection(Box::new(TypeThreeProjection::new(
            model, term,
        )?)));
    }

    if !model.matrix.aliased.is_empty() {
        return Err(Diagnostic::new(
            Code::Invalid,
            "Type III cannot be found here while a covariate is confounded with the factors",
        )
        .with_help("use `anova type 2`, or take that covariate out of the model"));
    }
    limits::DENSE_ORDER.check(model.frame.cells())?;
    let equations = CellRows::new(model, term).type_three(&model.terms)?;
    Hypothesis::of_equations(model, &at_zero(model, term, equations))
}

/// Whether a term that contains this one has a combination that is empty or absent.
pub fn needs_type_four(model: &LinearModel, term: Term) -> Result<bool> {
    let design = model.design();
    let without_holes = (!design.absent.is_empty())
        .then(|| design.without_holes())
        .transpose()?;

    let whole = without_holes.as_ref().unwrap_or(design);
    Ok(containing(model, term).any(|other| whole.empty_count(other.factors) > 0.0))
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

/// The hypothesis of a term's row in a table of this type.
pub fn of_table_row(
    model: &Rc<LinearModel>,
    table_type: TableType,
    term: Term,
) -> Result<TableHypothesis> {
    let hypothesis = match table_type {
        _ if is_balanced(model) => Hypothesis::Balanced {
            term,
            df: model.design().nominal_df(term)? as usize,
        },
        TableType::One | TableType::Two => {
            Hypothesis::of_addition(model, term, adjusted_for(model, table_type, term))?
        }
        TableType::Four if needs_type_four(model, term)? => {
            let four = type_four(model, term)?;
            return Ok(TableHypothesis {
                hypothesis: Hypothesis::of_equations(
                    model,
                    &at_zero(model, term, four.equations.clone()),
                )?,
                equations: four.equations,
                leaves_cells_out: four.left_out,
            });
        }
        TableType::Three | TableType::Four => type_three(model, term)?,
    };

    Ok(TableHypothesis {
        hypothesis,
        equations: Vec::new(),
        leaves_cells_out: false,
    })
}
