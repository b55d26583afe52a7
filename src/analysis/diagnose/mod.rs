//! Checks of the assumptions: equal variances, normality, outliers and additivity.

use foldhash::HashMap;

use super::Question;
use crate::data::Rows;
use crate::diagnostic::{Result, checkpoint};
use crate::inference::least_squares::{ErrorTerm, LeastSquaresFit, Residuals};
use crate::math::probability::{f_tail, shapiro_wilk, t_two_sided};
use crate::results::facts::{Finding, OutlierFinding};
use crate::results::{Checks, Diagnosis, Normality, Outlier, VarianceRatio};

const OUTLIERS_SHOWN: usize = 5;

/// If finding every row's leverage would take more steps, only the largest residuals get theirs.
const MOST_STEPS: usize = 2_000_000_000;

fn undefined(meaning: Finding) -> VarianceRatio {
    VarianceRatio {
        f: None,
        df1: None,
        df2: None,
        p: None,
        meaning,
    }
}

fn without_normality(meaning: Finding) -> Normality {
    Normality {
        w: None,
        p: None,
        meaning,
    }
}

/// `meanings` are for a small p and for a large one.
fn ratio(
    between: f64,
    df1: u64,
    within: f64,
    df2: u64,
    alpha: f64,
    meanings: [Finding; 2],
) -> VarianceRatio {
    let f = (between / df1 as f64) / (within / df2 as f64);
    let p = f_tail(f, df1 as f64, df2 as f64);
    VarianceRatio {
        f: Some(f),
        df1: Some(df1 as f64),
        df2: Some(df2 as f64),
        p: Some(p),
        meaning: meanings[usize::from(p >= alpha)],
    }
}

/// A one-way analysis of the absolute deviations from the cells' medians.
fn brown_forsythe(residuals: &Residuals, cells: usize, alpha: f64) -> VarianceRatio {
    let mut groups = vec![Vec::new(); cells];
    residuals
        .rows
        .cells
        .iter()
        .zip(&residuals.values)
        .for_each(|(&cell, &value)| groups[cell as usize].push(value));
    if cells < 2 || groups.iter().all(|group| group.len() < 3) {
        return undefined(Finding::TooFewToCompare);
    }
    for group in &mut groups {
        group.sort_by(f64::total_cmp);
        let median = (group[group.len() / 2] + group[(group.len() - 1) / 2]) / 2.0;
        group
            .iter_mut()
            .for_each(|value| *value = (*value - median).abs());
    }
    let rows = residuals.values.len();
    let grand = groups.iter().flatten().sum::<f64>() / rows as f64;
    let (mut between, mut within) = (0.0, 0.0);
    for group in &groups {
        let mean = group.iter().sum::<f64>() / group.len() as f64;
        between += group.len() as f64 * (mean - grand).powi(2);
        within += group
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>();
    }
    if within <= 1e-24 * grand * grand * rows as f64 {
        return undefined(Finding::EquallyFar);
    }
    ratio(
        between,
        cells as u64 - 1,
        within,
        (rows - cells) as u64,
        alpha,
        [Finding::SpreadDiffers, Finding::SpreadAlike],
    )
}

fn normality(residuals: &Residuals, alpha: f64) -> Normality {
    if residuals.values.len() > 5_000 {
        return without_normality(Finding::TooManyRows);
    }
    let mut sorted = residuals.values.clone();
    sorted.sort_by(f64::total_cmp);
    let Some((w, p)) = shapiro_wilk(&sorted) else {
        return without_normality(Finding::TooFewRows);
    };
    let meaning = match p < alpha {
        true => Finding::NotNormal,
        false => Finding::Normal,
    };
    Normality {
        w: Some(w),
        p: Some(p),
        meaning,
    }
}

/// Tukey's one degree of freedom: the squared fitted values as one more covariate.
fn non_additivity(
    question: &Question,
    response: usize,
    ss: f64,
    df: u64,
) -> Result<Option<VarianceRatio>> {
    let fit = &question.least_squares()?;
    let frame = &fit.model.frame;
    let additive = fit.model.terms.len() > 2
        && fit
            .model
            .terms
            .iter()
            .all(|term| term.covariate.is_none() && term.factors.count_ones() <= 1);
    if !additive || !fit.model.equations.is_empty() || frame.observations != frame.cells() as u64 {
        return Ok(None);
    }
    let residuals = &fit.solutions[response].residuals;
    let squares: Vec<f64> = fit.summaries().responses[response]
        .iter()
        .zip(residuals)
        .map(|(y, residual)| ((y - residual) / ss.sqrt()).powi(2))
        .collect();
    let (new, dot) = (
        fit.model.matrix.solver.solve(&squares)?.residuals,
        crate::math::floating::dot,
    );
    if df < 2 || dot(&new, &new) <= 1e-20 * dot(&squares, &squares) {
        return Ok(Some(undefined(Finding::NoAdditivityTest)));
    }
    let slope = dot(&new, residuals) / dot(&new, &new);
    let left: f64 = residuals
        .iter()
        .zip(&new)
        .map(|(residual, new)| (residual - slope * new).powi(2))
        .sum();
    let meanings = [Finding::Multiplicative, Finding::Additive];
    Ok(Some(ratio(
        slope * slope * dot(&new, &new),
        1,
        left.max(1e-30 * ss),
        df - 1,
        question.alpha,
        meanings,
    )))
}

