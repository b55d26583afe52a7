//! `predict`: the best linear unbiased predictions of a random term's levels.

use foldhash::HashMap;

use super::Question;
use crate::design::{Cell, Selection, members, set_of};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};
use crate::inference::PredictedTerm;
use crate::inference::mixed::{MixedLayout, RandomEffect};
use crate::model::LinearFunction;
use crate::results::facts::{ErrorNote, Note, Title};
use crate::results::{Prediction, Predictions};

/// The mean of the fixed terms at each level: the general mean, with the effects of the fixed terms
/// that the random one contains. `None` where it cannot be estimated.
fn fixed_means(
    question: &Question,
    layout: &MixedLayout,
    term: &RandomEffect,
    response: usize,
    coefficients: &[f64],
) -> Result<Vec<Option<f64>>> {
    let (design, reference) = (
        question.design(),
        question.experiment.summaries.references[response],
    );
    let numbered = members(layout.fixed_factors).enumerate();
    let contained = set_of(
        numbered
            .filter(|(_, factor)| term.levels.factors >> factor & 1 == 1)
            .map(|(fixed, _)| fixed),
    );

    let mut known: HashMap<Cell, Option<f64>> = HashMap::default();
    let mut means = Vec::new();
    for &unit in &term.levels.first {
        checkpoint()?;
        let cell = design
            .filled
            .cell(layout.fixed_cell[unit as usize] as usize, contained);
        if !known.contains_key(&cell) {
            let average = question
                .averager
                .average(&Selection::of(&cell, contained))?;
            let resolved = average
                .map(|average| {
                    question
                        .model()
                        .resolve(&question.placed(LinearFunction::of(average, None)))
                })
                .transpose()?;
            let value = resolved
                .filter(|resolved| resolved.is_estimable())
                .map(|resolved| resolved.function.value(coefficients, reference));
            known.insert(cell.clone(), value);
        }
        means.push(known[&cell]);
    }
    Ok(means)
}

fn rows(
    question: &Question,
    layout: &MixedLayout,
    term: &RandomEffect,
    response: usize,
    found: &PredictedTerm,
) -> Result<Vec<Prediction>> {
    let (design, order) = (layout.design(), &term.effect.order);
    let means = fixed_means(question, layout, term, response, &found.coefficients)?;

    let cell = |level: usize| {
        design
            .filled
            .cell(term.levels.first[level] as usize, term.levels.factors)
    };
    let mut levels: Vec<usize> = (0..term.levels.count()).collect();
    levels.sort_by_cached_key(|&level| {
        let cell = cell(level);
        order.iter().map(|&factor| cell[factor]).collect::<Vec<_>>()
    });

    let row = |level: usize| Prediction {
        label: design.labels_text(&cell(level), order),
        response: question.response_name(response),
        levels: design.levels(&cell(level), order),
        effect: found.effects[level],
        se: found.error_variances[level].max(0.0).sqrt(),
        estimate: means[level].map(|mean| mean + found.totals[level]),
        reliability: (found.variance > 0.0)
            .then(|| (1.0 - found.error_variances[level] / found.variance).max(0.0)),
    };
    Ok(levels.into_iter().map(row).collect())
}

/// For the random term with this index in the layout.
pub fn predict(question: &Question, index: usize) -> Result<Predictions> {
    let layout = question
        .experiment
        .layout()
        .ok_or_else(|| Diagnostic::new(Code::Invalid, "there is no random term"))?;
    let term = &layout.random[index];
    let name = &term.effect.name;

    let (mut all, mut heritabilities) = (Vec::new(), Vec::new());
    for &response in &question.responses {
        let found = question
            .inference(response)?
            .predictions(index)?
            .ok_or_else(|| {
                Diagnostic::new(
                    Code::NotEstimable,
                    format!("{name} cannot be told from the fixed terms, so it has no predictions"),
                )
                .with_help(format!(
                    "that needs several levels of {name} with the same levels of the fixed factors"
                ))
            })?;

        // Cullis, Smith and Coombes (2006).
        let heritability = 1.0 - found.mean_difference_variance / (2.0 * found.variance);
        heritabilities.push((found.variance > 0.0).then_some(heritability));
        all.extend(rows(question, layout, term, response, &found)?);
    }

    let mut notes = vec![Note::OfErrors(ErrorNote::Predicted { term: name.clone() })];
    notes.extend(question.place_note());
    notes.extend(
        all.iter()
            .any(|row| row.estimate.is_none())
            .then_some(Note::OfErrors(ErrorNote::GeneralMeanLost)),
    );
    notes.extend(layout.notes());
    Ok(Predictions {
        title: Title::Predictions {
            responses: question.response_names(),
            term: name.clone(),
        },
        responses: question.response_names(),
        rows: all,
        heritability: heritabilities[0],
        heritabilities,
        notes,
    })
}
