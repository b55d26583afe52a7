//! `show cells`: each cell's count, mean and standard deviation.

use crate::analysis::Question;
use crate::design::{Cell, Effect, members};
use crate::diagnostic::Result;
use crate::inference::pooled_by;
use crate::results::Matrix;
use crate::results::facts::{Note, Title};

/// With more empty cells than this, the filled ones alone are listed.
const MOST_EMPTY: f64 = 1_000.0;

fn columns(question: &Question) -> Vec<String> {
    let mut columns = vec!["n".to_owned()];
    for name in question.response_names() {
        columns.extend(["mean", "sd"].map(|what| {
            if question.responses.len() > 1 {
                format!("{name} {what}")
            } else {
                what.to_owned()
            }
        }));
    }

    columns.extend(
        question
            .design()
            .covariates
            .iter()
            .map(|name| format!("{name} mean")),
    );
    columns
}

/// By the factors of a term, with the rows pooled over the others; or else by all the fixed factors.
pub fn cell_summaries(question: &Question, by: Option<&Effect>) -> Result<Matrix> {
    let design = question.design();
    let order = by.map_or_else(|| members(design.all()).collect(), |by| by.order.clone());
    let factors = by.map_or(design.all(), |by| by.term.factors);
    let classes = design.filled.classes(factors);
    let summary = pooled_by(
        &question.experiment.summaries.summary,
        &classes.index,
        &classes.first,
    );

    let lists_all = design.empty_count(factors) <= MOST_EMPTY;
    let mut cells = match lists_all {
        true => design.combinations(&order)?,
        false => classes
            .first
            .iter()
            .map(|&at| design.filled.cell(at as usize, factors))
            .collect(),
    };
    cells.sort_by_cached_key(|cell| order.iter().map(|&factor| cell[factor]).collect::<Vec<_>>());

    let covariates = design.covariates.len();
    let width = covariates + design.responses.len();
    let row = |cell: &Cell| {
        let at = design.filled.find(&classes, cell);
        let mean = |variable: usize| at.map(|at| summary.means[at * width + variable].high);
        let deviation = |variable: usize| {
            let (at, spread) = at
                .filter(|&at| summary.counts[at] > 1.0)
                .zip(summary.spread.as_ref())?;
            let ss = spread[at * width * (width + 1) / 2 + variable * (variable + 3) / 2];
            Some((ss / (summary.counts[at] - 1.0)).sqrt())
        };

        let mut row = vec![Some(at.map_or(0.0, |at| summary.counts[at]))];
        for response in &question.responses {
            row.extend([
                mean(covariates + response),
                deviation(covariates + response),
            ]);
        }
        row.extend((0..covariates).map(mean));
        row
    };
    let label = |cell: &Cell| {
        let levels: Vec<String> = order
            .iter()
            .map(|&factor| design.labels[factor][cell[factor] as usize].written())
            .collect();
        format!("[{}]", levels.join(", "))
    };

    let names: Vec<String> = order
        .iter()
        .map(|&factor| design.factors[factor].clone())
        .collect();
    let mut notes = Vec::new();
    notes.extend((by.is_none() && !names.is_empty()).then(|| Note::CellsNamedBy(names.clone())));
    notes.extend((!lists_all).then_some(Note::EmptyCellsLeftOut));
    notes.extend(summary.weights.is_some().then_some(Note::CellsAreWeighted));

    let title = Title::Cells {
        responses: question.response_names(),
        by: if by.is_some() { names } else { Vec::new() },
    };
    Ok(Matrix {
        row_labels: cells.iter().map(label).collect(),
        rows: cells.iter().map(row).collect(),
        levels: cells
            .iter()
            .filter(|_| by.is_some())
            .map(|cell| design.levels(cell, &order))
            .collect(),
        whole_columns: 1,
        columns: columns(question),
        notes,
        ..Matrix::empty("cells", title)
    })
}
