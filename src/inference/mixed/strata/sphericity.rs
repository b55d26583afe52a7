//! Whether a term's contrasts within subjects have equal variances and no correlation, as its F
//! ratio assumes, and the factors ε that correct its df when they have not.

use nalgebra::DMatrix;

use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::chi_square_tail;

/// Contrasts this much shorter than the residuals that they come from are rounding error.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A contrast depends on the others when they leave less than this share of the mean variance.
const DEPENDENT: f64 = 1e-13;

#[derive(Clone, Copy, Debug)]
pub struct Sphericity {
    /// `None` with fewer error df than contrasts, when W is 0 whatever the data.
    pub mauchly: Option<Mauchly>,
    pub greenhouse_geisser: f64,
    pub huynh_feldt: f64,
}

/// The test of Mauchly (1940).
#[derive(Clone, Copy, Debug)]
pub struct Mauchly {
    pub w: f64,
    pub p: f64,
}

impl Sphericity {
    /// `residuals` has a row for each subject, and a column for each combination of the factors
    /// within subjects, the first slowest. They have these numbers of `levels`, and `in_term` marks
    /// those of the term. `error_df` is that between subjects.
    ///
    /// `None` if the term has fewer than two contrasts, or they have no df or no variance.
    pub fn new(
        residuals: &DMatrix<f64>,
        levels: &[usize],
        in_term: &[bool],
        error_df: usize,
    ) -> Result<Option<Self>> {
        let scores = contrast_scores(residuals, levels, in_term)?;
        let (contrasts, length) = (scores.ncols(), scores.norm());
        if contrasts < 2 || error_df == 0 || length <= ROUNDING * residuals.norm() {
            return Ok(None);
        }

        // S is scaled to a mean variance of 1. Of the two products, which have the same nonzero
        // eigenvalues, the smaller is taken.
        let (p, df) = (contrasts as f64, error_df as f64);
        let scores = scores * (p.sqrt() / length);
        let covariance = if contrasts <= scores.nrows() {
            scores.transpose() * &scores
        } else {
            &scores * scores.transpose()
        };

        // Greenhouse and Geisser (1959): (tr S)² / (p tr S²).
        let epsilon = (p / covariance.norm_squared()).clamp(p.recip(), 1.0);
        let is_testable = contrasts <= error_df.min(scores.nrows());
        Ok(Some(Self {
            mauchly: is_testable.then(|| Mauchly::new(covariance, df, residuals.ncols())),
            greenhouse_geisser: epsilon,
            huynh_feldt: huynh_feldt(epsilon, p, df),
        }))
    }
}

/// Huynh and Feldt (1976), as Lecoutre (1991) corrected it, from Greenhouse and Geisser's ε.
fn huynh_feldt(epsilon: f64, p: f64, df: f64) -> f64 {
    // With one df, S has rank 1 and the ratio is 0/0. Nothing is known, so ε takes its lower bound.
    if df == 1.0 {
        return p.recip();
    }

    let numerator = (df + 1.0) * p * epsilon - 2.0;
    let denominator = p * (df - p * epsilon);
    if numerator < denominator {
        numerator / denominator
    } else {
        1.0
    }
}

impl Mauchly {
    /// W is the determinant of a `covariance` whose mean variance is 1. Its p is Box's (1949) series
    /// to the second term, as R's `mauchly.test` has it: with the number of `measurements` on a
    /// subject in one place where Box has the number of contrasts.
    fn new(covariance: DMatrix<f64>, df: f64, measurements: usize) -> Self {
        let p = covariance.nrows() as f64;
        let pivots = covariance.cholesky();
        let pivots = pivots.map(|factor| factor.l_dirty().diagonal().map(|root| root * root));
        let Some(pivots) = pivots.filter(|pivots| pivots.min() > DEPENDENT) else {
            return Self { w: 0.0, p: 0.0 };
        };
        let log_w = pivots.map(f64::ln).sum().min(0.0);

        let rho = 1.0 - (2.0 * p * p + p + 2.0) / (6.0 * p * df);
        let cubic = 2.0 * p.powi(3) + 6.0 * p * p + 3.0 * measurements as f64 + 2.0;
        let omega = (p + 2.0) * (p - 1.0) * (p - 2.0) * cubic / (288.0 * (df * p * rho).powi(2));

        let (statistic, chi_square_df) = (-df * rho * log_w, 0.5 * p * (p + 1.0) - 1.0);
        let first = chi_square_tail(statistic, chi_square_df);
        let second = chi_square_tail(statistic, chi_square_df + 4.0);
        Self {
            w: log_w.exp(),
            p: (first + omega * (second - first)).min(1.0),
        }
    }
}

