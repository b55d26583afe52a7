//! `diagnose`: checks of the assumptions, and the line that answers what they find.

mod additivity;
mod box_cox;
mod outliers;
mod ratio;
mod spread;

use super::Question;
use crate::diagnostic::Result;
use crate::inference::Observations;
use crate::math::probability::shapiro_wilk;
use crate::results::facts::{ErrorNote, Finding, Note, OutlierFinding};
use crate::results::{Checks, Diagnosis, Normality, VarianceRatio};

/// The test of Shapiro and Wilk is defined up to this many rows.
const MOST_NORMALITY_ROWS: usize = 5_000;

fn without_normality(meaning: Finding) -> Normality {
    Normality {
        w: None,
        p: None,
        meaning,
    }
}

fn normality(standardised: &[f64], alpha: f64) -> Normality {
    if standardised.len() > MOST_NORMALITY_ROWS {
        return without_normality(Finding::TooManyRows);
    }

    let mut sorted = standardised.to_vec();
    sorted.sort_by(f64::total_cmp);
    let Some((w, p)) = shapiro_wilk(&sorted) else {
        return without_normality(Finding::TooFewRows);
    };

    Normality {
        w: Some(w),
        p: Some(p),
        meaning: if p < alpha {
            Finding::NotNormal
        } else {
            Finding::Normal
        },
    }
}

fn checks(
    question: &Question,
    observations: Option<&Observations>,
    response: usize,
) -> Result<Checks> {
    let none = |reason: Finding| Checks {
        response: question.response_name(response),
        brown_forsythe: VarianceRatio::undefined(reason),
        shapiro_wilk: without_normality(reason),
        non_additivity: None,
        box_cox: None,
        outliers: Vec::new(),
        outliers_meaning: OutlierFinding::NotSought(reason),
        remedies: Vec::new(),
    };
    let Some(observations) = observations else {
        return Ok(none(Finding::NeedsRows));
    };
    let Some(residuals) = question.inferences.of(response)?.residuals(observations)? else {
        return Ok(none(Finding::ExactFit));
    };

    // Each residual is measured by its own error, where weights or groups make those differ.
    let deviations = residuals
        .error_variances
        .iter()
        .map(|variance| variance.sqrt());
    let standardised: Vec<f64> = residuals
        .values
        .iter()
        .zip(deviations)
        .map(|(value, deviation)| value / deviation)
        .collect();

    let (brown_forsythe, own_variances) = spread::check(question, observations, &standardised);
    let (box_cox, transformation) = box_cox::check(question, observations, response)?;
    let (outliers, outliers_meaning) =
        outliers::check(question, observations, &residuals, response)?;
    Ok(Checks {
        response: question.response_name(response),
        brown_forsythe,
        shapiro_wilk: normality(&standardised, question.alpha),
        non_additivity: additivity::check(question, response)?,
        box_cox,
        outliers,
        outliers_meaning,
        remedies: transformation.into_iter().chain(own_variances).collect(),
    })
}

/// `observations` is `None` for summary data.
pub fn diagnose(question: &Question, observations: Option<&Observations>) -> Result<Diagnosis> {
    let checks = question
        .responses
        .iter()
        .map(|&response| checks(question, observations, response));
    let mut others = checks.collect::<Result<Vec<_>>>()?;

    let has_random_terms = question
        .experiment
        .layout()
        .is_some_and(|layout| layout.fitted().next().is_some());
    Ok(Diagnosis {
        first: others.remove(0),
        others,
        notes: has_random_terms
            .then_some(Note::OfErrors(ErrorNote::ConditionalResiduals))
            .into_iter()
            .collect(),
    })
}
