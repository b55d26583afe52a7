//! Every estimate and test against one mean square.

use std::rc::Rc;

use nalgebra::DMatrix;

use super::SingleError;
use crate::diagnostic::{Result, Watch};
use crate::inference::{
    ErrorLine, Errors, Estimated, HypothesisTest, Inference, Observations, Residuals,
    VarianceComponent, VarianceComponents,
};
use crate::math::floating::sparse_dot;
use crate::model::{CoefficientFunction, Hypothesis};
use crate::results::Method;
use crate::results::facts::{Note, Warning};

/// If finding every row's leverage would take more steps, only some rows get theirs.
const MOST_LEVERAGE_STEPS: usize = 2_000_000_000;
/// When less than this share of two variances is left in their difference, so are too few digits.
const CANCELLED: f64 = 1e-4;

pub struct LeastSquaresInference {
    pub shared: Rc<SingleError>,
    pub response: usize,
}

impl LeastSquaresInference {
    fn error(&self) -> ErrorLine {
        self.shared.error().line(self.response)
    }
}

/// A variance is the error's mean square times a function of the layout alone.
fn estimated(value: f64, unscaled_variance: f64, error: &ErrorLine) -> Estimated {
    Estimated {
        value,
        variance: error.mean_square().map(|ms| ms * unscaled_variance),
        df: Some(error.df),
        is_fixed: unscaled_variance == 0.0,
    }
}

impl Inference for LeastSquaresInference {
    fn method(&self) -> Method {
        Method::LeastSquares
    }

    fn estimates(&self, functions: &[&CoefficientFunction]) -> Result<Vec<Estimated>> {
        let (fit, error) = (&self.shared.given, self.error());
        fit.model.matrix.solver.prepare(functions.len())?;

        let watch = Watch::current();
        let estimate = |(at, function): (usize, &&CoefficientFunction)| {
            watch.check()?;
            watch.report(at as u64, functions.len() as u64);

            let size = function.entries.iter().map(|entry| entry.1.abs()).sum();
            let value =
                fit.summaries()
                    .denoised(self.response, fit.value(function, self.response), size);
            Ok(estimated(
                value,
                fit.model.unscaled_variance(&function.entries)?,
                &error,
            ))
        };
        functions.iter().enumerate().map(estimate).collect()
    }

    fn differences(
        &self,
        functions: &[&CoefficientFunction],
        pairs: &[(usize, usize)],
    ) -> Result<Vec<Estimated>> {
        let (fit, error) = (&self.shared.given, self.error());
        let covariance = fit.model.unscaled_covariance(functions)?;

        // The response's level is kept apart, so that differences keep their digits.
        let (coefficients, reference) = (
            &fit.solutions[self.response].coefficients,
            fit.summaries().references[self.response],
        );
        let value = |function: &&CoefficientFunction| {
            (
                sparse_dot(&function.entries, coefficients),
                function.offset(reference),
            )
        };
        let values: Vec<_> = functions.iter().map(value).collect();

        let difference = |&(first, second): &(usize, usize)| {
            let both = covariance[(first, first)] + covariance[(second, second)];
            let mut variance = both - 2.0 * covariance[(first, second)];
            if variance <= CANCELLED * both {
                variance = fit
                    .model
                    .unscaled_variance(&functions[first].plus(-1.0, functions[second]).entries)?;
            }

            let value =
                values[first].0 - values[second].0 + values[first].1.minus(values[second].1);
            Ok(estimated(
                fit.summaries().denoised(self.response, value, 4.0),
                variance,
                &error,
            ))
        };
        pairs.iter().map(difference).collect()
    }

    fn covariance(&self, functions: &[&CoefficientFunction]) -> Result<Option<DMatrix<f64>>> {
        let unscaled = self.shared.given.model.unscaled_covariance(functions)?;
        Ok(self.error().mean_square().map(|ms| unscaled * ms))
    }

    fn test(&self, hypothesis: &Hypothesis) -> Result<HypothesisTest> {
        let sum = self.shared.given.sum_of_squares(hypothesis)?;
        Ok(sum.test(self.shared.error(), self.response))
    }

    fn errors(&self) -> Result<Errors> {
        Ok(Errors::Single)
    }

    fn total_variance(&self) -> Result<Option<f64>> {
        Ok(self.shared.residual.line(self.response).mean_square())
    }

    fn variance_components(&self) -> Result<VarianceComponents> {
        let residual = self.shared.residual.line(self.response);
        let estimate = residual.mean_square();
        let se = estimate.map(|ms| ms * (2.0 / residual.df).sqrt());

        let component = VarianceComponent {
            source: residual.name,
            estimate,
            se,
            ..Default::default()
        };
        Ok(VarianceComponents {
            components: vec![component],
            total: estimate,
            ..Default::default()
        })
    }

    fn residuals<'a>(&'a self, observations: &'a Observations) -> Result<Option<Residuals<'a>>> {
        let Some(mean_square) = self.total_variance()?.filter(|&ms| ms > 0.0) else {
            return Ok(None);
        };
        let (model, solution) = (
            &self.shared.fit.model,
            &self.shared.fit.solutions[self.response],
        );
        let has_covariates = !model.frame.covariates.is_empty();

        let residual = |row: usize| match has_covariates {
            false => {
                observations.deviation(row, self.response)
                    + solution.residuals[observations.cell(row)]
            }
            true => {
                observations.centred(row, self.response)
                    - sparse_dot(&observations.model_row(model, row), &solution.coefficients)
            }
        };

        // Without covariates, the rows of a cell share their leverage.
        let known = vec![std::cell::Cell::new(None); model.frame.cells()];
        let variance = move |row: usize| {
            let known = &known[observations.cell(row)];
            let leverage = match known.get().filter(|_| !has_covariates) {
                Some(leverage) => leverage,
                None => model.unscaled_variance(&observations.model_row(model, row))?,
            };
            known.set(Some(leverage));
            Ok(mean_square * (observations.weight(row).recip() - leverage))
        };

        model.matrix.solver.expect_many()?;
        let distinct = if has_covariates {
            observations.count()
        } else {
            model.frame.cells()
        };
        let steps = model.matrix.solver.variance_steps();
        Ok(Some(Residuals {
            values: (0..observations.count()).map(residual).collect(),
            error_variances: (0..observations.count())
                .map(|row| mean_square / observations.weight(row))
                .collect(),
            df: self.shared.residual.df,
            variance: Box::new(variance),
            is_variance_cheap: steps
                .is_some_and(|steps| steps.saturating_mul(distinct) <= MOST_LEVERAGE_STEPS),
        }))
    }

    fn warnings(&self) -> Vec<Warning> {
        let fault = self.shared.fault(self.response);
        fault
            .into_iter()
            .chain(self.shared.lost_digits(self.response))
            .collect()
    }

    fn notes(&self) -> Vec<Note> {
        let against = self.shared.against.iter();
        against
            .map(|error| Note::ErrorAgainst {
                term: error.name.clone(),
                df: error.df,
            })
            .collect()
    }
}
