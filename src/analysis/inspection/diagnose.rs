//! Checks of the assumptions: equal variances, normality, outliers and additivity.

use foldhash::HashMap;

use super::residuals::Residuals;
use crate::analysis::Question;
use crate::data::Rows;
use crate::diagnostic::words::count;
use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::{f_tail, shapiro_wilk, t_two_sided};
use crate::results::{Checks, Diagnosis, Normality, Outlier, Ratio};

const OUTLIERS_SHOWN: usize = 5;

/// If finding every row's leverage would take more steps, only the largest residuals get theirs.
const MOST_STEPS: usize = 2_000_000_000;

const NO_ROWS: &str = "This needs the rows, and the data is a summary.";

fn undefined(meaning: &str) -> Ratio {
    Ratio {
        meaning: meaning.to_owned(),
        ..Ratio::default()
    }
}

/// `meanings` are for a small p and for a large one.
fn ratio(between: f64, df1: u64, within: f64, df2: u64, alpha: f64, meanings: [&str; 2]) -> Ratio {
    let f = (between / df1 as f64) / (within / df2 as f64);
    let p = f_tail(f, df1 as f64, df2 as f64);
    Ratio {
        f: Some(f),
        df1: Some(df1),
        df2: Some(df2),
        p: Some(p),
        meaning: meanings[usize::from(p >= alpha)].to_owned(),
    }
}

/// A one-way analysis of the absolute deviations from the cells' medians.
fn brown_forsythe(residuals: &Residuals, cells: usize, alpha: f64) -> Ratio {
    let mut groups = vec![Vec::new(); cells];
    residuals
        .rows
        .cells
        .iter()
        .zip(&residuals.values)
        .for_each(|(&cell, &value)| groups[cell as usize].push(value));
    if cells < 2 || groups.iter().all(|group| group.len() < 3) {
        return undefined(
            "Variances cannot be compared without two cells, and three observations in one of them.",
        );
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
        return undefined(
            "Within each cell the observations are equally far from the median, so there is no test.",
        );
    }
    let unequal = "The spread differs between cells. With unequal counts that distorts p-values; a log or square root may even it out.";
    ratio(
        between,
        cells as u64 - 1,
        within,
        (rows - cells) as u64,
        alpha,
        [
            unequal,
            "There is no sign that the spread differs between cells.",
        ],
    )
}

fn normality(residuals: &Residuals, alpha: f64) -> Normality {
    let without = |meaning: &str| Normality {
        meaning: meaning.to_owned(),
        ..Normality::default()
    };
    if residuals.values.len() > 5_000 {
        return without(
            "The test is not defined for more than 5,000 rows; `plot residuals` shows their shape.",
        );
    }
    let mut sorted = residuals.values.clone();
    sorted.sort_by(f64::total_cmp);
    let Some((w, p)) = shapiro_wilk(&sorted) else {
        return without("The test needs at least 3 rows.");
    };
    let meaning = match p < alpha {
        true => {
            "The residuals do not look normal. `plot residuals` shows whether a few rows or a skew is the cause."
        }
        false => "There is no sign that the residuals are not normal.",
    };
    Normality {
        w: Some(w),
        p: Some(p),
        meaning: meaning.into(),
    }
}

/// Tukey's one degree of freedom: the squared fitted values as one more covariate.
fn non_additivity(question: &Question, response: usize, ss: f64, df: u64) -> Result<Option<Ratio>> {
    let fit = question.fit();
    let sample = &fit.sample;
    let additive = fit.terms.len() > 2
        && fit
            .terms
            .iter()
            .all(|term| term.covariate.is_none() && term.factors.count_ones() <= 1);
    if !additive || !fit.equations.is_empty() || sample.observations != sample.cells() as u64 {
        return Ok(None);
    }
    let residuals = &fit.solutions[response].residuals;
    let squares: Vec<f64> = sample.responses[response]
        .iter()
        .zip(residuals)
        .map(|(y, residual)| ((y - residual) / ss.sqrt()).powi(2))
        .collect();
    let (new, dot) = (
        fit.space.solver.solve(&squares)?.residuals,
        crate::math::floating::dot,
    );
    if df < 2 || dot(&new, &new) <= 1e-20 * dot(&squares, &squares) {
        return Ok(Some(undefined(
            "The test needs 2 residual df, and two factors that both have some effect.",
        )));
    }
    let slope = dot(&new, residuals) / dot(&new, &new);
    let left: f64 = residuals
        .iter()
        .zip(&new)
        .map(|(residual, new)| (residual - slope * new).powi(2))
        .sum();
    let meanings = [
        "The effects seem to multiply rather than add. A log of the response may make them additive.",
        "There is no sign that the effects multiply rather than add.",
    ];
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
    let fit = question.fit();
    let distinct = if fit.sample.covariates.is_empty() {
        fit.sample.cells()
    } else {
        rows.cells.len()
    };
    fit.space.solver.expect_many()?;
    Ok(fit
        .space
        .solver
        .variance_steps()
        .is_some_and(|steps| steps.saturating_mul(distinct) <= MOST_STEPS))
}

/// The rows with the largest externally studentized residuals.
fn outliers(question: &Question, residuals: &Residuals, ss: f64, df: u64) -> Result<Vec<Outlier>> {
    let (fit, design, rows) = (question.fit(), question.design(), residuals.rows);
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
        let leverage = known.map_or_else(|| fit.variance(&residuals.coefficients(row)), Ok)?;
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
                .sample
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
    let (fit, name) = (
        question.fit(),
        question.design().responses[response].clone(),
    );
    let (df, sscp) = fit.residual();
    let ss = sscp.map_or(0.0, |sscp| sscp[(response, response)]);
    let none = |why: &str| {
        let shapiro_wilk = Normality {
            meaning: why.into(),
            ..Normality::default()
        };
        Checks {
            response: name.clone(),
            brown_forsythe: undefined(why),
            shapiro_wilk,
            outliers_meaning: why.into(),
            ..Checks::default()
        }
    };
    let Some(rows) = rows else {
        return Ok(none(NO_ROWS));
    };
    if df == 0 || ss == 0.0 {
        return Ok(none(
            "The model fits every row exactly, so there are no residuals to check.",
        ));
    }
    let residuals = Residuals::new(fit, rows, response);
    let outliers = if df > 1 {
        outliers(question, &residuals, ss, df)?
    } else {
        Vec::new()
    };
    let mut outliers_meaning: String = match outliers
        .iter()
        .filter(|outlier| outlier.p < question.alpha)
        .count()
    {
        _ if df < 2 => "Residuals cannot be studentized with 1 residual df.".into(),
        0 => "No residual is larger than chance would give among this many rows.".into(),
        some => format!(
            "{} farther out than chance would give. Check the records before leaving any out.",
            count(some, "row") + if some == 1 { " lies" } else { " lie" }
        ),
    };
    if !studentizes_all(question, rows)? {
        outliers_meaning +=
            " The design is so large that only the 20 greatest raw residuals were examined.";
    }
    Ok(Checks {
        brown_forsythe: brown_forsythe(&residuals, fit.sample.cells(), question.alpha),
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
    })
}
