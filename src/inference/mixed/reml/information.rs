//! The observed information, as the second derivatives of the deviance.
//!
//! Where V is linear in θ they are 2(Vᵢe)'P(Vⱼe) - tr PVᵢPVⱼ. The traces involve all of C⁻¹, and
//! come from the derivative of its selected entries, one parameter at a time.

use super::equations::Equations;
use super::score::Point;
use crate::diagnostic::Result;
use crate::math::dense::Square;
use crate::math::real::{Real, add_scaled, sum};

/// The rows and columns of a variance on its bound are meaningless.
pub fn hessian<T: Real>(equations: &Equations<T>, point: &Point<T>) -> Result<Square<T>> {
    let Point { solution, score } = point;
    let (terms, count) = (equations.terms(), solution.theta.len());
    let free = equations.free(&solution.theta);
    let free_terms = &free[..free.partition_point(|&at| at < terms)];

    let mut moments = solution.residual_moments.clone();
    add_scaled(&mut moments, T::ONE, &score.inverse_moments);
    let curvature = equations.errors.curvature(&solution.precision, &moments)?;

    // The largest term's own derivative would cost most, and the others' give all of its traces.
    let largest = (free_terms.iter()).max_by_key(|&&term| equations.rows.terms[term].len());
    let mut traces = Square::zeros(count);
    let mut hessian = Square::zeros(count);
    for parameter in free.iter().filter(|&at| Some(at) != largest).copied() {
        let change = match equations.rows.terms.get(parameter) {
            Some(levels) => {
                let precision = solution.term_precisions[parameter];
                let mut change = equations.products.zeros();
                for level in levels.clone() {
                    change[equations.products.diagonal(level)] = -precision * precision;
                }
                change
            }
            None => equations.slope(solution, parameter),
        };
        let derivative = (solution.factor).inverse_derivative(&score.inverse, &change)?;

        for &term in free_terms {
            let levels = equations.rows.terms[term].clone();
            let trace = sum(levels.map(|level| derivative[equations.products.diagonal(level)]));
            let precision = solution.term_precisions[term];
            traces.set_both(term, parameter, trace * precision * precision);
        }

        if let Some(j) = parameter.checked_sub(terms) {
            let moments = equations.products.traces(&derivative);
            let changes = (equations.errors).slope_traces(&solution.precision, &moments)?;
            for (i, &change) in changes.iter().enumerate().skip(j) {
                let entry = curvature[(i, j)] + change - score.explained[(i, j)].times(2.0);
                hessian.set_both(terms + i, parameter, entry);
            }
        }
    }

    for &term in free_terms {
        // V = Σ θⱼVⱼ and PVP = P, so Σ θⱼ tr PVₖPVⱼ = tr PVₖ.
        let others = free.iter().filter(|&&other| other != term);
        let others = sum(others.map(|&other| solution.theta[other] * traces[(term, other)]));
        traces[(term, term)] = (score.traces[term] - others) / solution.theta[term];

        for &other in &free {
            let entry = score.average[(term, other)].times(2.0) - traces[(term, other)];
            hessian.set_both(term, other, entry);
        }
    }
    Ok(hessian)
}
