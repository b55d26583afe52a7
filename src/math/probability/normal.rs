//! The standard normal distribution.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use cdflib::special::{dinvnr, error_f, error_fc, error_fc_scaled};

pub(super) fn density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// P(Z > z).
pub(super) fn tail(z: f64) -> f64 {
    0.5 * error_fc(z * FRAC_1_SQRT_2)
}

/// ln P(|Z| > z) for z ≥ 0, without underflow.
pub(super) fn log_two_sided(z: f64) -> f64 {
    error_fc_scaled(z * FRAC_1_SQRT_2).ln() - 0.5 * z * z
}

/// The z with P(Z ≤ z) = `p`.
pub fn normal_quantile(p: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }

    let least = p.min(1.0 - p);
    if least == 0.0 {
        return f64::INFINITY.copysign(p - 0.5);
    }

    let start = least.max(1e-300);
    let mut z = -dinvnr(start, 1.0 - start);

    // Newton's method, in the form that keeps relative accuracy near the centre or in the tail.
    for _ in 0..3 {
        z += if least > 0.25 {
            (0.5 - least - 0.5 * error_f(z * FRAC_1_SQRT_2)) / density(z)
        } else {
            let mills_ratio = 0.5 * TAU.sqrt() * error_fc_scaled(z * FRAC_1_SQRT_2);
            (log_two_sided(z) - (2.0 * least).ln()) * mills_ratio
        };
    }

    if p == 0.5 { 0.0 } else { z.copysign(p - 0.5) }
}

#[cfg(test)]
mod tests {
    use super::super::{AWKWARD, assert_close};
    use super::*;

    #[test]
    fn quantiles_invert_the_tail() {
        assert_close(normal_quantile(0.975), 1.959963984540054, 1e-14);
        for p in [1e-300, 1e-100, 1e-15, 0.001, 0.2, 0.3, 0.5, 0.9] {
            assert_close(tail(-normal_quantile(p)), p, 1e-12);
        }
    }

    #[test]
    fn quantiles_near_the_median_keep_their_digits() {
        let offset = 2f64.powi(-40);
        assert_close(normal_quantile(0.5 + offset), offset * TAU.sqrt(), 1e-13);
    }

    #[test]
    fn only_a_probability_has_a_quantile() {
        for p in AWKWARD {
            assert_eq!(
                normal_quantile(p).is_nan(),
                !(0.0..=1.0).contains(&p),
                "{p}"
            );
        }
        assert_eq!(
            [normal_quantile(0.0), normal_quantile(1.0)],
            [f64::NEG_INFINITY, f64::INFINITY]
        );
    }
}
