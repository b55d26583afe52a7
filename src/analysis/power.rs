//! `power`: the chance that each test rejects if the data are the truth, and the n that it needs.

use std::rc::Rc;

use super::{Modifiers, Question, Row};
use crate::data::Summary;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::{CellSummaries, Experiment};
use crate::math::probability::{f_critical, noncentral_f_tail};
use crate::model::{DeclaredModel, Hypothesis};
use crate::results::facts::{Note, Title};
use crate::results::{Power, PowerRow};

/// No larger n is looked for.
const MOST_NEEDED: u64 = 1 << 40;

/// For each response, a hypothesis's sum of squares.
pub fn sums_of_squares(question: &Question, hypothesis: &Hypothesis) -> Result<Vec<f64>> {
    let sum = question.least_squares()?.sum_of_squares(hypothesis)?;
    Ok(sum.sscp.diagonal().iter().copied().collect())
}

/// The same question, of data in which every filled cell has the weight of one observation. A sum of
/// squares with n in each cell is n times one of these.
fn with_one_in_each_cell(question: &Question) -> Result<Question> {
    let (summaries, summary) = (
        &question.experiment.summaries,
        &question.experiment.summaries.summary,
    );
    let (cells, most) = (
        summary.counts.len(),
        summary.counts.iter().copied().fold(1.0, f64::max),
    );
    let weights = summaries.frame.cell_weights().iter().zip(&summary.counts);

    let spread = summary.spread.as_ref().unwrap_or(&summary.spread_of_rows);
    let shares = spread
        .iter()
        .enumerate()
        .map(|(at, value)| value / summary.counts[at / (spread.len() / cells)]);
    let even = Summary {
        counts: vec![most; cells],
        weights: Some(weights.map(|(weight, count)| weight / count).collect()),
        means: summary.means.clone(),
        spread: Some(shares.collect()),
        ..Summary::default()
    };
    let even = Rc::new(CellSummaries::new(
        summaries.design().clone(),
        Rc::new(even),
        None,
        Some(&summaries.centres()),
    )?);

    let on_even = |model: &DeclaredModel| {
        DeclaredModel::new(
            &even.matrices,
            model.effects.clone(),
            model.linear.equations.to_vec(),
        )
    };
    let given = Rc::new(on_even(&question.given)?);
    let experiment = Rc::new(Experiment::new(
        even.clone(),
        on_even(&question.experiment.model)?,
        None,
    ));
    Ok(Question::new(
        &experiment,
        Modifiers {
            given,
            ..question.modifiers.clone()
        },
    ))
}

fn power_at(alpha: f64, df: f64, error_df: f64, noncentrality: f64) -> Option<f64> {
    (df > 0.0 && error_df > 0.0)
        .then(|| noncentral_f_tail(f_critical(alpha, df, error_df), df, error_df, noncentrality))
}

/// The least n that `is_enough`, which holds of every larger n too.
fn least(is_enough: impl Fn(u64) -> bool) -> Option<u64> {
    let mut enough = (0..=MOST_NEEDED.ilog2())
        .map(|power| 1 << power)
        .find(|&n| is_enough(n))?;

    let mut too_few = enough / 2;
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        *(if is_enough(middle) {
            &mut enough
        } else {
            &mut too_few
        }) = middle;
    }
    Some(enough)
}

/// σ², and whether it is the variance within cells. Without replicates the model's residual stands in.
fn variance(question: &Question, response: usize) -> Result<(f64, bool)> {
    let summaries = &question.experiment.summaries;
    let pure = summaries
        .pure_error
        .as_ref()
        .filter(|_| summaries.pure_error_df > 0);
    let within = pure.map(|pure| pure[(response, response)] / summaries.pure_error_df as f64);

    let variance = within.or(question
        .inferences
        .single_error()?
        .residual
        .line(response)
        .mean_square());
    variance
        .filter(|&variance| variance > 0.0)
        .map(|variance| (variance, within.is_some()))
        .ok_or_else(|| {
            let message = format!(
                "power needs a variance, and the data give none for {}",
                question.response_name(response)
            );
            Diagnostic::new(Code::Data, message)
                .with_help("state the truth as `data summary`, with the columns n, mean and sd")
        })
}

/// `rows_of` states the hypotheses for a question, each with its sums of squares.
pub fn power<E: From<Diagnostic>>(
    question: &Question,
    of: Title,
    target: f64,
    rows_of: impl Fn(&Question) -> std::result::Result<Vec<(Row, Vec<f64>)>, E>,
) -> std::result::Result<Power, E> {
    let (stated, even) = (
        rows_of(question)?,
        rows_of(&with_one_in_each_cell(question)?)?,
    );
    let model = &question.experiment.model.linear;
    let error_df = question.inferences.single_error()?.residual.df as f64;

    let (mut rows, mut notes) = (Vec::new(), Vec::new());
    for &response in &question.responses {
        let (variance, is_within) = variance(question, response)?;
        notes.push(Note::PowerAssumes {
            response: question.response_name(response),
            deviation: variance.sqrt(),
            is_within,
        });

        for ((row, sums), (even_row, even_sums)) in stated.iter().zip(&even) {
            let (df, noncentrality) = (row.df as f64, sums[response] / variance);
            let is_enough = |n: u64| {
                let error_df = n as f64 * model.frame.cells() as f64 - model.rank() as f64;
                power_at(
                    question.alpha,
                    even_row.df as f64,
                    error_df,
                    n as f64 * even_sums[response] / variance,
                )
                .is_some_and(|power| power >= target)
            };

            rows.push(PowerRow {
                source: row.source.clone(),
                response: question.response_name(response),
                df,
                error_df,
                noncentrality,
                power: power_at(question.alpha, df, error_df, noncentrality),
                n_needed: (even_sums[response] > 0.0)
                    .then(|| least(is_enough))
                    .flatten(),
                remarks: row.remarks.clone(),
            });
        }
    }

    notes.extend(question.unit_weight_note());
    notes.push(Note::NeededInEachCell {
        cells: model.frame.cells(),
        target,
        alpha: question.alpha,
    });
    Ok(Power {
        title: Title::Power(Box::new(of)),
        responses: question.response_names(),
        rows,
        notes,
    })
}
