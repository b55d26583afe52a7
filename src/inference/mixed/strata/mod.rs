//! Orthogonal designs, analysed stratum by stratum (Nelder 1965).
//!
//! In a split plot, a strip plot or a trial with complete subjects, the observations part into
//! strata with one variance each, and every fixed effect into pieces that lie in one stratum. Least
//! squares then gives the estimates, and each stratum's residual mean square gives its variance.

mod block_structure;
mod estimation;
mod partition;
mod regression;
mod sphericity;
#[cfg(test)]
mod tests;

use nalgebra::{DMatrix, DVector};

use super::fixed_effects::FixedEffects;
use super::specification::{Errors, FixedPart, MixedModel, PureError};
use crate::diagnostic::Result;
use crate::math::floating::{add_scaled, dot};
use block_structure::BlockStructure;
use estimation::Estimates;
use regression::Regression;
pub use sphericity::Sphericity;

/// Residuals this much shorter than the response are rounding error.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// An error line of the table.
#[derive(Clone, Copy, Debug)]
pub struct Stratum {
    pub df: usize,
    /// Exactly 0 where the fit is perfect but for rounding.
    pub ss: f64,
    pub ms: f64,
}

/// The analysis of an orthogonal design.
pub struct Strata {
    structure: BlockStructure,
    weights: Vec<f64>,
    errors: Vec<Stratum>,
    fixed_effects: FixedEffects,
}

impl Strata {
    /// `None` unless the design is orthogonal: each random term has equal counts, the ZZ' commute
    /// and map the span of X into itself, and the strata with residual df are those of the random
    /// terms and the residual. The response has no part in that decision.
    pub fn new(model: &MixedModel) -> Result<Option<Self>> {
        let Some(pure) = pure_error(model) else {
            return Ok(None);
        };
        let counts = &model.weights[..model.cells];
        let dimension = model.weights.len() + pure.df as usize;
        let Some(structure) = BlockStructure::new(&model.random, counts, dimension)? else {
            return Ok(None);
        };

        let Some(regression) = Regression::new(&model.fixed, &model.weights)? else {
            return Ok(None);
        };
        if !estimation::is_orthogonal(&structure, &regression)? {
            return Ok(None);
        }

        let fixed_dimensions = estimation::fixed_dimensions(&structure, &regression)?;
        let Some(df) = residual_df(&structure, &fixed_dimensions) else {
            return Ok(None);
        };

        let estimates = estimation::by_least_squares(&structure, &regression, &fixed_dimensions)?;
        let sums = residual_sums(&structure, &regression, &estimates.coefficients, pure)?;
        let errors: Vec<Stratum> = df
            .into_iter()
            .zip(sums)
            .map(|(df, ss)| Stratum {
                df,
                ss,
                ms: ss / df as f64,
            })
            .collect();

        Ok(Some(Self {
            fixed_effects: with_mean_squares(estimates, &errors),
            structure,
            weights: model.weights.clone(),
            errors,
        }))
    }

    /// One for each random term, in their order, and then the residual.
    pub fn errors(&self) -> &[Stratum] {
        &self.errors
    }

    /// The variances that equate each mean square to its expectation, in the order of `errors`.
    /// A random term's may be negative.
    pub fn variances(&self) -> Vec<f64> {
        let variances = self.structure.variances.iter();
        variances.map(|multiples| self.combine(multiples)).collect()
    }

    /// The parameters are the expected mean squares of `errors`, so that Φ = Σ MSₛ ∂Φ/∂MSₛ.
    pub fn fixed_effects(&self) -> &FixedEffects {
        &self.fixed_effects
    }

    /// The same for another X and y on the same rows, with the mean squares held.
    ///
    /// `None` if that X needs strata to be weighed against each other, and the variance of one of
    /// them is not positive.
    pub fn fixed_effects_under(&self, fixed: &FixedPart) -> Result<Option<FixedEffects>> {
        let structure = &self.structure;
        let Some(regression) = Regression::new(fixed, &self.weights)? else {
            return Ok(None);
        };
        let dimensions = estimation::fixed_dimensions(structure, &regression)?;

        let estimates = if estimation::is_orthogonal(structure, &regression)? {
            Some(estimation::by_least_squares(
                structure,
                &regression,
                &dimensions,
            )?)
        } else {
            estimation::by_generalised_least_squares(
                structure,
                &regression,
                &dimensions,
                &self.eigenvalues(),
            )?
        };
        Ok(estimates.map(|estimates| with_mean_squares(estimates, &self.errors)))
    }

