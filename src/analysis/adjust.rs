//! Adjustments of p-values and intervals for a family of comparisons.

use std::f64::consts::SQRT_2;

use nalgebra::DMatrix;

use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::{
    Dunnett, StudentizedRange, f_critical, f_tail, t_critical, t_two_sided,
};
use crate::results::facts::Adjustment;

/// What the methods need to know of a family, each found only if it is used.
pub trait Family {
    /// How many means are compared.
    fn means(&self) -> usize;
    /// The dimension of the space of the differences.
    fn rank(&self) -> Result<usize>;
    fn correlations(&self) -> Result<DMatrix<f64>>;
}

pub struct Adjusted {
    pub p: Vec<f64>,
    /// The multiple of a standard error that gives an interval, if the method has intervals.
    pub critical: Option<f64>,
    /// The error of the quadrature, where it can matter.
    pub error: f64,
}

/// Adjusts a family with at least one t statistic.
pub fn adjusted(
    adjustment: Adjustment,
    family: &impl Family,
    statistics: &[f64],
    df: f64,
    alpha: f64,
) -> Result<Adjusted> {
    let size = statistics.len() as f64;
    let plain = |t: f64| t_two_sided(t, df);
    let each = |tail: &dyn Fn(f64) -> f64, critical: f64| {
        let p = statistics
            .iter()
            .map(|t| checkpoint().map(|()| tail(t.abs()).min(1.0)))
            .collect::<Result<_>>()?;
        Ok(Adjusted {
            p,
            critical: Some(critical),
            error: 0.0,
        })
    };
    match adjustment {
        Adjustment::None => each(&plain, t_critical(alpha, df)),
        Adjustment::Bonferroni => each(&|t| size * plain(t), t_critical(alpha / size, df)),
        Adjustment::Sidak => each(
            &|t| -(size * (-plain(t)).ln_1p()).exp_m1(),
            t_critical(-((-alpha).ln_1p() / size).exp_m1(), df),
        ),
        Adjustment::Holm => Ok(Adjusted {
            p: holm(statistics.iter().map(|&t| plain(t)).collect()),
            critical: None,
            error: 0.0,
        }),
        Adjustment::Scheffe => {
            let rank = family.rank()? as f64;
            each(
                &|t| f_tail(t * t / rank, rank, df),
                (rank * f_critical(alpha, rank, df)).sqrt(),
            )
        }
        Adjustment::Tukey => {
            let range = StudentizedRange::new(family.means(), df);
            each(&|t| range.tail(t * SQRT_2), range.critical(alpha) / SQRT_2)
        }
        Adjustment::Dunnett => {
            let greatest = Dunnett::new(&family.correlations()?, df)?;
            Ok(Adjusted {
                error: greatest.error(),
                ..each(&|t| greatest.tail(t), greatest.critical(alpha))?
            })
        }
    }
}

fn holm(mut p: Vec<f64>) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p.len()).collect();
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    let mut floor: f64 = 0.0;
    for (rank, &at) in order.iter().enumerate() {
        floor = floor.max(p[at] * (order.len() - rank) as f64).min(1.0);
        p[at] = floor;
    }
    p
}
