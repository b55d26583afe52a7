//! Adaptive Chebyshev interpolation and integration of smooth functions (Trefethen 2013).

use std::f64::consts::PI;
use std::sync::{LazyLock, OnceLock};

pub(super) const NODES: usize = 20;
/// How often a panel may be halved, which bounds the work on a function that is not smooth.
const DEPTH: usize = 10;

/// Row k holds the Chebyshev polynomial of degree k at the nodes, so row 1 holds the nodes.
static BASIS: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        std::array::from_fn(|j| (PI * k as f64 * (j as f64 + 0.5) / NODES as f64).cos())
    })
});

/// Where a function is evaluated in the interval from `start` over `width`.
pub(super) fn nodes(start: f64, width: f64) -> [f64; NODES] {
    BASIS[1].map(|node| start + 0.5 * width * (1.0 + node))
}

/// The Chebyshev coefficients of the polynomial that takes these values at the nodes.
pub(super) fn coefficients(values: &[f64; NODES]) -> [f64; NODES] {
    let project = |row: &[f64; NODES]| row.iter().zip(values).map(|(a, b)| a * b).sum::<f64>();
    let mut coefficients = BASIS
        .each_ref()
        .map(|row| project(row) * 2.0 / NODES as f64);
    coefficients[0] *= 0.5;
    coefficients
}

/// The polynomial through a function's values at the nodes of an interval, mapped to [-1, 1].
#[derive(Debug)]
struct Series([f64; NODES]);

impl Series {
    fn fit(function: &impl Fn(f64) -> f64, start: f64, width: f64) -> Self {
        Self(coefficients(&nodes(start, width).map(function)))
    }

    /// Whether the last coefficients are above both `tolerance` and rounding error.
    fn is_rough(&self, tolerance: f64) -> bool {
        self.0[NODES - 3..]
            .iter()
            .any(|last| last.abs() > tolerance + 1e-14 * self.0[0].abs())
    }

    /// Clenshaw's recurrence.
    fn at(&self, x: f64) -> f64 {
        let (first, second) = self
            .0
            .iter()
            .rfold((0.0, 0.0), |(b1, b2), c| (2.0 * x * b1 + (c - b2), b1));
        first - x * second
    }

    fn mean(&self) -> f64 {
        self.0
            .iter()
            .enumerate()
            .step_by(2)
            .map(|(k, c)| c / (1.0 - (k * k) as f64))
            .sum()
    }
}

/// The integral of `function` from `start` over `width`, to about `tolerance` per unit of width.
pub(super) fn integrate(
    function: &impl Fn(f64) -> f64,
    start: f64,
    width: f64,
    tolerance: f64,
) -> f64 {
    let mut pending = vec![(start, width, 0)];
    let mut total = 0.0;

    while let Some((start, width, depth)) = pending.pop() {
        let series = Series::fit(function, start, width);
        if depth < DEPTH && series.is_rough(tolerance) {
            pending
                .extend([start, start + 0.5 * width].map(|start| (start, 0.5 * width, depth + 1)));
        } else {
            total += width * series.mean();
        }
    }
    total
}

/// A piecewise polynomial on [0, `end`] whose pieces are fitted when first needed.
///
/// The pieces depend only on the function, so values do not depend on the order of the calls.
#[derive(Debug)]
pub(super) struct Interpolant {
    end: f64,
    tolerance: f64,
    panels: Vec<OnceLock<Panel>>,
}

#[derive(Debug)]
enum Panel {
    Fitted(Series),
    Halved(Box<[OnceLock<Panel>; 2]>),
}

impl Interpolant {
    pub fn new(end: f64, panels: usize, tolerance: f64) -> Self {
        Self {
            end,
            tolerance,
            panels: (0..panels).map(|_| OnceLock::new()).collect(),
        }
    }

    /// The value at `x`, held constant past the end. Every call must pass the same `function`.
    pub fn at(&self, x: f64, function: impl Fn(f64) -> f64) -> f64 {
        let x = x.min(self.end);
        let (mut start, mut width, mut depth) = (0.0, self.end, 0);
        let mut panels = &self.panels[..];

        loop {
            width /= panels.len() as f64;
            let index = (((x - start) / width) as usize).min(panels.len() - 1);
            start += index as f64 * width;

            match panels[index].get_or_init(|| self.fit(&function, start, width, depth)) {
                Panel::Fitted(series) => return series.at(2.0 * (x - start) / width - 1.0),
                Panel::Halved(halves) => (panels, depth) = (&halves[..], depth + 1),
            }
        }
    }

    fn fit(&self, function: &impl Fn(f64) -> f64, start: f64, width: f64, depth: usize) -> Panel {
        let series = Series::fit(function, start, width);
        if depth < DEPTH && series.is_rough(self.tolerance) {
            Panel::Halved(Box::default())
        } else {
            Panel::Fitted(series)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn peak(x: f64) -> f64 {
        1.0 / (1.0 + 400.0 * (x - 1.3).powi(2))
    }

    #[test]
    fn panels_are_halved_around_a_peak() {
        let interpolant = Interpolant::new(4.0, 2, 1e-12);
        for x in (0..=400).map(|step| f64::from(step) / 100.0) {
            assert!((interpolant.at(x, peak) - peak(x)).abs() < 1e-11, "{x}");
        }
        assert_eq!(interpolant.at(9.0, peak), interpolant.at(4.0, peak));
    }

    #[test]
    fn integrates_a_peak() {
        let exact = (54f64.atan() + 26f64.atan()) / 20.0;
        assert!((integrate(&peak, 0.0, 4.0, 1e-11) - exact).abs() < 1e-12);
    }
}