fn studentizes_all(question: &Question, rows: &Rows) -> Result<bool> {
    let fit = &question.least_squares()?;
    let distinct = if fit.model.frame.covariates.is_empty() {
        fit.model.frame.cells()
    } else {
        rows.cells.len()
    };
    fit.model.matrix.solver.expect_many()?;
    Ok(fit
        .model
        .matrix
        .solver
        .variance_steps()
        .is_some_and(|steps| steps.saturating_mul(distinct) <= MOST_STEPS))
}

/// The rows with the largest externally studentized residuals.
fn outliers(question: &Question, residuals: &Residuals, ss: f64, df: u64) -> Result<Vec<Outlier>> {
    let (fit, design, rows) = (
        &question.least_squares()?,
        question.design(),
        residuals.rows,
    );
    let mut candidates: Vec<usize> = (0..rows.cells.len()).collect();
    if candidates.len() > 20 && !studentizes_all(question, rows)? {
        candidates.select_nth_unstable_by(20, |&a, &b| {
            residuals.values[b]
                .abs()
                .total_cmp(&residuals.values[a].abs())
                .then(a.cmp(&b))
        });
        candidates.truncate(20);
    }
    let (mut by_cell, mut scored) = (HashMap::<u32, f64>::default(), Vec::new());
    for row in candidates {
        checkpoint()?;
        let known = by_cell
            .get(&rows.cells[row])
            .copied()
            .filter(|_| design.covariates.is_empty());
        let leverage = known.map_or_else(
            || fit.model.unscaled_variance(&residuals.coefficients(row)),
            Ok,
        )?;
        by_cell.insert(rows.cells[row], leverage);
        scored.extend(
            (leverage < 1.0 - 1e-9)
                .then(|| (residuals.values[row].powi(2) / (1.0 - leverage), row)),
        );
    }
    // Rounding to single precision lets equal residuals keep the order of their rows.
    scored.sort_by(|a, b| {
        ((b.0 / ss) as f32)
            .total_cmp(&((a.0 / ss) as f32))
            .then(a.1.cmp(&b.1))
    });
    let order: Vec<usize> = (0..design.width()).collect();
    let outlier = |&(own, row): &(f64, usize)| {
        let studentized = (ss - own > 1e-12 * ss).then(|| {
            (own * (df - 1) as f64 / (ss - own))
                .sqrt()
                .copysign(residuals.values[row])
        });
        Outlier {
            file: fit
                .summaries()
                .summary
                .inputs
                .get(rows.places[row].0 as usize)
                .map(|input| input.shown.clone()),
            line: rows.places[row].1,
            levels: design.levels(
                &design.filled.cell(rows.cells[row] as usize, design.all()),
                &order,
            ),
            value: residuals.observed(row),
            residual: residuals.values[row],
            p: studentized.map_or(0.0, |t| {
                (rows.cells.len() as f64 * t_two_sided(t, (df - 1) as f64)).min(1.0)
            }),
            studentized,
        }
    };
    Ok(scored.iter().take(OUTLIERS_SHOWN).map(outlier).collect())
}

fn checks(question: &Question, rows: Option<&Rows>, response: usize) -> Result<Checks> {
    let (fit, name) = (question.least_squares()?, question.response_name(response));
    let fit: &LeastSquaresFit = &fit;
    let residual = ErrorTerm::residual(fit);
    let (df, ss) = (residual.df, residual.line(response).ss.unwrap_or(0.0));

    let none = |reason: Finding| Checks {
        response: name.clone(),
        brown_forsythe: undefined(reason),
        shapiro_wilk: without_normality(reason),
        non_additivity: None,
        outliers: Vec::new(),
        outliers_meaning: OutlierFinding::NotSought(reason),
    };
    let Some(rows) = rows else {
        return Ok(none(Finding::NeedsRows));
    };
    if df == 0 || ss == 0.0 {
        return Ok(none(Finding::ExactFit));
    }

    let residuals = Residuals::new(fit, rows, response);
    let outliers = if df > 1 {
        outliers(question, &residuals, ss, df)?
    } else {
        Vec::new()
    };
    let outliers_meaning = match df {
        1 => OutlierFinding::NotSought(Finding::OneResidualDf),
        _ => OutlierFinding::Sought {
            outlying: outliers
                .iter()
                .filter(|outlier| outlier.p < question.alpha)
                .count(),
            examined: (!studentizes_all(question, rows)?).then_some(20),
        },
    };

    Ok(Checks {
        brown_forsythe: brown_forsythe(&residuals, fit.model.frame.cells(), question.alpha),
        shapiro_wilk: normality(&residuals, question.alpha),
        non_additivity: non_additivity(question, response, ss, df)?,
        response: name,
        outliers,
        outliers_meaning,
    })
}

/// `rows` is `None` for summary data.
pub fn diagnose(question: &Question, rows: Option<&Rows>) -> Result<Diagnosis> {
    let mut others = question
        .responses
        .iter()
        .map(|&response| checks(question, rows, response))
        .collect::<Result<Vec<_>>>()?;
    Ok(Diagnosis {
        first: others.remove(0),
        others,
        notes: Vec::new(),
    })
}
