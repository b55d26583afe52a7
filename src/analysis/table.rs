//! Hypotheses, each against its error, to a table.

use super::multivariate::{joint_test, square};
use super::{Question, Row};
use crate::design::Term;
use crate::diagnostic::Result;
use crate::inference::HypothesisTest;
use crate::inference::least_squares::{ErrorTerm, SingleError, SumOfSquares};
use crate::model::Hypothesis;
use crate::results::facts::{Remark, Title};
use crate::results::{FTest, LackOfFit, Table, TableRow, Test, Variation};

/// What the data say of one hypothesis.
pub enum Evidence {
    /// Of each response in turn.
    InTurn(Vec<HypothesisTest>),
    /// Of several responses at once.
    Joint(SumOfSquares),
}

pub fn evidence(question: &Question, hypothesis: &Hypothesis) -> Result<Evidence> {
    if question.responses.len() > 1 {
        return question
            .inferences
            .single_error()?
            .given
            .sum_of_squares(hypothesis)
            .map(Evidence::Joint);
    }

    let test = |&response: &usize| question.inferences.of(response)?.test(hypothesis);
    question
        .responses
        .iter()
        .map(test)
        .collect::<Result<_>>()
        .map(Evidence::InTurn)
}

pub fn variation(error: &ErrorTerm, responses: &[usize]) -> Variation {
    let variation = Variation {
        source: error.name.clone(),
        df: error.df as f64,
        ..Variation::default()
    };

    match *responses {
        [only] => Variation {
            ss: error.line(only).ss,
            ms: error.line(only).mean_square(),
            ..variation
        },
        _ => Variation {
            sscp: error.sscp.as_ref().map(square),
            ..variation
        },
    }
}

/// In a table of the model's terms, the term after `against` has the residual for its error.
fn is_own_error(question: &Question, row: &Row, title: &Title) -> bool {
    let against = question.against.as_ref().map(|effect| effect.term);
    matches!(title, Title::Table { .. }) && against.is_some() && row.term == against
}

fn table_rows(
    question: &Question,
    row: &Row,
    evidence: &Evidence,
    is_own_error: bool,
) -> Result<Vec<TableRow>> {
    let tests = match evidence {
        Evidence::Joint(sum) => {
            let shared = question.inferences.single_error()?;
            let error = if is_own_error {
                &shared.residual
            } else {
                shared.error()
            };
            vec![Test::Joint(Box::new(joint_test(
                &row.source,
                sum,
                error,
                &question.design().responses,
            )?))]
        }
        Evidence::InTurn(tests) => {
            let single = |(test, &response): (&HypothesisTest, &usize)| {
                let mut test = test.clone();
                if let Some((ss, _)) = test.ratio.as_ref().filter(|_| is_own_error) {
                    let residual = question.inferences.single_error()?.residual.line(response);
                    test = HypothesisTest::of_mean_squares(test.df, *ss, residual);
                }
                Ok(Test::Single(Box::new(test.result(&row.source))))
            };
            tests
                .iter()
                .zip(&question.responses)
                .map(single)
                .collect::<Result<_>>()?
        }
    };

    let mut remarks = row.remarks.clone();
    remarks.extend(is_own_error.then_some(Remark::TestedAgainstResidual));
    Ok(tests
        .into_iter()
        .map(|test| TableRow {
            test,
            hypothesis: Vec::new(),
            remarks: remarks.clone(),
        })
        .collect())
}

fn total(shared: &SingleError) -> ErrorTerm {
    let summaries = shared.fit.summaries();

    // The responses are centred, so their squares are the corrected total.
    ErrorTerm {
        name: "Total".into(),
        df: summaries.pure_error_df + summaries.frame.weights.len() as u64 - 1,
        sscp: summaries
            .pure_error
            .as_ref()
            .map(|pure| pure + summaries.products(&summaries.responses)),
    }
}

pub fn table(question: &Question, title: Title, tested: &[(Row, Evidence)]) -> Result<Table> {
    for &response in &question.responses {
        question.inference(response)?;
    }

    let mut rows = Vec::new();
    for (row, evidence) in tested {
        rows.extend(table_rows(
            question,
            row,
            evidence,
            is_own_error(question, row, &title),
        )?);
    }

    let shared = question.inferences.single_error()?;
    let residual = variation(&shared.residual, &question.responses);
    let total = variation(&total(shared), &question.responses);
    Ok(Table {
        name: None,
        title,
        responses: question.response_names(),
        rows,
        error: shared
            .against
            .as_ref()
            .map(|error| variation(error, &question.responses)),
        r_squared: residual
            .ss
            .zip(total.ss.filter(|&ss| ss > 0.0))
            .map(|(left, all)| 1.0 - left / all),
        root_mse: residual.ms.map(f64::sqrt),
        residual,
        total,
        lack_of_fit: None,
        constraints: question.given.constraints.clone(),
        notes: Vec::new(),
    })
}

/// The model against one with a mean for every cell, where replicates allow the test.
pub fn lack_of_fit(question: &Question) -> Result<Option<LackOfFit>> {
    let &[response] = question.responses.as_slice() else {
        return Ok(None);
    };
    let fit = &question.inferences.single_error()?.fit;
    let (summaries, extra_rows) = (fit.summaries(), fit.model.frame.extra_cells.len());
    if summaries.pure_error.is_none() || summaries.pure_error_df + extra_rows as u64 == 0 {
        return Ok(None);
    }

    let (sum, df, sscp) = if extra_rows == 0 {
        (
            fit.misfit(),
            summaries.pure_error_df,
            summaries.pure_error.clone(),
        )
    } else {
        let terms = [&fit.model.terms[..], &[Term::of(question.design().all())]].concat();
        let saturated = fit.model.unconstrained(terms)?;
        let residual = ErrorTerm::residual(&fit.refit(&saturated)?);
        let addition = Hypothesis::Addition {
            larger: saturated,
            smaller: fit.model.clone(),
        };
        (fit.sum_of_squares(&addition)?, residual.df, residual.sscp)
    };

    let pure = ErrorTerm {
        name: "Pure error".into(),
        df,
        sscp,
    };
    let test: FTest = sum.test(&pure, response).result("Lack of fit");
    Ok((sum.df > 0 && pure.df > 0).then(|| LackOfFit {
        test,
        pure_error: variation(&pure, &[response]),
    }))
}
