//! One direction of a chart: its range, its length and its labelled ticks.

use super::canvas::{LINE_HEIGHT, fitted, text_width, widest};
use crate::report::numbers::fixed;
use crate::report::plain::{filled, harmless};

pub const MOST_LABEL_WIDTH: f64 = 360.0;
const MOST_TITLE_LINES: usize = 3;
const PIXELS_PER_TICK: f64 = 55.0;
/// Values are drawn no further out than this, so that a range never overflows.
const FURTHEST: f64 = 1e300;

#[derive(Clone)]
pub struct Ruler {
    pub title: String,
    /// In pixels.
    pub length: f64,
    pub ticks: Vec<(f64, String)>,
    pub is_numeric: bool,
    pub low: f64,
    pub high: f64,
}

impl Ruler {
    /// Covers the finite values with a little to spare, and has ticks at round numbers.
    pub fn numbers(title: &str, values: impl IntoIterator<Item = f64>, length: f64) -> Self {
        Self::stepped(title, padded_range(values), length, PIXELS_PER_TICK)
    }

    /// As `numbers`, with fewer ticks if their labels would crowd side by side.
    pub fn numbers_across(title: &str, values: impl IntoIterator<Item = f64>, length: f64) -> Self {
        let ruler = Self::numbers(title, values, length);
        if widest(ruler.ticks.iter().map(|(_, label)| label)) + LINE_HEIGHT <= ruler.spacing() {
            return ruler;
        }
        Self::stepped(
            title,
            (ruler.low, ruler.high),
            length,
            (2.0 * ruler.spacing()).min(length / 3.5),
        )
    }

    fn stepped(title: &str, (low, high): (f64, f64), length: f64, pixels_per_tick: f64) -> Self {
        let step = round_step((high - low) * (pixels_per_tick / length));
        let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
        let largest = low.abs().max(high.abs());
        let ticks = multiples
            .map(|at| at as f64 * step)
            .map(|value| (value, tick(value, step, largest)));
        Self {
            title: title.to_owned(),
            length,
            ticks: ticks.collect(),
            is_numeric: true,
            low,
            high,
        }
    }

    /// Level `i` is at `i`. If the labels would overlap, only every so many is shown.
    pub fn levels<T: AsRef<str>>(title: &str, labels: &[T], length: f64) -> Self {
        let every = ((labels.len() as f64 * (LINE_HEIGHT - 2.0) / length).ceil() as usize).max(1);
        let tick = |(at, label): (usize, &T)| (at as f64, fitted(label.as_ref(), MOST_LABEL_WIDTH));
        let ticks = labels.iter().enumerate().step_by(every).map(tick).collect();
        let title = if every > 1 {
            format!("{title} (1 in {every} labelled)")
        } else {
            title.to_owned()
        };
        Self {
            title,
            length,
            ticks,
            is_numeric: false,
            low: -0.5,
            high: labels.len().max(1) as f64 - 0.5,
        }
    }

    /// The same scale, carried on for so many more pixels at the high end.
    pub fn extended(self, pixels: f64) -> Self {
        let pixels = pixels.min(self.length);
        let high = self.high + (self.high - self.low) / self.length * pixels;
        let length = self.length + pixels;
        Self::stepped(&self.title, (self.low, high), length, PIXELS_PER_TICK)
    }

    /// The title on as few lines as hold it. What three cannot hold is cut.
    pub fn title_lines(&self) -> Vec<String> {
        let room = self.length + 2.0 * LINE_HEIGHT;
        let title = fitted(&harmless(&self.title), MOST_TITLE_LINES as f64 * 0.8 * room);
        let lines = (text_width(&title) / room).ceil().max(1.0) as usize;

        let characters = title.chars().count();
        let wrapped = (characters / lines..=characters)
            .map(|width| filled(title.split(' '), width))
            .find(|wrapped| wrapped.len() <= lines);
        let wrapped = wrapped.unwrap_or_else(|| vec![title]);
        wrapped
            .iter()
            .map(|line| fitted(line, 1.15 * room))
            .collect()
    }

    /// The pixels that the title takes, across the ruler.
    pub fn title_room(&self) -> f64 {
        self.title_lines().len() as f64 * LINE_HEIGHT + 8.0
    }

    /// Pixels from the low end. What lies beyond an end is put at that end.
    pub fn place(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0) * self.length
    }

    /// The pixels between one tick and the next.
    pub fn spacing(&self) -> f64 {
        match self.ticks.as_slice() {
            [(first, _), (second, _), ..] => self.place(*second) - self.place(*first),
            _ => self.length,
        }
    }
}

fn padded_range(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values
        .into_iter()
        .filter(|value| value.is_finite())
        .map(|value| value.clamp(-FURTHEST, FURTHEST));
    let range = finite
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = range.unwrap_or_default();
    let size = low.abs().max(high.abs());
    let pad = if size < 1e-280 {
        1.0
    } else if high - low > size * 1e-14 {
        (high - low) * 0.06
    } else {
        size * 0.1
    };
    (low - pad, high + pad)
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    let multiple = match rough / power {
        ..1.5 => 1.0,
        ..3.2 => 2.0,
        ..7.1 => 5.0,
        _ => 10.0,
    };
    multiple * power
}

fn tick(value: f64, step: f64, largest: f64) -> String {
    let order = |size: f64| (size.log10() + 1e-9).floor() as i32;
    let text = if value == 0.0 && !(1e-5..1e6).contains(&step) {
        "0".to_owned()
    } else if step < 1e6 && largest >= 1e-4 {
        fixed(value, -order(step))
    } else {
        format!(
            "{value:.*e}",
            (order(value.abs()) - order(step)).max(0) as usize
        )
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn labels(values: &[f64]) -> Vec<String> {
        Ruler::numbers("", values.iter().copied(), 220.0)
            .ticks
            .into_iter()
            .map(|(_, label)| label)
            .collect()
    }

    #[test]
    fn ticks_are_round_at_any_size() {
        assert_eq!(labels(&[-0.2, 0.41]), ["−0.2", "0.0", "0.2", "0.4"]);
        assert_eq!(labels(&[0.0, 1.5e12]), ["0", "5e11", "1.0e12", "1.5e12"]);
        assert_eq!(
            labels(&[10.0, 10.0]),
            ["9.0", "9.5", "10.0", "10.5", "11.0"]
        );
    }

    #[test]
    fn long_labels_side_by_side_get_fewer_ticks() {
        assert_eq!(Ruler::numbers("", [-0.37, 0.01], 400.0).ticks.len(), 8);
        assert_eq!(
            Ruler::numbers_across("", [-0.37, 0.01], 400.0).ticks.len(),
            4
        );
    }

    proptest! {
        #[test]
        fn any_values_get_a_few_distinct_ticks(values in prop::collection::vec(prop::num::f64::ANY, 0..4)) {
            let labels = labels(&values);
            prop_assert!((2..10).contains(&labels.len()), "{labels:?}");
            prop_assert!(labels.windows(2).all(|pair| pair[0] != pair[1]), "{labels:?}");
        }
    }
}
