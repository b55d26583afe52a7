//! Functions made uncorrelated, by the method of Gram and Schmidt.
//!
//! The functions themselves are combined, so that a large variance that they share cancels before
//! it can swamp the rest.

use super::CoefficientFunction;
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint, limits};
use crate::math::floating::{LeastSquares, Sparse, add_scaled, dot, sparse_dot};

/// A function that keeps less than this share of its variance depends on those before it.
const DEPENDENT: f64 = 1e-22;

/// A function whose estimate has the variance σ².
pub struct Uncorrelated {
    pub function: CoefficientFunction,
    /// With each coefficient, in units of σ².
    pub covariances: Vec<f64>,
}

/// The covariance of each coefficient with a function, given some constraints.
pub fn covariances_with(
    solver: &LeastSquares,
    constraints: &[Uncorrelated],
    entries: &Sparse,
) -> Result<Vec<f64>> {
    let mut covariances = solver.covariances_with(entries)?;
    for constraint in constraints {
        let overlap = sparse_dot(entries, &constraint.covariances);
        add_scaled(&mut covariances, -overlap, &constraint.covariances);
    }
    Ok(covariances)
}

/// The function less its regression on the earlier ones. A second round mends the first's rounding.
fn adjusted(
    function: &CoefficientFunction,
    earlier: &[Uncorrelated],
    width: usize,
) -> Result<CoefficientFunction> {
    let (mut constant, mut level) = (function.constant, function.level);
    let mut dense = vec![0.0; width];
    function
        .entries
        .iter()
        .for_each(|&(at, value)| dense[at] = value);

    // Constraints are mostly short and unrelated, so the columns in use are listed while few.
    let mut used: Vec<usize> = function.entries.iter().map(|entry| entry.0).collect();
    for Uncorrelated {
        function,
        covariances,
    } in earlier.iter().chain(earlier)
    {
        checkpoint()?;
        let is_short = 8 * used.len() < width;
        let overlap = match is_short {
            true => used.iter().map(|&at| dense[at] * covariances[at]).sum(),
            false => dot(&dense, covariances),
        };
        if overlap == 0.0 {
            continue;
        }

        if is_short {
            used.extend(function.entries.iter().map(|entry| entry.0));
            used.sort_unstable();
            used.dedup();
        }
        function
            .entries
            .iter()
            .for_each(|&(at, value)| dense[at] -= overlap * value);
        constant -= function.constant * overlap.into();
        level -= function.level * overlap.into();
    }

    let entries = dense
        .into_iter()
        .enumerate()
        .filter(|entry| entry.1 != 0.0)
        .collect();
    Ok(CoefficientFunction {
        entries,
        constant,
        level,
        alias: Vec::new(),
    })
}

/// Uncorrelated functions that span the same as these, given some constraints.
pub fn uncorrelated(
    solver: &LeastSquares,
    constraints: &[Uncorrelated],
    functions: &[CoefficientFunction],
) -> Result<Vec<Uncorrelated>> {
    limits::DENSE_ORDER.check(functions.len())?;
    limits::COLUMN_ENTRIES.check(4 * functions.len() * solver.width())?;
    solver.prepare(functions.len())?;

    let mut found: Vec<Uncorrelated> = Vec::new();
    for function in functions {
        let remainder = adjusted(function, &found, solver.width())?;
        let covariances = covariances_with(solver, constraints, &remainder.entries)?;

        let variance = sparse_dot(&remainder.entries, &covariances);
        if variance <= DEPENDENT * solver.variance(&function.entries)? {
            return Err(nearly_dependent());
        }

        let scale = variance.sqrt().recip();
        found.push(Uncorrelated {
            function: CoefficientFunction::default().plus(scale, &remainder),
            covariances: covariances.into_iter().map(|value| value * scale).collect(),
        });
    }
    Ok(found)
}

pub fn nearly_dependent() -> Diagnostic {
    Diagnostic::new(Code::NoConvergence, "these equations are too nearly dependent to be tested accurately")
        .with_help("leave out the equations that almost repeat others, or write them with simpler coefficients")
}
