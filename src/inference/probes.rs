//! A hypothesis as contrasts among the rows of the model frame, whatever route it takes.
//!
//! Each route is a projection, so the projections of a few scattered vectors span its contrasts.

use super::least_squares::{Fitter, LeastSquaresFit};
use crate::diagnostic::{Result, limits};
use crate::model::{CoefficientFunction, Hypothesis};

/// Numbers between -1/2 and 1/2 with no pattern, the same on every run (Steele's SplitMix64).
pub fn scattered(seed: usize, count: usize) -> Vec<f64> {
    let number = |at: usize| {
        let mut bits = (((seed as u64 + 1) << 36) + at as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) >> 11) as f64 / (1u64 << 53) as f64 - 0.5
    };
    (0..count).map(number).collect()
}

/// `count` vectors of fitted values that the hypothesis denies. As many as its df are a basis.
pub fn denied_vectors(
    fit: &LeastSquaresFit,
    hypothesis: &Hypothesis,
    count: usize,
) -> Result<Vec<Vec<f64>>> {
    let rows = fit.model.frame.weights.len();
    limits::DENSE_ORDER.check(count)?;
    limits::COLUMN_ENTRIES.check(8 * count * rows)?;

    let probes = (0..count).map(|seed| scattered(seed, rows)).collect();
    let fitter = Fitter::new(fit.summaries().clone()).substituting(probes);
    let fit = fitter.fit(&fit.model)?;

    let Hypothesis::Functions(functions) = hypothesis else {
        return fit.explained(hypothesis);
    };
    let homogeneous = |function: &CoefficientFunction| CoefficientFunction {
        constant: Default::default(),
        ..function.clone()
    };
    fit.explained(&Hypothesis::Functions(
        functions.iter().map(homogeneous).collect(),
    ))
}
