//! The studentized range, for Tukey's comparisons: Hartley's (1942) double integral, over the largest
//! mean and the estimate of the deviation.

use std::f64::consts::SQRT_2;

use super::central::t_two_sided;
use super::chebyshev::Interpolant;
use super::{normal, studentize};

/// Past this z, two pairs so rarely both exceed it that Bonferroni's bound is exact.
const BONFERRONI_Z: f64 = 16.0;
/// From this many means on there are enough pairs to repay interpolating the final tail as well.
const MANY_MEANS: usize = 16;
/// The final tail is interpolated in ln(1 + t), up to this value.
const INTERPOLATED_END: f64 = 16.0;

/// The range of independent standard normal means, over an independent estimate of their deviation.
#[derive(Debug)]
pub struct StudentizedRange {
    means: usize,
    df: f64,
    maxima: Vec<Maximum>,
    /// `log_excess`, which serves every df.
    excess: Interpolant,
    /// `log_tail` on this `df`.
    tails: Option<Interpolant>,
}

/// A node of the trapezoid rule over the largest of the means.
#[derive(Debug)]
struct Maximum {
    value: f64,
    /// The chance that one mean lies below the value.
    below: f64,
    weight: f64,
}

impl StudentizedRange {
    /// Fewer than two `means` count as two.
    pub fn new(means: usize, df: f64) -> Self {
        let means = means.max(2);
        Self {
            means,
            df,
            maxima: maxima(means as f64),
            excess: Interpolant::new(BONFERRONI_Z, 6, 2e-11),
            tails: (means >= MANY_MEANS).then(|| Interpolant::new(INTERPOLATED_END, 32, 2e-11)),
        }
    }

    /// P(Q ≥ `q`), which lies between the unadjusted and the Bonferroni p of t = q / √2.
    #[cfg(test)]
    pub fn tail(&self, q: f64) -> f64 {
        self.pairwise_tail(q.clamp(0.0, f64::INFINITY) / SQRT_2, self.df)
    }

    /// The q with P(Q ≥ q) = `alpha`.
    #[cfg(test)]
    pub fn critical(&self, alpha: f64) -> f64 {
        SQRT_2 * self.pairwise_critical(alpha, self.df)
    }

    /// The chance that some pair's |T| reaches `t`, on any `df`.
    pub(super) fn pairwise_tail(&self, t: f64, df: f64) -> f64 {
        let unadjusted = t_two_sided(t, df);
        if self.means == 2 || !(unadjusted > 0.0 && unadjusted < 1.0) {
            return unadjusted;
        }

        let log_tail = match &self.tails {
            Some(tails) if df == self.df && t.ln_1p() < INTERPOLATED_END => {
                tails.at(t.ln_1p(), |x| self.log_tail(x.exp_m1(), df))
            }
            _ => self.log_tail(t, df),
        };
        let bonferroni = unadjusted * self.pairs();
        log_tail.exp().min(bonferroni).clamp(unadjusted, 1.0)
    }

    /// The t that some pair's |T| reaches with the chance `alpha`, on any `df`.
    pub(super) fn pairwise_critical(&self, alpha: f64, df: f64) -> f64 {
        studentize::critical(alpha, df, self.pairs(), |t| self.pairwise_tail(t, df))
    }

    fn pairs(&self) -> f64 {
        0.5 * self.means as f64 * (self.means - 1) as f64
    }

    fn log_tail(&self, t: f64, df: f64) -> f64 {
        studentize::log_tail(t, df, self.pairs(), |z| {
            self.excess.at(z, |z| self.log_excess(z))
        })
    }

    /// How much likelier some pair is to exceed `z` than a given pair, when the deviation is known.
    ///
    /// Given the largest mean, the range is exceeded unless all the others lie within it. That
    /// complement is taken without subtracting nearly equal numbers.
    fn log_excess(&self, z: f64) -> f64 {
        let (range, others) = (SQRT_2 * z, (self.means - 1) as f64);
        let near = self
            .maxima
            .iter()
            .filter(|top| (-6.5..8.5).contains(&(top.value - 0.5 * range)));
        let terms = near.map(|top| {
            let outside = (normal::tail(range - top.value) / top.below).min(1.0);
            -top.weight * (others * (-outside).ln_1p()).exp_m1()
        });

        terms.sum::<f64>().ln() - normal::log_two_sided(z)
    }
}

