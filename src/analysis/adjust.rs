//! Adjustments of p-values and intervals for a family of comparisons, each on its own df.

use nalgebra::DMatrix;

use super::Question;
use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::{
    critical_values, dunnett, f_critical, f_tail, t_critical, t_two_sided, tukey,
};
use crate::model::LinearFunction;
use crate::results::Estimate;
use crate::results::facts::{Adjustment, Warning};

/// Dunnett's probabilities should be at least this accurate.
const ACCURACY: f64 = 1e-4;

/// What some methods need to know of the differences among some means, each found only if it is used.
pub trait Family {
    /// How many means are compared.
    fn means(&self) -> usize;
    /// Differences that span all those tested.
    fn spanning(&self) -> Vec<LinearFunction>;
    /// Those of the differences that are tested.
    fn correlations(&self) -> Result<DMatrix<f64>>;
}

/// For each statistic, its p and the multiple of its standard error that gives an interval.
type Adjusted = (Vec<f64>, Option<Vec<f64>>);

/// The indices of the values, least first.
fn rising(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}

/// Holm (1979).
fn holm(mut p: Vec<f64>) -> Vec<f64> {
    let mut floor: f64 = 0.0;
    for (rank, at) in rising(&p).into_iter().enumerate() {
        floor = floor.max(p[at] * (p.len() - rank) as f64).min(1.0);
        p[at] = floor;
    }
    p
}

/// Benjamini and Hochberg (1995).
fn false_discovery_rate(mut p: Vec<f64>) -> Vec<f64> {
    let mut ceiling: f64 = 1.0;
    for (rank, at) in rising(&p).into_iter().enumerate().rev() {
        ceiling = ceiling.min(p[at] * p.len() as f64 / (rank + 1) as f64);
        p[at] = ceiling;
    }
    p
}

fn adjusted(
    question: &Question,
    adjustment: Adjustment,
    families: &[&dyn Family],
    statistics: &[(f64, f64)],
) -> Result<Adjusted> {
    let (size, alpha) = (statistics.len() as f64, question.alpha);
    let each = |tail: &dyn Fn(f64, f64) -> f64| -> Result<Vec<f64>> {
        statistics
            .iter()
            .map(|&(t, df)| checkpoint().map(|()| tail(t.abs(), df).min(1.0)))
            .collect()
    };
    let at_level = |alpha: f64| critical_values(statistics, |df| t_critical(alpha, df)).map(Some);

    Ok(match (adjustment, families) {
        (Adjustment::Bonferroni, _) => (
            each(&|t, df| size * t_two_sided(t, df))?,
            at_level(alpha / size)?,
        ),
        (Adjustment::Sidak, _) => {
            let tail = |t, df| -(size * (-t_two_sided(t, df)).ln_1p()).exp_m1();
            (each(&tail)?, at_level(-((-alpha).ln_1p() / size).exp_m1())?)
        }
        (Adjustment::Holm, _) => (holm(each(&t_two_sided)?), None),
        (Adjustment::Fdr, _) => (false_discovery_rate(each(&t_two_sided)?), None),
        (Adjustment::Scheffe, _) => {
            let spanning: Vec<_> = families
                .iter()
                .flat_map(|family| family.spanning())
                .collect();
            let rank = question.model().rank_of(&spanning)?.max(1) as f64;
            let critical =
                critical_values(statistics, |df| (rank * f_critical(alpha, rank, df)).sqrt())?;
            (
                each(&|t, df| f_tail(t * t / rank, rank, df))?,
                Some(critical),
            )
        }
        (Adjustment::Tukey, [family]) => {
            tukey(family.means(), statistics, alpha).map(|found| (found.p, Some(found.critical)))?
        }
        (Adjustment::Dunnett, [family]) => {
            let found = dunnett(&family.correlations()?, statistics, alpha)?;
            if found.error > ACCURACY {
                question.warn(Warning::DunnettError(found.error));
            }
            (found.p, Some(found.critical))
        }
        // A plan never asks for Tukey's or Dunnett's method over several families.
        (Adjustment::None | Adjustment::Tukey | Adjustment::Dunnett, _) => {
            (each(&t_two_sided)?, at_level(alpha)?)
        }
    })
}

/// Gives the rows their p-values and intervals as one family. Those that have no t take no part.
pub fn adjust(
    question: &Question,
    adjustment: Adjustment,
    families: &[&dyn Family],
    rows: &mut [Estimate],
) -> Result<()> {
    let statistics: Vec<(f64, f64)> = rows.iter().filter_map(|row| row.t.zip(row.df)).collect();
    if statistics.is_empty() {
        return Ok(());
    }

    let (p, critical) = adjusted(question, adjustment, families, &statistics)?;
    for (at, row) in rows
        .iter_mut()
        .filter(|row| row.t.and(row.df).is_some())
        .enumerate()
    {
        let half_width = critical
            .as_ref()
            .zip(row.se)
            .map(|(critical, se)| critical[at] * se)
            .filter(|width| width.is_finite());
        row.p = Some(p[at]);
        row.half_width = half_width;
        (row.lower, row.upper) = row
            .estimate
            .zip(half_width)
            .map(|(estimate, width)| (estimate - width, estimate + width))
            .unzip();
    }
    Ok(())
}
