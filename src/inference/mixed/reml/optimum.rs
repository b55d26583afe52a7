//! A fit in one precision, and what is read from it, in the response's units.

use nalgebra::DMatrix;

use super::equations::{Equations, Solution};
use super::failure::{Parameter, RemlFailure, no_convergence};
use super::identifiability::dependence;
use super::information::hessian;
use super::kenward_roger::{Uncertainty, fixed_effects};
use super::restarts::{least_deviance, start_without};
use super::rows::Units;
use super::score::Point;
use super::search::is_precise;
use crate::diagnostic::Result;
use crate::inference::mixed::fixed_effects::FixedEffects;
use crate::inference::mixed::specification::{FixedPart, MixedModel};
use crate::math::dense::Square;
use crate::math::double_double::DoubleDouble;
use crate::math::floating::Sparse;
use crate::math::real::{Real, dot, sum};
use crate::math::threads::map_shared;

/// Rounding errors in the observed information grow as the fourth power of the inflation. At this
/// one, twice the precision leaves the df about seven digits.
const MOST_INFLATION: f64 = 1e6;

/// The predictions of one random term's effects.
pub struct Predictions {
    pub effects: Vec<f64>,
    /// Var(û - u), for each level.
    pub error_variances: Vec<f64>,
    /// The same for a difference of two levels, on average over the pairs.
    pub mean_difference_variance: f64,
}

pub struct Optimum<T> {
    equations: Equations<T>,
    point: Point<T>,
    uncertainty: Uncertainty<T>,
    units: Units,
}

/// What an `Optimum` gives, whatever its precision. `RemlFit` documents each.
pub trait Estimates: Sync {
    fn parameters(&self) -> Vec<f64>;
    fn standard_errors(&self) -> Vec<Option<f64>>;
    fn is_approximate(&self) -> bool;
    #[cfg(test)]
    fn log_likelihood(&self, model: &MixedModel) -> f64;
    fn likelihood_ratios(&self, model: &MixedModel) -> Result<Vec<Result<f64>>>;
    fn fixed_effects(&self) -> Result<FixedEffects>;
    fn fixed_effects_under(&self, model: &MixedModel, other: &FixedPart) -> Result<FixedEffects>;
    fn effects(&self, term: usize) -> Vec<f64>;
    fn predictions(&self, term: usize) -> Result<Predictions>;
    fn residual_variances(&self) -> Vec<f64>;
    fn fitted_variance(&self, cell: usize, fixed: &Sparse) -> Result<f64>;
}

impl<T: Real> Optimum<T> {
    /// The information is exact up to `exact_steps`.
    pub fn new(
        equations: Equations<T>,
        point: Point<T>,
        units: Units,
        exact_steps: usize,
    ) -> std::result::Result<Self, RemlFailure> {
        if point.solution.precision.inflation > MOST_INFLATION {
            return Err(RemlFailure::SingularCovariance);
        }

        let free = equations.free(point.theta());
        let is_approximate = free.len() * equations.factorisation_steps() > exact_steps;
        let information = if is_approximate {
            point.score.average.select(&free)
        } else {
            hessian(&equations, &point)?.select(&free)
        };

        // Errors that are nearly collinear make their parameters so too, with no harm.
        let tolerance = 1e-10 / point.solution.precision.inflation.powi(2);
        let names: Vec<Parameter> = free.iter().map(|&at| equations.parameters[at]).collect();
        if let Some(failure) = dependence(&information, &names, tolerance) {
            return Err(failure);
        }

        let half = Square::from_fn(free.len(), |i, j| information[(i, j)].times(0.5));
        let root = half.inverse_factor()?.ok_or_else(no_convergence)?;
        let covariance = root.cross(&root)?;
        let (directions, reported_covariance) = match equations.has_independent_errors() {
            true => by_standard_errors(&covariance),
            false => (
                Square::from_fn(free.len(), |i, j| root[(j, i)]),
                DMatrix::identity(free.len(), free.len()),
            ),
        };

        let uncertainty = Uncertainty {
            free,
            covariance,
            directions,
            reported_covariance,
            is_approximate,
        };
        Ok(Self {
            equations,
            point,
            uncertainty,
            units,
        })
    }

