//! `test`, `trend`, `power` and `estimate`: refusing what cannot be tested or estimated.

use super::not_estimable::{Failure, of_equations, of_function, of_term};
use crate::analysis::test::{self, Stated};
use crate::analysis::trend::{self, Trend};
use crate::analysis::{Question, anova, estimate, explain, power};
use crate::design::Effect;
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::interpreter::plan::{Equation, Estimate, Powered, Subject, Test};
use crate::model::LinearFunction;
use crate::results::facts::Title;
use crate::results::{Estimates, Explanation, Power, Table};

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
    let (row, hypothesis) = test::of_equations(question, name, &functions).map_err(|error| {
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

    Ok((row, hypothesis))
}

/// The rows about a term, unless none of them tests anything.
fn rows_of_term(
    question: &Question,
    effect: &Effect,
    rows: Vec<Stated>,
) -> Result<Vec<Stated>, Failure> {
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
        Subject::Term { effect, by } => rows_of_term(
            question,
            effect,
            test::of_term_by(question, effect, by.as_ref())?,
        ),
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

fn title(test: &Test) -> Title {
    let by = match &test.subject {
        Subject::Term { by, .. } => by.as_ref().map(|by| by.name.clone()),
        Subject::Equations { .. } => None,
    };
    Title::Test {
        name: test.name.clone(),
        by,
    }
}

pub fn test(question: &Question, test: &Test) -> Result<Table, Failure> {
    Ok(Table {
        name: test.name.clone(),
        ..test::test(question, title(test), rows(question, test)?)?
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

fn rows_of_trend(question: &Question, trend: &Trend) -> Result<Vec<Stated>, Failure> {
    rows_of_term(question, &trend.effect, trend::rows(question, trend)?)
}

pub fn trend(question: &Question, trend: &Trend) -> Result<Table, Failure> {
    let title = Title::Trend {
        term: trend.effect.name.clone(),
        by: trend.by.as_ref().map(|by| by.name.clone()),
    };
    Ok(test::test(
        question,
        title,
        rows_of_trend(question, trend)?,
    )?)
}

pub fn explain_trend(
    question: &Question,
    trend: &Trend,
    whole: &str,
    repeated: &str,
) -> Result<Explanation, Failure> {
    let title = Title::HypothesesOfTrend(trend.effect.name.clone());
    Ok(explain::explain_test(
        question,
        title,
        rows_of_trend(question, trend)?,
        whole,
        repeated,
    )?)
}

pub fn power(question: &Question, of: &Powered, target: f64) -> Result<Power, Failure> {
    match of {
        Powered::Table(kind) => {
            anova::warn_of_empty_cells(question, *kind);
            let title = Title::Table {
                is_joint: false,
                kind: *kind,
                responses: question.response_names(),
            };
            power::power(question, title, target, |question| {
                Ok(anova::rows(question, *kind, |hypothesis| {
                    power::sums_of_squares(question, hypothesis)
                })?)
            })
        }
        Powered::Test(test) => power::power(question, title(test), target, |question| {
            let mut stated = rows(question, test)?;
            test::warn_if_reduced(question, stated.iter_mut().map(|(row, _)| row));

            let with_sums = |(row, hypothesis): Stated| {
                Ok((row, power::sums_of_squares(question, &hypothesis)?))
            };
            stated.into_iter().map(with_sums).collect()
        }),
    }
}

pub fn estimate(question: &Question, planned: &Estimate) -> Result<Estimates, Failure> {
    let title = Title::Estimate(planned.label.clone());
    if let Some(estimates) =
        estimate::estimate(question, title, &planned.functions, planned.adjustment)?
    {
        return Ok(Estimates {
            name: planned.name.clone(),
            ..estimates
        });
    }

    let all: Vec<LinearFunction> = planned
        .functions
        .iter()
        .map(|labelled| labelled.1.clone())
        .collect();
    match all.first() {
        Some(first) => Err(of_function(question, &planned.span, first, &all)?),
        None => Err(
            Diagnostic::new(Code::AbsentCell, "no combination of these levels exists")
                .with_help("`show design` shows the levels")
                .into(),
        ),
    }
}
