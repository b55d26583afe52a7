//! The F test and the degrees of freedom of Kenward and Roger (1997), and of Satterthwaite (1946).
//!
//! A hypothesis comes here whitened, so that LΦL' = I. Then Mᵢ = L (∂Φ/∂θᵢ) L'.

use nalgebra::{DMatrix, DVector};

/// Estimates converge to about 1e-8, so what agrees more closely than this is equal.
const EQUAL: f64 = 1e-7;

/// An exact test has whole df, which rounding must not hide.
fn snapped(df: f64) -> f64 {
    if (df - df.round()).abs() <= 1e-9 * df {
        df.round()
    } else {
        df
    }
}

/// The df of one variance, from its derivatives over itself: 2/A₂.
pub fn degrees_of_freedom(
    relative_derivatives: &DVector<f64>,
    parameter_covariance: &DMatrix<f64>,
) -> f64 {
    snapped(2.0 / (parameter_covariance * relative_derivatives).dot(relative_derivatives))
}

/// The scale of the Wald statistic over its df, and the error df; `None` if either is not positive.
pub fn scale_and_df(
    derivatives: &[DMatrix<f64>],
    parameter_covariance: &DMatrix<f64>,
    df: usize,
) -> Option<(f64, f64)> {
    let traces: Vec<f64> = derivatives.iter().map(DMatrix::trace).collect();
    let (mut a1, mut a2) = (0.0, 0.0);
    for (i, j) in (0..traces.len()).flat_map(|i| (0..traces.len()).map(move |j| (i, j))) {
        let weight = parameter_covariance[(i, j)];
        if weight != 0.0 {
            a1 += weight * traces[i] * traces[j];
            a2 += weight * derivatives[i].dot(&derivatives[j]);
        }
    }

    // With one df, or in one stratum, the general formula can be 0/0.
    let q = df as f64;
    if (q * a2 - a1).abs() <= EQUAL * a1 {
        return (a2 > 0.0).then(|| (1.0, snapped(2.0 * q / a2)));
    }

    let b = (a1 + 6.0 * a2) / (2.0 * q);
    let g = ((q + 1.0) * a1 - (q + 4.0) * a2) / ((q + 2.0) * a2);
    let [c1, c2, c3] = [g, q - g, q + 2.0 - g].map(|c| c / (3.0 * q + 2.0 * (1.0 - g)));

    let expectation = 1.0 / (1.0 - a2 / q);
    let variance = 2.0 / q * (1.0 + c1 * b) / ((1.0 - c2 * b).powi(2) * (1.0 - c3 * b));
    let m = 4.0 + (q + 2.0) / (q * variance / (2.0 * expectation * expectation) - 1.0);
    let scale = m / (expectation * (m - 2.0));

    (m > 0.0 && scale > 0.0 && m.is_finite() && scale.is_finite()).then(|| (scale, snapped(m)))
}

/// Satterthwaite's df for several rows, as Fai and Cornelius (1996) combine them.
pub fn satterthwaite(
    derivatives: &[DMatrix<f64>],
    parameter_covariance: &DMatrix<f64>,
    df: usize,
) -> f64 {
    let of_row = |row: usize| {
        let own = DVector::from_iterator(
            derivatives.len(),
            derivatives.iter().map(|derivative| derivative[(row, row)]),
        );
        degrees_of_freedom(&own, parameter_covariance)
    };
    let each: Vec<f64> = (0..df).map(of_row).collect();

    let least = each.iter().copied().fold(f64::INFINITY, f64::min);
    if least <= 2.0 {
        return least;
    }
    let excess: f64 = each.iter().map(|df| 2.0 / (df - 2.0)).sum();
    snapped(2.0 + 2.0 * df as f64 / excess)
}
