//! Φ, its derivatives, and Φᴬ = Φ + 2 Σ WᵢⱼB'VᵢPVⱼB (Kenward and Roger 1997, in the linear form).
//!
//! Let U be the columns of C⁻¹ that belong to X. Then Φ is its rows for X, and B = R⁻¹[Z X]U. Fitting
//! the columns of VⱼB as if they were responses gives effects Fⱼ, whose rows for X are B'VⱼB, and
//! residuals R·PVⱼB. So all is done by solving the equations, a panel of columns at a time.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::equations::{Equations, Solution};
use super::rows::Units;
use crate::diagnostic::{Result, Watch};
use crate::inference::mixed::fixed_effects::FixedEffects;
use crate::math::dense::{Block, BlockMut, Square, add_product};
use crate::math::real::{Real, add_scaled};

/// The numbers that the fits of one panel may hold.
const PANEL_ENTRIES: usize = 1 << 24;

/// How well θ is known.
pub struct Uncertainty<T> {
    /// The parameters that are not on their bound.
    pub free: Vec<usize>,
    /// W.
    pub covariance: Square<T>,
    /// Its columns are the directions in θ along which the derivatives are reported.
    pub directions: Square<T>,
    /// W, for distances along those directions.
    pub reported_covariance: DMatrix<f64>,
    /// W is from the average information, and Φ is left unadjusted.
    pub is_approximate: bool,
}

impl<T: Real> Uncertainty<T> {
    pub fn converted<U: Real>(&self) -> Uncertainty<U> {
        let convert = |matrix: &Square<T>| {
            Square::from_fn(matrix.order(), |i, j| U::from(matrix[(i, j)].to_f64()))
        };
        Uncertainty {
            free: self.free.clone(),
            covariance: convert(&self.covariance),
            directions: convert(&self.directions),
            reported_covariance: self.reported_covariance.clone(),
            is_approximate: self.is_approximate,
        }
    }
}

pub fn fixed_effects<T: Real>(
    equations: &Equations<T>,
    solution: &Solution<T>,
    uncertainty: &Uncertainty<T>,
    units: Units,
) -> Result<FixedEffects> {
    let fixed = equations.rows.fixed.clone();
    let (order, parameters) = (fixed.len(), uncertainty.free.len());
    let mut covariance = DMatrix::zeros(order, order);
    let mut derivatives = vec![covariance.clone(); parameters];
    // With one variance, VB lies in the span of X, so there is nothing to adjust.
    let mut adjustment =
        (parameters > 1 && !uncertainty.is_approximate).then(|| covariance.clone());

    let widest = (PANEL_ENTRIES / (parameters * (fixed.end + 1))).clamp(1, 256);
    let width = order.div_ceil(order.div_ceil(widest).max(1)).max(1);
    for first in (0..order).step_by(width) {
        Watch::current().report(first as u64, order as u64);
        let columns = first..order.min(first + width);
        let panel = Panel::new(equations, solution, uncertainty, columns.clone())?;

        // The rows of a panel are contiguous, and these matrices are symmetric.
        let store = |target: &mut DMatrix<f64>, values: &[T]| {
            for (row, values) in values.chunks(columns.len()).take(order).enumerate() {
                let target = &mut target.as_mut_slice()[row * order + first..];
                for (target, value) in target.iter_mut().zip(values) {
                    *target = value.to_f64() * units.variance();
                }
            }
        };
        store(&mut covariance, &panel.inverse[panel.fixed_rows()]);
        let slopes = panel.derivatives()?;
        for (target, values) in (derivatives.iter_mut()).zip(slopes.chunks(order * columns.len())) {
            store(target, values);
        }
        if let Some(adjustment) = &mut adjustment {
            store(adjustment, &panel.adjustment()?[panel.fixed_rows()]);
        }
    }
    Watch::current().report(0, 0);

    let all = (derivatives.iter_mut().chain(&mut adjustment)).chain([&mut covariance]);
    all.for_each(DMatrix::fill_upper_triangle_with_lower_triangle);
    let effects = solution.combination[fixed].iter();
    Ok(FixedEffects {
        coefficients: DVector::from_iterator(order, effects.map(|b| -b.to_f64() * units.response)),
        adjusted_covariance: adjustment.map(|adjustment| adjustment * 2.0 + &covariance),
        covariance,
        derivatives,
        parameter_covariance: uncertainty.reported_covariance.clone(),
    })
}

