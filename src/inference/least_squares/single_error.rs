//! The one error of a model: the residual, or the term after `against`.

use std::rc::Rc;

use nalgebra::DMatrix;

use super::{LeastSquaresFit, SumOfSquares};
use crate::design::{Effect, Term};
use crate::diagnostic::Result;
use crate::inference::{ErrorLine, HypothesisTest};
use crate::model::DeclaredModel;
use crate::model::hypothesis::type_three;
use crate::results::facts::{LostDigits, Warning};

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
    pub(super) fn fault(&self, response: usize) -> Option<Warning> {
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

    pub(super) fn lost_digits(&self, response: usize) -> Vec<Warning> {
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
