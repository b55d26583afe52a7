//! Residuals against fitted values, and their normal Q-Q plot.

use std::collections::BTreeMap;

use super::canvas::{BLUE, Canvas, Drawing, GREY, Marker, Point, Shape};
use super::chart::{Chart, Frame};
use super::page::Page;
use super::ruler::Ruler;
use super::scatter::{MOST_DRAWN, PATCH};
use crate::diagnostic::words::grouped;
use crate::math::probability::normal_quantile;
use crate::report::numbers::without_noise;
use crate::results::figure::ResidualsFigure;

const SIDE: f64 = 280.0;

pub fn draw(figure: &ResidualsFigure) -> Drawing {
    let pairs = figure
        .fitted
        .iter()
        .copied()
        .zip(figure.residuals.iter().copied());
    let finite = pairs.filter(|(fitted, residual)| fitted.is_finite() && residual.is_finite());
    let points: Vec<Point> = finite
        .map(|(fitted, residual)| (fitted, without_noise(residual, fitted.abs())))
        .collect();
    let mut sorted: Vec<f64> = points.iter().map(|point| point.1).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let quantiles = quantiles(&sorted);

    let y = Ruler::numbers(
        "Residual",
        quantiles.iter().map(|point| point.1).chain([0.0]),
        SIDE,
    );
    let chart = |heading: &str, title: &str, points: &[Point]| {
        let x = Ruler::numbers_across(title, points.iter().map(|point| point.0), SIDE);
        Chart::new(x, y.clone()).headed(heading)
    };
    let charts = vec![
        chart(
            "Residuals against fitted values",
            &format!("Fitted {}", figure.response),
            &points,
        ),
        chart("Normal Q-Q plot", "Normal quantile", &quantiles),
    ];
    let note = match points.len() {
        0 => Some("There are no residuals.".to_owned()),
        1..=MOST_DRAWN => None,
        count => Some(format!(
            "{} residuals, thinned where they crowd; the extremes are kept.",
            grouped(count)
        )),
    };
    Page {
        charts,
        notes: note.into_iter().collect(),
        ..Page::default()
    }
    .draw(|canvas, index, frame| {
        if index == 0 {
            draw_scatter(canvas, frame, &points);
        } else {
            draw_quartile_line(canvas, frame, &sorted);
            for &(x, y) in &quantiles {
                dot(canvas, frame.at(x, y), 0.7);
            }
        }
    })
}

fn dot(canvas: &mut Canvas, at: Point, opacity: f64) {
    canvas.marker(at, Marker::solid(Shape::Circle, BLUE.faded(opacity)), 2.8);
}

/// Blom's normal score and the residual. Of very many, the ranks thin out towards the middle.
fn quantiles(sorted: &[f64]) -> Vec<Point> {
    let count = sorted.len();
    let next = |rank: &usize| Some(rank + 1 + if count > MOST_DRAWN { rank / 50 } else { 0 });
    let lower = || std::iter::successors(Some(0), next);
    let upper = lower()
        .take_while(|&rank| rank < count / 2)
        .map(|rank| count - 1 - rank);
    let ranks = lower()
        .take_while(|&rank| rank < count.div_ceil(2))
        .chain(upper);
    ranks
        .map(|rank| {
            (
                normal_quantile((rank as f64 + 0.625) / (count as f64 + 0.25)),
                sorted[rank],
            )
        })
        .collect()
}

fn draw_scatter(canvas: &mut Canvas, frame: &Frame, points: &[Point]) {
    let x = &frame.chart.x;
    canvas.line(&[frame.at(x.low, 0.0), frame.at(x.high, 0.0)], GREY, 1.2);
    if points.len() <= MOST_DRAWN {
        for &(fitted, residual) in points {
            dot(canvas, frame.at(fitted, residual), 0.7);
        }
        return;
    }
    // Each patch keeps its first point, drawn darker the more points it stands for.
    let mut patches: BTreeMap<(i32, i32), (Point, usize)> = BTreeMap::new();
    for &point in points {
        let (x, y) = frame.at(point.0, point.1);
        let (_, count) = patches
            .entry(((x / PATCH) as i32, (y / PATCH) as i32))
            .or_insert((point, 0));
        *count += 1;
    }
    let by_residual = |a: &&Point, b: &&Point| a.1.total_cmp(&b.1);
    for extreme in [
        points.iter().min_by(by_residual),
        points.iter().max_by(by_residual),
    ]
    .into_iter()
    .flatten()
    {
        dot(canvas, frame.at(extreme.0, extreme.1), 1.0);
    }
    let most = patches.values().map(|&(_, count)| count).max().unwrap_or(1);
    for ((fitted, residual), count) in patches.into_values() {
        let tenths = (4.0 + 6.0 * (count as f64 / most as f64).sqrt()).round();
        dot(canvas, frame.at(fitted, residual), tenths / 10.0);
    }
}

/// The line through the quartiles, which outliers do not tilt.
fn draw_quartile_line(canvas: &mut Canvas, frame: &Frame, sorted: &[f64]) {
    let Some(last) = sorted.len().checked_sub(1) else {
        return;
    };
    let quantile = |share: f64| {
        let rank = share * last as f64;
        sorted[rank.floor() as usize] * (1.0 - rank.fract())
            + sorted[rank.ceil() as usize] * rank.fract()
    };
    let (lower, upper) = (quantile(0.25), quantile(0.75));
    let (centre, slope) = (
        (lower + upper) / 2.0,
        (upper - lower) / (2.0 * normal_quantile(0.75)),
    );
    let Chart { x, y, .. } = frame.chart;
    let ends = if slope > 0.0 {
        [
            x.low.max((y.low - centre) / slope),
            x.high.min((y.high - centre) / slope),
        ]
    } else {
        [x.low, x.high]
    };
    canvas.line(
        &ends.map(|score| frame.at(score, centre + slope * score)),
        GREY,
        1.2,
    );
}
