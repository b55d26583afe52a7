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
use crate::model::Weighting;
use crate::model::hypothesis::fits_in_cells;
use crate::results::facts::{Remark, TableKind, Title};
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

/// `modifiers` are those that a statement must repeat, each after a space.
pub fn explain_anova(question: &Question, kind: TableKind, modifiers: &str) -> Result<Explanation> {
    let fit = question.least_squares()?;
    let tested = rows(question, kind, |hypothesis| fit.sum_of_squares(hypothesis))?;

    let mut explained = Vec::new();
    for (effect, (row, sum)) in question.given.effects.iter().zip(&tested) {
        Watch::current().report(explained.len() as u64, tested.len() as u64);
        explained.push(match kind {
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
        });
    }

    Ok(Explanation {
        title: Title::HypothesesOfTable {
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
    let explain = |(row, _): &Stated| {
        of_equations(
            question,
            row,
            row.term.filter(|_| is_single),
            is_single.then(|| whole.to_owned()),
            modifiers,
        )
    };
    Ok(Explanation {
        title,
        rows: stated.iter().map(explain).collect::<Result<_>>()?,
        notes: question.place_note().into_iter().collect(),
    })
}
