//! The response against a covariate, with the fitted line or curve of each group.

use crate::analysis::estimate::rows;
use crate::analysis::{Question, cautions};
use crate::design::{Effect, Selection};
use crate::diagnostic::{Result, limits};
use crate::inference::Observations;
use crate::math::exact::rational::from_f64;
use crate::model::{CoefficientFunction, LinearFunction};
use crate::results::figure::{Axis, Curve, CurvePoint, Figure, FitFigure, FitObservation};

/// Enough for a parabola to look smooth.
const STEPS: usize = 40;

/// A mean with the covariate at a value, and those computed from it moved too; `None` if it cannot
/// be estimated there.
fn mean_at(
    question: &Question,
    mean: &LinearFunction,
    covariate: usize,
    value: f64,
) -> Result<Option<CoefficientFunction>> {
    let mut held = question.at.clone();
    held.retain(|place| place.0 != covariate);
    held.push((covariate, from_f64(value)));

    let followers = question
        .formulas
        .followers(&held)
        .into_iter()
        .map(|(at, value)| Some((at, value.ok()?)));
    let Some(followers) = followers.collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let shifts: Vec<_> = held
        .into_iter()
        .chain(followers)
        .map(|(at, value)| (at, value - question.model().frame.centre(at)))
        .collect();

    let resolved = question.model().resolve(&mean.clone().shifted(&shifts))?;
    Ok(resolved.is_estimable().then_some(resolved.function))
}

/// The curve of a group's mean, over the range of the covariate in that group.
fn curve(
    question: &Question,
    mean: &LinearFunction,
    covariate: usize,
    (least, most): (f64, f64),
    response: usize,
) -> Result<Vec<CurvePoint>> {
    let steps = if most > least { STEPS } else { 0 };
    let values: Vec<f64> = (0..=steps)
        .map(|step| least + (most - least) * step as f64 / STEPS as f64)
        .collect();
    let functions = values
        .iter()
        .map(|&value| mean_at(question, mean, covariate, value))
        .collect::<Result<Vec<_>>>()?;

    let estimates = rows(
        question,
        response,
        &functions.iter().map(Option::as_ref).collect::<Vec<_>>(),
    )?;
    let point = |(row, covariate): (crate::results::Estimate, f64)| {
        Some(CurvePoint {
            covariate,
            estimate: row.estimate?,
            interval: row.lower.zip(row.upper),
        })
    };
    Ok(estimates
        .into_iter()
        .zip(values)
        .filter_map(point)
        .collect())
}

/// `groups` has the factors, if any, each of whose combinations has its own curve.
pub fn fit_figures(
    question: &Question,
    covariate: usize,
    groups: &Effect,
    observations: &Observations,
) -> Result<Vec<Figure>> {
    let (design, factors) = (question.design(), groups.term.factors);
    let classes = design.filled.classes(factors);
    limits::CURVES.check(classes.count())?;
    cautions::of_means(question, factors, 0);

    let group_of = |row: usize| classes.index[observations.cell(row)] as usize;
    let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); classes.count()];
    for row in 0..observations.count() {
        let (value, range) = (
            observations.covariate(row, covariate),
            &mut ranges[group_of(row)],
        );
        *range = (range.0.min(value), range.1.max(value));
    }

    let cells: Vec<_> = classes
        .first
        .iter()
        .map(|&cell| design.filled.cell(cell as usize, factors))
        .collect();
    let axis = (factors != 0).then(|| Axis {
        title: groups
            .order
            .iter()
            .map(|&factor| design.factors[factor].as_str())
            .collect::<Vec<_>>()
            .join(", "),
        labels: cells
            .iter()
            .map(|cell| design.labels_text(cell, &groups.order))
            .collect(),
    });

    let figure = |&response: &usize| {
        let mut curves = Vec::new();
        for (group, cell) in cells.iter().enumerate() {
            let Some(average) = question.averager.average(&Selection::of(cell, factors))? else {
                continue;
            };
            let points = curve(
                question,
                &LinearFunction::of(average, None),
                covariate,
                ranges[group],
                response,
            )?;
            curves.extend((!points.is_empty()).then_some(Curve { group, points }));
        }

        let observation = |row: usize| FitObservation {
            group: group_of(row),
            covariate: observations.covariate(row, covariate),
            response: observations.response(row, response),
        };
        Ok(Figure::Fit(FitFigure {
            response: question.response_name(response),
            covariate: design.covariates[covariate].clone(),
            confidence: 1.0 - question.alpha,
            groups: axis.clone(),
            observations: (0..observations.count()).map(observation).collect(),
            curves,
        }))
    };
    question.responses.iter().map(figure).collect()
}
