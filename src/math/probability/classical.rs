//! The F, t and chi-square distributions. Degrees of freedom may be fractional or infinite.

use cdflib::special::internal::beta_frac;
use cdflib::special::{beta_log, try_beta_inc, try_gamma_inc};

use super::root::{crossing, trivial};

/// Below this, quantiles overflow and the quadratures crawl. No analysis gives so few.
pub(super) const LEAST_DF: f64 = 0.1;
/// More degrees of freedom than this change no digit.
pub(super) const MOST_DF: f64 = 1e30;

/// P(F ≥ `f`).
pub fn f_tail(f: f64, df1: f64, df2: f64) -> f64 {
    let f = f.clamp(0.0, f64::INFINITY);
    f_tails(f, f.ln(), df1, df2).1
}

/// P(|T| ≥ |`t`|).
pub fn t_two_sided(t: f64, df: f64) -> f64 {
    t_tails(t.abs(), df).1
}

/// P(χ² ≥ `x`), for finite `df`.
pub fn chi_square_tail(x: f64, df: f64) -> f64 {
    if x.is_nan() || !(LEAST_DF..=MOST_DF).contains(&df) {
        return f64::NAN;
    }
    try_gamma_inc(0.5 * df, 0.5 * x.clamp(0.0, 1e100))
        .map_or(f64::NAN, |(_, upper)| upper.clamp(0.0, 1.0))
}

/// The t with P(|T| ≥ t) = `alpha`.
pub fn t_critical(alpha: f64, df: f64) -> f64 {
    critical(alpha, |t| t_tails(t, df))
}

/// The f with P(F ≥ f) = `alpha`.
pub fn f_critical(alpha: f64, df1: f64, df2: f64) -> f64 {
    critical(alpha, |f| f_tails(f, f.ln(), df1, df2))
}

fn t_tails(t: f64, df: f64) -> (f64, f64) {
    f_tails(t * t, 2.0 * t.ln(), 1.0, df)
}

/// The lower and upper tails. `log_f` stands in when `f` has overflowed.
fn f_tails(f: f64, log_f: f64, df1: f64, df2: f64) -> (f64, f64) {
    if !(f >= 0.0 && df1 >= LEAST_DF && df2 >= LEAST_DF) {
        return (f64::NAN, f64::NAN);
    }
    let (a, b) = (0.5 * df2.min(MOST_DF), 0.5 * df1.min(MOST_DF));
    let odds = f * (b / a);
    if odds > 1e100 {
        // The first term of the power series is exact here.
        let upper = (-a * (log_f + (b / a).ln()) - a.ln() - beta_log(a, b)).exp();
        return (1.0 - upper, upper);
    }
    let (x, y) = (1.0 / (1.0 + odds), odds / (1.0 + odds));
    match try_beta_inc(a, b, x, y) {
        // The expansion used for a large `a` loses terms to underflow from about 1e-250 on.
        Ok((upper, _)) if upper < 1e-100 && a.min(b) > 1.0 => {
            (1.0, beta_frac(a, b, x, y, a * y - b * x, 1e-15))
        }
        Ok((upper, lower)) => (lower.clamp(0.0, 1.0), upper.clamp(0.0, 1.0)),
        Err(_) => (f64::NAN, f64::NAN),
    }
}

