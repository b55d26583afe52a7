//! The tail of max |Zᵢ| by conditional sampling, for statistics with much variance of their own.
//!
//! Write Z = ac + r + e. The parts of e are independent, and take as much of the variance as they
//! can; c is the first principal component of the rest, and r the remainder. Given c and r, the
//! chance that every |Zᵢ| ≤ z is a product, exp(-Λ), so e is integrated exactly. The trapezoid rule
//! integrates c. Only r is sampled, with Λ itself as a control variate, since its mean is known.
//! What is left to chance is of the second order in Λ's variation. That comes mostly from r's
//! leading components, so they are drawn with more spread, and weighted back.

use nalgebra::{DMatrix, DVector};

use super::batches::{BatchMeans, ENOUGH_BATCHES, STANDARD_ERRORS, TARGET_ERROR};
use super::decomposition::{Decomposition, principal_axis};
use super::frame::Frame;
use super::hazard::HazardTable;
use super::probit_shift::{POINTS, ProbitShift};
use super::product::ProductForm;
use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::normal;
use crate::math::probability::random::SplitMix;

/// A smaller family is done by spherical sampling in less time than the tables take.
const FEWEST_STATISTICS: usize = 32;
/// The common component is integrated up to here.
const LAST_COMMON: f64 = 6.5;
/// An allowance for the grids, of the means and of the common component.
const GRID_ERROR: f64 = 1e-5;
/// Turns of the frame between draws, after which little of the last is remembered.
const TURNS: usize = 2;
/// The standard deviations with which r's two leading components are drawn.
const WIDENINGS: [f64; 2] = [1.7, 1.4];
/// The work allowed, in terms of Λ: about ten seconds.
const BUDGET: usize = 5_000_000_000;
/// What the rest of one draw costs, in the same unit.
const OVERHEAD: usize = 150;

/// `None` if the method does not suit these correlations, or has no prospect of the target error.
pub fn sample(correlation: &DMatrix<f64>, product: &ProductForm) -> Result<Option<ProbitShift>> {
    let order = correlation.nrows();
    if order < FEWEST_STATISTICS {
        return Ok(None);
    }
    let Some(parts) = Decomposition::new(correlation)? else {
        return Ok(None);
    };

    // Batches are long enough to be all but independent.
    let frames = (2_048 / order).max(4);
    let mut sampler = Sampler::new(&parts, &ProbitShift::points(product), frames * order)?;
    let mut tails = BatchMeans::new(POINTS);

    let affordable = (BUDGET / (frames * order * (order + OVERHEAD))).max(ENOUGH_BATCHES);
    for batches in 1..=affordable {
        tails.record(sampler.batch()?);
        if batches < ENOUGH_BATCHES {
            continue;
        }

        let error = STANDARD_ERRORS * tails.worst_standard_error();
        let shift = ProbitShift::new(&tails.means, error + GRID_ERROR);
        if shift.error() <= TARGET_ERROR || batches == affordable {
            return Ok(Some(shift));
        }

        // Only early on is it worth starting afresh by another method.
        let final_error = error * (batches as f64 / affordable as f64).sqrt();
        let prospect = ProbitShift::new(&tails.means, final_error + GRID_ERROR);
        if prospect.error() > TARGET_ERROR && 4 * batches < affordable {
            break;
        }
    }
    Ok(None)
}

struct Sampler {
    table: HazardTable,
    loadings: Vec<f32>,
    /// The loadings of r's leading components.
    leading: [Vec<f32>; 2],
    /// The images of a uniform direction, times an independent χ, are r and its leading components.
    frame: Frame,
    random: SplitMix,
    nodes: Vec<Node>,
    /// For each draw of a batch, its node. The draws fill whole frames.
    schedule: Vec<usize>,
}

/// A value of c in the trapezoid rule. The tail is even in c, so all are positive.
struct Node {
    common: f32,
    /// The rule's weight, shared among the node's draws in a batch.
    weight: f64,
    controls: [Control; POINTS],
}