    fn likelihood_ratio(&self, model: &MixedModel, term: usize) -> Result<f64> {
        let theta = self.point.rounded_theta();
        if theta[term] == 0.0 {
            return Ok(0.0);
        }

        let (start, full) = (
            start_without(model, theta, term),
            self.point.solution.deviance,
        );
        let equations = self.equations.without::<T>(model, term, self.units)?;
        let mut deviance = least_deviance(&equations, &start, full)?;
        if deviance.is_none() {
            let equations = self
                .equations
                .without::<DoubleDouble>(model, term, self.units)?;
            deviance = least_deviance(&equations, &start, full)?;
        }
        Ok((deviance.ok_or_else(no_convergence)? - full).max(0.0))
    }

    fn unit(&self, parameter: usize) -> f64 {
        match self.equations.parameters[parameter] {
            Parameter::Random(_) => self.units.variance(),
            _ => self.units.error_variance(),
        }
    }

    /// Takes a variance of `term`'s predictions to the response's units.
    fn prediction_variance(&self, term: usize, variance: T) -> f64 {
        if self.point.theta()[term] > T::ZERO {
            variance.to_f64() * self.units.variance()
        } else {
            0.0
        }
    }
}

/// Each parameter in units of its own standard error, and so their correlations.
fn by_standard_errors<T: Real>(covariance: &Square<T>) -> (Square<T>, DMatrix<f64>) {
    let order = covariance.order();
    let errors: Vec<T> = (0..order).map(|at| covariance[(at, at)].sqrt()).collect();
    (
        Square::from_fn(order, |i, j| if i == j { errors[i] } else { T::ZERO }),
        DMatrix::from_fn(order, order, |i, j| {
            (covariance[(i, j)] / errors[i] / errors[j]).to_f64()
        }),
    )
}

impl<T: Real> Estimates for Optimum<T> {
    fn parameters(&self) -> Vec<f64> {
        let theta = self.point.theta();
        let value = |at: usize| match self.equations.parameters[at] {
            Parameter::Correlation => (theta[at] / theta[at - 1]).to_f64(),
            _ => theta[at].to_f64() * self.unit(at),
        };
        (0..theta.len()).map(value).collect()
    }

    fn standard_errors(&self) -> Vec<Option<f64>> {
        let (theta, w) = (self.point.theta(), &self.uncertainty.covariance);
        let mut errors = vec![None; theta.len()];
        for (i, &at) in self.uncertainty.free.iter().enumerate() {
            errors[at] = Some(match self.equations.parameters[at] {
                // ρ is the ratio of this parameter to the one before.
                Parameter::Correlation => {
                    let rho = theta[at] / theta[at - 1];
                    let cross = rho * w[(i - 1, i - 1)] - w[(i, i - 1)].times(2.0);
                    ((w[(i, i)] + rho * cross).sqrt() / theta[at - 1]).to_f64()
                }
                _ => w[(i, i)].to_f64().sqrt() * self.unit(at),
            });
        }
        errors
    }

    fn is_approximate(&self) -> bool {
        self.uncertainty.is_approximate
    }

    #[cfg(test)]
    fn log_likelihood(&self, model: &MixedModel) -> f64 {
        let Units { response, weight } = self.units;
        let weights: f64 = model.weights.iter().map(|w| (w / weight).ln()).sum();
        let constant = std::f64::consts::TAU.ln() + 2.0 * response.ln();
        let deviance = self.point.solution.deviance - weights
            + self.equations.residual_df() * constant
            + self.equations.errors.pure_df() * weight.ln();
        -deviance / 2.0
    }

    fn likelihood_ratios(&self, model: &MixedModel) -> Result<Vec<Result<f64>>> {
        let ratio = |term| self.likelihood_ratio(model, term);
        map_shared(model.random.len(), self.equations.most_threads(), &ratio)
    }

