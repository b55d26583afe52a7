//! `test`, `explain test` and `estimate`: refusing what cannot be tested or estimated.

use super::not_estimable::{Failure, of_equations, of_function, of_term};
use crate::analysis::test::{self, Stated};
use crate::analysis::{Question, estimate, explain};
use crate::design::Effect;
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::interpreter::plan::{Equation, Estimate, Subject, Test};
use crate::model::LinearFunction;
use crate::results::facts::Title;
use crate::results::{Estimates, Explanation, Table};

/// The source of a row of equations that have no name.
const UNNAMED: &str = "H";

fn constraints_text(question: &Question) -> String {
    clipped(&question.given.constraints.join("; "), 200)
}

fn nothing_to_test(why: &str) -> Diagnostic {
    Diagnostic::new(
        Code::NothingToTest,
        format!("there is nothing to test: {why}"),
    )
}

/// The error for a hypothesis that the model already holds.
fn already_assumed(question: &Question, why: &str) -> Diagnostic {
    let error = nothing_to_test(why);
    if question.given.constraints.is_empty() {
        return error.with_help(format!(
            "the model is {}; to test an effect, it must be in the model",
            question.given.formula()
        ));
    }

    error
        .with_help(format!(
            "these are in force: {}",
            constraints_text(question)
        ))
        .with_help("to test a constraint, do so before it is declared, or `drop` it")
}

fn row_of_equations(
    question: &Question,
    name: &str,
    equations: &[Equation],
    span: &Span,
    partial: bool,
) -> Result<Stated, Failure> {
    let functions: Vec<LinearFunction> = equations
        .iter()
        .map(|equation| equation.function.clone())
        .collect();
    let (row, hypothesis) = test::testable_part(question, name, &functions).map_err(|error| {
        match error.is(Code::Inconsistent) {
            true if question.given.constraints.is_empty() => error
                .with_help("under the model they contradict one another; check their constants")
                .at(span),
            true => error
                .with_help(format!(
                    "they must also satisfy: {}",
                    constraints_text(question)
                ))
                .at(span),
            false => error,
        }
    })?;

    if row.asked == 0 {
        let error = match test::is_identity(question.design(), &functions) {
            true => nothing_to_test("these equations hold whatever the means are")
                .with_help("check that the two sides differ"),
            false => already_assumed(question, "the model and its constraints already imply this"),
        };
        return Err(error.at(span).into());
    }
    if row.df == 0 || row.df < row.asked && !partial {
        let mut failure = of_equations(question, equations)?;
        failure.last_help =
            partial.then(|| "`partial` finds no part of it that can be tested".to_owned());
        return Err(failure);
    }

    test::warn_of_written(question, &functions);
    Ok((row, hypothesis))
}

fn rows_of_term(
    question: &Question,
    effect: &Effect,
    by: Option<&Effect>,
) -> Result<Vec<Stated>, Failure> {
    let rows = test::of_term_by(question, effect, by)?;

    if rows.iter().all(|(row, _)| row.asked == 0) {
        let error = match question.design().nominal_df(effect.term)? {
            0.0 => nothing_to_test(&format!(
                "the cells that exist allow no contrast for {}",
                effect.name
            ))
            .with_help("`show design` shows the levels"),
            _ => already_assumed(
                question,
                &format!(
                    "the model and its constraints already say that there is no {} effect",
                    effect.name
                ),
            ),
        };
        return Err(error.into());
    }
    if rows.iter().all(|(row, _)| row.df == 0) {
        return Err(of_term(question, effect)?);
    }
    Ok(rows)
}

fn rows(question: &Question, test: &Test) -> Result<Vec<Stated>, Failure> {
    match &test.subject {
        Subject::Term { effect, by } => rows_of_term(question, effect, by.as_ref()),
        Subject::Equations {
            equations,
            span,
            partial,
        } => {
            let name = test.name.as_deref().unwrap_or(UNNAMED);
            Ok(vec![row_of_equations(
                question, name, equations, span, *partial,
            )?])
        }
    }
}

pub fn test(question: &Question, test: &Test) -> Result<Table, Failure> {
    let by = match &test.subject {
        Subject::Term { by, .. } => by.as_ref().map(|by| by.name.clone()),
        Subject::Equations { .. } => None,
    };
    let title = Title::Test {
        name: test.name.clone(),
        by,
    };

    Ok(Table {
        name: test.name.clone(),
        ..test::test(question, title, rows(question, test)?)?
    })
}

pub fn explain_test(
    question: &Question,
    test: &Test,
    whole: &str,
    repeated: &str,
) -> Result<Explanation, Failure> {
    let title = Title::HypothesisOfTest(test.name.as_deref().unwrap_or(UNNAMED).to_owned());
    Ok(explain::explain_test(
        question,
        title,
        rows(question, test)?,
        whole,
        repeated,
    )?)
}

pub fn estimate(question: &Question, planned: &Estimate) -> Result<Estimates, Failure> {
    match estimate::estimate(question, &planned.label, &planned.function)? {
        Some(estimates) => Ok(Estimates {
            name: planned.name.clone(),
            ..estimates
        }),
        None => Err(of_function(
            question,
            &planned.span,
            &planned.function,
            std::slice::from_ref(&planned.function),
        )?),
    }
}
