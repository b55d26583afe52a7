//! Parameters that no response could determine.
//!
//! If Σ cᵢPVᵢP = 0, the average information is singular along c at every θ, whatever y is. It can also
//! be singular by an accident of the data, such as two means that are exactly equal. So a doubt
//! raised by the data is settled on a response made of noise.

use super::equations::Equations;
use super::failure::{Parameter, RemlFailure};
use super::rows::Units;
use super::score::Point;
use crate::diagnostic::Result;
use crate::inference::mixed::specification::{Errors, MixedModel};
use crate::math::dense::Square;
use crate::math::real::{Real, dot};

/// `start` is the point at which the search starts, where every variance is 1.
pub fn check<T: Real>(
    model: &MixedModel,
    equations: &Equations<T>,
    start: &Point<T>,
) -> Result<Option<RemlFailure>> {
    let is_doubtful = start.solution.response_loss > 1e12 || flaw(equations, start, 1e-7).is_some();
    if !is_doubtful {
        return Ok(None);
    }

    let model = with_noise(model);
    let equations = Equations::<T>::new(&model, &model.fixed, Units::of(&model))?;
    Ok(match equations.solve(start.theta())? {
        Some(solution) => flaw(&equations, &Point::new(&equations, solution)?, 1e-10),
        None => None,
    })
}

fn flaw<T: Real>(equations: &Equations<T>, at: &Point<T>, tolerance: f64) -> Option<RemlFailure> {
    let mean_square = at.solution.residual_ss / equations.residual_df();
    let average = &at.score.average;
    match (0..average.order()).find(|&i| average[(i, i)].to_f64() <= tolerance * mean_square) {
        Some(at) => Some(RemlFailure::Uninformed(equations.parameters[at])),
        None => dependence(average, &equations.parameters, tolerance),
    }
}

/// The first parameter whose information the earlier ones account for, with those that do.
pub fn dependence<T: Real>(
    information: &Square<T>,
    parameters: &[Parameter],
    tolerance: f64,
) -> Option<RemlFailure> {
    // The columns of the upper triangular Cholesky factor.
    let mut factor: Vec<Vec<T>> = Vec::new();
    for last in 0..information.order() {
        let mut column = Vec::with_capacity(last + 1);
        for (row, earlier) in factor.iter().enumerate() {
            column.push((information[(row, last)] - dot(earlier, &column)) / earlier[row]);
        }
        let diagonal = information[(last, last)];
        let pivot = diagonal - dot(&column, &column);
        if pivot.to_f64() > tolerance * diagonal.to_f64().abs() {
            column.push(pivot.sqrt());
            factor.push(column);
            continue;
        }

        // The regression of this parameter's score on those before it.
        let mut involved = vec![parameters[last]];
        for (row, earlier) in factor.iter().enumerate().rev() {
            let coefficient = column[row] / earlier[row];
            (0..row).for_each(|above| column[above] -= coefficient * earlier[above]);
            let share = coefficient * coefficient * information[(row, row)] / diagonal;
            if share.to_f64().abs() > 1e-8 {
                involved.insert(0, parameters[row]);
            }
        }
        return Some(match involved[..] {
            [alone] => RemlFailure::Uninformed(alone),
            _ => RemlFailure::Inseparable(involved),
        });
    }
    None
}

fn with_noise(model: &MixedModel) -> MixedModel {
    let mut model = model.clone();
    let mut state = 0u64;
    for (y, weight) in model.fixed.response.iter_mut().zip(&model.weights) {
        // Knuth's linear congruential generator.
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        *y = (state as i64) as f64 / i64::MAX as f64 / weight.sqrt();
    }
    if let Errors::Independent { pure, .. } = &mut model.errors {
        pure.iter_mut().for_each(|pure| pure.ss = pure.df / 3.0);
    }
    model
}
