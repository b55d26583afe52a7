//! The test of equal variances of Brown and Forsythe (1974), and the groups that would have them.

use crate::analysis::Question;
use crate::design::{FactorSet, Term};
use crate::inference::Observations;
use crate::results::VarianceRatio;
use crate::results::facts::{Finding, Remedy};

/// The values in each class of some factors.
fn grouped(
    question: &Question,
    observations: &Observations,
    values: &[f64],
    factors: FactorSet,
) -> Vec<Vec<f64>> {
    let classes = question.design().filled.classes(factors);

    let mut groups = vec![Vec::new(); classes.count()];
    for (row, &value) in values.iter().enumerate() {
        groups[classes.index[observations.cell(row)] as usize].push(value);
    }
    groups
}

/// A one-way analysis of the absolute deviations from the groups' medians.
fn brown_forsythe(mut groups: Vec<Vec<f64>>, alpha: f64) -> VarianceRatio {
    if groups.len() < 2 || groups.iter().all(|group| group.len() < 3) {
        return VarianceRatio::undefined(Finding::TooFewToCompare);
    }

    for group in &mut groups {
        group.sort_by(f64::total_cmp);
        let median = (group[group.len() / 2] + group[(group.len() - 1) / 2]) / 2.0;
        group
            .iter_mut()
            .for_each(|value| *value = (*value - median).abs());
    }

    let rows = groups.iter().map(Vec::len).sum::<usize>() as f64;
    let grand = groups.iter().flatten().sum::<f64>() / rows;
    let (mut between, mut within) = (0.0, 0.0);
    for group in &groups {
        let mean = group.iter().sum::<f64>() / group.len() as f64;
        between += group.len() as f64 * (mean - grand).powi(2);
        within += group
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>();
    }
    if within <= 1e-24 * grand * grand * rows {
        return VarianceRatio::undefined(Finding::EquallyFar);
    }

    let cells = groups.len() as f64;
    VarianceRatio::of(
        [between, within],
        [cells - 1.0, rows - cells],
        alpha,
        [Finding::SpreadDiffers, Finding::SpreadAlike],
    )
}

/// The values over the root mean square of their class; `None` if a class has no spread.
fn rescaled(
    question: &Question,
    observations: &Observations,
    values: &[f64],
    factors: FactorSet,
) -> Option<Vec<f64>> {
    let deviation = |group: &Vec<f64>| {
        let square = group.iter().map(|value| value * value).sum::<f64>() / group.len() as f64;
        (group.len() > 1 && square > 1e-20).then(|| square.sqrt())
    };
    let deviations: Vec<f64> = grouped(question, observations, values, factors)
        .iter()
        .map(deviation)
        .collect::<Option<_>>()?;

    let classes = question.design().filled.classes(factors);
    Some(
        values
            .iter()
            .enumerate()
            .map(|(row, value)| value / deviations[classes.index[observations.cell(row)] as usize])
            .collect(),
    )
}

/// The one factor whose variances even out the cells best, if one does; or else all the cells.
fn groups_to_offer(
    question: &Question,
    observations: &Observations,
    values: &[f64],
) -> Option<FactorSet> {
    let design = question.design();
    let p_after = |factors: FactorSet| {
        let values = rescaled(question, observations, values, factors)?;
        brown_forsythe(
            grouped(question, observations, &values, design.all()),
            question.alpha,
        )
        .p
    };

    let single = (0..design.width()).map(|factor| design.parents[factor] | 1 << factor);
    let enough = single
        .filter_map(|factors| Some((factors, p_after(factors).filter(|&p| p >= question.alpha)?)));
    let best = enough
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|found| found.0);
    best.or_else(|| rescaled(question, observations, values, design.all()).map(|_| design.all()))
}

pub fn check(
    question: &Question,
    observations: &Observations,
    standardised: &[f64],
) -> (VarianceRatio, Option<Remedy>) {
    let design = question.design();
    let test = brown_forsythe(
        grouped(question, observations, standardised, design.all()),
        question.alpha,
    );

    let structure = question.experiment.layout().map(|layout| &layout.structure);
    let may_offer = test.meaning == Finding::SpreadDiffers
        && structure.is_none_or(|structure| structure.serial().is_none());
    let factors = match structure.and_then(|structure| structure.variance_by.as_ref()) {
        _ if !may_offer => None,
        // These groups were not enough.
        Some(_) => {
            rescaled(question, observations, standardised, design.all()).map(|_| design.all())
        }
        None => groups_to_offer(question, observations, standardised),
    };

    (
        test,
        factors.map(|factors| Remedy::VarianceBy(design.name(Term::of(factors)))),
    )
}
