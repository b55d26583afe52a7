//! `explain`: what each row tests, as a statement that gives the same row.

mod claim;
mod numbered;
mod statement;

use numbered::NumberedRow;
use statement::{blank, meaning, statement};

use super::anova::{rows, zero_note};
use super::row::warn_if_reduced;
use super::test::Stated;
use super::{Question, Row};
use crate::design::Term;
use crate::diagnostic::{Result, Watch};
use crate::inference::mixed::error_source;
use crate::model::hypothesis::fits_in_cells;
use crate::model::{Hypothesis, Weighting};
use crate::results::facts::{ErrorSource, Remark, TableKind, Title};
use crate::results::{Explained, Explanation};

/// A row whose equations are known. `short` is a statement to offer if they are too long.
fn of_equations(
    question: &Question,
    row: &Row,
    term: Option<Term>,
    short: Option<String>,
    modifiers: &str,
) -> Result<Explained> {
    let mut explained = blank(row);
    if row.df == 0 {
        return Ok(explained);
    }

    let mut summands = row.equations.iter().flat_map(|equation| &equation.summands);
    let has_averages = summands.any(|summand| summand.average.weights.size() > 1);
    let is_by_counts = matches!(
        question.weighting,
        Weighting::Weighted | Weighting::Proportional
    );
    explained.depends_on_counts = Some(is_by_counts && (has_averages || row.df < row.asked));
    explained.meaning = term
        .filter(|_| row.df == row.asked)
        .map(|term| meaning(question, term, question.weighting));

    if row.equations.is_empty() || !fits_in_cells(&row.equations) {
        explained.remarks.push(Remark::TooLong);
        explained.statement = short;
        return Ok(explained);
    }

    let equations = row
        .equations
        .iter()
        .map(|equation| equation.in_cells(question.design()));
    explained.equations = equations.collect::<Result<_>>()?;
    explained.statement = Some(statement(&row.source, &explained.equations, modifiers));
    Ok(explained)
}

/// Which error a row has, where there is more than one.
fn error_of(question: &Question, hypothesis: &Hypothesis) -> Result<Option<ErrorSource>> {
    let fits = question
        .experiment
        .mixed
        .as_ref()
        .filter(|_| !question.experiment.has_single_error() && hypothesis.df() > 0);
    fits.map(|fits| error_source(fits, &*question.least_squares()?, hypothesis))
        .transpose()
}

/// The modifiers that a row's statement must repeat. The term after `against` is tested against the residual.
fn with_error(question: &Question, row: &Row, modifiers: &str) -> String {
    match question
        .against
        .as_ref()
        .filter(|against| row.term != Some(against.term))
    {
        Some(against) => format!("{modifiers} against {}", against.name),
        None => modifiers.to_owned(),
    }
}

/// `modifiers` are those but `against` that a statement must repeat, each after a space.
pub fn explain_anova(question: &Question, kind: TableKind, modifiers: &str) -> Result<Explanation> {
    let fit = question.least_squares()?;
    let tested = rows(question, kind, |hypothesis| {
        Ok((
            fit.sum_of_squares(hypothesis)?,
            error_of(question, hypothesis)?,
        ))
    })?;

    let mut explained = Vec::new();
    for (effect, (row, (sum, error))) in question.given.effects.iter().zip(&tested) {
        Watch::current().report(explained.len() as u64, tested.len() as u64);
        let modifiers = &with_error(question, row, modifiers);
        let found = match kind {
            TableKind::Usual(weighting) => {
                let short = format!("test {} using {}{modifiers}", effect.name, weighting.name());
                of_equations(question, row, row.term, Some(short), modifiers)?
            }
            TableKind::Numbered(table_type) => NumberedRow {
                question,
                table_type,
                effect,
                row,
                sum,
                modifiers,
            }
            .explain()?,
        };
        explained.push(Explained {
            error: error.clone(),
            ..found
        });
    }

    Ok(Explanation {
        title: Title::HypothesesOfTable {
            is_joint: question.is_joint(),
            kind,
            responses: question.response_names(),
        },
        rows: explained,
        notes: zero_note(question, kind).into_iter().collect(),
    })
}

/// `whole` is the statement itself, which stands in for a single row that is too long.
pub fn explain_test(
    question: &Question,
    title: Title,
    mut stated: Vec<Stated>,
    whole: &str,
    modifiers: &str,
) -> Result<Explanation> {
    warn_if_reduced(question, stated.iter_mut().map(|(row, _)| row));

    let is_single = stated.len() == 1;
    let explain = |(row, hypothesis): &Stated| {
        let (term, short) = (
            row.term.filter(|_| is_single),
            is_single.then(|| whole.to_owned()),
        );
        let explained = of_equations(
            question,
            row,
            term,
            short,
            &with_error(question, row, modifiers),
        )?;
        Ok(Explained {
            error: error_of(question, hypothesis)?,
            ..explained
        })
    };

    let of_rows = stated.iter().flat_map(|(row, _)| row.notes.iter().cloned());
    let notes = question.place_note().into_iter().chain(of_rows).collect();
    Ok(Explanation {
        title,
        rows: stated.iter().map(explain).collect::<Result<_>>()?,
        notes,
    })
}
