//! The interaction plot.

use plotters::prelude::Color;

use super::canvas::{BLUE, Canvas, INK, Marker, PALETTE, Point, SHAPES, Shape};
use super::chart::{Chart, Frame};
use super::legend::Key;
use super::page::Page;
use super::ruler::Ruler;
use crate::diagnostic::words::grouped;
use crate::report::format::number;
use crate::results::figure::{MeanPoint, MeansFigure};

/// The two counts share no factor, so this many lines each get their own pair of colour and shape.
const MOST_NAMED_LINES: usize = PALETTE.len() * SHAPES.len();
/// Past this many means, marks and bars would hide the lines.
const MOST_MARKED_POINTS: usize = 5_000;
const MOST_JOINED_LEVELS: usize = 30;

pub fn svg(figure: &MeansFigure, title: &str) -> String {
    let mut points: Vec<&MeanPoint> = figure
        .points
        .iter()
        .filter(|point| point.estimate.is_finite())
        .collect();
    points.sort_by_key(|point| (point.panel, point.line, point.across));
    let look = Look::of(figure);
    let mut page = Page::panelled(chart(figure, &points, &look), figure.panels.as_ref());
    explain(&mut page, figure, &points, &look);
    page.svg(title, |canvas, panel, frame| {
        let points: Vec<&MeanPoint> = points
            .iter()
            .copied()
            .filter(|point| point.panel == panel)
            .collect();
        look.draw(canvas, frame, &points);
    })
}

/// How much detail the numbers of lines and points leave room for.
struct Look {
    lines: usize,
    levels: usize,
    named: bool,
    marked: bool,
}

impl Look {
    fn of(figure: &MeansFigure) -> Self {
        let lines = figure
            .lines
            .as_ref()
            .map_or(1, |axis| axis.labels.len().max(1));
        let levels = figure.across.labels.len().max(1);
        Self {
            lines,
            levels,
            named: lines <= MOST_NAMED_LINES,
            marked: figure.points.len() <= MOST_MARKED_POINTS,
        }
    }

    fn interval(&self, point: &MeanPoint) -> Option<(f64, f64)> {
        point
            .interval
            .filter(|(lower, upper)| self.named && self.marked && lower <= upper)
    }

    fn marker(&self, line: usize) -> Marker {
        if self.named {
            Marker::solid(SHAPES[line % SHAPES.len()], PALETTE[line % PALETTE.len()])
        } else {
            Marker::solid(Shape::Circle, BLUE.mix(0.45))
        }
    }

    /// Lines are set a little apart, so that their bars do not cover one another.
    fn place(&self, frame: &Frame, point: &MeanPoint, value: f64) -> Point {
        let levels_per_pixel = self.levels as f64 / frame.chart.x.length;
        let step = if self.named {
            (9.0 * levels_per_pixel).min(0.6 / self.lines as f64)
        } else {
            0.0
        };
        frame.at(
            point.across as f64 + step * (point.line as f64 - (self.lines - 1) as f64 / 2.0),
            value,
        )
    }

    /// The points are those of one panel, in order along each line.
    fn draw(&self, canvas: &mut Canvas, frame: &Frame, points: &[&MeanPoint]) {
        let is_roomy =
            self.named && frame.chart.x.length / (self.levels * self.lines) as f64 >= 5.0;
        let (radius, weight) = if is_roomy { (4.5, 1.6) } else { (2.8, 0.9) };
        let stretches = || {
            points
                .chunk_by(|point, next| point.line == next.line && point.across + 1 == next.across)
        };
        // One line through a long list of varieties would only be a scribble.
        let is_joined = self.lines > 1 || self.levels <= MOST_JOINED_LEVELS;
        for stretch in stretches().filter(|stretch| is_joined && stretch.len() > 1) {
            let path: Vec<Point> = stretch
                .iter()
                .map(|point| self.place(frame, point, point.estimate))
                .collect();
            canvas.line(&path, self.marker(stretch[0].line).colour, weight);
        }
        for point in stretches()
            .filter(|stretch| self.marked || !is_joined || stretch.len() == 1)
            .flatten()
        {
            let marker = Marker {
                hollow: point.hollow,
                ..self.marker(point.line)
            };
            if let Some((lower, upper)) = self.interval(point) {
                let ends = [lower, upper].map(|end| self.place(frame, point, end));
                canvas.line(&ends, marker.colour, weight * 0.75);
                for (x, y) in ends.into_iter().filter(|_| is_roomy) {
                    canvas.line(&[(x - 3.0, y), (x + 3.0, y)], marker.colour, weight * 0.75);
                }
            }
            canvas.marker(self.place(frame, point, point.estimate), marker, radius);
        }
    }
}

fn chart(figure: &MeansFigure, points: &[&MeanPoint], look: &Look) -> Chart {
    let (least_width, height) = if figure.panels.is_some() {
        (240.0, 220.0)
    } else {
        (460.0, 310.0)
    };
    let per_level = if look.named {
        (look.lines as f64 * 5.0).max(14.0)
    } else {
        14.0
    };
    let width = (look.levels as f64 * per_level).clamp(least_width, 1_700.0);
    let ends = points
        .iter()
        .filter_map(|point| look.interval(point))
        .flat_map(<[f64; 2]>::from);
    let values = points.iter().map(|point| point.estimate).chain(ends);
    Chart {
        heading: None,
        x: Ruler::levels(&figure.across.title, &figure.across.labels, width),
        y: Ruler::numbers(&format!("Mean {}", figure.response), values, height),
    }
}

fn explain(page: &mut Page, figure: &MeansFigure, points: &[&MeanPoint], look: &Look) {
    match &figure.lines {
        Some(axis) if look.named => {
            page.legend.add(Key::Title, &format!("{}:", axis.title));
            for (line, label) in axis.labels.iter().enumerate() {
                page.legend.add(Key::Marker(look.marker(line)), label);
            }
        }
        Some(axis) => {
            let lines = grouped(look.lines);
            page.notes.push(format!(
                "A line for each of the {lines} levels of {}: too many to name.",
                axis.title
            ));
        }
        None => {}
    }
    if look.marked && points.iter().any(|point| point.hollow) {
        let hollow = Marker {
            shape: Shape::Circle,
            colour: INK,
            hollow: true,
        };
        page.legend
            .add(Key::Marker(hollow), "hollow: rests on a constraint");
    }
    if points.is_empty() {
        page.notes.push("No mean can be estimated.".to_owned());
    } else if points.iter().any(|point| look.interval(point).is_some()) {
        page.notes.push(format!(
            "Bars are {}% confidence intervals.",
            number(100.0 * figure.confidence, 6)
        ));
    } else if points.iter().any(|point| point.interval.is_some()) {
        page.notes
            .push("Intervals are left out, as they would hide the lines.".to_owned());
    }
}
