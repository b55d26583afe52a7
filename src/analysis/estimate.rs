//! `estimate`, and the rows that means, differences and effects share with it.

use super::adjust::adjust;
use super::{Question, cautions};
use crate::diagnostic::Result;
use crate::inference::Estimated;
use crate::model::{CoefficientFunction, LinearFunction};
use crate::results::facts::{Adjustment, ErrorNote, Note, Remark, Title};
use crate::results::{Estimate, Estimates, Method};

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

    let row = |function: &Option<&CoefficientFunction>| {
        untested_row(question, response, function.and_then(|_| found.next()))
    };
    let mut rows: Vec<Estimate> = functions.iter().map(row).collect();
    adjust(question, Adjustment::None, &[], &mut rows)?;

    // What has no error at all is its own interval.
    for row in rows.iter_mut().filter(|row| row.se == Some(0.0)) {
        (row.lower, row.upper) = (row.estimate, row.estimate);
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
    notes.extend(question.notes_on_errors()?);

    let method = question.method()?;
    let is_mixed = method == Method::Strata
        && rows
            .iter()
            .filter_map(|row| row.df)
            .any(|df| df.fract() != 0.0);
    notes.extend(is_mixed.then_some(Note::OfErrors(ErrorNote::MixedErrors)));

    let has_subjects = question
        .experiment
        .layout()
        .is_some_and(|layout| layout.visits.is_some());
    let has_counts = matches!(title, Title::Means { .. } | Title::Differences { .. });
    notes.extend((has_subjects && has_counts).then_some(Note::OfErrors(ErrorNote::CountsAreRows)));

    Ok(Estimates {
        name: None,
        title,
        method,
        responses: question.response_names(),
        confidence: 1.0 - question.alpha,
        slope: None,
        rows,
        notes,
    })
}

/// A row for each labelled function, as one family; `None` if no function is estimable.
pub fn estimate(
    question: &Question,
    title: Title,
    functions: &[(String, LinearFunction)],
    adjustment: Adjustment,
) -> Result<Option<Estimates>> {
    let (labels, functions): (Vec<String>, Vec<LinearFunction>) = functions.iter().cloned().unzip();
    let resolved = functions
        .iter()
        .map(|function| question.model().resolve(&question.placed(function.clone())));
    let resolved = resolved.collect::<Result<Vec<_>>>()?;

    let estimable: Vec<_> = resolved
        .iter()
        .map(|own| own.is_estimable().then_some(&own.function))
        .collect();
    if estimable.iter().all(Option::is_none) {
        return Ok(None);
    }
    cautions::of_functions(question, &functions);

    let mut all = Vec::new();
    for &response in &question.responses {
        let mut rows = rows(question, response, &estimable)?;
        if adjustment != Adjustment::None {
            adjust(question, adjustment, &[], &mut rows)?;
        }
        for ((row, label), function) in rows.iter_mut().zip(&labels).zip(&functions) {
            row.label = label.clone();
            row.remark = row
                .remark
                .take()
                .or_else(|| cautions::modelled_remark(question, function));
        }
        all.append(&mut rows);
    }

    let place = question
        .place_note()
        .filter(|_| functions.iter().any(LinearFunction::has_means));
    let mut result = estimates(question, title, all, place.into_iter().collect())?;
    result
        .notes
        .extend(question.sphericity_note(question.design().all()));
    result.notes.extend(question.weighting_note());
    result.notes.extend(cautions::contrast_note(&functions));
    result
        .notes
        .extend((functions.len() > 1).then_some(Note::Adjusted {
            adjustment,
            method: result.method,
            within: None,
        }));
    Ok(Some(result))
}
