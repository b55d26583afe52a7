//! `variances`: each random term's variance and the residual's.

use super::Question;
use super::multivariate::square;
use crate::diagnostic::Result;
use crate::inference::VarianceComponent;
use crate::math::probability::{chi_square_quantiles, chi_square_tail};
use crate::results::facts::{ErrorNote, Note, Title};
use crate::results::{VarianceRow, Variances, WithinSubjects};

/// A variance from no more levels than this is hardly known.
const FEW_LEVELS: usize = 4;

/// Satterthwaite's interval, on 2(θ/SE)² df.
fn interval(estimate: f64, se: f64, alpha: f64) -> (Option<f64>, Option<f64>) {
    let df = 2.0 * (estimate / se).powi(2);
    let (lower, upper) = chi_square_quantiles(alpha / 2.0, df);

    let limit = |quantile: f64| Some(df * estimate / quantile).filter(|limit| limit.is_finite());
    (limit(upper), limit(lower))
}

fn row(
    question: &Question,
    response: usize,
    component: VarianceComponent,
    total: Option<f64>,
) -> VarianceRow {
    let limits = component
        .estimate
        .zip(component.se)
        .map(|(estimate, se)| interval(estimate, se, question.alpha));
    let (lower, upper) = limits.unwrap_or_default();

    VarianceRow {
        source: component.source,
        response: question.response_name(response),
        levels: component.levels,
        estimate: component.estimate,
        se: component.se,
        lower,
        upper,
        share: component
            .estimate
            .zip(total.filter(|&total| total > 0.0))
            .map(|(estimate, total)| estimate / total),
        chi2: component.likelihood_ratio,
        // A variance of 0 lies on its bound, so half of the statistic's distribution is at 0.
        p: component
            .likelihood_ratio
            .map(|chi2| chi_square_tail(chi2, 1.0) / 2.0),
    }
}

pub fn variances(question: &Question) -> Result<Variances> {
    let (mut rows, mut within_subjects) = (Vec::new(), Vec::new());
    for &response in &question.responses {
        let found = question.inference(response)?.variance_components()?;
        rows.extend(
            found
                .components
                .into_iter()
                .map(|component| row(question, response, component, found.total)),
        );

        let (times, covariance) = found
            .covariance
            .map(|(times, matrix)| (times, square(&matrix)))
            .unzip();
        if covariance.is_some() || found.correlation.is_some() {
            let response = question.response_name(response);
            within_subjects.push(WithinSubjects {
                response,
                times: times.unwrap_or_default(),
                covariance,
                correlation: found.correlation,
            });
        }
    }

    let layout = question.experiment.layout();
    let mut notes = vec![Note::OfErrors(ErrorNote::VariancesBy {
        has_random_terms: layout.is_some_and(|layout| layout.fitted().next().is_some()),
    })];
    for term in layout
        .into_iter()
        .flat_map(|layout| layout.fitted())
        .filter(|term| term.levels.count() <= FEW_LEVELS)
    {
        notes.push(Note::OfErrors(ErrorNote::FewLevels {
            term: term.effect.name.clone(),
            levels: term.levels.count(),
        }));
    }
    notes.extend(question.unit_weight_note());
    notes.extend(layout.into_iter().flat_map(|layout| layout.notes()));

    Ok(Variances {
        title: Title::Variances(question.response_names()),
        responses: question.response_names(),
        confidence: 1.0 - question.alpha,
        rows,
        covariance: within_subjects
            .first()
            .and_then(|first| first.covariance.clone()),
        correlation: within_subjects.first().and_then(|first| first.correlation),
        within_subjects,
        notes,
    })
}
