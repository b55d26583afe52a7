//! Differences with their intervals, one to a row, about a line at zero.

use super::canvas::{
    Anchor, BLUE, Canvas, Drawing, GREY, INK, Marker, Shape, VERMILION, fitted, text_width,
};
use super::chart::{Chart, Frame};
use super::legend::Key;
use super::page::Page;
use super::ruler::{MOST_LABEL_WIDTH, Ruler};
use crate::diagnostic::words::grouped;
use crate::results::figure::{Difference, DifferencesFigure, Quantity};

/// Past this many, the rows are sorted by size and set close, to be read as a whole.
const MOST_LABELLED: usize = 120;
const MOST_DRAWN: usize = 600;
const CROWDED_HEIGHT: f64 = 800.0;
const WIDTH: f64 = 400.0;

pub fn draw(figure: &DifferencesFigure) -> Drawing {
    let mut page = Page::default();
    let rows = rows(&figure.differences, &mut page.notes);
    let height = match rows.len() {
        ..=30 => (rows.len() as f64 * 24.0).max(96.0),
        31..=MOST_LABELLED => rows.len() as f64 * 15.0,
        _ => CROWDED_HEIGHT,
    };
    let ends = rows
        .iter()
        .filter_map(|row| row.interval)
        .flat_map(<[f64; 2]>::from);
    let values = rows
        .iter()
        .filter_map(|row| row.estimate)
        .chain(ends)
        .chain([0.0]);
    let labels: Vec<String> = rows.iter().map(|row| label(&row.label)).collect();
    let title = format!("Difference in {}", compared(figure));
    page.charts.push(Chart::new(
        Ruler::numbers_across(&title, values, WIDTH),
        Ruler::levels(&figure.term, &labels, height),
    ));

    if rows.is_empty() {
        page.notes
            .push("There is no difference to show.".to_owned());
    } else {
        page.legend.add(Key::Marker(marker(true)), "significant");
        page.legend
            .add(Key::Marker(marker(false)), "not significant");
        page.notes
            .insert(0, format!("Estimates with {}.", figure.intervals));
    }
    page.draw(|canvas, _, frame| draw_rows(canvas, frame, &rows))
}

/// What the differences are in.
pub fn compared(figure: &DifferencesFigure) -> String {
    match &figure.quantity {
        Quantity::Mean => figure.response.clone(),
        Quantity::Slope(covariate) => format!("the slope of {} on {covariate}", figure.response),
    }
}

/// A long label is cut on each side of its minus, so that both levels can still be read.
fn label(text: &str) -> String {
    let room = (MOST_LABEL_WIDTH - text_width(" - ")) / 2.0;
    match text
        .split_once(" - ")
        .filter(|_| text_width(text) > MOST_LABEL_WIDTH)
    {
        Some((first, second)) => format!("{} - {}", fitted(first, room), fitted(second, room)),
        None => text.to_owned(),
    }
}

fn estimate(difference: &Difference) -> Option<f64> {
    difference.estimate.filter(|estimate| estimate.is_finite())
}

/// The differences to draw, with a note on any that are moved or left out.
fn rows<'a>(all: &'a [Difference], notes: &mut Vec<String>) -> Vec<&'a Difference> {
    if all.len() <= MOST_LABELLED {
        return all.iter().collect();
    }
    let mut sized: Vec<(f64, &Difference)> = all
        .iter()
        .filter_map(|row| Some((estimate(row)?, row)))
        .collect();
    sized.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (count, drawn) = (sized.len(), sized.len().min(MOST_DRAWN));
    let which = if drawn < count {
        format!("{drawn}, evenly spread, of the")
    } else {
        "The".to_owned()
    };
    notes.push(format!(
        "{which} {} differences, in order of size.",
        grouped(count)
    ));
    if count < all.len() {
        notes.push(format!(
            "Another {} cannot be estimated.",
            grouped(all.len() - count)
        ));
    }
    (0..drawn)
        .map(|at| sized[at * (count - 1) / (drawn - 1).max(1)].1)
        .collect()
}

fn marker(significant: bool) -> Marker {
    if significant {
        Marker::solid(Shape::Diamond, VERMILION)
    } else {
        Marker::solid(Shape::Circle, BLUE)
    }
}

fn draw_rows(canvas: &mut Canvas, frame: &Frame, rows: &[&Difference]) {
    let (radius, weight) = if rows.len() > MOST_LABELLED {
        (1.6, 0.6)
    } else {
        (4.0, 1.6)
    };
    let ((left, top), (right, bottom)) = frame.corners();
    let (zero, _) = frame.at(0.0, 0.0);
    canvas.line(&[(zero, top), (zero, bottom)], INK, 1.2);
    for (index, row) in rows.iter().enumerate() {
        let at = |value| frame.at(value, index as f64);
        let Some(estimate) = estimate(row) else {
            let (x, anchor) = if zero - left < right - zero {
                (zero + 6.0, Anchor::Start)
            } else {
                (zero - 6.0, Anchor::End)
            };
            canvas.text("not estimable", (x, at(0.0).1), anchor, GREY);
            continue;
        };
        let marker = marker(row.significant);
        if let Some((lower, upper)) = row.interval.filter(|(lower, upper)| lower <= upper) {
            canvas.line(&[at(lower), at(upper)], marker.colour, weight);
        }
        canvas.marker(at(estimate), marker, radius);
    }
}
