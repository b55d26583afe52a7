//! Tukey's and Dunnett's methods for a family in which each comparison has its own df, as under
//! Kenward and Roger's method or Games and Howell's (1976).
//!
//! Each comparison is referred to the distribution that the whole family would have on its df.

use nalgebra::DMatrix;

use super::dunnett::Dunnett;
use super::range::StudentizedRange;
use super::surface;
use crate::diagnostic::{Result, checkpoint};

/// A bound on the error of the studentized range's tail, interpolation included.
const RANGE_ERROR: f64 = 1e-8;

/// The adjusted tests and intervals of a family, in the order of its comparisons.
pub struct Simultaneous {
    pub p: Vec<f64>,
    /// The multiple of a standard error that gives an interval.
    pub critical: Vec<f64>,
    /// An estimate of the greatest absolute error of a p.
    pub error: f64,
}

/// Tukey's method for differences among so many `means`. Each of the `statistics` is a t and its df.
pub fn tukey(means: usize, statistics: &[(f64, f64)], alpha: f64) -> Result<Simultaneous> {
    let range = StudentizedRange::new(means, greatest_df(statistics));
    Ok(Simultaneous {
        p: tails(statistics, |t, df| range.pairwise_tail(t, df))?,
        critical: critical_values(statistics, |df| range.pairwise_critical(alpha, df))?,
        error: RANGE_ERROR,
    })
}

/// Dunnett's method for `statistics`, each a t and its df, with this `correlation` matrix.
pub fn dunnett(
    correlation: &DMatrix<f64>,
    statistics: &[(f64, f64)],
    alpha: f64,
) -> Result<Simultaneous> {
    let largest = Dunnett::new(correlation, greatest_df(statistics))?;
    Ok(Simultaneous {
        p: tails(statistics, |t, df| largest.tail_on(t, df))?,
        critical: critical_values(statistics, |df| largest.critical_on(alpha, df))?,
        error: largest.error(),
    })
}

/// `critical(df)` for each of the `statistics`, a t and its df. Many different df are interpolated,
/// to a relative error of about 1e-9.
pub fn critical_values(
    statistics: &[(f64, f64)],
    critical: impl Fn(f64) -> f64,
) -> Result<Vec<f64>> {
    if let Some(df) = common_df(statistics) {
        return Ok(vec![critical(df); statistics.len()]);
    }

    let pairs: Vec<(f64, f64)> = statistics.iter().map(|&(_, df)| (0.0, df)).collect();
    let logarithms = surface::at_each(&pairs, |_, df| critical(df).ln())?;
    Ok(logarithms.into_iter().map(f64::exp).collect())
}

fn tails(statistics: &[(f64, f64)], tail: impl Fn(f64, f64) -> f64) -> Result<Vec<f64>> {
    let pairs = statistics.iter().map(|&(t, df)| (t.abs(), df));
    if common_df(statistics).is_some() {
        return pairs
            .map(|(t, df)| checkpoint().map(|()| tail(t, df)))
            .collect();
    }

    let logarithms = surface::at_each(&pairs.collect::<Vec<_>>(), |t, df| tail(t, df).ln())?;
    let tails = logarithms.into_iter().map(|log| log.exp().clamp(0.0, 1.0));
    Ok(tails.collect())
}

fn common_df(statistics: &[(f64, f64)]) -> Option<f64> {
    let &(_, first) = statistics.first()?;
    let is_common = statistics.iter().all(|&(_, df)| df == first);
    is_common.then_some(first)
}

fn greatest_df(statistics: &[(f64, f64)]) -> f64 {
    statistics.iter().map(|&(_, df)| df).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::SQRT_2;

    use super::super::{assert_close, t_critical, t_two_sided};
    use super::*;

    #[test]
    fn many_df_give_what_each_gives_alone() {
        let mut rng = fastrand::Rng::with_seed(2);
        let statistics = (0..3_000).map(|_| (3.0 + rng.f64(), 20.0 + 40.0 * rng.f64()));
        let statistics: Vec<(f64, f64)> = statistics.collect();
        let found = tukey(12, &statistics, 0.05).unwrap();

        for (index, &(t, df)) in statistics.iter().enumerate().step_by(300) {
            let range = StudentizedRange::new(12, df);
            assert_close(found.p[index], range.tail(SQRT_2 * t), 1e-9);
            assert_close(found.critical[index], range.critical(0.05) / SQRT_2, 1e-9);
        }
    }

    #[test]
    fn one_comparison_is_welchs_test() {
        for statistic @ (t, df) in [(-2.5, 0.3), (4.0, 7.7), (1.0, f64::INFINITY)] {
            for found in [
                tukey(2, &[statistic], 0.05).unwrap(),
                dunnett(&DMatrix::identity(1, 1), &[statistic], 0.05).unwrap(),
            ] {
                assert_eq!(found.p, [t_two_sided(t, df)]);
                assert_eq!(found.critical, [t_critical(0.05, df)]);
            }
        }
    }

    /// The figures are from Dunnett's table for three treatments.
    #[test]
    fn each_comparison_with_a_control_takes_its_own_df() {
        let correlation = DMatrix::from_fn(3, 3, |i, j| if i == j { 1.0 } else { 0.5 });
        let statistics = [(3.29, 5.0), (-2.76, 10.0), (2.35, f64::INFINITY)];
        let found = dunnett(&correlation, &statistics, 0.05).unwrap();

        for (index, (t, _)) in statistics.into_iter().enumerate() {
            assert!((found.critical[index] - t.abs()).abs() < 0.005);
            assert!((found.p[index] - 0.05).abs() < 0.0005);
        }
    }
}