impl Sampler {
    fn new(parts: &Decomposition, points: &[f64; POINTS], draws: usize) -> Result<Self> {
        let table = HazardTable::new(&parts.deviations, points);
        let variances = parts.remainder.map(|entry| entry * entry).column_sum();

        // The largest of many statistics passes z within about a third of their deviation.
        let spacing = (0.25 * parts.common_scale).min(0.25);
        let count = (LAST_COMMON / spacing) as usize;
        let common = |node: usize| (node as f64 + 0.5) * spacing;
        let weights = (0..count).map(|node| 2.0 * spacing * normal::density(common(node)));
        let weights: Vec<f64> = weights.collect();

        let (mut nodes, mut schedule) = (Vec::new(), Vec::new());
        for (node, share) in allot(draws, &weights).into_iter().enumerate() {
            checkpoint()?;
            let centres = parts.loadings.iter().map(|loading| loading * common(node));
            let hazards = table.expectation(centres.zip(variances.iter().copied()));
            nodes.push(Node {
                common: common(node) as f32,
                weight: weights[node] / share as f64,
                controls: hazards.map(Control::new),
            });
            schedule.extend(std::iter::repeat_n(node, share));
        }

        let first = principal_axis(&parts.remainder, &[]);
        let second = principal_axis(&parts.remainder, std::slice::from_ref(&first));
        let axes = [first, second];
        let single = |values: &DVector<f64>| values.iter().map(|&value| value as f32).collect();

        Ok(Self {
            table,
            loadings: single(&parts.loadings),
            leading: axes
                .each_ref()
                .map(|axis| single(&(&parts.remainder * axis))),
            frame: Frame::new(&parts.remainder, &DMatrix::from_columns(&axes).transpose())?,
            random: SplitMix::with_seed(1),
            nodes,
            schedule,
        })
    }

    /// An estimate of the tail at each point.
    fn batch(&mut self) -> Result<[f64; POINTS]> {
        let order = self.loadings.len();
        let (mut means, mut rows) = (vec![0.0; order], vec![0; order]);
        let mut tails = [0.0; POINTS];

        for draws in self.schedule.chunks(order) {
            checkpoint()?;
            (0..TURNS).for_each(|_| self.frame.turn(|_, _| ()));

            for ((image, coordinates), &node) in self.frame.images().zip(draws) {
                let node = &mut self.nodes[node];
                let length = self.random.chi_square(order as f64).sqrt() as f32;
                let (additions, likelihood_ratio) = widen(coordinates, length);

                let leading = self.leading[0].iter().zip(&self.leading[1]);
                let parts = self.loadings.iter().zip(image).zip(leading);
                for (mean, ((loading, entry), (first, second))) in means.iter_mut().zip(parts) {
                    let widening = additions[0] * first + additions[1] * second;
                    *mean = loading * node.common + length * entry + widening;
                }

                let hazards = self.table.at(&means, &mut rows);
                for (point, control) in node.controls.iter_mut().enumerate() {
                    let tail = control.estimate(hazards[point].into(), likelihood_ratio);
                    tails[point] += node.weight * tail;
                }
            }
        }

        let controls = self.nodes.iter_mut().flat_map(|node| &mut node.controls);
        controls.for_each(Control::refit);
        Ok(tails)
    }
}

/// What widening adds to each of the two leading components, which are `length` times these
/// `coordinates`; and the ratio of the true density to the widened one.
fn widen(coordinates: &[f32], length: f32) -> ([f32; 2], f64) {
    let (mut additions, mut likelihood_ratio) = ([0.0; 2], 1.0);
    for (index, widening) in WIDENINGS.into_iter().enumerate() {
        let component = f64::from(length * coordinates[index]);
        additions[index] = ((widening - 1.0) * component) as f32;
        likelihood_ratio *= widening * (0.5 * (1.0 - widening.powi(2)) * component.powi(2)).exp();
    }
    (additions, likelihood_ratio)
}

/// Shares out the `draws` in proportion to `weights` that sum to 1, but with at least one each.
fn allot(draws: usize, weights: &[f64]) -> Vec<usize> {
    let spare = draws.saturating_sub(weights.len()) as f64;
    let shares = weights.iter().map(|weight| 1 + (spare * weight) as usize);
    let mut shares: Vec<usize> = shares.collect();

    let left = draws.saturating_sub(shares.iter().sum());
    shares.iter_mut().take(left).for_each(|share| *share += 1);
    shares
}

/// The regression of the conditional tail 1 - exp(-Λ) on Λ, at one c and one z. Its slope comes from
/// earlier batches alone, so that it adds no bias.
struct Control {
    mean_hazard: f64,
    tail_at_mean: f64,
    slope: f64,
    products: f64,
    squares: f64,
}

impl Control {
    fn new(mean_hazard: f64) -> Self {
        Self {
            mean_hazard,
            tail_at_mean: -(-mean_hazard).exp_m1(),
            slope: (-mean_hazard).exp(),
            products: 0.0,
            squares: 0.0,
        }
    }

    /// An unbiased estimate of the tail, from one draw with this likelihood ratio.
    fn estimate(&mut self, hazard: f64, likelihood_ratio: f64) -> f64 {
        let tail_change = likelihood_ratio * (-(-hazard).exp_m1() - self.tail_at_mean);
        let hazard_change = likelihood_ratio * (hazard - self.mean_hazard);

        self.products += hazard_change * tail_change;
        self.squares += hazard_change * hazard_change;
        self.tail_at_mean + tail_change - self.slope * hazard_change
    }

    fn refit(&mut self) {
        if self.squares > 0.0 {
            self.slope = self.products / self.squares;
        }
    }
}
