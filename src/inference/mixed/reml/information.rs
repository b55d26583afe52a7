//! The observed information, as the second derivatives of the deviance.
//!
//! Where V is linear in θ they are 2(Vᵢe)'P(Vⱼe) - tr PVᵢPVⱼ. The traces involve all of C⁻¹, and
//! come from the derivative of its selected entries, one parameter at a time.

use super::equations::Equations;
use super::score::Point;
use crate::diagnostic::Result;
use crate::math::dense::Square;
use crate::math::real::{Real, add_scaled, sum};
use crate::math::threads::map_shared;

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
    // Those of R cost more than the rest, so they start first.
    let varied: Vec<usize> =
        (free.iter().rev().filter(|&at| Some(at) != largest).copied()).collect();
    let column = |at: usize| traces_with(equations, point, varied[at]);
    let columns = map_shared(varied.len(), equations.most_threads(), &column)?;

    let mut traces = Square::zeros(count);
    let mut hessian = Square::zeros(count);
    for (parameter, column) in varied.into_iter().zip(columns) {
        let column = column?;
        for &term in free_terms {
            traces.set_both(term, parameter, column[term]);
        }

        let Some(j) = parameter.checked_sub(terms) else {
            continue;
        };
        for (i, &change) in column[terms..].iter().enumerate().skip(j) {
            let entry = curvature[(i, j)] + change - score.explained[(i, j)].times(2.0);
            hessian.set_both(terms + i, parameter, entry);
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

/// For parameter j, tr PVₖPVⱼ of each random term. If it belongs to R, there follows the derivative
/// of C⁻¹, traced with [Z X]'Ωᵢ[Z X] for each parameter of R.
fn traces_with<T: Real>(
    equations: &Equations<T>,
    point: &Point<T>,
    parameter: usize,
) -> Result<Vec<T>> {
    let (Point { solution, score }, products) = (point, &equations.products);
    let change = match equations.rows.terms.get(parameter) {
        Some(levels) => {
            let precision = solution.term_precisions[parameter];
            let mut change = products.zeros();
            for level in levels.clone() {
                change[products.diagonal(level)] = -precision * precision;
            }
            change
        }
        None => equations.slope(solution, parameter),
    };
    let derivative = (solution.factor).inverse_derivative(&score.inverse, &change)?;

    let mut traces = Vec::new();
    for (levels, &precision) in equations.rows.terms.iter().zip(&solution.term_precisions) {
        let trace = sum(levels
            .clone()
            .map(|level| derivative[products.diagonal(level)]));
        traces.push(trace * precision * precision);
    }
    if parameter >= equations.terms() {
        let moments = products.traces(&derivative);
        traces.extend((equations.errors).slope_traces(&solution.precision, &moments)?);
    }
    Ok(traces)
}
