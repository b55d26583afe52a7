//! The tail of max |Zᵢ| by conditional sampling, for statistics with much variance of their own.
//!
//! Write Z = ac + r + e. The parts of e are independent, and take as much of the variance as they
//! can; c is the first principal component of the rest, and r the remainder. Given c and r, the
//! chance that every |Zᵢ| ≤ z is a product, exp(-Λ), so e is integrated exactly. The trapezoid rule
//! integrates c. Only r is sampled, with Λ itself as a control variate, since its mean is known.
//! What is left to chance is of the second order in Λ's variation.

use nalgebra::{DMatrix, DVector};

use super::batches::{BatchMeans, ENOUGH_BATCHES, STANDARD_ERRORS, TARGET_ERROR};
use super::frame::Frame;
use super::hazard::HazardTable;
use super::probit_shift::{POINTS, ProbitShift};
use super::product::ProductForm;
use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::normal;
use crate::math::probability::random::SplitMix;

/// A smaller family is done by spherical sampling in less time than the tables take.
const FEWEST_STATISTICS: usize = 32;
/// The variance of eᵢ is the first of these shares that is possible, of Zᵢ's variance given the others.
const OWN_SHARES: [f64; 4] = [0.85, 0.7, 0.45, 0.25];
/// The deviations of e are rounded down to powers of this, so that they share a few tables.
const DEVIATION_RATIO: f64 = 1.04;
/// They are lowered by this as well, which leaves r enough spread to make its rounding uniform.
const DEVIATION_MARGIN: f64 = 0.985;
/// A smaller deviation would need too fine a grid.
const LEAST_DEVIATION: f64 = 0.03;
/// The common component is integrated up to here.
const LAST_COMMON: f64 = 6.5;
/// An allowance for the grids, of the means and of the common component.
const GRID_ERROR: f64 = 1e-5;
/// Turns of the frame between draws, after which little of the last is remembered.
const TURNS: usize = 2;
/// The work allowed, in terms of Λ: about ten seconds.
const BUDGET: usize = 5_000_000_000;
/// What the rest of one draw costs, in the same unit.
const OVERHEAD: usize = 150;

/// `None` if the method does not suit these correlations, or cannot reach the target error.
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

    let affordable = BUDGET / (frames * order * (order + OVERHEAD));
    for batches in 1..=affordable.max(ENOUGH_BATCHES) {
        tails.record(sampler.batch()?);
        if batches < ENOUGH_BATCHES {
            continue;
        }

        let error = STANDARD_ERRORS * tails.worst_standard_error();
        let shift = ProbitShift::new(&tails.means, error + GRID_ERROR);
        if shift.error() <= TARGET_ERROR {
            return Ok(Some(shift));
        }
        if error * (batches as f64 / affordable as f64).sqrt() > TARGET_ERROR {
            break;
        }
    }
    Ok(None)
}

/// The parts of Z. Both a and r are in the steps of the hazard table.
struct Decomposition {
    /// The standard deviations of e.
    deviations: Vec<f64>,
    /// a.
    loadings: DVector<f64>,
    /// A square root of the covariance of r.
    remainder: DMatrix<f64>,
    /// The least change in c that moves some Zᵢ by its standard deviation given c.
    common_scale: f64,
}

impl Decomposition {
    fn new(correlation: &DMatrix<f64>) -> Result<Option<Self>> {
        let Some(deviations) = own_deviations(correlation)? else {
            return Ok(None);
        };
        let Some(mut remainder) = root_without(correlation, &deviations)? else {
            return Ok(None);
        };

        // The power method need not converge: any unit direction gives a valid c.
        let mut direction = remainder.row_sum_tr().normalize();
        for _ in 0..20 {
            direction = remainder.tr_mul(&(&remainder * direction)).normalize();
        }
        let mut loadings = &remainder * &direction;
        remainder.ger(-1.0, &loadings, &direction, 1.0);
        let common_scale = (loadings.amax().powi(-2) - 1.0).sqrt();

        let steps = deviations.iter().map(|&own| HazardTable::step(own));
        let steps = DVector::from_iterator(deviations.len(), steps);
        loadings.component_div_assign(&steps);
        for mut column in remainder.column_iter_mut() {
            column.component_div_assign(&steps);
        }

        Ok(Some(Self {
            deviations,
            loadings,
            remainder,
            common_scale,
        }))
    }
}

