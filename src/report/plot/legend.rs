//! The key above the charts, flowing over as many lines as it needs.

use super::canvas::{
    Anchor, BLUE, Canvas, Colour, GREY, INK, Marker, PALETTE, Point, SHAPES, Shape, fitted,
    text_width,
};
use crate::diagnostic::words::grouped;
use crate::results::figure::Axis;

const ROW_HEIGHT: f64 = 20.0;
const KEY_WIDTH: f64 = 18.0;
const GAP: f64 = 16.0;
const MOST_LABEL_WIDTH: f64 = 420.0;
/// The two counts share no factor, so this many lines each get their own pair of colour and shape.
const MOST_NAMED_LINES: usize = PALETTE.len() * SHAPES.len();

/// The lines of a chart: one for each level of a factor, or one alone.
pub struct Series<'a>(Option<&'a Axis>);

impl<'a> Series<'a> {
    pub fn of(levels: Option<&'a Axis>) -> Self {
        Self(levels)
    }

    pub fn count(&self) -> usize {
        self.0.map_or(1, |axis| axis.labels.len().max(1))
    }

    /// Whether they are few enough to be told apart.
    pub fn is_named(&self) -> bool {
        self.count() <= MOST_NAMED_LINES
    }

    pub fn marker(&self, line: usize) -> Marker {
        if self.is_named() {
            Marker::solid(SHAPES[line % SHAPES.len()], PALETTE[line % PALETTE.len()])
        } else {
            Marker::solid(Shape::Circle, BLUE.faded(0.45))
        }
    }

    /// Names each line in the legend, or else says in a note why not.
    pub fn explain(&self, legend: &mut Legend, notes: &mut Vec<String>) {
        let Some(Axis { title, labels }) = self.0 else {
            return;
        };
        if !self.is_named() {
            let count = grouped(labels.len());
            return notes.push(format!(
                "A line for each of the {count} levels of {title}: too many to name."
            ));
        }

        legend.add(Key::Title, &format!("{title}:"));
        for (line, label) in labels.iter().enumerate() {
            legend.add(Key::Marker(self.marker(line)), label);
        }
    }
}

#[derive(Clone, Copy)]
pub enum Key {
    /// The entry names those that follow it.
    Title,
    Marker(Marker),
    Swatch(Colour),
}

#[derive(Default)]
pub struct Legend(Vec<(Key, String)>);

impl Legend {
    pub fn add(&mut self, key: Key, label: &str) {
        self.0.push((key, fitted(label, MOST_LABEL_WIDTH)));
    }

    pub fn height(&self, width: f64) -> f64 {
        self.places(width)
            .last()
            .map_or(0.0, |(_, y)| y + ROW_HEIGHT * 0.75)
    }

    /// The middle of each entry's left edge.
    fn places(&self, width: f64) -> Vec<Point> {
        let (mut x, mut y) = (0.0, ROW_HEIGHT / 2.0);
        let place = |(key, label): &(Key, String)| {
            let needed = text_width(label)
                + if matches!(key, Key::Title) {
                    0.0
                } else {
                    KEY_WIDTH
                };
            if x > 0.0 && x + needed > width {
                (x, y) = (0.0, y + ROW_HEIGHT);
            }
            let place = (x, y);
            x += needed + GAP;
            place
        };
        self.0.iter().map(place).collect()
    }

    pub fn draw(&self, canvas: &mut Canvas, (left, top): Point, width: f64) {
        for ((key, label), (x, y)) in self.0.iter().zip(self.places(width)) {
            let (x, y) = (left + x, top + y);
            match *key {
                Key::Title => {
                    canvas.text(label, (x, y), Anchor::Start, INK);
                    continue;
                }
                Key::Marker(marker) => canvas.marker((x + 6.0, y), marker, 4.5),
                Key::Swatch(colour) => {
                    canvas.rectangle((x, y - 6.0), (x + 12.0, y + 6.0), colour);
                    canvas.outline((x, y - 6.0), (x + 12.0, y + 6.0), GREY);
                }
            }
            canvas.text(label, (x + KEY_WIDTH, y), Anchor::Start, INK);
        }
    }
}
