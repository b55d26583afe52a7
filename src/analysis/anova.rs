//! `anova`: a row for each term of the model.

use super::row::warn_if_reduced;
use super::table::{evidence, lack_of_fit, table};
use super::test::{Stated, of_term};
use super::{Question, Row, wrong_error};
use crate::design::{Effect, Term, members};
use crate::diagnostic::{Code, Diagnostic, Result, Watch, limits};
use crate::model::hypothesis::{interacting_covariates, is_balanced, of_table_row};
use crate::model::{Hypothesis, estimability};
use crate::results::Table;
use crate::results::facts::{NoDf, Note, Remark, TableKind, TableType, Title, Warning};

fn contradiction(effect: &Effect) -> Diagnostic {
    let message = format!(
        "the row for {} has no test: its hypothesis contradicts the constraints",
        effect.name
    );
    Diagnostic::new(Code::Inconsistent, message).with_help(
        "test the other terms one by one with `test`, or remove the equations:\ndrop constraints",
    )
}

fn stated(question: &Question, kind: TableKind, effect: &Effect) -> Result<Stated> {
    let TableKind::Numbered(table_type) = kind else {
        return of_term(question, effect);
    };
    let found = of_table_row(question.model(), table_type, effect.term).map_err(|error| {
        if error.is(Code::Inconsistent) {
            contradiction(effect)
        } else {
            error
        }
    })?;

    let mut row = Row::new(&effect.name, Some(effect.term), found.hypothesis.df());
    row.equations = found.equations;
    row.remarks
        .extend(found.leaves_cells_out.then_some(Remark::CellsLeftOut));
    Ok((row, found.hypothesis))
}

/// Why a row has no df.
fn without_df(question: &Question, term: Term) -> Result<NoDf> {
    let (model, design) = (question.model(), question.design());
    let has_one_level = |&factor: &usize| design.filled.classes(1 << factor).count() == 1;

    Ok(
        if let Some(factor) = members(design.leaves(term.factors)).find(has_one_level) {
            NoDf::OneLevel(design.factors[factor].clone())
        } else if let Some(covariate) = term
            .covariate
            .filter(|at| model.matrix.aliased.contains(at))
        {
            NoDf::Aliased(estimability::aliasing(model, covariate)?)
        } else if design.nominal_df(term)? == 0.0 {
            NoDf::NoContrast
        } else if !model.equations.is_empty() && model.is_connected()? {
            NoDf::Implied
        } else {
            NoDf::Confounded
        },
    )
}

/// Each term's row, with what `evaluate` makes of its hypothesis. A hypothesis may hold two whole
/// models, so none is kept.
pub fn rows<T>(
    question: &Question,
    kind: TableKind,
    mut evaluate: impl FnMut(&Hypothesis) -> Result<T>,
) -> Result<Vec<(Row, T)>> {
    let (effects, watch) = (&question.given.effects, Watch::current());
    if matches!(kind, TableKind::Numbered(TableType::One | TableType::Two))
        && !is_balanced(question.model())
    {
        limits::UNBALANCED_TERMS.check(effects.len())?;
    }

    let mut rows = Vec::new();
    for effect in effects {
        watch.report(rows.len() as u64, effects.len() as u64);
        let (mut row, hypothesis) = stated(question, kind, effect)?;
        if row.asked == 0 {
            row.remarks = vec![Remark::NoDf(without_df(question, effect.term)?)];
        }
        rows.push((row, evaluate(&hypothesis)?));
    }

    warn_if_reduced(question, rows.iter_mut().map(|(row, _)| row));
    let leaving_out = rows
        .iter()
        .filter(|(row, _)| row.remarks.contains(&Remark::CellsLeftOut));
    let terms: Vec<String> = leaving_out.map(|(row, _)| row.source.clone()).collect();
    if !terms.is_empty() {
        question.warn(Warning::TypeFourNotUnique(terms));
    }

    question.warn_of_aliases()?;
    Ok(rows)
}

fn warn_of_empty_cells(question: &Question, kind: TableKind) {
    let design = question.design();
    let Some(term) = question
        .model()
        .matrix
        .terms()
        .find(|term| design.empty_count(term.factors) > 0.0)
    else {
        return;
    };

    question.warn(Warning::EmptyCells {
        term: question.given.name(Term::of(term.factors)),
        first: estimability::gap_texts(design, &estimability::first_gaps(design, term.factors, 6)),
        empty: design.empty_count(term.factors),
        cells: design.count(term.factors),
        kind,
        nesting: estimability::undeclared_nesting(design),
    });
}

/// Absent cells change what a numbered type tests just as empty ones do.
fn absence_note(question: &Question, kind: TableKind) -> Result<Option<Note>> {
    let design = question.design();
    if matches!(kind, TableKind::Usual(_)) || design.absent.is_empty() {
        return Ok(None);
    }

    let whole = design.without_holes()?;
    let has_holes = |term: Term| design.count(term.factors) < whole.count(term.factors);
    Ok(question
        .model()
        .matrix
        .terms()
        .any(has_holes)
        .then_some(Note::AbsentCells(kind)))
}

/// That Types III and IV test a factor with separate slopes where the covariate is 0.
pub fn zero_note(question: &Question, kind: TableKind) -> Option<Note> {
    let TableKind::Numbered(TableType::Three | TableType::Four) = kind else {
        return None;
    };
    let model = question.model();

    let has_slopes = |term: Term| {
        model
            .matrix
            .terms()
            .any(|other| other.covariate.is_some() && other.factors != 0 && other.contains(term))
    };
    let first = question
        .given
        .effects
        .iter()
        .find(|effect| effect.term.covariate.is_none() && has_slopes(effect.term))?;

    let covariates = interacting_covariates(model, Term::MEAN).into_iter();
    Some(Note::TestedAtZero {
        term: first.name.clone(),
        covariates: covariates
            .map(|at| question.design().covariates[at].clone())
            .collect(),
    })
}

fn add_remarks(question: &Question, kind: TableKind, row: &mut Row, term: Term) -> Result<()> {
    if matches!(kind, TableKind::Numbered(_)) && question.model().equations.is_empty() {
        let whole = question.design().nominal_df(term)?;
        if row.df > 0 && (row.df as f64) < whole {
            row.remarks.push(Remark::FewerDf {
                df: row.df,
                of: whole,
            });
        }
    }

    let units = question
        .against
        .as_ref()
        .filter(|_| wrong_error::varying(question, term.factors) != 0);
    row.remarks
        .extend(units.map(|units| Remark::VariesWithin(units.name.clone())));
    Ok(())
}

pub fn anova(question: &Question, kind: TableKind) -> Result<Table> {
    warn_of_empty_cells(question, kind);

    let mut tested = rows(question, kind, |hypothesis| evidence(question, hypothesis))?;
    for ((row, _), effect) in tested.iter_mut().zip(&question.given.effects) {
        add_remarks(question, kind, row, effect.term)?;
    }
    wrong_error::warn_of_factors(question, question.given.factors());

    let title = Title::Table {
        kind,
        responses: question.response_names(),
    };
    let mut table = table(question, title, &tested)?;
    table.lack_of_fit = lack_of_fit(question)?;

    table.notes.extend(absence_note(question, kind)?);
    table.notes.extend(zero_note(question, kind));
    table.notes.extend(match kind {
        TableKind::Usual(_) => question.place_note(),
        TableKind::Numbered(_) => {
            (!question.model().equations.is_empty()).then_some(Note::TestedUnderConstraints)
        }
    });
    Ok(table)
}
