//! The response against a covariate, with the fitted line or curve of each group.

use super::canvas::{Canvas, Drawing, Point};
use super::chart::{Chart, Frame};
use super::legend::Series;
use super::page::{Page, percent};
use super::ruler::Ruler;
use super::scatter;
use crate::diagnostic::words::list;
use crate::results::figure::{Curve, CurvePoint, FitFigure, FitObservation};

const WIDTH: f64 = 460.0;
const HEIGHT: f64 = 310.0;
/// More bands than this run together.
const MOST_BANDS: usize = 4;

pub fn draw(figure: &FitFigure) -> Drawing {
    let series = Series::of(figure.groups.as_ref());
    let has_bands = figure.curves.len() <= MOST_BANDS;

    let mut page = Page::panelled(chart(figure, has_bands), None);
    series.explain(&mut page.legend, &mut page.notes);
    page.notes.extend(notes(figure, has_bands));

    page.draw(|canvas, _, frame| {
        for curve in figure.curves.iter().filter(|_| has_bands) {
            let colour = series.marker(curve.group).colour.faded(0.13);
            canvas.area(&band(frame, curve), colour);
        }

        draw_observations(canvas, frame, figure, &series);

        for curve in &figure.curves {
            let path: Vec<Point> = fitted(curve)
                .map(|point| frame.at(point.covariate, point.estimate))
                .collect();
            let weight = if series.is_named() { 1.8 } else { 0.9 };
            canvas.line(&path, series.marker(curve.group).colour, weight);
        }
    })
}

fn observations(figure: &FitFigure) -> impl Iterator<Item = &FitObservation> {
    let all = figure.observations.iter();
    all.filter(|row| row.covariate.is_finite() && row.response.is_finite())
}

fn fitted(curve: &Curve) -> impl DoubleEndedIterator<Item = &CurvePoint> {
    let all = curve.points.iter();
    all.filter(|point| point.covariate.is_finite() && point.estimate.is_finite())
}

fn interval(point: &CurvePoint) -> Option<(f64, f64)> {
    point.interval.filter(|(lower, upper)| lower <= upper)
}

fn chart(figure: &FitFigure, has_bands: bool) -> Chart {
    let points = || figure.curves.iter().flat_map(fitted);
    let covariates = observations(figure)
        .map(|row| row.covariate)
        .chain(points().map(|point| point.covariate));

    let limits = points().filter(|_| has_bands).filter_map(interval);
    let responses = observations(figure)
        .map(|row| row.response)
        .chain(points().map(|point| point.estimate))
        .chain(limits.flat_map(<[f64; 2]>::from));

    Chart::new(
        Ruler::numbers_across(&figure.covariate, covariates, WIDTH),
        Ruler::numbers(&figure.response, responses, HEIGHT),
    )
}

/// Out along the lower limits, and back along the upper ones.
fn band(frame: &Frame, curve: &Curve) -> Vec<Point> {
    let lower = fitted(curve).filter_map(|point| Some((point.covariate, interval(point)?.0)));
    let upper = fitted(curve).filter_map(|point| Some((point.covariate, interval(point)?.1)));
    lower
        .chain(upper.rev())
        .map(|(x, y)| frame.at(x, y))
        .collect()
}

fn draw_observations(canvas: &mut Canvas, frame: &Frame, figure: &FitFigure, series: &Series) {
    let points = observations(figure).map(|row| {
        let marker = series.marker(row.group).faded(0.75);
        (frame.at(row.covariate, row.response), marker)
    });
    scatter::draw(canvas, points, figure.observations.len(), 3.2);
}

fn notes(figure: &FitFigure, has_bands: bool) -> Vec<String> {
    let drawn = || {
        let curves = figure.curves.iter();
        curves.filter(|curve| fitted(curve).next().is_some())
    };
    let has_intervals = drawn().flat_map(fitted).any(|at| interval(at).is_some());

    let mut notes = vec![match (drawn().next(), has_intervals && has_bands) {
        (None, _) => "No fit can be estimated.".to_owned(),
        (Some(_), false) => "Lines are the model's fit.".to_owned(),
        (Some(_), true) => format!(
            "Lines are the model's fit, and bands its pointwise {} confidence intervals.",
            percent(figure.confidence)
        ),
    }];

    let labels = figure.groups.iter().flat_map(|axis| &axis.labels);
    let unfitted: Vec<&String> = labels
        .enumerate()
        .filter(|(group, _)| drawn().all(|curve| curve.group != *group))
        .map(|(_, label)| label)
        .collect();
    if !unfitted.is_empty() && drawn().next().is_some() {
        notes.push(format!("It cannot be estimated for {}.", list(unfitted, 6)));
    }

    notes.extend(scatter::note(figure.observations.len()));
    notes
}
