//! The difference between the tails under two correlation matrices, by spherical-radial sampling.
//!
//! With LL' a correlation matrix and d the columns of L, T is L u √(dF) for a uniform direction u and an
//! independent F on d and df degrees of freedom. Given the direction's *reach* √d max |Lu|, the tail
//! is that of F at (t / reach)², so one histogram of reaches serves every t. Both matrices see the
//! same directions, and most of the sampling error cancels. A matrix of low rank resembles no
//! control, so it is sampled alone, in the few dimensions that it spans.

use nalgebra::DMatrix;

use super::factor::Factor;
use super::frame::Frame;
use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::{f_tail, t_critical};

const TARGET_ERROR: f64 = 1e-4;
/// The error is stated as this many standard errors, at the worst of the probed values of t.
const STANDARD_ERRORS: f64 = 4.0;
const PROBES: usize = 24;
const BINS: usize = 256;
/// The work allowed, in entries of the frame's images: about ten seconds.
const BUDGET: usize = 15_000_000_000;
/// What shuffling and binning one direction cost, in the same unit.
const OVERHEAD: usize = 40;
/// The batches needed to trust their spread, and to have a spread at all when the budget is spent.
const ENOUGH_BATCHES: usize = 32;
const FEWEST_BATCHES: usize = 8;

#[derive(Debug)]
pub struct Correction {
    dimensions: usize,
    controlled: bool,
    df: f64,
    /// The share of directions at each reach under the true matrix, less that under the control.
    histogram: Vec<f64>,
    error: f64,
}

impl Correction {
    /// Samples until the error is small enough or the budget is spent. `control` is a Cholesky factor.
    pub fn sample(correlation: &DMatrix<f64>, control: &DMatrix<f64>, df: f64) -> Result<Self> {
        let order = correlation.nrows();
        let factor = Factor::new(correlation)?;
        let (controlled, bias) = (3 * factor.rank() > 2 * order, factor.misfit.sqrt());
        let dimensions = if controlled { order } else { factor.rank() };
        let mut frame = if controlled {
            Frame::new(&factor.aligned(control), control)?
        } else {
            Frame::new(&factor.narrow(), &DMatrix::zeros(0, dimensions))?
        };
        let mut correction = Self {
            dimensions,
            controlled,
            df,
            histogram: vec![0.0; BINS],
            error: 1.0,
        };
        let mut probes = correction.probes(order);
        // Batches are long enough to be all but independent.
        let frames = (2_048 / dimensions).max(32);
        let affordable = (BUDGET / (frames * dimensions * (order + OVERHEAD))).max(FEWEST_BATCHES);
        let mut batches = 0;
        while batches < affordable && (batches < ENOUGH_BATCHES || correction.error > TARGET_ERROR)
        {
            let batch = correction.batch(&mut frame, frames)?;
            batches += 1;
            for (mean, share) in correction.histogram.iter_mut().zip(&batch) {
                *mean += (share - *mean) / batches as f64;
            }
            let worst = probes
                .iter_mut()
                .map(|probe| probe.record(&batch, batches))
                .fold(0.0, f64::max);
            correction.error = STANDARD_ERRORS * worst + bias;
        }
        Ok(correction)
    }

    /// The tail at `t`, from the control's tail there.
    pub fn apply(&self, t: f64, control: f64) -> f64 {
        let filled = self
            .histogram
            .iter()
            .enumerate()
            .filter(|&(_, &share)| share != 0.0);
        let sampled: f64 = filled
            .map(|(bin, share)| share * self.radial_tail(t, bin))
            .sum();
        if self.controlled {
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

    fn radial_tail(&self, t: f64, bin: usize) -> f64 {
        f_tail(
            (t / (bin as f64 * self.bin_width())).powi(2),
            self.dimensions as f64,
            self.df,
        )
    }

    /// Values of t across the whole fall of the tail, whatever the correlations.
    fn probes(&self, order: usize) -> Vec<Probe> {
        let least = 0.01 / order as f64;
        let probe = |index: usize| {
            let t = t_critical(least.powf((index as f64 + 0.5) / PROBES as f64), self.df);
            Probe {
                tails: (0..BINS).map(|bin| self.radial_tail(t, bin)).collect(),
                mean: 0.0,
                squares: 0.0,
            }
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

/// How the correction at one t varies from batch to batch.
struct Probe {
    tails: Vec<f64>,
    mean: f64,
    squares: f64,
}

impl Probe {
    /// Takes in batch number `batches`, and gives the standard error so far.
    fn record(&mut self, batch: &[f64], batches: usize) -> f64 {
        let value: f64 = self
            .tails
            .iter()
            .zip(batch)
            .map(|(tail, share)| tail * share)
            .sum();
        let (count, deviation) = (batches as f64, value - self.mean);
        self.mean += deviation / count;
        self.squares += deviation * (value - self.mean);
        (self.squares / (count * (count - 1.0).max(1.0))).sqrt()
    }
}
