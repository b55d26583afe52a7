//! Restricted maximum likelihood (Patterson and Thompson 1971), through the sparse mixed model
//! equations.
//!
//! The rows are summed once into `cross_products`. `equations` solves them at one θ, `score` finds
//! the derivatives there, and `search` climbs to the `optimum`. The work is in `f64` until
//! cancellation would cost too many digits, as it does when variances differ by a factor of a
//! million. The same code then goes on in twice the precision.

mod cross_products;
mod equations;
mod errors;
mod failure;
mod identifiability;
mod information;
mod kenward_roger;
mod limits;
mod optimum;
mod restarts;
mod rows;
mod score;
mod search;
mod step;
#[cfg(test)]
mod tests;

pub use failure::{Parameter, RemlFailure};
pub use limits::FIXED_EFFECTS;
pub use optimum::Predictions;

use std::cell::OnceCell;

use super::fixed_effects::FixedEffects;
use super::specification::{FixedPart, MixedModel};
use crate::diagnostic::{Result, Watch};
use crate::inference::once::kept;
use crate::math::double_double::DoubleDouble;
use crate::math::floating::Sparse;
use crate::math::real::Real;
use equations::Equations;
use optimum::{Estimates, Optimum};
use rows::Units;
use score::Point;
use search::{Outcome, Search, is_precise};

pub struct RemlFit {
    model: MixedModel,
    estimates: Box<dyn Estimates>,
    parameters: Vec<f64>,
    standard_errors: Vec<Option<f64>>,
    likelihood_ratios: OnceCell<Vec<Result<f64>>>,
}

impl RemlFit {
    pub fn new(model: MixedModel) -> std::result::Result<Self, RemlFailure> {
        Self::with_exact_steps(model, limits::EXACT_INFORMATION_STEPS)
    }

    fn with_exact_steps(model: MixedModel, steps: usize) -> std::result::Result<Self, RemlFailure> {
        let attempt = match attempt::<f64>(&model, None, steps) {
            Ok(Attempt::Imprecise(theta)) => attempt::<DoubleDouble>(&model, theta, steps),
            attempt => attempt,
        };
        Watch::current().report(0, 0);

        let Attempt::Fitted(estimates) = attempt? else {
            return Err(failure::no_convergence().into());
        };
        Ok(Self {
            model,
            parameters: estimates.parameters(),
            standard_errors: estimates.standard_errors(),
            likelihood_ratios: OnceCell::new(),
            estimates,
        })
    }

    /// The variances of the random terms, in order. Then the groups' variances; or the lower
    /// triangle of the unstructured matrix, by rows; or the variance and ρ.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// From W. A variance at 0 has none.
    pub fn standard_errors(&self) -> &[Option<f64>] {
        &self.standard_errors
    }

    /// Whether the model is so large that W is from the average information, and Φ is unadjusted.
    pub fn is_approximate(&self) -> bool {
        self.estimates.is_approximate()
    }

    /// The restricted log likelihood of the rows and the pure error. That of the observations
    /// before pooling differs by a constant.
    #[cfg(test)]
    fn log_likelihood(&self) -> f64 {
        self.estimates.log_likelihood(&self.model)
    }

    /// Twice the fall in the log likelihood when a random term is dropped and the rest are refitted.
    /// The first call finds every term's, side by side.
    pub fn likelihood_ratio(&self, term: usize) -> Result<f64> {
        let ratios = kept(&self.likelihood_ratios, || {
            let ratios = self.estimates.likelihood_ratios(&self.model);
            Watch::current().report(0, 0);
            ratios
        });
        ratios?[term].clone()
    }

    /// W in the response's units could overflow, and no test depends on how θ is measured. So each
    /// free parameter is measured in its own standard errors, and W holds their correlations. With
    /// serial errors, uncorrelated combinations take the parameters' place.
    pub fn fixed_effects(&self) -> Result<FixedEffects> {
        self.estimates.fixed_effects()
    }

    /// The same for another X and y on the same rows, with θ and W held.
    pub fn fixed_effects_under(&self, other: &FixedPart) -> Result<FixedEffects> {
        self.estimates.fixed_effects_under(&self.model, other)
    }

    /// The best linear unbiased predictions of a random term's effects.
    pub fn effects(&self, term: usize) -> Vec<f64> {
        self.estimates.effects(term)
    }

    /// All are 0 for a term whose variance is 0.
    pub fn predictions(&self, term: usize) -> Result<Predictions> {
        self.estimates.predictions(term)
    }

    /// The variance of each row of y - Xβ - Zu. That of the row's error, σ²/weight, less this is the
    /// prediction error variance of its fitted value.
    pub fn residual_variances(&self) -> Vec<f64> {
        self.estimates.residual_variances()
    }

    /// The prediction error variance of a fitted value with a cell's random effects and this row
    /// of X. It takes one solution of the equations.
    pub fn fitted_variance(&self, cell: usize, fixed: &Sparse) -> Result<f64> {
        self.estimates.fitted_variance(cell, fixed)
    }
}

enum Attempt {
    Fitted(Box<dyn Estimates>),
    /// More precision is needed: from this θ on, or from the start.
    Imprecise(Option<Vec<f64>>),
}

fn attempt<T: Real>(
    model: &MixedModel,
    resumed: Option<Vec<f64>>,
    exact_steps: usize,
) -> std::result::Result<Attempt, RemlFailure> {
    let units = Units::of(model);
    let equations = Equations::<T>::new(model, &model.fixed, units)?;
    if equations.residual_df() <= 0.0 {
        return Err(RemlFailure::NoResidualDf);
    }

    let outcome = if let Some(theta) = resumed {
        Search::new(&equations).run_from(&theta)?
    } else {
        let start = match equations.solve(&equations.start())? {
            Some(solution) if is_precise(&equations, solution.elimination_loss) => solution,
            _ => return Ok(Attempt::Imprecise(None)),
        };
        let start = Point::new(&equations, start)?;
        if let Some(failure) = identifiability::check(model, &equations, &start)? {
            return Err(failure);
        }
        Search::new(&equations).run(start)?
    };

    match outcome {
        Outcome::Converged(point) => {
            let point = restarts::highest_maximum(&equations, *point)?;
            let optimum = Optimum::new(equations, point, units, exact_steps)?;
            Ok(Attempt::Fitted(Box::new(optimum)))
        }
        Outcome::Degenerate(failure, _) => Err(failure),
        Outcome::Imprecise(theta) => Ok(Attempt::Imprecise(Some(theta))),
        Outcome::Stalled => Err(failure::no_convergence().into()),
    }
}
