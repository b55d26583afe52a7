//! From the largest of several |Z| to the largest of several |T| = |Z| / s, where df s² is chi-square.

use std::f64::consts::TAU;

use cdflib::special::internal::{dstrem, rlog1};

use super::central::{MOST_DF, t_critical};
use super::normal;
use super::root::crossing;

/// Terms this far below the largest, in logarithms, are left out.
const NEGLIGIBLE: f64 = 30.0;
/// When both s and ts are below this, in logarithms, the integrand is a power of s.
const POWER_LAW: f64 = -36.0;

/// ln P(max |T| > `t`) over `count` statistics, for positive finite `t`.
///
/// `log_excess(z)` is the logarithm of P(max |Z| > z) / P(|Z| > z). The integral over ln s has one
/// peak and is analytic, so the trapezoid rule converges geometrically (Trefethen and Weideman
/// 2014). Summing outwards from near the peak, in logarithms, keeps relative accuracy however far
/// out `t` is.
pub(super) fn log_tail(t: f64, df: f64, count: f64, log_excess: impl Fn(f64) -> f64) -> f64 {
    let (df, log_t) = (df.min(MOST_DF), t.ln());
    let log_term = |log_s: f64| {
        let z = t * log_s.exp();
        normal::log_two_sided(z) + log_excess(z) - 0.5 * df * deviance(2.0 * log_s)
    };

    // The step resolves both the density of s and the fall of the tail, which steepens with `count`.
    let step = 1.0 / (2.0 * df.sqrt()).hypot(6.0 + 3.5 * count.ln());
    let ratio = t / df.sqrt();
    let centre = if ratio < 1e100 {
        -0.5 * (ratio * ratio).ln_1p()
    } else {
        0.5 * df.ln() - log_t
    };

    let first = log_term(centre);
    let (mut sum, mut largest) = (1.0, 0.0_f64);
    for stride in [step, -step] {
        for index in 1..100_000 {
            let log_s = centre + f64::from(index) * stride;
            let term = log_term(log_s) - first;
            largest = largest.max(term);
            if term.is_nan() || term < largest - NEGLIGIBLE {
                break;
            }

            // With few df the terms fall slowly, but the rest are a geometric series.
            if stride < 0.0 && log_s + log_t.max(0.0) < POWER_LAW {
                sum += term.exp() / -(df * stride).exp_m1();
                break;
            }
            sum += term.exp();
        }
    }

    // The density's constant, by Stirling's series.
    first + (sum * step * 2.0 * (0.5 * df / TAU).sqrt()).ln() - dstrem(0.5 * df)
}

/// s² - 1 - ln s², without cancellation near s = 1.
fn deviance(log_square: f64) -> f64 {
    if log_square.abs() < 0.1 {
        rlog1(log_square.exp_m1())
    } else {
        log_square.exp() - 1.0 - log_square
    }
}

/// Inverts the `tail` of the largest of `count` |T|, between the unadjusted and Bonferroni values.
pub(super) fn critical(alpha: f64, df: f64, count: f64, tail: impl Fn(f64) -> f64) -> f64 {
    let unadjusted = t_critical(alpha, df);
    if count == 1.0 || !unadjusted.is_normal() {
        return unadjusted;
    }

    let bonferroni = t_critical(alpha / count, df).min(f64::MAX);
    match crossing(|t| (tail(t) / alpha).ln(), unadjusted, bonferroni, 1e-12) {
        f64::MAX => f64::INFINITY,
        root => root,
    }
}

#[cfg(test)]
mod tests {
    use super::super::{assert_close, t_two_sided};
    use super::*;

    #[test]
    fn one_statistic_gives_students_t() {
        for df in [
            1e-6,
            0.02,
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
