//! A tail known at a few values of z, carried to all others by way of the product form's.
//!
//! On the probit scale the two tails differ by a shift that changes slowly, so the shift is what is
//! interpolated. Each value comes from the nearest points alone, since those at the ends are noisy.

use super::product::ProductForm;
use crate::math::probability::normal::{self, normal_quantile};
use crate::math::probability::root::crossing;

pub const POINTS: usize = 20;
/// The points run evenly from this probit of the product form's tail to its negative: 1e-5.
const LAST_PROBIT: f64 = 4.25;
const SPACING: f64 = 2.0 * LAST_PROBIT / (POINTS - 1) as f64;
/// How many points each piece of the interpolant passes through.
const STENCIL: usize = 6;
/// Nearer than this to 0 or 1, a tail is noise.
const MARGIN: f64 = 1e-9;

#[derive(Debug)]
pub struct ProbitShift {
    shifts: [f64; POINTS],
    error: f64,
}

impl ProbitShift {
    /// The values of z, in rising order, at which the true tail is needed.
    pub fn points(product: &ProductForm) -> [f64; POINTS] {
        std::array::from_fn(|point| {
            let tail = normal::tail(probit_at(point as f64));
            crossing(|z| product.normal_tail(z) - tail, 1e-6, 8.0, 1e-12)
        })
    }

    /// From the true `tails` at the points, and their greatest absolute error.
    pub fn new(tails: &[f64], sampling_error: f64) -> Self {
        let mut shift = Self {
            shifts: std::array::from_fn(|point| probit(tails[point]) - probit_at(point as f64)),
            error: 0.0,
        };

        // Between the points the error is taken as the gain over a lower degree. Before the first,
        // both tails lie between their values there and 1.
        let midway = (1..POINTS).map(|point| {
            let place = point as f64 - 0.5;
            let (fine, coarse) = (shift.at(place, STENCIL), shift.at(place, STENCIL - 2));
            normal::density(probit_at(place) + fine) * (fine - coarse).abs()
        });
        let between = sampling_error + midway.fold(0.0, f64::max);
        shift.error = between.max(1.0 - tails[0]);
        shift
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    /// The logarithm of the true tail over the product form's. Past the last point it stays as it is.
    pub fn log_ratio(&self, product_tail: f64) -> f64 {
        let probit = probit(product_tail).min(LAST_PROBIT);
        let place = ((probit + LAST_PROBIT) / SPACING).max(0.0);
        (normal::tail(probit + self.at(place, STENCIL)) / normal::tail(probit)).ln()
    }

    /// Lagrange's polynomial through the `stencil` points nearest to a `place` among them.
    fn at(&self, place: f64, stencil: usize) -> f64 {
        let first = (place as usize + 1).saturating_sub(stencil / 2);
        let first = first.min(POINTS - stencil);
        let nearest = first..first + stencil;

        let term = |point: usize| {
            let others = nearest.clone().filter(|&other| other != point);
            let factors =
                others.map(|other| (place - other as f64) / (point as f64 - other as f64));
            self.shifts[point] * factors.product::<f64>()
        };
        nearest.clone().map(term).sum()
    }
}

/// The normal deviate with this upper tail.
fn probit(tail: f64) -> f64 {
    -normal_quantile(tail.clamp(MARGIN, 1.0 - MARGIN))
}

fn probit_at(place: f64) -> f64 {
    place * SPACING - LAST_PROBIT
}
