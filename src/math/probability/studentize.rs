//! From the largest of several |Z| to the largest of several |T| = |Z| / s, where df s² is chi-square.

use std::f64::consts::TAU;

use cdflib::special::internal::{dstrem, rlog1};

use super::classical::{MOST_DF, t_critical};
use super::normal;
use super::root::{crossing, trivial};

/// Terms this far below the largest, in logarithms, are left out.
const NEGLIGIBLE: f64 = 30.0;

/// ln P(max |T| > `t`) over `count` statistics, for positive finite `t`.
///
/// `log_excess(z)` is the logarithm of P(max |Z| > z) / P(|Z| > z). The integral over ln s has one
/// peak and is analytic, so the trapezoid rule converges geometrically. Summing outwards from near
/// the peak, in logarithms, keeps relative accuracy however far out `t` is.
pub(super) fn log_tail(t: f64, df: f64, count: f64, log_excess: impl Fn(f64) -> f64) -> f64 {
    let df = df.min(MOST_DF);
    // The step resolves both the density of s and the fall of the tail, which steepens with `count`.
    let step = 1.0 / (2.0 * df.sqrt()).hypot(6.0 + 3.5 * count.ln());
    let ratio = t / df.sqrt();
    let centre = if ratio < 1e100 {
        -0.5 * (ratio * ratio).ln_1p()
    } else {
        0.5 * df.ln() - t.ln()
    };
    let log_term = |log_s: f64| {
        let (z, x) = (t * log_s.exp(), 2.0 * log_s);
        let deviance = if x.abs() < 0.1 {
            rlog1(x.exp_m1())
        } else {
            x.exp() - 1.0 - x
        };
        normal::log_two_sided(z) + log_excess(z) - 0.5 * df * deviance
    };
    let first = log_term(centre);
    let (mut sum, mut largest) = (1.0, 0.0_f64);
    for stride in [step, -step] {
        for index in 1..100_000 {
            let term = log_term(centre + f64::from(index) * stride) - first;
            largest = largest.max(term);
            if term.is_nan() || term < largest - NEGLIGIBLE {
                break;
            }
            sum += term.exp();
        }
    }
    first + (sum * step * 2.0 * (0.5 * df / TAU).sqrt()).ln() - dstrem(0.5 * df)
}

/// Inverts the `tail` of the largest of `count` |T|, between the unadjusted and Bonferroni values.
pub(super) fn critical(alpha: f64, df: f64, count: f64, tail: impl Fn(f64) -> f64) -> f64 {
    if let Some(value) = trivial(alpha) {
        return value;
    }
    let unadjusted = t_critical(alpha, df);
    if count == 1.0 || !unadjusted.is_finite() {
        return unadjusted;
    }
    let bonferroni = t_critical(alpha / count, df).min(f64::MAX);
    crossing(|t| (tail(t) / alpha).ln(), unadjusted, bonferroni, 1e-12)
}

#[cfg(test)]
mod tests {
    use super::super::{assert_close, t_two_sided};
    use super::*;

    #[test]
    fn one_statistic_gives_students_t() {
        for df in [
            0.5,
            1.0,
            2.5,
            11.0,
            13.0,
            40.0,
            1e3,
            1e8,
            1e15,
            f64::INFINITY,
        ] {
            for t in [1e-9, 0.3, 2.0, 9.0, 35.0] {
                assert_close(
                    log_tail(t, df, 1.0, |_| 0.0).exp(),
                    t_two_sided(t, df),
                    1e-10,
                );
            }
        }
        assert_close(
            log_tail(1e250, 1.0, 1.0, |_| 0.0).exp(),
            t_two_sided(1e250, 1.0),
            1e-10,
        );
    }
}
