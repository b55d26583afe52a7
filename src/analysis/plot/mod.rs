//! `plot`: results to the values behind their pictures, one for each response.

mod fit;
mod means;

pub use fit::fit_figures;
pub use means::{Extras, means_figures};

use super::Question;
use crate::diagnostic::Result;
use crate::inference::Observations;
use crate::math::probability::normal_quantile;
use crate::results::figure::{
    Difference, DifferencesFigure, Figure, PredictedEffect, PredictionsFigure, Quantity,
    ResidualsFigure,
};
use crate::results::{Comparisons, Estimate, Prediction, Predictions};

pub fn differences_figures(comparisons: &Comparisons) -> Vec<Figure> {
    let differences = &comparisons.differences;
    let difference = |row: &Estimate| {
        let family: Vec<String> = row
            .levels
            .iter()
            .flatten()
            .map(|(factor, label)| format!("{factor}={label}"))
            .collect();
        Difference {
            label: if family.is_empty() {
                row.label.clone()
            } else {
                format!("{}: {}", family.join(", "), row.label)
            },
            estimate: row.estimate,
            interval: row.lower.zip(row.upper),
            significant: row.p.is_some_and(|p| p < 1.0 - differences.confidence),
        }
    };

    let figure = |response: &String| {
        Figure::Differences(DifferencesFigure {
            response: response.clone(),
            quantity: differences
                .slope
                .clone()
                .map_or(Quantity::Mean, Quantity::Slope),
            term: comparisons.term.clone(),
            intervals: comparisons
                .adjust
                .intervals(differences.confidence, differences.method),
            differences: differences
                .rows
                .iter()
                .filter(|row| row.response == *response)
                .map(difference)
                .collect(),
        })
    };
    differences.responses.iter().map(figure).collect()
}

/// Each effect of the random term with this index, with its prediction interval.
pub fn predictions_figures(
    question: &Question,
    term: usize,
    predictions: &Predictions,
) -> Vec<Figure> {
    let critical = -normal_quantile(question.alpha / 2.0);
    let predicted = |row: &Prediction| PredictedEffect {
        label: row.label.clone(),
        effect: row.effect,
        interval: Some((
            row.effect - critical * row.se,
            row.effect + critical * row.se,
        )),
    };

    let figure = |response: &String| {
        Figure::Predictions(PredictionsFigure {
            response: response.clone(),
            term: question
                .experiment
                .layout()
                .map(|layout| layout.random[term].effect.name.clone())
                .unwrap_or_default(),
            confidence: 1.0 - question.alpha,
            predictions: predictions
                .rows
                .iter()
                .filter(|row| row.response == *response)
                .map(predicted)
                .collect(),
        })
    };
    predictions.responses.iter().map(figure).collect()
}

/// Where errors differ in variance, each residual is scaled to an error of the mean variance.
pub fn residual_figures(question: &Question, observations: &Observations) -> Result<Vec<Figure>> {
    let figure = |&response: &usize| {
        let found = question.inferences.of(response)?.residuals(observations)?;
        let (mut residuals, variances) = found.map_or_else(
            || (vec![0.0; observations.count()], Vec::new()),
            |found| (found.values, found.error_variances),
        );
        let fitted = residuals
            .iter()
            .enumerate()
            .map(|(row, residual)| observations.response(row, response) - residual)
            .collect();

        if variances.iter().any(|variance| *variance != variances[0]) {
            let mean = variances.iter().sum::<f64>() / variances.len() as f64;
            residuals
                .iter_mut()
                .zip(&variances)
                .for_each(|(residual, variance)| *residual *= (mean / variance).sqrt());
        }
        Ok(Figure::Residuals(ResidualsFigure {
            response: question.response_name(response),
            fitted,
            residuals,
        }))
    };
    question.responses.iter().map(figure).collect()
}
