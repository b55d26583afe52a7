//! Z = ac + r + e: one common component, a remainder, and independent parts that take as much of
//! the variance as they can.

use nalgebra::{DMatrix, DVector};

use super::hazard::HazardTable;
use crate::diagnostic::{Result, checkpoint};
use crate::math::dense::{BlockMut, invert_cholesky_factor};
use crate::math::probability::random::SplitMix;

/// The variance of eᵢ is the first of these shares that is possible, of Zᵢ's variance given the others.
const OWN_SHARES: [f64; 4] = [0.85, 0.7, 0.45, 0.25];
/// The deviations of e are rounded down to powers of this, so that they share a few tables.
const DEVIATION_RATIO: f64 = 1.04;
/// They are lowered by this as well, which leaves r enough spread to make its rounding uniform.
const DEVIATION_MARGIN: f64 = 0.985;
/// A smaller deviation would need too fine a grid.
const LEAST_DEVIATION: f64 = 0.03;

/// Both a and r are in the steps of the hazard table.
pub struct Decomposition {
    /// The standard deviations of e.
    pub deviations: Vec<f64>,
    /// a.
    pub loadings: DVector<f64>,
    /// L, where r is L times independent standard normal variables.
    pub remainder: DMatrix<f64>,
    /// The least change in c that moves some Zᵢ by its standard deviation given c.
    pub common_scale: f64,
}

impl Decomposition {
    /// `None` if the statistics have too little variance of their own.
    pub fn new(correlation: &DMatrix<f64>) -> Result<Option<Self>> {
        let Some(deviations) = own_deviations(correlation)? else {
            return Ok(None);
        };
        let Some(factor) = covariance_without(correlation, &deviations).cholesky() else {
            return Ok(None);
        };
        checkpoint()?;

        let mut remainder = factor.unpack();
        let direction = principal_axis(&remainder, &[]);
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

/// The unit vector that `root` stretches most, among those orthogonal to the `earlier` ones. The power
/// method need not converge, since any such vector leaves the sampling unbiased.
pub fn principal_axis(root: &DMatrix<f64>, earlier: &[DVector<f64>]) -> DVector<f64> {
    let mut random = SplitMix::with_seed(earlier.len() as u64);
    let mut axis = DVector::from_fn(root.ncols(), |_, _| random.uniform());

    for _ in 0..20 {
        axis = root.tr_mul(&(root * axis));
        for other in earlier {
            axis -= other * other.dot(&axis);
        }
        axis.normalize_mut();
    }
    axis
}

/// The standard deviations of e, if they can be large enough.
fn own_deviations(correlation: &DMatrix<f64>) -> Result<Option<Vec<f64>>> {
    let order = correlation.nrows();
    let inverse_root_without = |deviations: &[f64]| -> Result<Option<DMatrix<f64>>> {
        let mut matrix = covariance_without(correlation, deviations);
        let block = BlockMut::new(matrix.as_mut_slice(), order, order);
        Ok(invert_cholesky_factor(block)?.then_some(matrix))
    };

    // The variances given all the others are the reciprocals of the inverse's diagonal.
    let Some(inverse_root) = inverse_root_without(&[])? else {
        return Ok(None);
    };
    let precisions = (0..order).map(|j| inverse_root.view_range(j.., j).norm_squared());
    let precisions: Vec<f64> = precisions.collect();

    for share in OWN_SHARES {
        let possible = precisions
            .iter()
            .map(|precision| (share / precision).sqrt());
        let possible: Vec<f64> = possible.collect();
        if possible.iter().any(|&own| own < LEAST_DEVIATION) {
            break;
        }

        if inverse_root_without(&possible)?.is_some() {
            let powers = possible.iter().map(|own| own.log(DEVIATION_RATIO).floor());
            let rounded = powers.map(|power| DEVIATION_MARGIN * DEVIATION_RATIO.powf(power));
            return Ok(Some(rounded.collect()));
        }
    }
    Ok(None)
}

/// The covariance that is left without independent parts of these sizes.
fn covariance_without(correlation: &DMatrix<f64>, deviations: &[f64]) -> DMatrix<f64> {
    let mut covariance = correlation.clone();
    for (index, deviation) in deviations.iter().enumerate() {
        covariance[(index, index)] -= deviation * deviation;
    }
    covariance
}
