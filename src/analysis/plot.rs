//! Results to the values behind their pictures, one for each response.

use indexmap::IndexSet;

use crate::analysis::Question;
use crate::data::Rows;
use crate::design::Design;
use crate::diagnostic::Result;
use crate::inference::least_squares::Residuals;
use crate::results::facts::Adjustment;
use crate::results::figure::{
    Axis, Difference, DifferencesFigure, Figure, MeanPoint, MeansFigure, Quantity, ResidualsFigure,
};
use crate::results::{Comparisons, Estimate, Estimates};

/// The first factor runs across, the second makes the lines, and the others the panels.
pub fn means_figures(design: &Design, order: &[usize], means: &Estimates) -> Vec<Figure> {
    let figure = |response: &String| {
        let whole = |at: usize| {
            order.get(at).map(|&factor| {
                design.labels[factor]
                    .iter()
                    .map(|label| label.text().to_owned())
                    .collect()
            })
        };
        let mut axes: [IndexSet<String>; 3] = [
            whole(0).unwrap_or_default(),
            whole(1).unwrap_or_default(),
            IndexSet::new(),
        ];
        let mut points = Vec::new();
        for row in means.rows.iter().filter(|row| row.response == *response) {
            let labels: Vec<&str> = order
                .iter()
                .filter_map(|&factor| row.levels.as_ref()?.get(&design.factors[factor]))
                .map(String::as_str)
                .collect();
            let parts = [
                labels.first().unwrap_or(&row.label.as_str()).to_string(),
                labels.get(1).unwrap_or(&"").to_string(),
                labels.get(2..).unwrap_or_default().join(", "),
            ];
            let mut places = axes
                .iter_mut()
                .zip(parts)
                .map(|(axis, label)| axis.insert_full(label).0);
            let [across, line, panel] = [(); 3].map(|()| places.next().unwrap_or(0));
            let point = |estimate| MeanPoint {
                across,
                line,
                panel,
                estimate,
                interval: row.lower.zip(row.upper),
                hollow: row.n == Some(0),
                letters: String::new(),
            };
            points.extend(row.estimate.map(point));
        }
        let titles = [
            order.get(..1),
            order.get(1..2),
            order.get(2..).filter(|rest| !rest.is_empty()),
        ];
        let mut axes = axes.into_iter().zip(titles).map(|(labels, factors)| {
            let title = factors?
                .iter()
                .map(|&factor| design.factors[factor].as_str())
                .collect::<Vec<_>>()
                .join(", ");
            Some(Axis {
                title,
                labels: labels.into_iter().collect(),
            })
        });
        let [across, lines, panels] = [(); 3].map(|()| axes.next().flatten());
        let across = across.unwrap_or_else(|| Axis {
            title: String::new(),
            labels: vec!["all".into()],
        });
        Figure::Means(MeansFigure {
            response: response.clone(),
            confidence: means.confidence,
            across,
            lines,
            panels,
            points,
            ..MeansFigure::default()
        })
    };
    means.responses.iter().map(figure).collect()
}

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
    let level = crate::diagnostic::words::significant(100.0 * differences.confidence, 6);
    let intervals = match comparisons.adjust {
        Adjustment::Holm => "no intervals, Holm".to_owned(),
        Adjustment::None => format!("{level}% intervals, not adjusted"),
        method => format!(
            "{level}% intervals, {}{}",
            method.name()[..1].to_uppercase(),
            &method.name()[1..]
        ),
    };
    let figure = |response: &String| {
        let differences = differences
            .rows
            .iter()
            .filter(|row| row.response == *response)
            .map(difference)
            .collect();
        Figure::Differences(DifferencesFigure {
            response: response.clone(),
            quantity: Quantity::Mean,
            term: comparisons.term.clone(),
            intervals: intervals.clone(),
            differences,
        })
    };
    differences.responses.iter().map(figure).collect()
}

pub fn residual_figures(question: &Question, rows: &Rows) -> Result<Vec<Figure>> {
    let fit = question.least_squares()?;
    let figure = |&response: &usize| {
        let residuals = Residuals::new(&fit, rows, response);
        let fitted = residuals
            .values
            .iter()
            .enumerate()
            .map(|(row, residual)| residuals.observed(row) - residual)
            .collect();
        Figure::Residuals(ResidualsFigure {
            response: question.design().responses[response].clone(),
            fitted,
            residuals: residuals.values,
        })
    };
    Ok(question.responses.iter().map(figure).collect())
}