    fn fixed_effects(&self) -> Result<FixedEffects> {
        let solution = &self.point.solution;
        fixed_effects(&self.equations, solution, &self.uncertainty, self.units)
    }

    fn fixed_effects_under(&self, model: &MixedModel, other: &FixedPart) -> Result<FixedEffects> {
        let equations = Equations::<T>::new(model, other, self.units)?;
        let loss = |at: &Solution<T>| at.elimination_loss * at.precision.inflation;
        if let Some(solution) = equations.solve(self.point.theta())?
            && is_precise(&equations, loss(&solution))
        {
            return fixed_effects(&equations, &solution, &self.uncertainty, self.units);
        }

        let equations = Equations::<DoubleDouble>::new(model, other, self.units)?;
        let theta = self.point.theta().iter().map(|x| x.to_f64().into());
        let solution = equations.solve(&theta.collect::<Vec<_>>())?;
        let (solution, uncertainty) = (
            solution.ok_or_else(no_convergence)?,
            self.uncertainty.converted(),
        );
        fixed_effects(&equations, &solution, &uncertainty, self.units)
    }

    fn effects(&self, term: usize) -> Vec<f64> {
        let levels = self.equations.rows.terms[term].clone();
        if self.point.theta()[term] == T::ZERO {
            return vec![0.0; levels.len()];
        }
        let effects = self.point.solution.combination[levels].iter();
        effects.map(|u| -u.to_f64() * self.units.response).collect()
    }

    fn predictions(&self, term: usize) -> Result<Predictions> {
        let levels = self.equations.rows.terms[term].clone();
        let inverse = &self.point.score.inverse.entries;
        let diagonal = (levels.clone()).map(|at| inverse[self.equations.products.diagonal(at)]);

        // The mean over the pairs follows from the trace of the term's block and its total.
        let mut totals = vec![T::ZERO; self.equations.rows.unknowns()];
        totals[levels.clone()].fill(T::ONE);
        self.point.solution.factor.solve(&mut totals, 1)?;
        let count = levels.len() as f64;
        let centred = sum(diagonal.clone()) - sum(totals[levels].iter().copied()) / T::from(count);
        let mean = centred.times(2.0 / (count - 1.0).max(1.0));

        Ok(Predictions {
            effects: self.effects(term),
            error_variances: diagonal
                .map(|variance| self.prediction_variance(term, variance))
                .collect(),
            mean_difference_variance: self.prediction_variance(term, mean),
        })
    }

    /// The diagonal of R - [Z X]C⁻¹[Z X]'.
    fn residual_variances(&self) -> Vec<f64> {
        let Equations { rows, products, .. } = &self.equations;
        let inverse = &self.point.score.inverse.entries;
        let variances =
            (self.equations.errors).variances(&self.point.solution.precision, rows.count());

        let variance = |row: usize| {
            let entries = rows.row(row);
            let mut left = variances[row] / (rows.root_weights[row] * rows.root_weights[row]);
            for (at, &(i, x)) in entries[..entries.len() - 1].iter().enumerate() {
                let earlier = entries[..at].iter();
                let cross = earlier.map(|&(j, z)| inverse[products.entry(i as usize, j)].times(z));
                let own = inverse[products.diagonal(i as usize)].times(x);
                left -= (own + sum(cross).times(2.0)).times(x);
            }
            left.to_f64().max(0.0) * self.units.variance()
        };
        (0..rows.count()).map(variance).collect()
    }

    fn fitted_variance(&self, cell: usize, fixed: &Sparse) -> Result<f64> {
        let rows = &self.equations.rows;
        let mut row = vec![T::ZERO; rows.unknowns() + 1];
        for &(level, _) in &rows.row(cell)[..rows.terms.len()] {
            row[level as usize] = T::ONE;
        }
        for &(column, value) in fixed {
            row[rows.fixed.start + column] = T::from(value);
        }

        let mut solved = row.clone();
        self.point.solution.factor.solve(&mut solved, 1)?;
        Ok(dot(&row, &solved).to_f64() * self.units.variance())
    }
}
