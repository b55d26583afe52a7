//! What the fit asks of a form of R.

use crate::diagnostic::Result;
use crate::inference::mixed::reml::cross_products::{Component, CrossProducts};
use crate::inference::mixed::reml::failure::{Parameter, RemlFailure};
use crate::inference::mixed::reml::rows::Rows;
use crate::math::dense::Square;
use crate::math::real::{Real, sum};

/// An error variance below this share of the largest squared response is rounding error.
pub const LEAST_VARIANCE: f64 = 1e-24;
/// A variance θ with fewer effective df than this, θ tr P(∂V/∂θ), is on its way to zero.
pub const LEAST_DF: f64 = 1e-6;

/// Ω at one value of the parameters.
pub struct Precision<T> {
    pub parameters: Vec<T>,
    /// rₐ.
    pub coefficients: Vec<T>,
    /// log |R|.
    pub log_determinant: f64,
    /// ∂ log |R| / ∂θᵢ = tr ΩRᵢ.
    pub traces: Vec<T>,
    /// The most that an error's variance exceeds its variance given the others, as a ratio.
    pub inflation: f64,
}

pub trait ErrorStructure<T: Real>: Sync {
    fn parameters(&self) -> Vec<Parameter>;

    /// The df of pure error.
    fn pure_df(&self) -> f64 {
        0.0
    }

    fn components(&self) -> Box<dyn Iterator<Item = Component> + '_>;

    /// Parameters that give each error a variance of 1.
    fn start(&self) -> Vec<T>;

    /// Whether R is positive definite.
    fn admits(&self, parameters: &[T]) -> Result<bool>;

    /// `None` unless R is positive definite.
    fn precision(&self, parameters: &[T]) -> Result<Option<Precision<T>>>;

    /// The coefficients of Ωᵢ, for the components in which they are not 0.
    fn slope(&self, at: &Precision<T>, parameter: usize) -> Vec<(usize, T)>;

    /// tr ΩᵢS for each parameter, given tr EₐS for each component.
    fn slope_traces(&self, at: &Precision<T>, moments: &[T]) -> Result<Vec<T>> {
        let trace = |parameter| {
            let slope = self.slope(at, parameter).into_iter();
            sum(slope.map(|(component, slope)| slope * moments[component]))
        };
        Ok((0..at.parameters.len()).map(trace).collect())
    }

    /// The second derivatives of log |R| + tr ΩS, given tr EₐS.
    fn curvature(&self, at: &Precision<T>, moments: &[T]) -> Result<Square<T>>;

    /// ε'ΩᵢRΩⱼε, given ε'Eₐε and a way to make ε.
    fn working_products(
        &self,
        at: &Precision<T>,
        moments: &[T],
        residuals: &dyn Fn() -> Vec<T>,
    ) -> Result<Square<T>>;

    /// [Z X y]'(Σ WᵢⱼΩᵢRΩⱼ)[Z X y] times `count` interleaved vectors.
    fn weighted_product(
        &self,
        at: &Precision<T>,
        weights: &Square<T>,
        data: (&Rows<T>, &CrossProducts<T>),
        vectors: &[T],
        count: usize,
    ) -> Result<Vec<T>>;

    /// A measure of a step's length that grows without bound as R nears a singular matrix.
    fn barrier(&self, at: &Precision<T>) -> Result<Square<T>>;

    /// A step towards e'Rᵢe = tr PRᵢ that is safe far from the optimum, given those two sides.
    fn fixed_point(&self, at: &Precision<T>, squares: &[T], traces: &[T]) -> Result<Vec<T>>;

    /// How R is all but singular, if it is, given tr PRᵢ.
    fn degeneracy(&self, at: &Precision<T>, traces: &[T]) -> Result<Option<RemlFailure>>;

    /// The variance of each row's error.
    fn variances(&self, at: &Precision<T>, rows: usize) -> Vec<T>;
}

/// The ratio of a sum of squares to its expectation, kept positive and finite.
pub fn variance_ratio<T: Real>(square: T, trace: T) -> T {
    let ratio = (square / trace).to_f64();
    T::from(if ratio.is_nan() {
        1.0
    } else {
        ratio.clamp(1e-12, 1e12)
    })
}
