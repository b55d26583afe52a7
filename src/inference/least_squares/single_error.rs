//! Every estimate and test against one mean square: the residual's, or that of the term after `against`.

use std::rc::Rc;

use nalgebra::DMatrix;

use super::{LeastSquaresFit, SumOfSquares};
use crate::design::{Effect, Term};
use crate::diagnostic::Result;
use crate::inference::{ErrorLine, Estimated, HypothesisTest, Inference};
use crate::math::floating::sparse_dot;
use crate::model::hypothesis::type_three;
use crate::model::{CoefficientFunction, DeclaredModel, Hypothesis};
use crate::results::facts::{LostDigits, Note, Warning};

/// When less than this share of two variances is left in their difference, so are too few digits.
const CANCELLED: f64 = 1e-4;

/// The denominator of a test, for all the responses.
#[derive(Clone)]
pub struct ErrorTerm {
    pub name: String,
    pub df: u64,
    /// `None` for summary data that gives no spread.
    pub sscp: Option<DMatrix<f64>>,
}

impl ErrorTerm {
    /// Pure error and lack of fit together.
    pub fn residual(fit: &LeastSquaresFit) -> Self {
        let (summaries, misfit) = (fit.summaries(), fit.misfit());
        Self {
            name: "Residual".into(),
            df: misfit.df + summaries.pure_error_df,
            sscp: summaries.pure_error.as_ref().map(|pure| pure + misfit.sscp),
        }
    }

    pub fn line(&self, response: usize) -> ErrorLine {
        ErrorLine {
            name: self.name.clone(),
            df: self.df as f64,
            ss: self.sscp.as_ref().map(|sscp| sscp[(response, response)]),
        }
    }
}

impl SumOfSquares {
    /// One response's test against an error.
    pub fn test(&self, error: &ErrorTerm, response: usize) -> HypothesisTest {
        HypothesisTest::of_mean_squares(
            self.df as f64,
            self.sscp[(response, response)],
            error.line(response),
        )
    }
}

/// What the responses share, and what the commands that need a single error work from.
pub struct SingleError {
    model: Rc<DeclaredModel>,
    /// The fit of the model, which gives the error.
    pub fit: Rc<LeastSquaresFit>,
    /// The fit under `given` too, which gives the estimates and the numerators.
    pub given: Rc<LeastSquaresFit>,
    pub residual: ErrorTerm,
    /// The Type III mean square of the term after `against`.
    pub against: Option<ErrorTerm>,
}

impl SingleError {
    pub fn new(
        model: &Rc<DeclaredModel>,
        fit: Rc<LeastSquaresFit>,
        given: Rc<LeastSquaresFit>,
        against: Option<&Effect>,
    ) -> Result<Self> {
        let error_term = |effect: &Effect| -> Result<ErrorTerm> {
            let sum = fit.sum_of_squares(&type_three(&fit.model, effect.term)?)?;
            Ok(ErrorTerm {
                name: effect.name.clone(),
                df: sum.df,
                sscp: Some(sum.sscp),
            })
        };

        Ok(Self {
            model: model.clone(),
            against: against.map(error_term).transpose()?,
            residual: ErrorTerm::residual(&fit),
            fit,
            given,
        })
    }

    pub fn error(&self) -> &ErrorTerm {
        self.against.as_ref().unwrap_or(&self.residual)
    }

    /// Why the error cannot serve for a response.
    fn fault(&self, response: usize) -> Option<Warning> {
        let (error, design) = (self.error(), self.fit.model.design());
        if error.sscp.is_none() {
            return Some(Warning::NoSpread {
                df: self.fit.summaries().pure_error_df,
            });
        }
        if error.df == 0 {
            return Some(match self.against {
                Some(_) => Warning::ErrorTermWithoutDf(error.name.clone()),
                None => Warning::NoResidualDf {
                    to_pool: self.terms_to_pool(),
                },
            });
        }

        (error.line(response).ss == Some(0.0))
            .then(|| Warning::ZeroError(design.responses[response].clone()))
    }

    /// The fewest orders of interaction to give up for some error df.
    fn terms_to_pool(&self) -> Vec<String> {
        const MOST_TERMS: usize = 12;
        // Parents count, so that time*subject(group) goes before group*time.
        let order = |term: &Term| term.factors.count_ones() + u32::from(term.covariate.is_some());
        let model = &self.fit.model;
        let rows = model.frame.weights.len() as u64 + self.fit.summaries().pure_error_df;

        for least in (2..=model.terms.iter().map(order).max().unwrap_or(0)).rev() {
            let dropped: Vec<Term> = model
                .terms
                .iter()
                .copied()
                .filter(|term| order(term) == least)
                .collect();
            let is_kept = |term: &Term| !dropped.iter().any(|gone| term.contains(*gone));
            let kept = model.terms.iter().copied().filter(is_kept).collect();

            if dropped.len() <= MOST_TERMS
                && model
                    .with_terms(kept)
                    .is_ok_and(|smaller| rows > smaller.rank() as u64)
            {
                return dropped.iter().map(|&term| self.model.name(term)).collect();
            }
        }
        Vec::new()
    }

    fn lost_digits(&self, response: usize) -> Vec<Warning> {
        let (model, summaries) = (&self.fit.model, self.fit.summaries());
        let design = model.design();
        let warning = |variable: &String, cause| Warning::LostDigits {
            variable: variable.clone(),
            cause,
        };

        let ss = self.residual.line(response).ss;
        let own = ss.and_then(|ss| summaries.lost_digits(response, ss, self.residual.df));
        let of_counts = (design.width() > 1 && model.frame.imbalance() > 1e9)
            .then_some(LostDigits::UnequalCounts);
        let causes = own.into_iter().chain(of_counts);
        let mut warnings: Vec<Warning> = causes
            .map(|cause| warning(&design.responses[response], cause))
            .collect();

        let blurred = summaries
            .blurred
            .iter()
            .filter(|&&covariate| model.has_covariate(covariate));
        warnings.extend(
            blurred.map(|&at| warning(&design.covariates[at], LostDigits::CollinearCovariates)),
        );
        warnings
    }
}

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
    fn estimates(&self, functions: &[&CoefficientFunction]) -> Result<Vec<Estimated>> {
        let (fit, error) = (&self.shared.given, self.error());
        fit.model.matrix.solver.prepare(functions.len())?;

        let watch = crate::diagnostic::Watch::current();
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

    fn warnings(&self) -> Result<Vec<Warning>> {
        let fault = self.shared.fault(self.response);
        Ok(fault
            .into_iter()
            .chain(self.shared.lost_digits(self.response))
            .collect())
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
