//! The interaction plot.

use super::canvas::{Anchor, Canvas, Drawing, INK, LINE_HEIGHT, Marker, Point, Shape, widest};
use super::chart::{Chart, Frame};
use super::legend::{Key, Series};
use super::page::{Page, percent};
use super::ruler::Ruler;
use super::scatter;
use crate::diagnostic::words::joined;
use crate::report::numbers::number;
use crate::results::figure::{Lettering, MeanPoint, MeansFigure, Quantity};

/// Past this many means, marks and bars would hide the lines.
const MOST_MARKED_POINTS: usize = 5_000;
const MOST_JOINED_LEVELS: usize = 30;
/// The share of a level's width over which its lines may be spread.
const MOST_SPREAD: f64 = 0.75;
/// The widest that a mean's observations are scattered, in pixels.
const JITTER: f64 = 22.0;
/// From the top of a bar to its letters.
const LETTER_GAP: f64 = 5.0;

pub fn draw(figure: &MeansFigure) -> Drawing {
    let plot = InteractionPlot::of(figure);
    let mut page = Page::panelled(plot.chart(), figure.panels.as_ref());
    plot.explain(&mut page);

    page.draw(|canvas, panel, frame| {
        let in_panel = plot.points.iter().filter(|point| point.panel == panel);
        let points: Vec<&MeanPoint> = in_panel.copied().collect();

        plot.draw_observations(canvas, frame, panel);
        plot.draw_means(canvas, frame, &points);
        plot.draw_letters(canvas, frame, &points);
    })
}

/// A figure, with as much detail as its numbers of lines and points leave room for.
struct InteractionPlot<'a> {
    figure: &'a MeansFigure,
    /// The finite ones, in order along each line of each panel.
    points: Vec<&'a MeanPoint>,
    series: Series<'a>,
    /// Each mean has a marker and a bar.
    is_marked: bool,
    /// Of a chart, in pixels.
    width: f64,
    /// The pixels for each level.
    level_width: f64,
    /// The pixels between lines, which are set apart so that their bars do not cover one another.
    offset: f64,
    /// The widest of the letter groups, in pixels; 0 if none is shown.
    letters_width: f64,
}

impl<'a> InteractionPlot<'a> {
    fn of(figure: &'a MeansFigure) -> Self {
        let mut points: Vec<&MeanPoint> = figure
            .points
            .iter()
            .filter(|point| point.estimate.is_finite())
            .collect();
        points.sort_by_key(|point| (point.panel, point.line, point.across));

        let series = Series::of(figure.lines.as_ref());
        let is_marked = points.len() <= MOST_MARKED_POINTS;
        let lettered = points.iter().filter(|_| series.is_named() && is_marked);
        let letters_width = widest(lettered.map(|point| &point.letters));

        // Letters and observations need more room beside a mean than its bar does.
        let (least_offset, best_offset) = match (letters_width > 0.0, &figure.observations[..]) {
            _ if !series.is_named() => (0.0, 0.0),
            (false, []) => (5.0, 9.0),
            (true, []) => (LINE_HEIGHT, (letters_width + 2.0).max(LINE_HEIGHT)),
            _ => (LINE_HEIGHT, (letters_width + 2.0).max(JITTER + 4.0)),
        };
        let lines = series.count() as f64;
        let levels = figure.across.labels.len().max(1) as f64;
        let least_width = if figure.panels.is_some() {
            200.0
        } else {
            460.0
        };
        let per_level = (lines * least_offset / MOST_SPREAD).max(14.0);
        let width = (levels * per_level).clamp(least_width, 1_700.0);

        Self {
            figure,
            points,
            series,
            is_marked,
            width,
            level_width: width / levels,
            offset: best_offset.min(MOST_SPREAD * width / levels / lines),
            letters_width,
        }
    }

    fn interval(&self, point: &MeanPoint) -> Option<(f64, f64)> {
        let has_bars = self.series.is_named() && self.is_marked;
        point
            .interval
            .filter(|(lower, upper)| has_bars && lower <= upper)
    }

    /// The pixels across that one mean has to itself.
    fn room(&self) -> f64 {
        if self.series.count() > 1 {
            self.offset
        } else {
            self.level_width
        }
    }

    fn turns_letters(&self) -> bool {
        self.letters_width > self.room().max(LINE_HEIGHT)
    }

    fn chart(&self) -> Chart {
        let MeansFigure {
            response, across, ..
        } = self.figure;
        let title = match &self.figure.quantity {
            Quantity::Mean if self.figure.observations.is_empty() => format!("Mean {response}"),
            Quantity::Mean => response.clone(),
            Quantity::Slope(covariate) => format!("Slope of {response} on {covariate}"),
        };

        let limits = self.points.iter().filter_map(|point| self.interval(point));
        let values = limits
            .flat_map(<[f64; 2]>::from)
            .chain(self.points.iter().map(|point| point.estimate))
            .chain(self.figure.observations.iter().map(|row| row.value));

        let height = if self.figure.panels.is_some() {
            220.0
        } else {
            310.0
        };
        let headroom = match self.letters_width {
            0.0 => 0.0,
            width if self.turns_letters() => width,
            _ => LINE_HEIGHT,
        };
        Chart::new(
            Ruler::levels(&across.title, &across.labels, self.width),
            Ruler::numbers(&title, values, height).extended(headroom),
        )
    }

    fn place(&self, frame: &Frame, across: usize, line: usize, value: f64) -> Point {
        let from_middle = line as f64 - (self.series.count() - 1) as f64 / 2.0;
        let (x, y) = frame.at(across as f64, value);
        (x + self.offset * from_middle, y)
    }

