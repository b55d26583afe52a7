//! Estimates with their standard errors: of functions, means, differences, effects and lost plots.

mod adjust;
mod compare;
mod effects;
mod impute;
mod letters;
mod means;

pub use adjust::Adjustment;
pub use compare::{Comparison, compare};
pub use effects::effects;
pub use impute::impute;
pub use means::{marginal_means, means};

use super::engine::{CoefficientFunction, LinearFunction};
use super::{ErrorTerm, Question};
use crate::diagnostic::Result;
use crate::math::probability::{t_critical, t_two_sided};
use crate::results::{Estimate, Estimates};

/// Turns estimable functions into rows, against one error term.
pub struct Estimator<'a> {
    question: &'a Question,
    error: ErrorTerm,
    critical: f64,
}

impl<'a> Estimator<'a> {
    fn new(question: &'a Question) -> Result<Self> {
        let error = question.error_term()?;
        Ok(Self {
            question,
            critical: t_critical(question.alpha, error.df as f64),
            error,
        })
    }

    fn value(&self, linear: &CoefficientFunction, response: usize) -> f64 {
        let (fit, size) = (
            self.question.fit(),
            linear
                .entries
                .iter()
                .map(|entry| entry.1.abs())
                .sum::<f64>(),
        );
        Some(fit.value(linear, response))
            .filter(|value| value.abs() > size * fit.sample.noise(response))
            .unwrap_or(0.0)
    }

    /// A row with no test or interval yet. `found` is the value and its variance in units of σ².
    fn bare(&self, label: String, response: usize, found: Option<(f64, f64)>) -> Estimate {
        let se = found.and_then(|(_, variance)| Some((variance * self.error.ms(response)?).sqrt()));
        Estimate {
            label,
            response: self.question.design().responses[response].clone(),
            estimable: found.is_some(),
            estimate: found.map(|found| found.0),
            se,
            df: found.map(|_| self.error.df),
            t: found
                .zip(se.filter(|&se| se > 0.0))
                .map(|(found, se)| found.0 / se),
            remark: found
                .filter(|found| found.1 == 0.0)
                .map(|_| "fixed by the model or its constraints".into()),
            ..Estimate::default()
        }
    }

    fn row(
        &self,
        label: String,
        response: usize,
        found: Option<(&CoefficientFunction, f64)>,
    ) -> Estimate {
        let mut row = self.bare(
            label,
            response,
            found.map(|(linear, variance)| (self.value(linear, response), variance)),
        );
        row.p = row.t.map(|t| t_two_sided(t, self.error.df as f64));
        row.set_interval(self.critical);
        row
    }

    /// The result, with the notes that every kind of estimate shares.
    fn finish(&self, title: String, rows: Vec<Estimate>, mut notes: Vec<String>) -> Estimates {
        let question = self.question;
        if question.against.is_some() {
            notes.push(format!(
                "Standard errors use the mean square of {}, on {} df.",
                self.error.name, self.error.df
            ));
        }
        Estimates {
            name: None,
            title,
            responses: question.response_names(),
            confidence: 1.0 - question.alpha,
            are_slopes: false,
            rows,
            notes,
        }
    }
}

impl Estimate {
    fn set_interval(&mut self, critical: f64) {
        let ends = self
            .estimate
            .zip(self.se)
            .map(|(estimate, se)| (estimate - critical * se, estimate + critical * se));
        (self.lower, self.upper) = ends.unzip();
    }
}

/// `estimate`; `None` if the function is not estimable.
pub fn estimate(
    question: &Question,
    name: &str,
    function: &LinearFunction,
) -> Result<Option<Estimates>> {
    let resolved = question.fit().resolve(&question.placed(function.clone()))?;
    if !resolved.is_estimable() {
        return Ok(None);
    }
    super::tables::warn_if_uneven(question, std::slice::from_ref(function));
    super::strata::warn_of_functions(question, std::slice::from_ref(function));
    let (estimator, variance) = (
        Estimator::new(question)?,
        question.fit().variance(&resolved.linear.entries)?,
    );
    let rows = question.responses.iter().map(|&response| {
        estimator.row(
            name.to_owned(),
            response,
            Some((&resolved.linear, variance)),
        )
    });
    let notes = question.place_note().filter(|_| {
        function
            .summands
            .iter()
            .any(|summand| summand.slope.is_none())
    });
    let estimates = estimator.finish(
        format!("estimate {name}"),
        rows.collect(),
        notes.into_iter().collect(),
    );
    Ok(Some(Estimates {
        name: Some(name.to_owned()),
        ..estimates
    }))
}
