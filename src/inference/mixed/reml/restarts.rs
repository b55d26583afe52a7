//! Searches that start from a fit: for a higher maximum, and for the fit without a term.
//!
//! The restricted likelihood of a small unbalanced design can have two maxima, most often one with
//! a variance at 0 and one with it well above.

use super::equations::Equations;
use super::score::Point;
use super::search::{Outcome, Search};
use crate::diagnostic::Result;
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
        let rough = Search::for_deviance(equations, held, 1e-3).run_from(&theta)?;
        if let Outcome::Converged(rough) = rough
            && is_better(&rough)
            && let Outcome::Converged(other) = Search::new(equations).run(*rough)?
        {
            best = *other;
        }
    }
    Ok(best)
}

/// The least deviance with one term's variance held at 0, searched for from θ, and in a small model
/// from the usual start too. `None` if it was not found in this precision.
pub fn deviance_without<T: Real>(
    equations: &Equations<T>,
    theta: &[f64],
    term: usize,
) -> Result<Option<f64>> {
    let search = |mut theta: Vec<f64>| {
        theta[term] = 0.0;
        Search::for_deviance(equations, &[term], 1e-9).run_from(&theta)
    };
    let mut least = match search(theta.to_vec())? {
        Outcome::Converged(point) => point.solution.deviance,
        Outcome::Degenerate(_, deviance) => deviance,
        Outcome::Imprecise(_) | Outcome::Stalled => return Ok(None),
    };

    let start = equations.start().iter().map(|x| x.to_f64()).collect();
    if equations.is_small()
        && let Outcome::Converged(point) = search(start)?
    {
        least = least.min(point.solution.deviance);
    }
    Ok(Some(least))
}
