//! Marginal means.

use super::Estimator;
use crate::analysis::engine::{LinearFunction, Resolved, Weighting};
use crate::analysis::estimability::{gap_list, gaps, groups, nesting_note};
use crate::analysis::{Question, strata, tables};
use crate::design::{Cell, Effect, FactorSet, Selection, Term, set_of};
use crate::diagnostic::words::list;
use crate::diagnostic::{Result, Watch, checkpoint};
use crate::results::{Estimate, Estimates};

pub struct Margin {
    pub cell: Cell,
    pub count: u64,
    /// `None` if the weights give it no cells.
    pub function: Option<LinearFunction>,
    /// `None` if neither it nor its difference from any other margin can be estimated.
    pub resolved: Option<Resolved>,
}

impl Margin {
    pub fn estimable(&self) -> Option<&Resolved> {
        self.resolved
            .as_ref()
            .filter(|resolved| resolved.is_estimable())
    }
}

/// The margins of the factors in `order`. `compared` is the term among whose levels differences
/// will be taken.
pub fn marginal_means(question: &Question, order: &[usize], compared: Term) -> Result<Vec<Margin>> {
    let (fit, factors) = (question.fit(), set_of(order.iter().copied()));
    strata::warn_of_factors(question, factors);
    let margin = |cell: Cell| {
        checkpoint()?;
        let average = question.averager.average(&Selection::of(&cell, factors))?;
        let usable = average
            .as_ref()
            .is_some_and(|average| !fit.rules_out(average, compared));
        let function = average.map(|average| LinearFunction::of(average, compared.covariate));
        let resolved = function
            .as_ref()
            .filter(|_| usable)
            .map(|function| fit.resolve(&question.placed(function.clone())))
            .transpose()?;
        Ok(Margin {
            count: fit.sample.count(&cell, factors),
            cell,
            function,
            resolved,
        })
    };
    crate::diagnostic::limits::EQUATIONS.check(question.design().count(factors) as usize)?;
    let margins = question
        .design()
        .combinations(order)?
        .into_iter()
        .map(margin)
        .collect::<Result<Vec<_>>>()?;
    let summands = margins
        .iter()
        .filter_map(|margin| margin.function.as_ref())
        .flat_map(|function| function.summands.iter().cloned());
    if !question.design().is_regular() {
        tables::warn_if_uneven(
            question,
            &[LinearFunction {
                summands: summands.collect(),
                ..LinearFunction::default()
            }],
        );
    }
    Ok(margins)
}

/// What the means of these factors average over.
pub fn averaging_notes(
    question: &Question,
    factors: FactorSet,
    covariate: Option<usize>,
) -> Vec<String> {
    let (design, mut notes) = (question.design(), Vec::new());
    let over = design.all() & !factors;
    let how = match question.averager.weighting {
        Weighting::Equal => "with equal weights",
        Weighting::Modified => "with equal weights on the estimable cells only",
        Weighting::Weighted => "weighted by the cell counts",
        Weighting::Proportional => "weighted by their marginal counts",
    };
    notes.extend((over != 0).then(|| {
        format!(
            "Averaged over the levels of {}, {how}.",
            list(design.names(over), 8)
        )
    }));
    notes.extend(question.place_note().filter(|_| covariate.is_none()));
    let (term, left_out) = (
        Term { covariate, factors },
        factors & !question.given.factors(),
    );
    if left_out != 0 {
        let names = list(design.names(left_out), 8);
        notes.push(format!(
            "The model leaves out {names}, so those levels are equal by assumption."
        ));
    } else if !question.fit().has_term(term) {
        notes.push(format!(
            "The model has no {}, so these follow from its other terms.",
            design.name(term)
        ));
    }
    notes
}

/// A few words on why a margin cannot be estimated.
fn lack(question: &Question, margin: &Margin, split: bool) -> Result<String> {
    let Some(function) = &margin.function else {
        return Ok("no observations to weight".into());
    };
    if margin
        .resolved
        .as_ref()
        .is_some_and(|resolved| resolved.defect.is_empty())
    {
        return Ok("confounded with a covariate".into());
    }
    if function.size() > 10_000 && margin.resolved.is_none() {
        return Ok("lacks cells".into());
    }
    Ok(match gaps(question.fit(), function)?.as_slice() {
        [] if split => "the design is disconnected".into(),
        [] => "confounded with other effects".into(),
        gaps => format!("lacks {}", gap_list(question.design(), gaps, 4)),
    })
}

pub fn means(question: &Question, effect: &Effect, order: &[usize]) -> Result<Estimates> {
    let (design, fit, watch) = (question.design(), question.fit(), Watch::current());
    let factors = set_of(order.iter().copied());
    // On its own, a mean is lost to any combination without data.
    let margins = marginal_means(
        question,
        order,
        Term {
            factors: 0,
            ..effect.term
        },
    )?;
    let lost = margins.iter().any(|margin| margin.estimable().is_none());
    let (estimator, split) = (Estimator::new(question)?, lost && groups(fit).len() > 1);
    fit.space
        .solver
        .prepare(margins.iter().filter_map(Margin::estimable).count())?;
    let mut by_response = vec![Vec::new(); question.responses.len()];
    for (at, margin) in margins.iter().enumerate() {
        checkpoint()?;
        watch.report(at as u64, margins.len() as u64);
        let found = margin
            .estimable()
            .map(|r| {
                fit.variance(&r.linear.entries)
                    .map(|variance| (&r.linear, variance))
            })
            .transpose()?;
        let remark = match found {
            None => Some(if at < 2_000 {
                lack(question, margin, split)?
            } else {
                "not estimable".into()
            }),
            Some(_) => {
                (margin.count == 0).then(|| "no data: rests on the model's constraints".into())
            }
        };
        let label = if order.is_empty() {
            effect.name.clone()
        } else {
            design.labels_text(&margin.cell, order)
        };
        for (rows, &response) in by_response.iter_mut().zip(&question.responses) {
            let row = estimator.row(label.clone(), response, found);
            let levels = Some(design.levels(&margin.cell, order));
            rows.push(Estimate {
                levels,
                n: Some(margin.count),
                remark: remark.clone().or(row.remark),
                ..row
            });
        }
    }
    let mut notes = averaging_notes(question, factors, effect.term.covariate);
    if lost
        && question.averager.weighting != Weighting::Modified
        && margins
            .iter()
            .any(|m| m.estimable().is_none() && m.count > 0)
    {
        notes.push(format!(
            "Some means cannot be estimated. `means {} using modified` averages only the cells that can.",
            effect.name
        ));
        notes.extend(nesting_note(design));
    }
    let subject = effect.term.covariate.map_or("Means".into(), |at| {
        format!("Slopes on {}", design.covariates[at])
    });
    let by = if order.is_empty() {
        String::new()
    } else {
        format!(
            " by {}",
            list(order.iter().map(|&at| &design.factors[at]), 8)
        )
    };
    let title = format!("{subject} of {}{by}", list(question.response_names(), 6));
    Ok(Estimates {
        are_slopes: effect.term.covariate.is_some(),
        ..estimator.finish(title, by_response.concat(), notes)
    })
}