fn maxima(means: f64) -> Vec<Maximum> {
    let step = 0.5 / (1.0 + 4.0 * means.ln()).sqrt();
    let values = (0..)
        .map(|index| f64::from(index) * step - 6.5)
        .take_while(|&value| value < 20.0);

    let node = |value: f64| {
        let all_below = ((means - 1.0) * (-normal::tail(value)).ln_1p()).exp();
        let weight = step * means * normal::density(value) * all_below;
        Maximum {
            value,
            below: normal::tail(-value),
            weight,
        }
    };

    values
        .map(node)
        .filter(|node| node.value > 0.0 || node.weight > 1e-18)
        .collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::chebyshev::integrate;
    use super::super::{AWKWARD, assert_close, assert_rounds_to, t_critical};
    use super::*;

    #[test]
    fn critical_values_match_the_printed_tables() {
        for (alpha, means, df, q) in [
            (0.05, 3, 1.0, 26.98),
            (0.05, 3, 10.0, 3.88),
            (0.05, 5, 20.0, 4.23),
            (0.05, 20, 5.0, 8.21),
            (0.05, 10, f64::INFINITY, 4.47),
            (0.05, 20, f64::INFINITY, 5.01),
            (0.01, 3, 10.0, 5.27),
            (0.01, 10, 20.0, 6.09),
        ] {
            assert_rounds_to(StudentizedRange::new(means, df).critical(alpha), q, 2);
        }
    }

    #[test]
    fn two_means_give_students_t() {
        for df in [1.0, 6.0, 1e8] {
            let range = StudentizedRange::new(2, df);
            assert_close(range.critical(0.05), SQRT_2 * t_critical(0.05, df), 1e-14);
            for t in [0.1, 2.0, 12.0] {
                assert_close(range.tail(SQRT_2 * t), t_two_sided(t, df), 1e-12);
                // The quadrature, which `tail` has no need of for two means.
                assert_close(range.log_tail(t, df).exp(), t_two_sided(t, df), 1e-9);
            }
        }
    }

    #[test]
    fn the_tail_integrates_to_the_expected_range() {
        let mean = |means| {
            let range = StudentizedRange::new(means, f64::INFINITY);
            integrate(&|q| range.tail(q), 0.0, 16.0, 1e-9)
        };
        assert_close(mean(3), 3.0 / PI.sqrt(), 1e-9);
        assert_close(mean(4), 12.0 * SQRT_2.atan() / PI.powf(1.5), 1e-9);
        // Tippett's table.
        assert_rounds_to(mean(100), 5.01519, 5);
        assert_rounds_to(mean(1_000), 6.48287, 5);
    }

    #[test]
    fn interpolation_keeps_the_accuracy_of_the_quadrature() {
        for df in [1.0, 30.0, 1e8] {
            let range = StudentizedRange::new(1_000, df);
            for q in [0.7, 4.9, 6.3, 8.0, 45.0] {
                assert_close(range.tail(q), range.log_tail(q / SQRT_2, df).exp(), 1e-9);
            }
            assert_close(range.tail(range.critical(0.05)), 0.05, 1e-9);
        }
    }

    #[test]
    fn a_tail_is_a_probability_exactly_when_its_arguments_are_valid() {
        for df in AWKWARD {
            let range = StudentizedRange::new(20, df);
            for q in AWKWARD {
                let (p, valid) = (range.tail(q), !q.is_nan() && df >= 0.5);
                assert!(
                    if valid {
                        (0.0..=1.0).contains(&p)
                    } else {
                        p.is_nan()
                    },
                    "{q} {df}: {p}"
                );
            }
        }
    }
}
