//! `estimate`, and the rows that means, differences and effects share with it.

use super::Question;
use super::test::warn_of_written;
use crate::diagnostic::Result;
use crate::inference::Estimated;
use crate::math::probability::{t_critical, t_two_sided};
use crate::model::{CoefficientFunction, LinearFunction};
use crate::results::facts::{Note, Remark, Title};
use crate::results::{Estimate, Estimates};

/// A row with its standard error and t, but no interval or p yet. `None` is not estimable.
pub fn untested_row(question: &Question, response: usize, found: Option<Estimated>) -> Estimate {
    let row = Estimate {
        response: question.response_name(response),
        ..Estimate::default()
    };
    let Some(found) = found else {
        return Estimate {
            remark: Some(Remark::NotEstimable),
            ..row
        };
    };

    let se = found.variance.map(f64::sqrt);
    Estimate {
        estimable: true,
        estimate: Some(found.value),
        se,
        df: found.df,
        t: se.filter(|&se| se > 0.0).map(|se| found.value / se),
        remark: found.is_fixed.then_some(Remark::Fixed),
        ..row
    }
}

pub fn set_interval(row: &mut Estimate, critical: f64) {
    let ends = row
        .estimate
        .zip(row.se)
        .map(|(estimate, se)| (estimate - critical * se, estimate + critical * se));
    (row.lower, row.upper) = ends.unzip();
}

/// One response's row for each function, with its t test and interval, unadjusted and unlabelled.
/// `None` stands for a function that is not estimable.
pub fn rows(
    question: &Question,
    response: usize,
    functions: &[Option<&CoefficientFunction>],
) -> Result<Vec<Estimate>> {
    let estimable: Vec<&CoefficientFunction> = functions.iter().flatten().copied().collect();
    let mut found = question
        .inference(response)?
        .estimates(&estimable)?
        .into_iter();

    // Most often every row has the same df.
    let mut latest = (f64::NAN, f64::NAN);
    let mut rows = Vec::with_capacity(functions.len());
    for function in functions {
        let mut row = untested_row(question, response, function.and_then(|_| found.next()));
        if let Some(df) = row.df {
            if latest.0 != df {
                latest = (df, t_critical(question.alpha, df));
            }
            row.p = row.t.map(|t| t_two_sided(t, df));
            set_interval(&mut row, latest.1);
        }
        rows.push(row);
    }
    Ok(rows)
}

/// The result, with the notes that every kind of estimate shares.
pub fn estimates(
    question: &Question,
    title: Title,
    rows: Vec<Estimate>,
    mut notes: Vec<Note>,
) -> Result<Estimates> {
    for &response in &question.responses {
        for note in question.inferences.of(response)?.notes() {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
    }

    Ok(Estimates {
        name: None,
        title,
        responses: question.response_names(),
        confidence: 1.0 - question.alpha,
        slope: None,
        rows,
        notes,
    })
}

/// `None` if the function is not estimable.
pub fn estimate(
    question: &Question,
    label: &str,
    function: &LinearFunction,
) -> Result<Option<Estimates>> {
    let resolved = question
        .model()
        .resolve(&question.placed(function.clone()))?;
    if !resolved.is_estimable() {
        return Ok(None);
    }
    warn_of_written(question, std::slice::from_ref(function));

    let mut all = Vec::new();
    for &response in &question.responses {
        all.extend(rows(question, response, &[Some(&resolved.function)])?);
    }
    all.iter_mut().for_each(|row| row.label = label.to_owned());

    let place = question.place_note().filter(|_| function.has_means());
    let mut result = estimates(
        question,
        Title::Estimate(label.to_owned()),
        all,
        place.into_iter().collect(),
    )?;
    result.notes.extend(question.weighting_note());
    Ok(Some(result))
}
