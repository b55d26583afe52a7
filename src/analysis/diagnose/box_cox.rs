//! The power transformation of Box and Cox (1964), by its profile likelihood under the fixed terms.

use crate::analysis::Question;
use crate::diagnostic::{Result, checkpoint};
use crate::inference::Observations;
use crate::math::floating::Sparse;
use crate::model::LinearModel;
use crate::results::BoxCox;
use crate::results::facts::{Remedy, Transformation};

/// The powers searched.
const RANGE: (f64, f64) = (-3.0, 3.0);
/// Half of the 95% point of χ² on 1 df.
const FALL: f64 = 1.920_729_410_347_062;
/// With more rows than this, the search would keep the user waiting.
const MOST_ROWS: usize = 200_000;

struct Profile<'a> {
    model: &'a LinearModel,
    /// Of each response over their geometric mean, so that the Jacobian is 1.
    logarithms: Vec<f64>,
    weights: Vec<f64>,
    rows: Vec<Sparse>,
}

impl Profile<'_> {
    fn log_likelihood(&self, power: f64) -> Result<f64> {
        checkpoint()?;
        let mut products = vec![0.0; self.model.matrix.solver.width()];
        let mut total = 0.0;
        for ((logarithm, weight), row) in self.logarithms.iter().zip(&self.weights).zip(&self.rows)
        {
            let value = if power == 0.0 {
                *logarithm
            } else {
                (power * logarithm).exp_m1() / power
            };
            total += weight * value * value;
            row.iter()
                .for_each(|&(column, entry)| products[column] += weight * value * entry);
        }

        // z'Wz - z'WX (X'WX)⁻ X'Wz. The values are near 0, so that few digits cancel.
        let fitted = self
            .model
            .unscaled_variance(&products.into_iter().enumerate().collect())?;
        Ok(-0.5 * self.rows.len() as f64 * (total - fitted).max(1e-14 * total).ln())
    }

    /// By golden sections.
    fn best_power(&self) -> Result<f64> {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let (mut outer, mut far) = RANGE;
        let mut inner = outer + GOLDEN * (far - outer);
        let mut best = self.log_likelihood(inner)?;

        while (far - outer).abs() > 1e-5 {
            let trial = far + GOLDEN * (outer - far);
            let value = self.log_likelihood(trial)?;
            if value > best {
                (far, inner, best) = (inner, trial, value);
            } else {
                (outer, far) = (far, trial);
            }
        }
        Ok(inner)
    }

    /// Where the likelihood falls to `level`, between the best power and an end of the range.
    fn limit(&self, level: f64, mut inside: f64, mut outside: f64) -> Result<Option<f64>> {
        if self.log_likelihood(outside)? >= level {
            return Ok(None);
        }

        while (inside - outside).abs() > 1e-5 {
            let middle = inside.midpoint(outside);
            *(if self.log_likelihood(middle)? >= level {
                &mut inside
            } else {
                &mut outside
            }) = middle;
        }
        Ok(Some(inside))
    }
}

/// For a positive response: the best power with its 95% interval, and a usual transformation that lies
/// in the interval if 1 does not.
pub fn check(
    question: &Question,
    observations: &Observations,
    response: usize,
) -> Result<(Option<BoxCox>, Option<Remedy>)> {
    let (model, rows) = (question.model(), 0..observations.count());
    let mut logarithms: Vec<f64> = rows
        .clone()
        .map(|row| observations.response(row, response).ln())
        .collect();
    let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
    logarithms
        .iter_mut()
        .for_each(|logarithm| *logarithm -= mean);

    // An equation holds on one scale only. Values that hardly differ say nothing of their scale.
    let spread = logarithms
        .iter()
        .fold(0.0, |most: f64, logarithm| most.max(logarithm.abs()));
    let is_positive = mean.is_finite() && (1e-6..100.0).contains(&spread);
    if !is_positive
        || !model.equations.is_empty()
        || rows.len() > MOST_ROWS
        || rows.len() < model.rank() + 2
    {
        return Ok((None, None));
    }

    let weights = rows.clone().map(|row| observations.weight(row)).collect();
    let profile = Profile {
        model,
        logarithms,
        weights,
        rows: rows.map(|row| observations.model_row(model, row)).collect(),
    };
    let lambda = profile.best_power()?;
    let level = profile.log_likelihood(lambda)? - FALL;
    let (lower, upper) = (
        profile.limit(level, lambda, RANGE.0)?,
        profile.limit(level, lambda, RANGE.1)?,
    );

    let is_inside = |power: f64| {
        lower.is_none_or(|lower| lower <= power) && upper.is_none_or(|upper| power <= upper)
    };
    let usual = [
        (-1.0, Transformation::Reciprocal),
        (0.0, Transformation::Logarithm),
        (0.5, Transformation::SquareRoot),
    ];
    let candidates = usual
        .into_iter()
        .filter(|&(power, _)| is_inside(power) && !is_inside(1.0));
    let nearest = candidates.min_by(|a, b| (a.0 - lambda).abs().total_cmp(&(b.0 - lambda).abs()));

    let remedy = nearest.map(|(_, transformation)| Remedy::Transform {
        response: question.response_name(response),
        formula: question.formulas.responses[response].1.clone(),
        transformation,
    });
    Ok((
        Some(BoxCox {
            lambda,
            lower,
            upper,
        }),
        remedy,
    ))
}