    fn draw_observations(&self, canvas: &mut Canvas, frame: &Frame, panel: usize) {
        let all = &self.figure.observations;
        let rows = all
            .iter()
            .enumerate()
            .filter(|(_, row)| row.panel == panel && row.value.is_finite());

        // Multiples of the golden ratio spread evenly, and are the same in every run.
        let spread = JITTER.min(0.7 * self.room());
        let points = rows.map(|(index, row)| {
            let jitter = (index as f64 * 0.618_033_988_75).fract() - 0.5;
            let (x, y) = self.place(frame, row.across, row.line, row.value);
            (
                (x + spread * jitter, y),
                self.series.marker(row.line).faded(0.5),
            )
        });
        scatter::draw(canvas, points, all.len(), 2.3);
    }

    /// The points are those of one panel, in order along each line.
    fn draw_means(&self, canvas: &mut Canvas, frame: &Frame, points: &[&MeanPoint]) {
        let lines = self.series.count();
        let is_roomy = self.series.is_named() && self.level_width / lines as f64 >= 5.0;
        let (radius, weight) = if is_roomy { (4.5, 1.6) } else { (2.8, 0.9) };
        let place = |point: &MeanPoint, value| self.place(frame, point.across, point.line, value);
        let stretches = points
            .chunk_by(|point, next| point.line == next.line && point.across + 1 == next.across);

        // One line through a long list of varieties would only be a scribble.
        let is_joined = lines > 1 || self.figure.across.labels.len() <= MOST_JOINED_LEVELS;
        for stretch in stretches.clone().filter(|_| is_joined) {
            let path: Vec<Point> = stretch
                .iter()
                .map(|point| place(point, point.estimate))
                .collect();
            canvas.line(&path, self.series.marker(stretch[0].line).colour, weight);
        }

        let marked = stretches.filter(|stretch| self.is_marked || !is_joined || stretch.len() == 1);
        for point in marked.flatten() {
            let marker = Marker {
                hollow: point.hollow,
                ..self.series.marker(point.line)
            };
            if let Some((lower, upper)) = self.interval(point) {
                let ends = [lower, upper].map(|end| place(point, end));
                canvas.line(&ends, marker.colour, weight * 0.75);
                for (x, y) in ends.into_iter().filter(|_| is_roomy) {
                    canvas.line(&[(x - 3.0, y), (x + 3.0, y)], marker.colour, weight * 0.75);
                }
            }
            canvas.marker(place(point, point.estimate), marker, radius);
        }
    }

    /// A mean's letters stand clear above its bar and its observations.
    fn draw_letters(&self, canvas: &mut Canvas, frame: &Frame, points: &[&MeanPoint]) {
        if self.letters_width == 0.0 {
            return;
        }

        let mut tops = std::collections::BTreeMap::new();
        for row in &self.figure.observations {
            let top = tops
                .entry((row.panel, row.line, row.across))
                .or_insert(row.value);
            *top = row.value.max(*top);
        }

        for point in points.iter().filter(|point| !point.letters.is_empty()) {
            let bar = self.interval(point).map_or(point.estimate, |ends| ends.1);
            let observed = tops.get(&(point.panel, point.line, point.across));
            let top = observed.map_or(bar, |value| value.max(bar));
            let (x, y) = self.place(frame, point.across, point.line, top);

            let (lift, anchor) = if self.turns_letters() {
                (LETTER_GAP + 2.0, Anchor::UpwardStart)
            } else {
                (LETTER_GAP + LINE_HEIGHT / 2.0 - 2.0, Anchor::Middle)
            };
            canvas.text(&point.letters, (x, y - lift), anchor, INK);
        }
    }

    fn explain(&self, page: &mut Page) {
        self.series.explain(&mut page.legend, &mut page.notes);
        if self.is_marked && self.points.iter().any(|point| point.hollow) {
            let hollow = Marker {
                hollow: true,
                ..Marker::solid(Shape::Circle, INK)
            };
            page.legend
                .add(Key::Marker(hollow), "hollow: rests on a constraint");
        }

        let noun = match self.figure.quantity {
            Quantity::Mean => "mean",
            Quantity::Slope(_) => "slope",
        };
        if self.points.is_empty() {
            page.notes.push(format!("No {noun} can be estimated."));
        } else if self
            .points
            .iter()
            .any(|point| self.interval(point).is_some())
        {
            let level = percent(self.figure.confidence);
            page.notes
                .push(format!("Bars are {level} confidence intervals."));
        } else if self.points.iter().any(|point| point.interval.is_some()) {
            page.notes
                .push("Intervals are left out, as they would hide the lines.".to_owned());
        }

        if !self.figure.observations.is_empty() {
            page.notes
                .push("Small points are the observations.".to_owned());
            page.notes
                .extend(scatter::note(self.figure.observations.len()));
        }

        let lettering = self.figure.lettering.as_ref();
        page.notes
            .extend(lettering.and_then(|lettering| self.letters_note(lettering, noun)));
    }

    fn letters_note(&self, lettering: &Lettering, noun: &str) -> Option<String> {
        if self.letters_width == 0.0 {
            let has_letters = self.points.iter().any(|point| !point.letters.is_empty());
            return has_letters.then(|| "There is no room for the letters.".to_owned());
        }

        let opening = match &lettering.within[..] {
            [] => "Any".to_owned(),
            factors => format!("At one level of {}, any", joined(factors.to_vec(), "and")),
        };
        let adjustment = lettering.adjustment.as_deref().unwrap_or("not adjusted");
        let alpha = number(1.0 - self.figure.confidence, 6);
        Some(format!(
            "{opening} two {noun}s that share a letter do not differ significantly \
             ({adjustment}, α\u{a0}=\u{a0}{alpha})."
        ))
    }
}
