//! A whole picture: a legend, a grid of charts, and notes on how to read them.

use super::canvas::{Canvas, Drawing, MARGIN, Point};
use super::chart::{Chart, Frame};
use super::legend::Legend;
use crate::diagnostic::words::grouped;
use crate::report::numbers::number;
use crate::results::figure::Axis;

const LEAST_WIDTH: f64 = 400.0;
/// Charts stand side by side while they fit in this width, at which print is still legible.
const ROW_WIDTH: f64 = 820.0;
const MOST_PANELS: usize = 48;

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

        let panel = |label| chart.clone().headed(&format!("{title}: {label}"));
        let note = (labels.len() > MOST_PANELS).then(|| {
            let all = grouped(labels.len());
            format!("The first {MOST_PANELS} of {all} panels are shown.")
        });
        Self {
            charts: labels.iter().take(MOST_PANELS).map(panel).collect(),
            notes: note.into_iter().collect(),
            ..Self::default()
        }
    }

    /// `marks` draws the data of the chart with the given index. The charts have one vertical
    /// ruler, so only the first of each row labels it.
    pub fn draw(self, mut marks: impl FnMut(&mut Canvas, usize, &Frame)) -> Drawing {
        let gutter = self.charts.first().map_or(0.0, Chart::gutter);
        let (cell_width, cell_height) = self.cell();
        let count = self.charts.len().max(1);
        let rows = count.div_ceil((((ROW_WIDTH - gutter) / cell_width) as usize).max(1));
        let columns = count.div_ceil(rows);
        let width = (gutter + columns as f64 * cell_width).max(LEAST_WIDTH);

        let mut canvas = Canvas::default();
        let indent = if self.legend.height(width - gutter) > self.legend.height(width) {
            0.0
        } else {
            gutter
        };
        self.legend
            .draw(&mut canvas, (MARGIN + indent, MARGIN), width - indent);

        let top = MARGIN + self.legend.height(width);
        for (index, chart) in self.charts.iter().enumerate() {
            let (row, column) = (index / columns, index % columns);
            let frame = chart.placed((
                MARGIN + gutter + column as f64 * cell_width,
                top + row as f64 * cell_height,
            ));
            frame.draw(&mut canvas, column == 0);
            marks(&mut canvas, index, &frame);
        }

        let size = (width + 2.0 * MARGIN, top + rows as f64 * cell_height);
        canvas.finish(size, self.notes)
    }

    /// The room that holds any one of the charts.
    fn cell(&self) -> Point {
        let sizes = self.charts.iter().map(Chart::size);
        sizes.fold((1.0, 1.0), |(width, height), size| {
            (size.0.max(width), (size.1 + MARGIN).max(height))
        })
    }
}

/// A confidence level, as `95%`.
pub fn percent(confidence: f64) -> String {
    format!("{}%", number(100.0 * confidence, 6))
}
