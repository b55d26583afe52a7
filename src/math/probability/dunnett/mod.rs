//! The largest of several correlated |T|, for Dunnett's comparisons with a control.
//!
//! Independent means give correlations of the product form λᵢλⱼ, whose tail is a double integral.
//! For any other matrix, the nearest product form is integrated and the difference is sampled.

mod correction;
mod factor;
mod frame;
mod product;
#[cfg(test)]
mod tests;

use nalgebra::DMatrix;

use super::classical::{LEAST_DF, t_two_sided};
use super::studentize;
use crate::diagnostic::{Code, Diagnostic, Result};
use correction::Correction;
use product::ProductForm;

/// A bound on the error of the quadrature, with that of taking a near product form as exact.
const QUADRATURE_ERROR: f64 = 1e-7;
/// Too few samples reach a smaller tail, so beyond it the correction keeps its relative size.
const LEAST_SAMPLED_TAIL: f64 = 1e-4;

/// The distribution of max |Tᵢ| for a central multivariate t vector.
#[derive(Debug)]
pub struct Dunnett {
    count: f64,
    df: f64,
    product: ProductForm,
    correction: Option<Correction>,
    /// The t at which the product form's tail is `LEAST_SAMPLED_TAIL`.
    last_sampled: f64,
}

impl Dunnett {
    /// The `correlation` matrix may be singular. Fails if it is no correlation matrix, or on interruption.
    pub fn new(correlation: &DMatrix<f64>, df: f64) -> Result<Self> {
        let bounded = correlation.iter().all(|entry| entry.abs() <= 1.0 + 1e-6);
        if correlation.is_empty() || !correlation.is_square() || !bounded {
            return Err(not_a_correlation());
        }
        let count = correlation.nrows() as f64;
        let product = ProductForm::nearest(correlation)?;
        let mut dunnett = Self {
            count,
            df,
            product,
            correction: None,
            last_sampled: f64::INFINITY,
        };
        if df >= LEAST_DF && !dunnett.product.matches(correlation) {
            dunnett.correction = Some(Correction::sample(
                correlation,
                &dunnett.product.factor(),
                df,
            )?);
            let tail = |t| dunnett.product.tail(t, df);
            dunnett.last_sampled = studentize::critical(LEAST_SAMPLED_TAIL, df, count, tail);
        }
        Ok(dunnett)
    }

    /// P(max |Tᵢ| ≥ |`t`|), which lies between the unadjusted and the Šidák p.
    pub fn tail(&self, t: f64) -> f64 {
        let t = t.abs();
        let unadjusted = t_two_sided(t, self.df);
        if self.count == 1.0 || !(unadjusted > 0.0 && unadjusted < 1.0) {
            return unadjusted;
        }
        let product = self.product.tail(t, self.df);
        let tail = match &self.correction {
            None => product,
            Some(correction) if t <= self.last_sampled => correction.apply(t, product),
            Some(correction) => {
                product * correction.apply(self.last_sampled, LEAST_SAMPLED_TAIL)
                    / LEAST_SAMPLED_TAIL
            }
        };
        let sidak = -(self.count * (-unadjusted).ln_1p()).exp_m1();
        tail.min(sidak).max(unadjusted)
    }

    /// The t with P(max |Tᵢ| ≥ t) = `alpha`.
    pub fn critical(&self, alpha: f64) -> f64 {
        studentize::critical(alpha, self.df, self.count, |t| self.tail(t))
    }

    /// An estimate of the greatest absolute error of `tail`, which is usually at a p near one half.
    pub fn error(&self) -> f64 {
        self.correction
            .as_ref()
            .map_or(QUADRATURE_ERROR, Correction::error)
    }
}

fn not_a_correlation() -> Diagnostic {
    Diagnostic::new(
        Code::Invalid,
        "the correlations of these comparisons cannot be computed accurately",
    )
    .with_help("choose an adjustment that does not use them, such as `sidak`")
}
