//! A whole picture: a legend, a grid of charts, and notes below.

use super::canvas::{Anchor, Canvas, GREY, LINE_HEIGHT, fitted, picture};
use super::chart::{Chart, Frame};
use super::legend::Legend;
use crate::diagnostic::words::grouped;
use crate::report::format::plain::filled;
use crate::results::figure::Axis;

const MARGIN: f64 = 12.0;
const LEAST_WIDTH: f64 = 400.0;
/// Charts stand side by side while they fit in this width.
const ROW_WIDTH: f64 = 1_000.0;
const MOST_PANELS: usize = 48;
const PIXELS_PER_CHARACTER: f64 = 7.2;

#[derive(Default)]
pub struct Page {
    pub charts: Vec<Chart>,
    pub legend: Legend,
    pub notes: Vec<String>,
}

impl Page {
    /// The same chart for each level of `panels`, or once if there are none.
    pub fn panelled(chart: Chart, panels: Option<&Axis>) -> Self {
        let Some(Axis { title, labels }) = panels.filter(|axis| !axis.labels.is_empty()) else {
            return Self {
                charts: vec![chart],
                ..Self::default()
            };
        };
        let panel = |label| Chart {
            heading: Some(format!("{title}: {label}")),
            ..chart.clone()
        };
        let mut page = Self {
            charts: labels.iter().take(MOST_PANELS).map(panel).collect(),
            ..Self::default()
        };
        if labels.len() > MOST_PANELS {
            page.notes.push(format!(
                "The first {MOST_PANELS} of {} panels are shown.",
                grouped(labels.len())
            ));
        }
        page
    }

    /// `marks` draws the data of the chart with the given index.
    pub fn svg(&self, title: &str, mut marks: impl FnMut(&mut Canvas, usize, &Frame)) -> String {
        let sizes = self.charts.iter().map(Chart::size);
        let cell = sizes.fold((1f64, 1f64), |most, size| {
            (most.0.max(size.0), most.1.max(size.1 + MARGIN))
        });
        let count = self.charts.len().max(1);
        let rows = count.div_ceil(((ROW_WIDTH / cell.0) as usize).max(1));
        let columns = count.div_ceil(rows);

        let width = (columns as f64 * cell.0).max(LEAST_WIDTH);
        let top = MARGIN + self.legend.height(width);
        let bottom = top + rows as f64 * cell.1;
        let wrapped =
            |note: &String| filled(note.split(' '), (width / PIXELS_PER_CHARACTER) as usize);
        let notes: Vec<String> = self.notes.iter().flat_map(wrapped).collect();
        let below_notes = if notes.is_empty() {
            0.0
        } else {
            notes.len() as f64 * LINE_HEIGHT + MARGIN
        };

        picture(
            title,
            (width + 2.0 * MARGIN, bottom + below_notes),
            |canvas| {
                self.legend.draw(canvas, (MARGIN, MARGIN), width);
                for (index, chart) in self.charts.iter().enumerate() {
                    let (row, column) = ((index / columns) as f64, (index % columns) as f64);
                    let frame = chart.placed((MARGIN + column * cell.0, top + row * cell.1));
                    frame.draw(canvas);
                    marks(canvas, index, &frame);
                }
                for (row, line) in notes.iter().enumerate() {
                    let at = (MARGIN, bottom + (row as f64 + 0.5) * LINE_HEIGHT);
                    canvas.text(&fitted(line, width + MARGIN), at, Anchor::Start, GREY);
                }
            },
        )
    }
}
