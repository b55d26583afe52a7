//! The F, t and chi-square distributions, from the incomplete beta and gamma functions of DiDonato
//! and Morris (1986, 1992).

use cdflib::special::internal::beta_frac;
use cdflib::special::{beta_log, try_beta_inc, try_gamma_inc};

use super::root::{Tails, critical_value};

/// With so few degrees of freedom, no t that a float can hold has a p below 0.999999999.
pub(super) const LEAST_DF: f64 = 1e-12;
/// More degrees of freedom than this change no digit.
pub(super) const MOST_DF: f64 = 1e30;

/// P(F ≥ `f`).
pub fn f_tail(f: f64, df1: f64, df2: f64) -> f64 {
    f_tails(f, df1, df2).upper
}

/// P(|T| ≥ |`t`|).
pub fn t_two_sided(t: f64, df: f64) -> f64 {
    absolute_t_tails(t, df).upper
}

/// P(χ² ≥ `x`), for finite `df`.
pub fn chi_square_tail(x: f64, df: f64) -> f64 {
    chi_square_tails(x, df).upper
}

/// The t with P(|T| ≥ t) = `alpha`. With a small fraction of a df it can be infinite.
pub fn t_critical(alpha: f64, df: f64) -> f64 {
    critical_value(Tails::from_upper(alpha), 2.0, |t| absolute_t_tails(t, df))
}

/// The f with P(F ≥ f) = `alpha`.
pub fn f_critical(alpha: f64, df1: f64, df2: f64) -> f64 {
    critical_value(Tails::from_upper(alpha), 2.0, |f| f_tails(f, df1, df2))
}

/// The values that χ² falls below, and above, with the chance `tail` each. With a small fraction of
/// a df they can be 0.
pub fn chi_square_quantiles(tail: f64, df: f64) -> (f64, f64) {
    let quantile = |target| critical_value(target, df, |x| chi_square_tails(x, df));
    let above = Tails::from_upper(tail);
    (quantile(above.reversed()), quantile(above))
}

pub(super) fn f_tails(f: f64, df1: f64, df2: f64) -> Tails {
    let f = f.clamp(0.0, f64::INFINITY);
    variance_ratio_tails(f, f.ln(), df1, df2)
}

fn absolute_t_tails(t: f64, df: f64) -> Tails {
    variance_ratio_tails(t * t, 2.0 * t.abs().ln(), 1.0, df)
}

fn chi_square_tails(x: f64, df: f64) -> Tails {
    if x.is_nan() || !(LEAST_DF..=MOST_DF).contains(&df) {
        return Tails::UNDEFINED;
    }
    try_gamma_inc(0.5 * df, 0.5 * x.clamp(0.0, 1e100))
        .map_or(Tails::UNDEFINED, |(lower, upper)| Tails::new(lower, upper))
}

/// The tails of F. `log_f` stands in when `f` has overflowed.
fn variance_ratio_tails(f: f64, log_f: f64, df1: f64, df2: f64) -> Tails {
    if !(f >= 0.0 && df1 >= LEAST_DF && df2 >= LEAST_DF) {
        return Tails::UNDEFINED;
    }
    let (a, b) = (0.5 * df2.min(MOST_DF), 0.5 * df1.min(MOST_DF));
    let odds = f * (b / a);

    if odds > 1e100 {
        // The first term of the power series is exact here.
        let log_upper = -a * (log_f + (b / a).ln()) - a.ln() - beta_log(a, b);
        return Tails::new(-log_upper.exp_m1(), log_upper.exp());
    }

    let (x, y) = (1.0 / (1.0 + odds), odds / (1.0 + odds));
    match try_beta_inc(a, b, x, y) {
        // The expansion used for a large parameter loses terms to underflow from about 1e-250 on.
        Ok((upper, _)) if upper < 1e-100 && a.min(b) > 1.0 => {
            Tails::new(1.0, beta_frac(a, b, x, y, a * y - b * x, 1e-15))
        }
        Ok((_, lower)) if lower < 1e-100 && a.min(b) > 1.0 => {
            Tails::new(beta_frac(b, a, y, x, b * x - a * y, 1e-15), 1.0)
        }
        Ok((upper, lower)) => Tails::new(lower, upper),
        Err(_) => Tails::UNDEFINED,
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

    /// With two df in the numerator, the tail is (1 + 2f/ν)^(-ν/2) for any ν.
    #[test]
    fn a_small_fraction_of_a_df_is_enough() {
        for df in [1e-9, 1e-3, 0.02, 0.4_f64] {
            for f in [1e-6, 3.0, 1e40, 1e250] {
                let exact = (-0.5 * df * (2.0 * f / df).ln_1p()).exp();
                assert_close(f_tail(f, 2.0, df), exact, 1e-12);
            }
        }
        assert_close(t_two_sided(t_critical(0.05, 0.01), 0.01), 0.05, 1e-12);
        assert_eq!(t_critical(0.05, 0.001), f64::INFINITY);
    }

    #[test]
    fn chi_square_quantiles_cut_off_both_tails() {
        let (lower, upper) = chi_square_quantiles(0.025, 10.0);
        assert_rounds_to(lower, 3.247, 3);
        assert_rounds_to(upper, 20.483, 3);

        let (lower, upper) = chi_square_quantiles(1e-30, 2.0);
        assert_close(lower, 2e-30, 1e-12);
        assert_close(upper, -2.0 * 1e-30_f64.ln(), 1e-12);
        assert_eq!(chi_square_quantiles(0.025, 0.001).0, 0.0);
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
