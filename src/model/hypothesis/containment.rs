//! The terms that contain a term and those that do not, as Types III and IV part them (Goodnight 1978).

use crate::design::{Cell, Term};
use crate::diagnostic::{Result, limits};
use crate::math::exact::{Rational, row};
use crate::model::{LinearFunction, LinearModel};

/// The terms of X₂: the others that have all of this one's factors, and the same covariate.
pub fn containing(model: &LinearModel, term: Term) -> impl Iterator<Item = Term> {
    let terms = model.terms.iter().copied();
    terms.filter(move |other| *other != term && other.covers(term))
}

/// The terms of X₀: all but this one and those that contain it.
pub fn not_containing(model: &LinearModel, term: Term) -> Vec<Term> {
    let terms = model.terms.iter().copied();
    terms.filter(|other| !other.covers(term)).collect()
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

/// A function's coefficients on a term's effects, in the model with an effect for every
/// combination of every term, and with uncentred covariates.
pub fn coefficients_on(
    model: &LinearModel,
    function: &LinearFunction,
    term: Term,
) -> Result<Vec<(Cell, Rational)>> {
    let mut entries = Vec::new();
    for summand in &function.summands {
        let scale = match (term.covariate, summand.slope) {
            (own, slope) if own == slope => summand.scale.clone(),
            (Some(covariate), None) => &summand.scale * model.frame.centre(covariate),
            _ => continue,
        };

        let margin = summand.average.weights.margin(term.factors);
        limits::LISTED_CELLS.check(entries.len().saturating_add(margin.size()))?;
        let cells = margin.cells(model.design().width()).enumerate();
        entries.extend(cells.map(|(at, cell)| (cell, &scale * margin.weight(at))));
    }
    Ok(row::collect(entries))
}
