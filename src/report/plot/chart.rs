//! Two rulers with the margins that their labels need.

use super::canvas::{Anchor, Canvas, FAINT, GREY, INK, LINE_HEIGHT, Point, fitted, widest};
use super::ruler::Ruler;
use crate::report::format::plain::filled;

const TICK: f64 = 4.0;
/// From the frame to a tick's label.
const LABEL_GAP: f64 = 8.0;
const TITLE_ROOM: f64 = LINE_HEIGHT + 10.0;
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
    /// With its labels and titles.
    pub fn size(&self) -> Point {
        let (left, top) = self.inset();
        let last_label = self
            .x
            .ticks
            .last()
            .filter(|_| self.x.is_numeric)
            .map(|(_, label)| label);
        let right = (widest(last_label) / 2.0).max(LINE_HEIGHT);
        (
            left + self.x.length + right,
            top + self.y.length + self.label_depth() + TITLE_ROOM,
        )
    }

    pub fn placed(&self, (x, y): Point) -> Frame<'_> {
        let (left, top) = self.inset();
        Frame {
            chart: self,
            top_left: (x + left, y + top),
        }
    }

    fn inset(&self) -> Point {
        let labels = widest(self.y.ticks.iter().map(|(_, label)| label));
        (
            TITLE_ROOM + labels + LABEL_GAP,
            if self.heading.is_some() {
                TITLE_ROOM
            } else {
                LABEL_GAP
            },
        )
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
    pub fn draw(&self, canvas: &mut Canvas) {
        let ((left, top), (right, bottom)) = self.corners();
        self.draw_left_axis(canvas);
        self.draw_bottom_axis(canvas);
        canvas.outline((left, top), (right, bottom), GREY);
        if let Some(heading) = &self.chart.heading {
            let at = ((left + right) / 2.0, top - TITLE_ROOM / 2.0);
            canvas.text(
                &fitted(heading, right - left + 2.0 * LINE_HEIGHT),
                at,
                Anchor::Middle,
                INK,
            );
        }
    }

    fn draw_left_axis(&self, canvas: &mut Canvas) {
        let ((left, top), (right, bottom)) = self.corners();
        let ruler = &self.chart.y;
        for (value, label) in &ruler.ticks {
            let (_, y) = self.at(0.0, *value);
            if ruler.is_numeric {
                canvas.line(&[(left, y), (right, y)], FAINT, 1.0);
            }
            canvas.line(&[(left - TICK, y), (left, y)], GREY, 1.0);
            canvas.text(label, (left - LABEL_GAP, y), Anchor::End, INK);
        }
        let at = (
            left - self.chart.inset().0 + LINE_HEIGHT / 2.0,
            (top + bottom) / 2.0,
        );
        canvas.text(
            &fitted(&ruler.title, ruler.length + 2.0 * LINE_HEIGHT),
            at,
            Anchor::UpwardMiddle,
            INK,
        );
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
        let at = (
            (left + right) / 2.0,
            bottom + self.chart.label_depth() + TITLE_ROOM / 2.0,
        );
        canvas.text(
            &fitted(&ruler.title, ruler.length + 2.0 * LINE_HEIGHT),
            at,
            Anchor::Middle,
            INK,
        );
    }
}