/// The standard deviations of e, if they can be large enough.
fn own_deviations(correlation: &DMatrix<f64>) -> Result<Option<Vec<f64>>> {
    let Some(root) = root_without(correlation, &[])? else {
        return Ok(None);
    };
    let conditional = conditional_variances(&root)?;

    for share in OWN_SHARES {
        let possible = conditional.iter().map(|variance| (share * variance).sqrt());
        let possible: Vec<f64> = possible.collect();
        if possible.iter().any(|&own| own < LEAST_DEVIATION) {
            break;
        }

        if root_without(correlation, &possible)?.is_some() {
            let powers = possible.iter().map(|own| own.log(DEVIATION_RATIO).floor());
            let rounded = powers.map(|power| DEVIATION_MARGIN * DEVIATION_RATIO.powf(power));
            return Ok(Some(rounded.collect()));
        }
    }
    Ok(None)
}

/// The Cholesky factor of the covariance that is left without independent parts of these sizes.
fn root_without(correlation: &DMatrix<f64>, deviations: &[f64]) -> Result<Option<DMatrix<f64>>> {
    checkpoint()?;
    let mut covariance = correlation.clone();
    for (index, deviation) in deviations.iter().enumerate() {
        covariance[(index, index)] -= deviation * deviation;
    }
    Ok(covariance.cholesky().map(|factor| factor.unpack()))
}

/// Each statistic's variance given all the others: the reciprocals of the diagonal of (LL')⁻¹.
fn conditional_variances(root: &DMatrix<f64>) -> Result<Vec<f64>> {
    let order = root.nrows();
    let variance = |index: usize| {
        checkpoint()?;
        let mut column = DVector::zeros(order - index);
        column[0] = 1.0;
        let corner = root.view_range(index.., index..);
        corner.solve_lower_triangular_unchecked_mut(&mut column);
        Ok(column.norm_squared().recip())
    };
    (0..order).map(variance).collect()
}

struct Sampler {
    table: HazardTable,
    loadings: Vec<f32>,
    /// r is the image of a uniform direction, times an independent χ.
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

        let no_control = DMatrix::zeros(0, parts.remainder.ncols());
        Ok(Self {
            table,
            loadings: parts.loadings.iter().map(|&entry| entry as f32).collect(),
            frame: Frame::new(&parts.remainder, &no_control)?,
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

            for (image, &node) in self.frame.first_images().zip(draws) {
                let node = &mut self.nodes[node];
                let length = self.random.chi_square(order as f64).sqrt() as f32;
                for ((mean, loading), entry) in means.iter_mut().zip(&self.loadings).zip(image) {
                    *mean = loading * node.common + length * entry;
                }

                let hazards = self.table.at(&means, &mut rows);
                for point in 0..POINTS {
                    tails[point] += node.weight * node.controls[point].estimate(hazards[point]);
                }
            }
        }

        let controls = self.nodes.iter_mut().flat_map(|node| &mut node.controls);
        controls.for_each(Control::refit);
        Ok(tails)
    }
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

    fn estimate(&mut self, hazard: f32) -> f64 {
        let tail = -(-f64::from(hazard)).exp_m1();
        let deviation = f64::from(hazard) - self.mean_hazard;
        self.products += deviation * (tail - self.tail_at_mean);
        self.squares += deviation * deviation;
        tail - self.slope * deviation
    }

    fn refit(&mut self) {
        if self.squares > 0.0 {
            self.slope = self.products / self.squares;
        }
    }
}
