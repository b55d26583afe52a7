//! The estimated fixed effects of a mixed model, with all that a test of them needs.

use nalgebra::{DMatrix, DVector};

/// In the notation of Kenward and Roger (1997), with Vᵢ = ∂V/∂θᵢ and B = V⁻¹XΦ.
#[derive(Clone)]
pub struct FixedEffects {
    pub coefficients: DVector<f64>,
    /// Φ = (X'V⁻¹X)⁻¹.
    pub covariance: DMatrix<f64>,
    /// Φᴬ, which allows for θ being estimated. `None` where it is Φ itself.
    pub adjusted_covariance: Option<DMatrix<f64>>,
    /// ∂Φ/∂θᵢ = B'VᵢB, for each parameter that is not on its bound.
    pub derivatives: Vec<DMatrix<f64>>,
    /// W, the covariance of the estimates of those parameters.
    pub parameter_covariance: DMatrix<f64>,
}