/// Each subject's values of the term's orthonormal contrasts, taken one factor at a time: Helmert's
/// contrasts for a factor of the term, and the sum for any other.
fn contrast_scores(
    residuals: &DMatrix<f64>,
    levels: &[usize],
    in_term: &[bool],
) -> Result<DMatrix<f64>> {
    let mut scores = residuals.clone();

    // The slowest factor is taken off, and its contrasts become the fastest.
    for (&count, &is_in_term) in levels.iter().zip(in_term) {
        let others = scores.ncols() / count;
        let kept = if is_in_term { count - 1 } else { 1 };
        let mut next = DMatrix::zeros(scores.nrows(), others * kept);

        for other in 0..others {
            checkpoint()?;
            let mut sum = scores.column(other).into_owned();
            for level in 1..count {
                let (column, before) = (scores.column(level * others + other), level as f64);
                if is_in_term {
                    let contrast = (&sum - column * before) / (before * (before + 1.0)).sqrt();
                    next.set_column(other * kept + level - 1, &contrast);
                }
                sum += column;
            }
            if !is_in_term {
                next.set_column(other, &(sum / (count as f64).sqrt()));
            }
        }
        scores = next;
    }
    Ok(scores)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Made-up scores, less their columns' means.
    fn residuals(subjects: usize, columns: usize) -> DMatrix<f64> {
        let mut table = DMatrix::from_fn(subjects, columns, |i, j| {
            ((i * i * (j + 2) + 7 * i * j * j + 3 * j) % (11 + 2 * j)) as f64
        });
        for mut column in table.column_iter_mut() {
            column.add_scalar_mut(-column.mean());
        }
        table
    }

    fn of_one_factor(table: &DMatrix<f64>) -> Option<Sphericity> {
        Sphericity::new(table, &[table.ncols()], &[true], table.nrows() - 1).unwrap()
    }

    /// The figures are from R's `mauchly.test` and `stats:::sphericity`.
    #[test]
    fn each_term_of_two_factors_matches_r() {
        for (in_term, expected) in [
            (
                [true, false],
                [
                    0.655174184028,
                    0.184258319511,
                    0.743590722399,
                    0.856656816174,
                ],
            ),
            (
                [false, true],
                [
                    0.547401574546,
                    0.463465045446,
                    0.726736240897,
                    0.967873571771,
                ],
            ),
            (
                [true, true],
                [
                    0.000363284229915,
                    0.000157888526974,
                    0.283079527277,
                    0.34204672031,
                ],
            ),
        ] {
            for unit in [1.0, 1e-100, 1e100] {
                let found = Sphericity::new(&(residuals(10, 12) * unit), &[3, 4], &in_term, 9);
                let found = found.unwrap().unwrap();
                let Mauchly { w, p } = found.mauchly.unwrap();
                let found = [w, p, found.greenhouse_geisser, found.huynh_feldt];
                for (found, expected) in found.into_iter().zip(expected) {
                    assert!((found / expected - 1.0).abs() < 1e-10, "{found} {expected}");
                }
            }
        }
    }

    #[test]
    fn few_subjects_have_corrections_but_no_test() {
        let found = of_one_factor(&residuals(4, 12)).unwrap();
        assert!(found.mauchly.is_none());
        assert!((found.greenhouse_geisser - 0.155635005840).abs() < 1e-11);
        assert!((found.huynh_feldt - 0.342171374960).abs() < 1e-11);

        let pair = of_one_factor(&residuals(2, 5)).unwrap();
        assert!((pair.greenhouse_geisser - 0.25).abs() < 1e-14);
        assert_eq!(pair.huynh_feldt, 0.25);
    }

    #[test]
    fn a_measurement_that_repeats_another_rejects_outright() {
        let mut table = residuals(10, 4);
        table.set_column(3, &table.column(1).into_owned());
        let Mauchly { w, p } = of_one_factor(&table).unwrap().mauchly.unwrap();
        assert_eq!([w, p], [0.0, 0.0]);
    }

    #[test]
    fn one_contrast_or_no_variance_has_no_sphericity() {
        assert!(of_one_factor(&residuals(10, 2)).is_none());
        assert!(of_one_factor(&DMatrix::zeros(10, 4)).is_none());
        assert!(of_one_factor(&DMatrix::from_fn(5, 7, |i, _| 0.1 * i as f64 - 0.2)).is_none());
    }
}
