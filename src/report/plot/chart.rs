//! Two rulers with the margins that their labels need.

use super::canvas::{Anchor, Canvas, FAINT, GREY, INK, LINE_HEIGHT, Point, fitted, widest};
use super::ruler::Ruler;
use crate::report::plain::filled;

const TICK: f64 = 4.0;
/// From the frame to a tick's label.
const LABEL_GAP: f64 = 8.0;
const HEADING_ROOM: f64 = LINE_HEIGHT + 10.0;
const MOST_LABEL_LINES: usize = 4;

#[derive(Clone)]
pub struct Chart {
    pub heading: Option<String>,
    pub x: Ruler,
    pub y: Ruler,
}

/// A chart in its place on the page.
pub struct Frame<'a> {
    pub chart: &'a Chart,
    top_left: Point,
}

impl Chart {
    pub fn new(x: Ruler, y: Ruler) -> Self {
        Self {
            heading: None,
            x,
            y,
        }
    }

    pub fn headed(self, heading: &str) -> Self {
        Self {
            heading: Some(heading.to_owned()),
            ..self
        }
    }

    /// With its labels and titles, but for those in the gutter.
    pub fn size(&self) -> Point {
        let last_tick = self.x.ticks.last().filter(|_| self.x.is_numeric);
        let overhang = (widest(last_tick.map(|(_, label)| label)) / 2.0).max(LINE_HEIGHT);
        let below = self.label_depth() + self.x.title_room();
        (
            self.x.length + overhang,
            self.above() + self.y.length + below,
        )
    }

    /// The width of the vertical ruler's labels and title.
    pub fn gutter(&self) -> f64 {
        self.y.title_room() + widest(self.y.ticks.iter().map(|(_, label)| label)) + LABEL_GAP
    }

    /// The point is at the frame's left edge, above the heading.
    pub fn placed(&self, (x, y): Point) -> Frame<'_> {
        Frame {
            chart: self,
            top_left: (x, y + self.above()),
        }
    }

    fn above(&self) -> f64 {
        if self.heading.is_some() {
            HEADING_ROOM
        } else {
            LABEL_GAP
        }
    }

    /// The lines of each label under the chart, or `None` if they must be turned to fit.
    fn level_labels(&self) -> Option<Vec<Vec<String>>> {
        let room = self.x.spacing() - TICK;
        let lines = |(_, label): &(f64, String)| {
            let mut wraps = (1..=label.len().max(1))
                .rev()
                .map(|width| filled(label.split(' '), width));
            wraps
                .find(|lines| widest(lines) <= room)
                .filter(|lines| lines.len() <= MOST_LABEL_LINES)
        };
        self.x.ticks.iter().map(lines).collect()
    }

    fn label_depth(&self) -> f64 {
        LABEL_GAP
            + match self.level_labels() {
                Some(labels) => labels.iter().map(Vec::len).max().unwrap_or(0) as f64 * LINE_HEIGHT,
                None => widest(self.x.ticks.iter().map(|(_, label)| label)),
            }
    }
}

impl Frame<'_> {
    /// Numbers rise up the page; levels run down it, as in a table.
    pub fn at(&self, x: f64, y: f64) -> Point {
        let Chart {
            x: across, y: down, ..
        } = self.chart;
        let from_top = if down.is_numeric {
            down.length - down.place(y)
        } else {
            down.place(y)
        };
        (
            self.top_left.0 + across.place(x),
            self.top_left.1 + from_top,
        )
    }

    pub fn corners(&self) -> (Point, Point) {
        let (left, top) = self.top_left;
        (
            (left, top),
            (left + self.chart.x.length, top + self.chart.y.length),
        )
    }

    /// The grid, the axes and the titles.
    pub fn draw(&self, canvas: &mut Canvas, has_gutter: bool) {
        let ((left, top), (right, bottom)) = self.corners();
        self.draw_left_axis(canvas, has_gutter);
        self.draw_bottom_axis(canvas);
        canvas.outline((left, top), (right, bottom), GREY);
        if let Some(heading) = &self.chart.heading {
            let at = ((left + right) / 2.0, top - HEADING_ROOM / 2.0);
            canvas.text(
                &fitted(heading, right - left + 2.0 * LINE_HEIGHT),
                at,
                Anchor::Middle,
                INK,
            );
        }
    }

    fn draw_left_axis(&self, canvas: &mut Canvas, has_gutter: bool) {
        let ((left, top), (right, bottom)) = self.corners();
        let ruler = &self.chart.y;
        for (value, label) in &ruler.ticks {
            let (_, y) = self.at(0.0, *value);
            if ruler.is_numeric {
                canvas.line(&[(left, y), (right, y)], FAINT, 1.0);
            }
            canvas.line(&[(left - TICK, y), (left, y)], GREY, 1.0);
            if has_gutter {
                canvas.text(label, (left - LABEL_GAP, y), Anchor::End, INK);
            }
        }

        for (row, line) in ruler
            .title_lines()
            .iter()
            .enumerate()
            .filter(|_| has_gutter)
        {
            let x = left - self.chart.gutter() + (row as f64 + 0.5) * LINE_HEIGHT;
            canvas.text(line, (x, (top + bottom) / 2.0), Anchor::UpwardMiddle, INK);
        }
    }

    fn draw_bottom_axis(&self, canvas: &mut Canvas) {
        let ((left, top), (right, bottom)) = self.corners();
        let ruler = &self.chart.x;
        let level = self.chart.level_labels();
        for (index, (value, label)) in ruler.ticks.iter().enumerate() {
            let (x, _) = self.at(*value, 0.0);
            if ruler.is_numeric {
                canvas.line(&[(x, top), (x, bottom)], FAINT, 1.0);
            }
            canvas.line(&[(x, bottom), (x, bottom + TICK)], GREY, 1.0);
            let Some(labels) = &level else {
                canvas.text(label, (x, bottom + LABEL_GAP), Anchor::UpwardEnd, INK);
                continue;
            };
            for (row, line) in labels[index].iter().enumerate() {
                let y = bottom + LABEL_GAP + (row as f64 + 0.5) * LINE_HEIGHT;
                canvas.text(line, (x, y), Anchor::Middle, INK);
            }
        }

        let below = bottom + self.chart.label_depth() + TICK;
        for (row, line) in ruler.title_lines().iter().enumerate() {
            let y = below + (row as f64 + 0.5) * LINE_HEIGHT;
            canvas.text(line, ((left + right) / 2.0, y), Anchor::Middle, INK);
        }
    }
}
