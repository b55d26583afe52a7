//! The noncentral F and t distributions, for power and for the limits of effect sizes.
//!
//! Both are Poisson mixtures of central F distributions (Johnson, Kotz and Balakrishnan 1995,
//! chapters 30 and 31). Each tail is summed by itself, from positive terms, so a small one keeps its
//! digits. `cdflib` has a noncentral F too, but stops its series at a relative error of 1e-4.

use cdflib::special::internal::rcomp;

use super::central::{LEAST_DF, MOST_DF, f_tails, t_two_sided};
use super::root::{Tails, critical_value};
use super::{normal, studentize, surface};
use crate::diagnostic::Result;

/// Past this λ the numerator is so nearly normal that matching two moments is exact to 1e-9.
const LARGEST_SUMMED: f64 = 1e16;
/// The Poisson weights underflow this many standard deviations below their mean.
const POISSON_REACH: f64 = 40.0;

/// P(F' ≥ `f`), where F' has the `noncentrality` λ: the power of a test that rejects beyond `f`.
pub fn noncentral_f_tail(f: f64, df1: f64, df2: f64, noncentrality: f64) -> f64 {
    noncentral_f_tails(f, df1, df2, noncentrality).upper
}

/// The λ at which P(F' ≤ `f`) = `probability`, or 0 if it is less than that even at λ = 0.
pub fn f_noncentrality(probability: f64, f: f64, df1: f64, df2: f64) -> f64 {
    let target = Tails::from_upper(probability);
    let tails = |noncentrality| noncentral_f_tails(f, df1, df2, noncentrality).reversed();
    if tails(0.0).excess_over(target) <= 0.0 {
        return 0.0;
    }
    critical_value(target, (f * df1).clamp(1.0, f64::MAX), tails)
}

/// For each t and its df, the limits of the noncentrality δ at the level 1 - `alpha` (Steiger and
/// Fouladi 1997). Many are interpolated, to about 1e-9.
pub fn t_noncentralities(statistics: &[(f64, f64)], alpha: f64) -> Result<Vec<(f64, f64)>> {
    // The lower limit for t is minus the upper limit for -t.
    let both_signs = statistics.iter().flat_map(|&(t, df)| [(-t, df), (t, df)]);
    let limits = surface::at_each(&both_signs.collect::<Vec<_>>(), |t, df| {
        t_noncentrality(Tails::from_upper(0.5 * alpha).reversed(), t, df)
    })?;
    Ok(limits.chunks(2).map(|pair| (-pair[0], pair[1])).collect())
}

/// The δ at which the tails of T' at `t` are the `target`.
fn t_noncentrality(target: Tails, t: f64, df: f64) -> f64 {
    let excess = noncentral_t_tails(t, df, 0.0).excess_over(target);
    if excess.abs() < 1e-14 {
        return 0.0;
    }

    // By symmetry a negative root is the positive one of the mirrored problem.
    let (sign, target) = if excess < 0.0 {
        (1.0, target.reversed())
    } else {
        (-1.0, target)
    };
    let guess = (sign * t + 1.0).clamp(1.0, f64::MAX);
    sign * critical_value(target, guess, |delta| {
        noncentral_t_tails(sign * t, df, delta).reversed()
    })
}

fn noncentral_f_tails(f: f64, df1: f64, df2: f64, noncentrality: f64) -> Tails {
    if !(noncentrality >= 0.0 && (LEAST_DF..=MOST_DF).contains(&df1)) {
        return Tails::UNDEFINED;
    }
    if noncentrality > LARGEST_SUMMED {
        // Patnaik (1949).
        let mean = df1 + noncentrality.min(1e307);
        return f_tails(f * (df1 / mean), mean / (2.0 - df1 / mean), df2);
    }

    poisson_mixture(0.5 * noncentrality, 0.0, |count| {
        let df = df1 + 2.0 * count;
        f_tails(f * (df1 / df), df, df2)
    })
}