    /// The estimate of ξ for each eigenspace.
    fn eigenvalues(&self) -> Vec<f64> {
        let spaces = self.structure.spaces.iter();
        spaces
            .map(|space| self.combine(&space.expectation))
            .collect()
    }

    /// A combination of the mean squares, which is 0 if they cancel but for rounding.
    fn combine(&self, multiples: &[f64]) -> f64 {
        let mean_squares: Vec<f64> = self.errors.iter().map(|error| error.ms).collect();
        let magnitudes: Vec<f64> = multiples.iter().map(|multiple| multiple.abs()).collect();

        let sum = dot(multiples, &mean_squares);
        let is_rounding = sum.abs() <= ROUNDING * dot(&magnitudes, &mean_squares);
        if is_rounding { 0.0 } else { sum }
    }
}

/// The pure error, if the errors have one variance and the weights are counts.
fn pure_error(model: &MixedModel) -> Option<PureError> {
    let are_counts = model.weights.iter().all(|weight| weight.fract() == 0.0);
    match &model.errors {
        Errors::Independent { pure, .. } if pure.len() == 1 && are_counts => Some(pure[0]),
        _ => None,
    }
}

/// For each error, its residual df. `None` if one has none, or another stratum has some: the mean
/// squares would then be too few or too many to solve for the variances.
fn residual_df(structure: &BlockStructure, fixed_dimensions: &[f64]) -> Option<Vec<usize>> {
    let mut df_of_error = vec![0; structure.variances.len()];

    for (space, fixed) in structure.spaces.iter().zip(fixed_dimensions) {
        let df = space.dimension.checked_sub(fixed.round() as usize)?;
        match (space.error, df) {
            (Some(error), 1..) => df_of_error[error] = df,
            (None, 0) => {}
            _ => return None,
        }
    }
    Some(df_of_error)
}

/// For each error, the sum of squares of the residuals' part in its stratum.
fn residual_sums(
    structure: &BlockStructure,
    regression: &Regression,
    coefficients: &DVector<f64>,
    pure: PureError,
) -> Result<Vec<f64>> {
    let response = &regression.fixed.response;
    let noise = ROUNDING.powi(2) * regression.sum_of_squares(response);
    let residuals = regression.residuals(response, coefficients);

    let mut sums = vec![0.0; structure.variances.len()];
    structure.sweep(residuals, regression.weights, |index, part| {
        if let Some(error) = structure.spaces[index].error {
            let sum = regression.sum_of_squares(part);
            sums[error] = if sum <= noise { 0.0 } else { sum };
        }
    })?;

    sums[structure.variances.len() - 1] += pure.ss;
    Ok(sums)
}

/// The mean squares are independent, each a multiple of χ², with variance 2ξ²/df.
fn with_mean_squares(estimates: Estimates, errors: &[Stratum]) -> FixedEffects {
    let order = estimates.coefficients.len();
    let mut covariance = DMatrix::zeros(order, order);
    for (derivative, error) in estimates.derivatives.iter().zip(errors) {
        add_scaled(covariance.as_mut_slice(), error.ms, derivative.as_slice());
    }

    let variances = errors.iter();
    let variances = variances.map(|error| 2.0 * error.ms.powi(2) / error.df as f64);
    let adjustments = estimates.adjustments.into_iter().zip(variances.clone());
    let adjustments = adjustments.map(|(adjustment, variance)| adjustment * (2.0 * variance));
    let adjustment = adjustments.reduce(|sum, part| sum + part);

    FixedEffects {
        coefficients: estimates.coefficients,
        adjusted_covariance: adjustment.map(|adjustment| adjustment + &covariance),
        covariance,
        derivatives: estimates.derivatives,
        parameter_covariance: DMatrix::from_diagonal(&DVector::from_iterator(
            errors.len(),
            variances,
        )),
    }
}