/// Some columns of U and of each Fⱼ, interleaved.
struct Panel<'a, T> {
    equations: &'a Equations<T>,
    solution: &'a Solution<T>,
    uncertainty: &'a Uncertainty<T>,
    width: usize,
    inverse: Vec<T>,
    /// One free parameter's, then the next's.
    fits: Vec<T>,
}

impl<'a, T: Real> Panel<'a, T> {
    fn new(
        equations: &'a Equations<T>,
        solution: &'a Solution<T>,
        uncertainty: &'a Uncertainty<T>,
        columns: Range<usize>,
    ) -> Result<Self> {
        let (width, unknowns) = (columns.len(), equations.rows.unknowns());
        let mut inverse = vec![T::ZERO; (unknowns + 1) * width];
        for (at, column) in columns.enumerate() {
            inverse[(equations.rows.fixed.start + column) * width + at] = T::ONE;
        }
        solution.factor.solve(&mut inverse, width)?;

        let mut fits = Vec::with_capacity(inverse.len() * uncertainty.free.len());
        for &parameter in &uncertainty.free {
            let mut sides = equations.working_sides(solution, parameter, &inverse, width);
            sides[unknowns * width..].fill(T::ZERO);
            solution.factor.solve(&mut sides, width)?;
            fits.extend(sides);
        }
        Ok(Self {
            equations,
            solution,
            uncertainty,
            width,
            inverse,
            fits,
        })
    }

    fn rows(&self, unknowns: &Range<usize>) -> Range<usize> {
        unknowns.start * self.width..unknowns.end * self.width
    }

    fn fixed_rows(&self) -> Range<usize> {
        self.rows(&self.equations.rows.fixed)
    }

    /// The derivative of Φ along each reported direction, in turn.
    fn derivatives(&self) -> Result<Vec<T>> {
        let fits = self.fits.chunks(self.inverse.len());
        let slopes: Vec<T> = (fits.flat_map(|fits| &fits[self.fixed_rows()]).copied()).collect();
        mix(&slopes, &self.uncertainty.directions)
    }

    /// Σ WᵢⱼB'VᵢPVⱼB, in the rows for X. It is U't, for t as built here.
    fn adjustment(&self) -> Result<Vec<T>> {
        let (equations, solution) = (self.equations, self.solution);
        let Uncertainty {
            free, covariance, ..
        } = self.uncertainty;
        let free_terms = free.partition_point(|&at| at < equations.terms());

        let errors: Vec<usize> = (free_terms..free.len()).collect();
        let mut total = equations.errors.weighted_product(
            &solution.precision,
            &covariance.select(&errors),
            (&equations.rows, &equations.products),
            &self.inverse,
            self.width,
        )?;

        let mut mixed = mix(&self.fits, covariance)?;
        for (i, mixed) in mixed.chunks_mut(self.inverse.len()).enumerate() {
            if i < free_terms {
                // Zₖ'B = -Uₖ/θₖ, and Zₖ'PVⱼB is the term's rows of Fⱼ, over θₖ.
                let rows = self.rows(&equations.rows.terms[free[i]]);
                let precision = solution.term_precisions[free[i]];
                let scale = -precision * precision;
                add_scaled(&mut total[rows.clone()], scale, &mixed[rows]);
                continue;
            }

            // For a random term, VⱼB is itself a combination of the columns of Z.
            for (j, &term) in free[..free_terms].iter().enumerate() {
                let rows = self.rows(&equations.rows.terms[term]);
                let scale = covariance[(i, j)] * solution.term_precisions[term];
                add_scaled(&mut mixed[rows.clone()], scale, &self.inverse[rows]);
            }
            let slope = equations.slope(solution, free[i]);
            (equations.products).add_product(&mut total, &slope, mixed, self.width);
        }

        solution.factor.solve(&mut total, self.width)?;
        Ok(total)
    }
}

/// Combinations of vectors that lie end to end, with the weights in each column of a matrix.
fn mix<T: Real>(vectors: &[T], weights: &Square<T>) -> Result<Vec<T>> {
    let (count, length) = (weights.order(), vectors.len() / weights.order());
    let mut mixed = vec![T::ZERO; vectors.len()];
    add_product(
        BlockMut::new(&mut mixed, length, count),
        Block::new(vectors, length, count),
        weights.block(),
    )?;
    Ok(mixed)
}
