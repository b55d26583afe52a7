//! Sums of squares and an error term to the rows of a table.

use super::multivariate::joint_test;
use super::test::Tested;
use crate::analysis::engine::{Fit, SumOfSquares};
use crate::analysis::{ErrorTerm, Question};
use crate::design::Term;
use crate::diagnostic::Result;
use crate::math::probability::f_tail;
use crate::results::{FTest, LackOfFit, Table, TableRow, Test};

pub fn f_test(source: &str, sum: &SumOfSquares, error: &ErrorTerm, response: usize) -> FTest {
    let (ss, error_ms) = (sum.sscp[(response, response)], error.ms(response));
    let ms = (sum.df > 0).then(|| ss / sum.df as f64);
    let f = ms
        .zip(error_ms.filter(|&error_ms| error_ms > 0.0))
        .map(|(ms, error_ms)| ms / error_ms);
    FTest {
        source: source.to_owned(),
        df: sum.df,
        ss,
        ms,
        f,
        p: f.map(|f| f_tail(f, sum.df as f64, error.df as f64)),
        error_df: error.df,
        error_ms,
        partial_eta2: f
            .and(error.ss(response))
            .map(|error_ss| ss / (ss + error_ss)),
    }
}

/// The row at `own_error`, if any, is the error term itself, and is tested against the residual.
pub fn table(question: &Question, tested: &[Tested], own_error: Option<usize>) -> Result<Table> {
    let fit = &question.model.fit;
    let (error, residual) = (question.error_term()?, ErrorTerm::residual(fit));
    let sample = &fit.sample;
    // The responses are centred, so their squares are the corrected total.
    let sscp = sample
        .pure
        .as_ref()
        .map(|pure| pure + sample.products(&sample.responses));
    let total = ErrorTerm {
        name: "Total".into(),
        df: sample.pure_df + sample.weights.len() as u64 - 1,
        sscp,
    };
    let mut rows = Vec::new();
    for (at, row) in tested.iter().enumerate() {
        let error = if own_error == Some(at) {
            &residual
        } else {
            &error
        };
        let test = match *question.responses {
            [only] => Test::Single(f_test(&row.source, &row.sum, error, only)),
            _ => Test::Joint(Box::new(joint_test(
                &row.source,
                &row.sum,
                error,
                &question.design().responses,
            )?)),
        };
        let remark = (own_error == Some(at)).then(|| "tested against the residual".to_owned());
        rows.push(TableRow {
            test,
            hypothesis: Vec::new(),
            remarks: row.remarks.iter().cloned().chain(remark).collect(),
        });
    }
    let (residual, total) = (
        residual.spread(&question.responses),
        total.spread(&question.responses),
    );
    Ok(Table {
        responses: question.response_names(),
        rows,
        error: question
            .against
            .is_some()
            .then(|| error.spread(&question.responses)),
        r_squared: residual
            .ss
            .zip(total.ss.filter(|&ss| ss > 0.0))
            .map(|(left, all)| 1.0 - left / all),
        root_mse: residual.ms.map(f64::sqrt),
        residual,
        total,
        constraints: question.given.constraints.clone(),
        ..Table::default()
    })
}

/// The model against one with a mean for every cell, where replicates allow the test.
pub fn lack_of_fit(question: &Question) -> Result<Option<LackOfFit>> {
    let (fit, &[response]) = (&question.model.fit, question.responses.as_slice()) else {
        return Ok(None);
    };
    let sample = &fit.sample;
    if sample.pure.is_none() || sample.pure_df + sample.extra_cells.len() as u64 == 0 {
        return Ok(None);
    }
    let (sum, df, sscp) = if sample.extra_cells.is_empty() {
        let (df, sscp) = fit.misfit();
        (
            SumOfSquares { df, sscp },
            sample.pure_df,
            sample.pure.clone(),
        )
    } else {
        let terms = [&fit.terms[..], &[Term::of(sample.design.all())]].concat();
        let saturated = Fit::new(sample, terms, Default::default())?;
        let (df, sscp) = saturated.residual();
        (saturated.gain_over(fit)?, df, sscp)
    };
    let pure = ErrorTerm {
        name: "Pure error".into(),
        df,
        sscp,
    };
    Ok((sum.df > 0 && pure.df > 0).then(|| LackOfFit {
        test: f_test("Lack of fit", &sum, &pure, response),
        pure_error: pure.spread(&[response]),
    }))
}
