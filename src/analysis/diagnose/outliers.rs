//! The rows with the largest externally studentized residuals.

use crate::analysis::Question;
use crate::diagnostic::{Result, checkpoint};
use crate::inference::{Observations, Residuals};
use crate::math::probability::t_two_sided;
use crate::results::Outlier;
use crate::results::facts::{Finding, OutlierFinding};

const SHOWN: usize = 5;
/// Where a residual's variance is dear, only this many of the largest get theirs.
const EXAMINED: usize = 20;

/// The candidates' squared residuals over their variances, greatest first.
fn scores(residuals: &Residuals) -> Result<Vec<(f64, usize)>> {
    let mut candidates: Vec<usize> = (0..residuals.values.len()).collect();
    if candidates.len() > EXAMINED && !residuals.is_variance_cheap {
        let size = |row: usize| residuals.values[row].powi(2) / residuals.error_variances[row];
        candidates.select_nth_unstable_by(EXAMINED, |&a, &b| {
            size(b).total_cmp(&size(a)).then(a.cmp(&b))
        });
        candidates.truncate(EXAMINED);
    }

    let mut scores = Vec::new();
    for row in candidates {
        checkpoint()?;
        // A row of leverage 1 has no residual.
        let variance = (residuals.variance)(row)?;
        scores.extend(
            (variance > 1e-9 * residuals.error_variances[row])
                .then(|| (residuals.values[row].powi(2) / variance, row)),
        );
    }

    // Rounding to single precision lets equal residuals keep the order of their rows.
    scores.sort_by(|a, b| (b.0 as f32).total_cmp(&(a.0 as f32)).then(a.1.cmp(&b.1)));
    Ok(scores)
}

pub fn check(
    question: &Question,
    observations: &Observations,
    residuals: &Residuals,
    response: usize,
) -> Result<(Vec<Outlier>, OutlierFinding)> {
    let (experiment, df) = (&question.experiment, residuals.df as f64);
    if df < 2.0 {
        return Ok((
            Vec::new(),
            OutlierFinding::NotSought(Finding::OneResidualDf),
        ));
    }

    let units = experiment
        .layout()
        .map_or(&experiment.summaries, |layout| &layout.units);
    let (design, order) = (
        units.design(),
        (0..units.design().width()).collect::<Vec<_>>(),
    );
    let outlier = |&(score, row): &(f64, usize)| {
        let (residual, (input, line)) = (residuals.values[row], observations.rows.places[row]);
        let studentized = (df - score > 1e-12 * df).then(|| {
            (score * (df - 1.0) / (df - score))
                .sqrt()
                .copysign(residual)
        });

        Outlier {
            file: units
                .summary
                .inputs
                .get(input as usize)
                .map(|input| input.shown.clone()),
            line,
            levels: design.levels(
                &design
                    .filled
                    .cell(observations.units[row] as usize, design.all()),
                &order,
            ),
            value: observations.response(row, response),
            residual,
            p: studentized.map_or(0.0, |t| {
                (observations.count() as f64 * t_two_sided(t, df - 1.0)).min(1.0)
            }),
            studentized,
        }
    };

    let outliers: Vec<Outlier> = scores(residuals)?.iter().take(SHOWN).map(outlier).collect();
    let outlying = outliers
        .iter()
        .filter(|outlier| outlier.p < question.alpha)
        .count();
    Ok((
        outliers,
        OutlierFinding::Sought {
            outlying,
            examined: (!residuals.is_variance_cheap).then_some(EXAMINED),
        },
    ))
}
