//! The predicted effects of a random term's levels, ranked, about a line at zero.

use super::canvas::{BLUE, Canvas, Drawing, INK, Marker, Point, Shape};
use super::chart::Chart;
use super::page::{Page, percent};
use super::ruler::Ruler;
use crate::diagnostic::words::{clipped, grouped};
use crate::results::figure::{PredictedEffect, PredictionsFigure};

/// So many levels have a row and a label each. More stand side by side, by rank.
const MOST_LABELLED: usize = 50;
const MOST_DRAWN: usize = 1_000;
/// The levels that a note names at each end, when the axis names none.
const EXTREMES: usize = 5;

pub fn draw(figure: &PredictionsFigure) -> Drawing {
    let mut ranked: Vec<&PredictedEffect> = figure
        .predictions
        .iter()
        .filter(|level| level.effect.is_finite())
        .collect();
    ranked.sort_by(|a, b| b.effect.total_cmp(&a.effect));
    let is_labelled = ranked.len() <= MOST_LABELLED;

    let mut page = Page::panelled(chart(figure, &ranked, is_labelled), None);
    page.notes = notes(figure, &ranked);

    page.draw(|canvas, _, frame| {
        let ((left, top), (right, bottom)) = frame.corners();
        let (x, y) = frame.at(0.0, 0.0);
        if is_labelled {
            canvas.line(&[(x, top), (x, bottom)], INK, 1.2);
            draw_levels(canvas, &ranked, |rank, value| frame.at(value, rank));
        } else {
            draw_levels(canvas, &ranked, |rank, value| frame.at(rank + 1.0, value));
            canvas.line(&[(left, y), (right, y)], INK, 1.2);
        }
    })
}

fn interval(level: &PredictedEffect) -> Option<(f64, f64)> {
    level.interval.filter(|(lower, upper)| lower <= upper)
}

fn chart(figure: &PredictionsFigure, ranked: &[&PredictedEffect], is_labelled: bool) -> Chart {
    let title = format!("Predicted effect on {}", figure.response);
    let limits = ranked.iter().filter_map(|level| interval(level));
    let values = limits
        .flat_map(<[f64; 2]>::from)
        .chain(ranked.iter().map(|level| level.effect))
        .chain([0.0]);
    let count = ranked.len() as f64;

    if is_labelled {
        let labels: Vec<&String> = ranked.iter().map(|level| &level.label).collect();
        let height = (count * 24.0).clamp(96.0, 400.0).max(count * 15.0);
        return Chart::new(
            Ruler::numbers_across(&title, values, 400.0),
            Ruler::levels(&figure.term, &labels, height),
        );
    }

    let mut ranks = Ruler::numbers_across(&format!("Rank of {}", figure.term), [1.0, count], 540.0);
    ranks.ticks.retain(|(rank, _)| (1.0..=count).contains(rank));
    Chart::new(ranks, Ruler::numbers(&title, values, 320.0))
}

/// `place` takes a rank, from 0, and a value. Of too many, an even sample keeps both ends.
fn draw_levels(
    canvas: &mut Canvas,
    ranked: &[&PredictedEffect],
    place: impl Fn(f64, f64) -> Point,
) {
    let drawn = ranked.len().min(MOST_DRAWN);
    let ranks = (0..drawn).map(|at| at * (ranked.len() - 1) / (drawn - 1).max(1));
    let (radius, weight, opacity) = match drawn {
        ..=MOST_LABELLED => (4.0, 1.6, 1.0),
        _ if drawn <= 150 => (2.2, 1.0, 0.55),
        _ => (1.4, 0.5, 0.4),
    };

    for rank in ranks.clone() {
        if let Some((lower, upper)) = interval(ranked[rank]) {
            let ends = [lower, upper].map(|end| place(rank as f64, end));
            canvas.line(&ends, BLUE.faded(opacity), weight);
        }
    }
    for rank in ranks {
        let centre = place(rank as f64, ranked[rank].effect);
        canvas.marker(centre, Marker::solid(Shape::Circle, BLUE), radius);
    }
}

fn notes(figure: &PredictionsFigure, ranked: &[&PredictedEffect]) -> Vec<String> {
    let mut notes = Vec::new();
    if ranked.is_empty() {
        notes.push("No effect can be predicted.".to_owned());
    }
    if ranked.iter().any(|level| interval(level).is_some()) {
        let level = percent(figure.confidence);
        notes.push(format!("Bars are {level} prediction intervals."));
    }

    if ranked.len() > MOST_LABELLED {
        let labels = || ranked.iter().map(|level| clipped(&level.label, 30));
        let highest: Vec<String> = labels().take(EXTREMES).collect();
        let lowest: Vec<String> = labels().rev().take(EXTREMES).collect();
        notes.push(format!("Highest: {}.", highest.join(", ")));
        notes.push(format!("Lowest: {}.", lowest.join(", ")));
    }
    if ranked.len() > MOST_DRAWN {
        notes.push(format!(
            "{}, evenly spread, of the {} levels are drawn.",
            grouped(MOST_DRAWN),
            grouped(ranked.len())
        ));
    }
    notes
}
