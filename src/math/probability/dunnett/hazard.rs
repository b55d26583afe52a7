//! The cumulative hazard Λ = -ln P(every |Zᵢ| ≤ z) of independent normal statistics, at several z.
//!
//! It is a sum over the statistics, each term a function of that statistic's mean. Means are rounded
//! to a grid, so that a term is one row of a table. Rounding acts as a little more spread, which the
//! table leaves out (Sheppard 1898).

use std::f64::consts::TAU;

use super::probit_shift::POINTS;
use crate::math::probability::normal;

/// The steps of the grid in one standard deviation.
const STEPS: f64 = 8.0;
/// The variance of a rounding error, in squared steps.
const ROUNDING_VARIANCE: f64 = 1.0 / 12.0;
/// A greater term would change a probability by less than 1e-6. A mean 5 deviations past z has it.
const GREATEST_TERM: f64 = 14.0;
/// Adding this to a float below it leaves the nearest whole number in the low bits.
const ROUNDER: f32 = (1 << 23) as f32;

pub struct HazardTable {
    /// For each distinct deviation, the terms of the means from 0 up.
    rows: Vec<[f32; POINTS]>,
    /// For each statistic, its rows.
    first_rows: Vec<u32>,
    last_steps: Vec<f32>,
}

impl HazardTable {
    /// A statistic's mean is given in steps of this size.
    pub fn step(deviation: f64) -> f64 {
        deviation / STEPS
    }

    /// The `deviations` take few distinct values, and the `points` rise.
    pub fn new(deviations: &[f64], points: &[f64; POINTS]) -> Self {
        let mut table = Self {
            rows: Vec::new(),
            first_rows: Vec::new(),
            last_steps: Vec::new(),
        };

        for (index, &deviation) in deviations.iter().enumerate() {
            let step = Self::step(deviation);
            let last_step = ((points[POINTS - 1] + 5.0 * deviation) / step).ceil() as u32;
            table.last_steps.push(last_step as f32);

            if let Some(same) = deviations[..index].iter().position(|&x| x == deviation) {
                table.first_rows.push(table.first_rows[same]);
                continue;
            }
            table.first_rows.push(table.rows.len() as u32);

            let spread = step * (STEPS * STEPS - ROUNDING_VARIANCE).sqrt();
            let means = (0..=last_step).map(|steps| f64::from(steps) * step);
            let rows = means.map(|mean| points.map(|z| term(z, mean, spread)));
            table.rows.extend(rows);
        }
        table
    }

    /// Λ at each point. `rows` is scratch space, with a place for each statistic.
    pub fn at(&self, means: &[f32], rows: &mut [u32]) -> [f32; POINTS] {
        // Two passes, so that each can use vector instructions. Nearly all the time goes here.
        let ranges = self.first_rows.iter().zip(&self.last_steps);
        for ((row, mean), (first, &last)) in rows.iter_mut().zip(means).zip(ranges) {
            let steps = if mean.abs() < last { mean.abs() } else { last };
            *row = first + ((steps + ROUNDER).to_bits() - ROUNDER.to_bits());
        }

        let mut hazard = [0.0; POINTS];
        for &row in rows.iter() {
            let terms = &self.rows[row as usize];
            for point in 0..POINTS {
                hazard[point] += terms[point];
            }
        }
        hazard
    }

    /// The expectation of `at`, when each mean is normal with the given centre and variance, in
    /// steps. No variance may be less than 1.
    pub fn expectation(&self, means: impl Iterator<Item = (f64, f64)>) -> [f64; POINTS] {
        let mut chances = vec![0.0; self.rows.len()];
        for (index, (centre, variance)) in means.enumerate() {
            let first = self.first_rows[index] as usize;
            let own = &mut chances[first..=first + self.last_steps[index] as usize];
            add_folded_normal(own, centre, variance + ROUNDING_VARIANCE);
        }

        let mut hazard = [0.0; POINTS];
        for (chance, terms) in chances.iter().zip(&self.rows) {
            for point in 0..POINTS {
                hazard[point] += chance * f64::from(terms[point]);
            }
        }
        hazard
    }
}

/// -ln P(|Z| ≤ `z`).
fn term(z: f64, mean: f64, deviation: f64) -> f32 {
    let outside = normal::tail((z - mean) / deviation) + normal::tail((z + mean) / deviation);
    let term = (-(-outside.min(1.0)).ln_1p()).min(GREATEST_TERM);

    // Subnormal numbers are slow.
    if term < 1e-30 { 0.0 } else { term as f32 }
}

/// Adds the normal density at each whole number k to place |k|, or to the last place beyond it.
fn add_folded_normal(chances: &mut [f64], centre: f64, variance: f64) {
    let reach = 7.0 * variance.sqrt();
    let (first, last) = ((centre - reach).floor(), (centre + reach).ceil());

    // From one whole number to the next, the ratio of the densities changes by a constant factor.
    let offset = first - centre;
    let mut density = (-0.5 * offset * offset / variance).exp() / (TAU * variance).sqrt();
    let mut ratio = (-(offset + 0.5) / variance).exp();
    let factor = (-variance.recip()).exp();

    for step in first as isize..=last as isize {
        chances[step.unsigned_abs().min(chances.len() - 1)] += density;
        density *= ratio;
        ratio *= factor;
    }
}
