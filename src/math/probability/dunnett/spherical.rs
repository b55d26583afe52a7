//! The difference between the tails under two correlation matrices, by spherical-radial sampling
//! (Deák 1980; Genz and Bretz 2009).
//!
//! With LL' a correlation matrix and d the columns of L, T is L u √(dF) for a uniform direction u and an
//! independent F on d and df degrees of freedom. Given the direction's *reach* √d max |Lu|, the tail
//! is that of F at (t / reach)², so one histogram of reaches serves every t. Both matrices see the
//! same directions, and most of the sampling error cancels. A matrix of low rank resembles no
//! control, so it is sampled alone, in the few dimensions that it spans.

use nalgebra::DMatrix;

use super::batches::{BatchMeans, ENOUGH_BATCHES, STANDARD_ERRORS, TARGET_ERROR};
use super::frame::Frame;
use super::square_root::SquareRoot;
use crate::diagnostic::{Result, checkpoint};
use crate::math::floating::dot;
use crate::math::probability::central::{f_tail, t_critical};

/// The error is judged at this many values of t.
const PROBES: usize = 24;
const BINS: usize = 256;
/// The work allowed, in entries of the frame's images: about ten seconds.
const BUDGET: usize = 15_000_000_000;
/// What shuffling and binning one direction cost, in the same unit.
const OVERHEAD: usize = 40;
/// The batches needed to have a spread at all when the budget is spent.
const FEWEST_BATCHES: usize = 8;

#[derive(Debug)]
pub struct Reaches {
    dimensions: usize,
    is_controlled: bool,
    /// The share of directions at each reach under the true matrix, less that under the control.
    histogram: Vec<f64>,
    error: f64,
}

impl Reaches {
    /// Samples until the error on `df` is small enough or the budget is spent. `control` is a
    /// Cholesky factor.
    pub fn sample(correlation: &DMatrix<f64>, control: &DMatrix<f64>, df: f64) -> Result<Self> {
        let order = correlation.nrows();
        let root = SquareRoot::new(correlation)?;
        let (is_controlled, bias) = (3 * root.rank() > 2 * order, root.misfit.sqrt());
        let dimensions = if is_controlled { order } else { root.rank() };
        let mut frame = if is_controlled {
            Frame::new(&root.aligned(control), control)?
        } else {
            Frame::new(&root.narrow(), &DMatrix::zeros(0, dimensions))?
        };

        let mut reaches = Self {
            dimensions,
            is_controlled,
            histogram: Vec::new(),
            error: 1.0,
        };
        let probes = reaches.probes(order, df);
        let (mut histogram, mut tails) = (BatchMeans::new(BINS), BatchMeans::new(PROBES));

        // Batches are long enough to be all but independent.
        let frames = (2_048 / dimensions).max(32);
        let affordable = (BUDGET / (frames * dimensions * (order + OVERHEAD))).max(FEWEST_BATCHES);
        for batches in 1..=affordable {
            let batch = reaches.batch(&mut frame, frames)?;
            tails.record(probes.iter().map(|probe| dot(probe, &batch)));
            histogram.record(batch);

            reaches.error = STANDARD_ERRORS * tails.worst_standard_error() + bias;
            if batches >= ENOUGH_BATCHES && reaches.error <= TARGET_ERROR {
                break;
            }
        }

        reaches.histogram = histogram.means;
        Ok(reaches)
    }

    /// The tail at `t`, from the `control`'s tail there.
    pub fn tail(&self, t: f64, df: f64, control: f64) -> f64 {
        let shares = self.histogram.iter().enumerate();
        let sampled: f64 = shares
            .filter(|&(_, &share)| share != 0.0)
            .map(|(bin, share)| share * self.radial_tail(t, df, bin))
            .sum();

        if self.is_controlled {
            control + sampled
        } else {
            sampled
        }
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    /// A reach is at most √d, and in high dimensions it is nearly the largest of d normal values.
    fn bin_width(&self) -> f64 {
        (self.dimensions as f64).sqrt().min(8.0) / (BINS - 2) as f64
    }

    fn radial_tail(&self, t: f64, df: f64, bin: usize) -> f64 {
        let reach = bin as f64 * self.bin_width();
        f_tail((t / reach).powi(2), self.dimensions as f64, df)
    }

    /// Each bin's tail, at values of t across the whole fall of the tail, whatever the correlations.
    fn probes(&self, order: usize, df: f64) -> Vec<Vec<f64>> {
        let least = 0.01 / order as f64;
        let probe = |index: usize| {
            let t = t_critical(least.powf((index as f64 + 0.5) / PROBES as f64), df);
            (0..BINS).map(|bin| self.radial_tail(t, df, bin)).collect()
        };
        (0..PROBES).map(probe).collect()
    }

    /// The histogram of the next `frames` frames.
    fn batch(&self, frame: &mut Frame, frames: usize) -> Result<Vec<f64>> {
        let mut histogram = vec![0.0; BINS];
        let scale = (self.dimensions as f64).sqrt() / self.bin_width();
        let weight = 1.0 / (frames * self.dimensions) as f64;
        for _ in 0..frames {
            checkpoint()?;
            frame.turn(|actual, control| {
                deposit(&mut histogram, f64::from(actual) * scale, weight);
                deposit(&mut histogram, f64::from(control) * scale, -weight);
            });
        }
        Ok(histogram)
    }
}

/// Shares `weight` among three bins so that any quadratic in `position` is summed exactly.
fn deposit(histogram: &mut [f64], position: f64, weight: f64) {
    let bin = ((position + 0.5) as i32).clamp(1, BINS as i32 - 2);
    let offset = position - f64::from(bin);
    let (slope, curve) = (0.5 * weight * offset, 0.5 * weight * offset * offset);
    let bin = bin as usize;
    histogram[bin - 1] += curve - slope;
    histogram[bin] += weight - 2.0 * curve;
    histogram[bin + 1] += curve + slope;
}