/// Solves in the smaller of the two `tails`, which is the one known to full relative accuracy.
fn critical(alpha: f64, tails: impl Fn(f64) -> (f64, f64)) -> f64 {
    if let Some(value) = trivial(alpha) {
        return value;
    }
    let excess = |x| {
        let (lower, upper) = tails(x);
        if alpha <= 0.5 {
            (upper / alpha).ln()
        } else {
            ((1.0 - alpha) / lower).ln()
        }
    };
    // Nearly every critical value lies in the middle bracket, where the search is short.
    let (low, high) = match (excess(0.5) < 0.0, excess(20.0) > 0.0) {
        (true, _) => (f64::MIN_POSITIVE, 0.5),
        (_, true) => (20.0, f64::MAX),
        _ => (0.5, 20.0),
    };
    let root = crossing(excess, low, high, 2e-15);
    if root == f64::MAX {
        f64::INFINITY
    } else {
        root
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_2_PI;

    use super::super::{AWKWARD, assert_close, assert_rounds_to, normal};
    use super::*;

    #[test]
    fn critical_values_match_the_printed_tables() {
        for (alpha, df, t) in [
            (0.05, 1.0, 12.706),
            (0.05, 10.0, 2.228),
            (0.01, 5.0, 4.032),
            (0.001, 30.0, 3.646),
        ] {
            assert_rounds_to(t_critical(alpha, df), t, 3);
        }
        for (alpha, df1, df2, f) in [
            (0.05, 1.0, 1.0, 161.45),
            (0.05, 3.0, 10.0, 3.71),
            (0.01, 5.0, 20.0, 4.10),
        ] {
            assert_rounds_to(f_critical(alpha, df1, df2), f, 2);
        }
        for (x, df, p) in [
            (3.841, 1.0, 0.05),
            (23.209, 10.0, 0.01),
            (124.342, 100.0, 0.05),
        ] {
            assert_rounds_to(chi_square_tail(x, df), p, 4);
        }
    }

    #[test]
    fn closed_forms_hold_far_into_the_tail() {
        for t in [1e-8, 0.5, 3.0, 1e10, 1e60, 1e299] {
            assert_close(t_two_sided(-t, 1.0), FRAC_2_PI * t.recip().atan(), 1e-12);
        }
        for df in [1.0, 7.0, 300.0, 1e8, 1e12] {
            for p in [0.9, 1e-3, 1e-40, 1e-150_f64] {
                let f = 0.5 * df * (-2.0 * p.ln() / df).exp_m1();
                assert_close(f_tail(f, 2.0, df), p, 1e-11);
            }
        }
        for x in [0.01, 9.0, 1380.0] {
            assert_close(
                chi_square_tail(x, 4.0),
                (1.0 + 0.5 * x) * (-0.5 * x).exp(),
                1e-12,
            );
        }
    }

    /// With an even `df1` the tail is a finite negative binomial sum.
    #[test]
    fn many_error_df_give_no_false_zeros() {
        for (f, df1, df2) in [
            (21.0, 78, 13_000.0),
            (20.0, 78, 1e8),
            (39.0, 38, 1e6),
            (340.0, 4, 1e12),
        ] {
            let (a, odds) = (0.5 * df2, f * f64::from(df1) / df2);
            let ratio = |j: f64| (a + j - 1.0) / j * odds / (1.0 + odds);
            let sum = (1..df1 / 2).rfold(1.0, |sum, j| 1.0 + sum * ratio(f64::from(j)));
            let exact = (f64::ln(sum) - a * f64::ln_1p(odds)).exp();
            assert!((1e-300..1e-230).contains(&exact), "{exact:e}");
            assert_close(f_tail(f, f64::from(df1), df2), exact, 1e-11);
        }
    }

    #[test]
    fn infinite_df_give_the_limits() {
        for z in [0.1, 2.0, 37.0] {
            assert_close(t_two_sided(z, f64::INFINITY), 2.0 * normal::tail(z), 1e-11);
            assert_close(
                f_tail(z, 30.0, f64::INFINITY),
                chi_square_tail(30.0 * z, 30.0),
                1e-11,
            );
        }
    }

    #[test]
    fn critical_values_invert_the_tails() {
        for df in [1.0, 2.5, 60.0, 1e7, 1e8, f64::INFINITY] {
            for alpha in [0.999, 0.5, 0.05, 1e-12, 1e-140] {
                assert_close(t_two_sided(t_critical(alpha, df), df), alpha, 1e-10);
                for df1 in [1.0, 846.0, 5e4] {
                    assert_close(f_tail(f_critical(alpha, df1, df), df1, df), alpha, 1e-10);
                }
            }
            assert_close(t_two_sided(t_critical(1e-300, df), df), 1e-300, 1e-10);
        }
    }

    #[test]
    fn a_tail_is_a_probability_exactly_when_its_arguments_are_valid() {
        for (x, df1) in AWKWARD.into_iter().flat_map(|x| AWKWARD.map(|df| (x, df))) {
            for df2 in AWKWARD {
                let (p, valid) = (
                    f_tail(x, df1, df2),
                    !x.is_nan() && df1 >= LEAST_DF && df2 >= LEAST_DF,
                );
                assert!(
                    if valid {
                        (0.0..=1.0).contains(&p)
                    } else {
                        p.is_nan()
                    },
                    "{x} {df1} {df2}: {p}"
                );
            }
            let (p, valid) = (
                chi_square_tail(x, df1),
                !x.is_nan() && (LEAST_DF..=MOST_DF).contains(&df1),
            );
            assert!(
                if valid {
                    (0.0..=1.0).contains(&p)
                } else {
                    p.is_nan()
                },
                "{x} {df1}: {p}"
            );
        }
    }
}
