//! The rows of a small weighted regression that has the same fits as the observations.
//!
//! Each filled cell gives a row of its means, weighted by its count. With covariates it also gives
//! a row for each direction in which they vary within it.

use std::rc::Rc;

use crate::design::{Design, FactorSet};
use crate::math::double_double::DoubleDouble;
use crate::math::exact::{Rational, rational};

pub struct Covariate {
    /// The mean, at which `mu` is taken.
    pub centre: DoubleDouble,
    /// A power of two near the standard deviation, so that dividing by it is exact.
    pub scale: f64,
    /// Each row's value, less the centre, over the scale.
    pub values: Rc<Vec<f64>>,
}

impl Covariate {
    /// The centre, in the units of `values`.
    pub fn distance_from_zero(&self) -> f64 {
        self.centre.high / self.scale
    }
}

pub struct ModelFrame {
    pub design: Rc<Design>,
    /// For each filled cell, its number of observations.
    pub counts: Vec<f64>,
    /// For each row, the reciprocal of its variance in units of σ².
    pub weights: Rc<Vec<f64>>,
    /// The cell of each row after those of the cell means.
    pub extra_cells: Vec<u32>,
    pub covariates: Vec<Covariate>,
    pub observations: u64,
}

impl ModelFrame {
    /// How many cells are filled.
    pub fn cells(&self) -> usize {
        self.counts.len()
    }

    /// The diagonal of D = W'W: the counts, or the sums of the observations' weights.
    pub fn cell_weights(&self) -> &[f64] {
        &self.weights[..self.cells()]
    }

    /// The greatest weight of a cell over the least.
    pub fn imbalance(&self) -> f64 {
        let weights = || self.cell_weights().iter().copied();
        weights().fold(0.0, f64::max) / weights().fold(f64::MAX, f64::min)
    }

    pub fn centre(&self, covariate: usize) -> Rational {
        rational::from_double_double(self.covariates[covariate].centre)
    }

    /// The number of observations that agree with `cell` on `factors`.
    pub fn count(&self, cell: &[u32], factors: FactorSet) -> u64 {
        let filled = &self.design.filled;
        let classes = filled.classes(factors);
        let members = filled
            .find(&classes, cell)
            .map_or(&[][..], |class| classes.members(class));

        members
            .iter()
            .map(|&member| self.counts[member as usize] as u64)
            .sum()
    }
}