/// For `delta` ≥ 0.
fn noncentral_t_tails(t: f64, df: f64, delta: f64) -> Tails {
    if t.is_nan() || df.is_nan() || df < LEAST_DF {
        return Tails::UNDEFINED;
    }

    if t < 0.0 && delta > 0.0 {
        // The series alternates here, so Φ(ts - δ) is integrated over s.
        let log_excess = |z: f64| normal::log_two_sided(z + delta) - normal::log_two_sided(z);
        let log_twice = if t_two_sided(t, df).min(normal::tail(delta)) == 0.0 {
            f64::NEG_INFINITY
        } else {
            studentize::log_tail(-t, df, 3.0, log_excess)
        };
        return Tails::from_upper(0.5 * log_twice.exp()).reversed();
    }
    if t < 0.0 {
        return noncentral_t_tails(-t, df, 0.0).reversed();
    }
    if delta * delta > LARGEST_SUMMED {
        return noncentral_f_tails(t * t, 1.0, df, delta * delta);
    }

    // Guenther (1978): P(0 < T' ≤ t) is half of a mixture over whole counts and over half counts.
    let [whole, half] = [0.0, 0.5].map(|offset| {
        poisson_mixture(0.5 * delta * delta, offset, |count| {
            let numerator_df = 1.0 + 2.0 * count;
            f_tails(t * t / numerator_df, numerator_df, df)
        })
    });
    Tails::new(
        normal::tail(delta) + 0.5 * (whole.lower + half.lower),
        0.5 * (whole.upper + half.upper),
    )
}

/// Σ e^(-μ) μᵏ / Γ(k + 1) `tails`(k) over k = `offset`, `offset` + 1, ..., for the `mean` μ. The upper
/// tail must rise with k.
///
/// The terms change little over √k of them, so with a large mean every few are enough: the sum is
/// then the trapezoid rule, with an error below 1e-30.
fn poisson_mixture(mean: f64, offset: f64, tails: impl Fn(f64) -> Tails) -> Tails {
    let least_count = (mean - POISSON_REACH * mean.sqrt()).max(0.0);
    let stride = (least_count.sqrt() / 3.0).floor().max(1.0);
    let mode = mean.floor() + offset;
    let mut sum = Tails::new(0.0, 0.0);

    for (mut count, step) in [(mode, stride), (mode - stride, -stride)] {
        while count >= 0.0 {
            let (weight, term) = (stride * poisson_weight(count, mean), tails(count));
            if term.upper.is_nan() {
                return Tails::UNDEFINED;
            }
            sum.lower += weight * term.lower;
            sum.upper += weight * term.upper;

            // Further on one tail is smaller than here, and the other is at most 1.
            let (lower, upper) = if step > 0.0 {
                (term.lower, 1.0)
            } else {
                (1.0, term.upper)
            };
            if weight * lower <= 1e-18 * sum.lower && weight * upper <= 1e-18 * sum.upper {
                break;
            }
            count += step;
        }
    }
    Tails::new(sum.lower, sum.upper)
}

fn poisson_weight(count: f64, mean: f64) -> f64 {
    match (count, mean) {
        (0.0, _) => (-mean).exp(),
        (_, 0.0) => 0.0,
        _ => rcomp(count, mean) / count,
    }
}

#[cfg(test)]
mod tests {
    use super::super::{AWKWARD, assert_close, f_tail, normal_quantile};
    use super::*;

    /// With 2 error df the lower tail is x^(df1/2) exp(-λ(1 - x)/2), where x = df1 f / (df1 f + 2).
    #[test]
    fn two_error_df_have_a_closed_form() {
        for df1 in [0.3, 1.0, 7.5, 400.0_f64] {
            for lambda in [0.0, 0.01, 9.0, 900.0, 3e4, 1e11, 1e20] {
                for f in [0.02, 1.0, 1e6].map(|ratio| ratio * (1.0 + lambda / df1)) {
                    let log_lower =
                        -0.5 * df1 * (2.0 / (df1 * f)).ln_1p() - lambda / (df1 * f + 2.0);
                    let found = noncentral_f_tails(f, df1, 2.0, lambda);
                    assert_close(found.lower, log_lower.exp(), 1e-10);
                    assert_close(found.upper, -log_lower.exp_m1(), 1e-10);
                }
            }
        }
    }

