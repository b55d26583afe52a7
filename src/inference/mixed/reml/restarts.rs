//! Searches that start from a fit: for a higher maximum, and for the fit without a term.
//!
//! The restricted likelihood of a small unbalanced design can have two maxima, most often one with
//! a variance at 0 and one with it well above.

use super::equations::Equations;
use super::score::Point;
use super::search::{Outcome, Search};
use crate::diagnostic::Result;
use crate::inference::mixed::specification::{MixedModel, RandomTerm};
use crate::math::real::Real;

/// In a small model, tries each random term from the other side: from 0 if its variance is
/// positive, and from the variance of the whole response if it is 0.
pub fn highest_maximum<T: Real>(equations: &Equations<T>, mut best: Point<T>) -> Result<Point<T>> {
    if !equations.is_small() {
        return Ok(best);
    }
    for term in 0..equations.terms() {
        let mut theta = best.rounded_theta();
        let held = if theta[term] > 0.0 { &[term][..] } else { &[] };
        theta[term] = if held.is_empty() { 1.0 } else { 0.0 };

        let is_better = |other: &Point<T>| other.solution.deviance < best.solution.deviance - 1e-7;
        let rough = Search::for_deviance(equations, held, &|_| 1e-3).run_from(&theta)?;
        if let Outcome::Converged(rough) = rough
            && is_better(&rough)
            && let Outcome::Converged(other) = Search::new(equations).run(*rough)?
        {
            best = *other;
        }
    }
    Ok(best)
}

/// θ less one term, whose variance goes to the coarsest term that is nested in it, if there is one.
/// That is nearly where the fit without the term will put it.
pub fn start_without(model: &MixedModel, mut theta: Vec<f64>, term: usize) -> Vec<f64> {
    let mut others: Vec<usize> = (0..model.random.len()).filter(|&at| at != term).collect();
    others.sort_by_key(|&other| model.random[other].levels);

    let is_heir = |&other: &usize| is_nested(&model.random[other], &model.random[term]);
    if let Some(heir) = others.into_iter().find(is_heir) {
        theta[heir] += theta[term];
    }
    theta.remove(term);
    theta
}

fn is_nested(inner: &RandomTerm, outer: &RandomTerm) -> bool {
    let mut outer_level = vec![None; inner.levels];
    let mut cells = inner.level_of_cell.iter().zip(&outer.level_of_cell);
    cells.all(|(&inner, &outer)| *outer_level[inner as usize].get_or_insert(outer) == outer)
}

/// The least deviance of a model that lacks a term, searched for from θ, and in a small model from
/// the usual start too. Its excess over the full model's has eight digits. `None` if it was not
/// found in this precision.
pub fn least_deviance<T: Real>(
    equations: &Equations<T>,
    theta: &[f64],
    full_deviance: f64,
) -> Result<Option<f64>> {
    let accuracy = |deviance: f64| 1e-8 * (deviance - full_deviance).max(0.01);
    let search = Search::for_deviance(equations, &[], &accuracy);
    let mut least = match search.run_from(theta)? {
        Outcome::Converged(point) => point.solution.deviance,
        Outcome::Degenerate(_, deviance) => deviance,
        Outcome::Imprecise(_) | Outcome::Stalled => return Ok(None),
    };

    let start: Vec<f64> = equations.start().iter().map(|x| x.to_f64()).collect();
    if equations.is_small()
        && let Outcome::Converged(point) = search.run_from(&start)?
    {
        least = least.min(point.solution.deviance);
    }
    Ok(Some(least))
}
