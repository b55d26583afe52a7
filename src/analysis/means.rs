//! Marginal means.

use super::estimate::{estimates, rows};
use super::{Question, cautions};
use crate::design::{Cell, Effect, FactorSet, Selection, Term, members, set_of};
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
    design
        .combinations(order)?
        .into_iter()
        .map(margin)
        .collect()
}

/// Warns if these margins, which are set side by side, average different levels.
pub fn warn_if_uneven(question: &Question, margins: &[Margin]) {
    if question.design().is_regular() && question.weighting == Weighting::Equal {
        return;
    }

    let functions = margins.iter().filter_map(|margin| margin.function.as_ref());
    let summands = functions
        .flat_map(|function| function.summands.iter().cloned())
        .collect();
    cautions::warn_if_uneven(
        question,
        &[LinearFunction {
            summands,
            ..LinearFunction::default()
        }],
    );
}

/// That unequal nests are averaged one by one, so that a level in a small one counts for more.
fn nests_note(question: &Question, over: FactorSet) -> Option<Note> {
    let design = question.design();
    let are_unequal = |&factor: &usize| {
        let (nests, levels) = (
            design.filled.classes(design.parents[factor]),
            design.filled.classes(design.parents[factor] | 1 << factor),
        );
        let mut sizes = vec![0; nests.count()];
        levels
            .first
            .iter()
            .for_each(|&cell| sizes[nests.index[cell as usize] as usize] += 1);
        sizes.iter().any(|size| *size != sizes[0])
    };

    let is_by_levels = matches!(question.weighting, Weighting::Equal | Weighting::Modified);
    let factor = members(over)
        .filter(|&factor| is_by_levels && design.parents[factor] & over != 0)
        .find(are_unequal)?;
    Some(Note::NestsFirst {
        factor: design.factors[factor].clone(),
        parents: question.factor_names(design.parents[factor] & over),
    })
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
    [
        averaged,
        nests_note(question, over),
        place,
        assumption_note(question, term),
    ]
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
    cautions::of_means(question, factors, 0);
    warn_if_uneven(question, &margins);
    let (functions, remarks) = (
        margins.iter().map(Margin::estimable).collect::<Vec<_>>(),
        remarks(question, &margins)?,
    );

    let mut all = Vec::new();
    for &response in &question.responses {
        let scale = question
            .formulas
            .scale(response)
            .filter(|_| effect.term.covariate.is_none());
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
                back: scale.as_ref().and_then(|scale| scale.back(&row)),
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
    notes.extend(
        all.iter()
            .any(|row| row.back.is_some())
            .then_some(Note::OriginalScale),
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