    #[test]
    fn infinite_error_df_give_a_shifted_normal() {
        for delta in [0.0, 0.7, 12.0, 300.0] {
            for t in [-20.0, -3.0, 0.0, 1.0, 25.0].map(|gap| delta + gap) {
                let found = noncentral_t_tails(t, f64::INFINITY, delta);
                assert_close(found.lower, normal::tail(delta - t), 1e-10);
                assert_close(found.upper, normal::tail(t - delta), 1e-10);
            }
        }
    }

    /// The figures are from R's `pf` and `pt`, which are good to 1e-9.
    #[test]
    fn moderate_values_match_r() {
        assert_close(noncentral_f_tail(3.1, 3.0, 20.0, 8.0), 0.5608036749, 1e-8);
        assert_close(noncentral_f_tail(40.0, 2.5, 0.6, 30.0), 0.5347252012, 1e-8);
        assert_close(noncentral_t_tails(2.0, 9.5, 3.0).lower, 0.1688938167, 1e-8);
        assert_close(noncentral_t_tails(-1.0, 4.0, 0.5).lower, 0.0861495690, 1e-8);
    }

    #[test]
    fn the_noncentrality_of_f_inverts_its_tail() {
        for (f, df1, df2) in [(5.0, 3.0, 20.0), (1e7, 2.0, 0.8), (40.0, 846.0, 1e5)] {
            for probability in [1e-9, 0.05, 0.95] {
                let lambda = f_noncentrality(probability, f, df1, df2);
                let found = noncentral_f_tails(f, df1, df2, lambda);
                assert_close(found.lower, probability, 1e-10);
            }
        }

        assert!(f_tail(2.0, 3.0, 20.0) > 0.05);
        assert_eq!(f_noncentrality(0.95, 2.0, 3.0, 20.0), 0.0);
        assert_eq!(f_noncentrality(0.05, 0.0, 3.0, 20.0), 0.0);
    }

    #[test]
    fn the_limits_of_t_cut_off_both_tails() {
        let z = normal_quantile(0.975);
        for t in [-40.0, -1.0, 0.0, 0.5, z, 7.0] {
            let statistics = [(t, f64::INFINITY), (t, 0.7), (t, 12.0)];
            let limits = t_noncentralities(&statistics, 0.05).unwrap();
            assert!((limits[0].0 - (t - z)).abs() < 1e-10 && (limits[0].1 - (t + z)).abs() < 1e-10);

            for ((_, df), (lower, upper)) in statistics.into_iter().zip(limits) {
                let tails = |delta: f64| match delta < 0.0 {
                    true => noncentral_t_tails(-t, df, -delta).reversed(),
                    false => noncentral_t_tails(t, df, delta),
                };
                assert_close(tails(lower).upper, 0.025, 1e-10);
                assert_close(tails(upper).lower, 0.025, 1e-10);
            }
        }
    }

    #[test]
    fn awkward_arguments_give_a_probability_or_nan() {
        for (x, df) in AWKWARD.into_iter().flat_map(|x| AWKWARD.map(|df| (x, df))) {
            let is_valid = !x.is_nan() && df >= LEAST_DF;
            for lambda in AWKWARD {
                let p = noncentral_f_tail(x, 3.0, df, lambda);
                assert_eq!((0.0..=1.0).contains(&p), is_valid && lambda >= 0.0);
            }

            assert_eq!(
                f_noncentrality(0.05, x, 3.0, df) >= 0.0,
                is_valid,
                "{x} {df}"
            );
            let (lower, upper) = t_noncentralities(&[(x, df)], 0.05).unwrap()[0];
            assert_eq!(lower <= upper, is_valid, "{x} {df}: {lower} {upper}");
        }
    }
}
