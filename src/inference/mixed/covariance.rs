//! The variance and df of a function of the fixed effects, and the test of several.

use std::rc::Rc;

use nalgebra::{DMatrix, DVector};

use super::fixed_effects::FixedEffects;
use super::kenward_roger::{degrees_of_freedom, satterthwaite, scale_and_df};
use crate::inference::whitening::{Contrasts, inverse_factor};
use crate::inference::{ErrorLine, HypothesisTest};
use crate::math::floating::Sparse;
use crate::results::Method;
use crate::results::facts::Remark;

/// A stratum with less than this share of a function's variance has only rounding in it.
const ROUNDING: f64 = 1e-9;

/// The fixed effects of one fit, in the units of that fit.
pub struct Estimator {
    pub effects: Rc<FixedEffects>,
    pub method: Method,
    /// Of an orthogonal design: a line for each derivative of `effects`. Then Φ = Σ MS × derivative.
    pub strata: Vec<ErrorLine>,
}

/// Mean squares that are combined with a negative sign can leave no positive variance.
pub struct NegativeVariance;

fn quadratic_form(matrix: &DMatrix<f64>, entries: &Sparse) -> f64 {
    let of_column = |&(column, weight): &(usize, f64)| {
        let own = matrix.column(column);
        weight
            * entries
                .iter()
                .map(|&(row, value)| value * own[row])
                .sum::<f64>()
    };
    entries.iter().map(of_column).sum()
}

impl Estimator {
    fn mean_square(&self, stratum: usize) -> f64 {
        self.strata[stratum].mean_square().unwrap_or(0.0)
    }

    /// The matrix whose products give the covariances of estimates.
    pub fn covariance(&self) -> &DMatrix<f64> {
        self.effects
            .adjusted_covariance
            .as_ref()
            .unwrap_or(&self.effects.covariance)
    }

    /// The variance of a function that is not 0, and its df.
    pub fn variance(&self, entries: &Sparse) -> Result<(f64, Option<f64>), NegativeVariance> {
        let effects = &self.effects;
        let forms = effects
            .derivatives
            .iter()
            .map(|derivative| quadratic_form(derivative, entries));
        let mut derivatives = DVector::from_iterator(effects.derivatives.len(), forms);

        if self.strata.is_empty() {
            let (plain, adjusted) = (
                quadratic_form(&effects.covariance, entries),
                quadratic_form(self.covariance(), entries),
            );
            let df = degrees_of_freedom(&(derivatives / plain), &effects.parameter_covariance);
            return if adjusted > 0.0 && df > 0.0 {
                Ok((adjusted, Some(df)))
            } else {
                Err(NegativeVariance)
            };
        }

        // Rounding goes first, so that a huge mean square cannot leak into a small one.
        let size = derivatives.abs().sum();
        derivatives
            .iter_mut()
            .filter(|share| share.abs() < ROUNDING * size)
            .for_each(|share| *share = 0.0);
        let used: Vec<usize> = (0..derivatives.len())
            .filter(|&stratum| derivatives[stratum] != 0.0)
            .collect();
        let variance: f64 = used
            .iter()
            .map(|&stratum| derivatives[stratum] * self.mean_square(stratum))
            .sum();

        match used.as_slice() {
            _ if variance < 0.0 => Err(NegativeVariance),
            &[only] => Ok((variance, Some(self.strata[only].df))),
            _ => Ok((
                (effects.adjusted_covariance.as_ref())
                    .map_or(variance, |adjusted| quadratic_form(adjusted, entries)),
                (variance > 0.0).then(|| {
                    degrees_of_freedom(&(derivatives / variance), &effects.parameter_covariance)
                }),
            )),
        }
    }

    /// `Ok(None)` if the rows are too nearly dependent. A sum of squares is in the fit's units.
    pub fn test(&self, contrasts: Contrasts) -> Result<Option<HypothesisTest>, NegativeVariance> {
        let effects = &self.effects;
        if self.strata.is_empty() {
            let Some(whitened) = contrasts.whitened(|rows| rows.product(&effects.covariance))
            else {
                return Ok(None);
            };
            let derivatives: Vec<_> = effects
                .derivatives
                .iter()
                .map(|derivative| whitened.product(derivative))
                .collect();
            let values = match &effects.adjusted_covariance {
                Some(adjusted) => {
                    inverse_factor(whitened.product(adjusted)).ok_or(NegativeVariance)?
                        * whitened.values
                }
                None => whitened.values,
            };
            return Ok(Some(self.approximate_test(&values, &derivatives)));
        }

        // The derivatives add up to (X'X)⁻¹, which is sound even if a mean square is 0.
        let unscaled: DMatrix<f64> = effects.derivatives.iter().sum();
        let Some(whitened) = contrasts.whitened(|rows| rows.product(&unscaled)) else {
            return Ok(None);
        };
        self.test_in_strata(&whitened).map(Some)
    }

    fn test_in_strata(&self, whitened: &Contrasts) -> Result<HypothesisTest, NegativeVariance> {
        let df = whitened.values.len();
        let mut shares: Vec<DMatrix<f64>> = self
            .effects
            .derivatives
            .iter()
            .map(|derivative| whitened.product(derivative))
            .collect();
        shares
            .iter_mut()
            .filter(|share| share.amax() < ROUNDING)
            .for_each(|share| share.fill(0.0));

        let used: Vec<usize> = (0..shares.len())
            .filter(|&stratum| shares[stratum].amax() > 0.0)
            .collect();
        if let &[only] = used.as_slice() {
            return Ok(HypothesisTest::of_mean_squares(
                df as f64,
                whitened.values.norm_squared(),
                self.strata[only].clone(),
            ));
        }
        if used.iter().any(|&stratum| self.mean_square(stratum) == 0.0) {
            return Ok(HypothesisTest {
                df: df as f64,
                ..HypothesisTest::default()
            });
        }

        let covariance = used
            .iter()
            .map(|&stratum| &shares[stratum] * self.mean_square(stratum))
            .sum();
        let whitener = inverse_factor(covariance).ok_or(NegativeVariance)?;
        let derivatives: Vec<_> = shares
            .iter()
            .map(|share| &whitener * share * whitener.transpose())
            .collect();

        // Further constraints can make the estimates weigh one stratum against another.
        let whitener = match &self.effects.adjusted_covariance {
            Some(adjusted) => inverse_factor(whitened.product(adjusted)).ok_or(NegativeVariance)?,
            None => whitener,
        };
        let test = self.approximate_test(&(whitener * &whitened.values), &derivatives);
        let mix = Remark::MixedError(
            used.iter()
                .map(|&stratum| self.strata[stratum].name.clone())
                .collect(),
        );
        Ok(HypothesisTest {
            remark: test.remark.clone().or(Some(mix)),
            ..test
        })
    }

    /// The squares of `values` add up to the Wald statistic.
    fn approximate_test(
        &self,
        values: &DVector<f64>,
        derivatives: &[DMatrix<f64>],
    ) -> HypothesisTest {
        let (df, covariance) = (values.len(), &self.effects.parameter_covariance);
        let found = match self.method {
            Method::Satterthwaite => Some((1.0, satterthwaite(derivatives, covariance, df))),
            _ => scale_and_df(derivatives, covariance, df),
        };

        HypothesisTest {
            df: df as f64,
            f: found.map(|(scale, _)| scale * values.norm_squared() / df as f64),
            error_df: found.map(|(_, error_df)| error_df),
            ratio: None,
            remark: found.is_none().then_some(Remark::TooFewForApproximation),
        }
    }
}
