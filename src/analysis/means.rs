//! Marginal means.

use super::estimate::{estimates, rows};
use super::uneven::warn_if_uneven;
use super::{Question, wrong_error};
use crate::design::{Cell, Effect, FactorSet, Selection, Term, set_of};
use crate::diagnostic::{Result, checkpoint, limits};
use crate::model::estimability::{gap_texts, gaps, groups, undeclared_nesting};
use crate::model::{CoefficientFunction, LinearFunction, ResolvedFunction, Weighting};
use crate::results::facts::{Note, Remark, Title};
use crate::results::{Estimate, Estimates};

/// Only so many means are told why they cannot be estimated.
const MOST_DIAGNOSED: usize = 2_000;
/// The empty cells of a larger average are not looked for.
const MOST_SEARCHED: usize = 10_000;

pub struct Margin {
    pub cell: Cell,
    pub count: u64,
    /// `None` if the weights give it no cells.
    pub function: Option<LinearFunction>,
    /// `None` if neither it nor its difference from any other margin can be estimated.
    pub resolved: Option<ResolvedFunction>,
}

impl Margin {
    pub fn estimable(&self) -> Option<&CoefficientFunction> {
        self.resolved
            .as_ref()
            .filter(|resolved| resolved.is_estimable())
            .map(|resolved| &resolved.function)
    }
}

/// The margins of the factors in `order`. `compared` is the term among whose levels differences
/// will be taken.
pub fn marginal_means(question: &Question, order: &[usize], compared: Term) -> Result<Vec<Margin>> {
    let (model, design, factors) = (
        question.model(),
        question.design(),
        set_of(order.iter().copied()),
    );
    wrong_error::warn_of_factors(question, factors);
    limits::EQUATIONS.check(design.count(factors) as usize)?;

    let margin = |cell: Cell| {
        checkpoint()?;
        let average = question.averager.average(&Selection::of(&cell, factors))?;
        let is_usable = average
            .as_ref()
            .is_some_and(|average| !model.rules_out(average, compared));

        let function = average.map(|average| LinearFunction::of(average, compared.covariate));
        let usable = function.as_ref().filter(|_| is_usable);
        let resolved = usable
            .map(|function| model.resolve(&question.placed(function.clone())))
            .transpose()?;
        Ok(Margin {
            count: model.frame.count(&cell, factors),
            cell,
            function,
            resolved,
        })
    };
    let margins = design
        .combinations(order)?
        .into_iter()
        .map(margin)
        .collect::<Result<Vec<_>>>()?;

    if !design.is_regular() {
        let functions = margins.iter().filter_map(|margin| margin.function.as_ref());
        let summands = functions
            .flat_map(|function| function.summands.iter().cloned())
            .collect();
        warn_if_uneven(
            question,
            &[LinearFunction {
                summands,
                ..LinearFunction::default()
            }],
        );
    }
    Ok(margins)
}

/// That the model lacks a term, whose margins then follow from the others.
pub fn assumption_note(question: &Question, term: Term) -> Option<Note> {
    let left_out = term.factors & !question.given.factors();
    if left_out != 0 {
        return Some(Note::EqualByAssumption(question.factor_names(left_out)));
    }

    (!question.model().has_term(term)).then(|| Note::TermNotInModel(question.design().name(term)))
}

/// What the margins of a term average over.
pub fn averaging_notes(question: &Question, term: Term) -> Vec<Note> {
    let over = question.design().all() & !term.factors;
    let averaged = (over != 0).then(|| Note::AveragedOver {
        factors: question.factor_names(over),
        weighting: question.weighting,
    });

    let place = question.place_note().filter(|_| term.covariate.is_none());
    [averaged, place, assumption_note(question, term)]
        .into_iter()
        .flatten()
        .collect()
}

/// Why a margin cannot be estimated.
fn lack(question: &Question, margin: &Margin, is_disconnected: bool) -> Result<Remark> {
    let Some(function) = &margin.function else {
        return Ok(Remark::NoObservationsToWeight);
    };
    if margin
        .resolved
        .as_ref()
        .is_some_and(|resolved| resolved.defect.is_empty())
    {
        return Ok(Remark::ConfoundedWithCovariate);
    }
    if function.size() > MOST_SEARCHED && margin.resolved.is_none() {
        return Ok(Remark::Lacks(Vec::new()));
    }

    Ok(match gaps(question.model(), function)?.as_slice() {
        [] if is_disconnected => Remark::Disconnected,
        [] => Remark::Confounded,
        gaps => Remark::Lacks(gap_texts(question.design(), gaps)),
    })
}

fn remarks(question: &Question, margins: &[Margin]) -> Result<Vec<Option<Remark>>> {
    let is_any_lost = margins.iter().any(|margin| margin.estimable().is_none());
    let is_disconnected = is_any_lost && groups(question.model()).len() > 1;

    let remark = |(at, margin): (usize, &Margin)| match margin.estimable() {
        Some(_) => Ok((margin.count == 0).then_some(Remark::RestsOnModel)),
        None if at < MOST_DIAGNOSED => lack(question, margin, is_disconnected).map(Some),
        None => Ok(None),
    };
    margins.iter().enumerate().map(remark).collect()
}

/// The means of a term, with its factors and those of `by` in this order.
pub fn means(question: &Question, effect: &Effect, order: &[usize]) -> Result<Estimates> {
    let (design, factors): (_, FactorSet) = (question.design(), set_of(order.iter().copied()));
    // On its own, a mean is lost to any combination without data.
    let margins = marginal_means(
        question,
        order,
        Term {
            factors: 0,
            ..effect.term
        },
    )?;
    let (functions, remarks) = (
        margins.iter().map(Margin::estimable).collect::<Vec<_>>(),
        remarks(question, &margins)?,
    );

    let mut all = Vec::new();
    for &response in &question.responses {
        for ((row, margin), remark) in rows(question, response, &functions)?
            .into_iter()
            .zip(&margins)
            .zip(&remarks)
        {
            all.push(Estimate {
                label: if order.is_empty() {
                    effect.name.clone()
                } else {
                    design.labels_text(&margin.cell, order)
                },
                levels: Some(design.levels(&margin.cell, order)),
                n: Some(margin.count),
                remark: remark.clone().or(row.remark),
                ..row
            });
        }
    }

    let mut notes = averaging_notes(
        question,
        Term {
            factors,
            ..effect.term
        },
    );
    let is_lost_with_data = |margin: &Margin| margin.estimable().is_none() && margin.count > 0;
    if question.weighting != Weighting::Modified && margins.iter().any(is_lost_with_data) {
        notes.push(Note::SomeMeansLost {
            term: effect.name.clone(),
        });
        notes.extend(undeclared_nesting(design).map(Note::LooksNested));
    }

    let slope = effect
        .term
        .covariate
        .map(|at| design.covariates[at].clone());
    let title = Title::Means {
        responses: question.response_names(),
        slope: slope.clone(),
        factors: order
            .iter()
            .map(|&factor| design.factors[factor].clone())
            .collect(),
    };
    Ok(Estimates {
        slope,
        ..estimates(question, title, all, notes)?
    })
}
