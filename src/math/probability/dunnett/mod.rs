//! The largest of several correlated |T|, for Dunnett's (1955) comparisons with a control.
//!
//! Independent means give correlations of the product form λᵢλⱼ, whose tail is a double integral.
//! For any other matrix, the nearest product form is integrated and the difference is sampled.

mod batches;
mod conditional;
mod decomposition;
mod frame;
mod hazard;
mod probit_shift;
mod product;
mod spherical;
mod square_root;
#[cfg(test)]
mod tests;

use nalgebra::DMatrix;

use super::central::{LEAST_DF, t_two_sided};
use super::studentize;
use crate::diagnostic::Result;
use probit_shift::ProbitShift;
use product::ProductForm;
use spherical::Reaches;
use square_root::not_a_correlation;

/// A bound on the error of the quadrature, with that of taking a near product form as exact.
const QUADRATURE_ERROR: f64 = 1e-7;
/// Too few directions reach a smaller tail, so beyond it their correction keeps its relative size.
const LEAST_SAMPLED_TAIL: f64 = 1e-4;
/// With fewer df the values of t at which a sample's error is judged overflow. More df can only
/// overstate that error.
const LEAST_PROBED_DF: f64 = 0.1;

/// The distribution of max |Tᵢ| for a central multivariate t vector.
#[derive(Debug)]
pub struct Dunnett {
    count: f64,
    df: f64,
    product: ProductForm,
    correction: Correction,
}

/// What takes the product form's tail to the true one.
#[derive(Debug)]
enum Correction {
    /// The correlations are of the product form.
    None,
    /// For a large family in which each comparison has much variance of its own, as in a variety
    /// trial. It needs a hundredth of the samples.
    Conditional(ProbitShift),
    /// For any correlations at all.
    Spherical {
        reaches: Reaches,
        /// The t at which the product form's tail on the family's df is `LEAST_SAMPLED_TAIL`.
        last_sampled: f64,
    },
}

impl Dunnett {
    /// The `correlation` matrix may be singular. Fails if it is no correlation matrix, or on interruption.
    pub fn new(correlation: &DMatrix<f64>, df: f64) -> Result<Self> {
        let is_bounded = correlation.iter().all(|entry| entry.abs() <= 1.0 + 1e-6);
        if correlation.is_empty() || !correlation.is_square() || !is_bounded {
            return Err(not_a_correlation());
        }

        let product = ProductForm::nearest(correlation)?;
        let correction = if df >= LEAST_DF && !product.matches(correlation) {
            Correction::sample(correlation, &product, df)?
        } else {
            Correction::None
        };

        Ok(Self {
            count: correlation.nrows() as f64,
            df,
            product,
            correction,
        })
    }

    /// P(max |Tᵢ| ≥ |`t`|), which lies between the unadjusted and the Šidák p.
    #[cfg(test)]
    pub fn tail(&self, t: f64) -> f64 {
        self.tail_on(t, self.df)
    }

    /// The t with P(max |Tᵢ| ≥ t) = `alpha`.
    #[cfg(test)]
    pub fn critical(&self, alpha: f64) -> f64 {
        self.critical_on(alpha, self.df)
    }

    /// An estimate of the greatest absolute error of `tail`, which is usually at a p near one half.
    /// It holds for fewer df too.
    pub fn error(&self) -> f64 {
        match &self.correction {
            Correction::None => QUADRATURE_ERROR,
            Correction::Conditional(shift) => shift.error(),
            Correction::Spherical { reaches, .. } => reaches.error(),
        }
    }

    pub(super) fn tail_on(&self, t: f64, df: f64) -> f64 {
        let t = t.abs();
        let unadjusted = t_two_sided(t, df);
        if self.count == 1.0 || !(unadjusted > 0.0 && unadjusted < 1.0) {
            return unadjusted;
        }

        let sidak = -(self.count * (-unadjusted).ln_1p()).exp_m1();
        self.unbounded_tail(t, df).min(sidak).max(unadjusted)
    }

    pub(super) fn critical_on(&self, alpha: f64, df: f64) -> f64 {
        studentize::critical(alpha, df, self.count, |t| self.tail_on(t, df))
    }

    fn unbounded_tail(&self, t: f64, df: f64) -> f64 {
        match &self.correction {
            Correction::None => self.product.tail(t, df),
            Correction::Conditional(shift) => {
                let log_excess = |z| {
                    let log_ratio = shift.log_ratio(self.product.normal_tail(z));
                    self.product.log_excess(z) + log_ratio
                };
                studentize::log_tail(t, df, self.count, log_excess).exp()
            }
            Correction::Spherical {
                reaches,
                last_sampled,
            } => {
                let product = self.product.tail(t, df);
                if product >= LEAST_SAMPLED_TAIL {
                    return reaches.tail(t, df, product);
                }

                let last = if df == self.df {
                    *last_sampled
                } else {
                    self.product.critical(LEAST_SAMPLED_TAIL, df)
                };
                product * reaches.tail(last, df, LEAST_SAMPLED_TAIL) / LEAST_SAMPLED_TAIL
            }
        }
    }
}

impl Correction {
    fn sample(correlation: &DMatrix<f64>, product: &ProductForm, df: f64) -> Result<Self> {
        if let Some(shift) = conditional::sample(correlation, product)? {
            return Ok(Self::Conditional(shift));
        }

        let control = product.cholesky_factor();
        Ok(Self::Spherical {
            reaches: Reaches::sample(correlation, &control, df.max(LEAST_PROBED_DF))?,
            last_sampled: product.critical(LEAST_SAMPLED_TAIL, df),
        })
    }
}
