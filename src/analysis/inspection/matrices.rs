//! The cell summaries, and the matrices W, G and H with their labels.

use indexmap::IndexSet;

use crate::analysis::Question;
use crate::analysis::engine::LinearFunction;
use crate::analysis::estimates::marginal_means;
use crate::design::{Cell, Design, Effect, FactorSet, Selection, Term, contrasts};
use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Code, Diagnostic, Result, limits};
use crate::math::exact::Rational;
use crate::math::exact::rational::to_f64;
use crate::results::Matrix;

fn mean_name(design: &Design, cell: &[u32], slope: Option<usize>) -> String {
    design.mean_text(&Selection::of(cell, design.all()), slope)
}

/// The existing cells, if a matrix with this many rows of them may be shown.
fn columns(design: &Design, rows: f64) -> Result<Vec<Cell>> {
    limits::MATRIX_ENTRIES.check((design.count(design.all()) * rows.max(1.0)) as usize)?;
    design.existing_cells()
}

pub fn cell_summaries(question: &Question) -> Result<Matrix> {
    let (design, sample) = (question.design(), &question.fit().sample);
    let (summary, covariates) = (&sample.summary, design.covariates.len());
    let width = covariates + design.responses.len();
    let all_listed = design.empty_count(design.all()) <= 1_000.0;
    let cells = if all_listed {
        design.existing_cells()?
    } else {
        (0..sample.cells())
            .map(|at| design.filled.cell(at, design.all()))
            .collect()
    };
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
    columns.extend(design.covariates.iter().map(|name| format!("{name} mean")));
    let classes = design.filled.classes(design.all());
    let row = |cell: &Cell| {
        let at = design.filled.find(&classes, cell);
        let mean = |variable: usize| at.map(|at| summary.means[at * width + variable].high);
        let deviation = |variable: usize| {
            let (at, spread) = at
                .filter(|&at| summary.counts[at] > 1.0)
                .zip(summary.spread.as_ref())?;
            Some(
                (spread[at * width * (width + 1) / 2 + variable * (variable + 3) / 2]
                    / (summary.counts[at] - 1.0))
                    .sqrt(),
            )
        };
        let responses = question.responses.iter().flat_map(|&response| {
            [
                mean(covariates + response),
                deviation(covariates + response),
            ]
        });
        [Some(at.map_or(0.0, |at| summary.counts[at]))]
            .into_iter()
            .chain(responses)
            .chain((0..covariates).map(mean))
            .collect()
    };
    let order = format!(
        "A cell is named by its levels of {}.",
        list(&design.factors, 12)
    );
    Ok(Matrix {
        name: "cells".into(),
        title: format!("Cells of {}", list(question.response_names(), 6)),
        row_labels: cells
            .iter()
            .map(|cell| design.cell_text(cell, design.all()))
            .collect(),
        rows: cells.iter().map(row).collect(),
        notes: (design.width() > 0)
            .then_some(order)
            .into_iter()
            .chain((!all_listed).then(|| "Empty cells are left out.".into()))
            .collect(),
        whole_columns: 1,
        exact: None,
        columns,
    })
}

pub fn incidence_matrix(question: &Question) -> Result<Matrix> {
    let (design, sample) = (question.design(), &question.fit().sample);
    let cells = columns(design, sample.observations as f64)?;
    let mut matrix = Matrix {
        name: "W".into(),
        title: "W, in Y = Wμ + e".into(),
        columns: cells.iter().map(|cell| mean_name(design, cell, None)).collect(),
        whole_columns: cells.len(),
        notes: vec!["There is a row for each observation, in the order of the cells. An empty cell's column is all 0.".into()],
        ..Matrix::default()
    };
    for (at, cell) in cells.iter().enumerate() {
        for replicate in 1..=sample.count(cell, design.all()) {
            matrix.row_labels.push(format!(
                "{} #{replicate}",
                design.cell_text(cell, design.all())
            ));
            matrix.rows.push(
                (0..cells.len())
                    .map(|column| Some(f64::from(column == at)))
                    .collect(),
            );
        }
    }
    Ok(matrix)
}

/// Equations as rows over the existing cells, with their right sides last if any is not 0.
pub fn equation_matrix(
    design: &Design,
    name: &str,
    title: String,
    equations: &[(String, LinearFunction)],
) -> Result<Matrix> {
    let mut keys: IndexSet<(Option<usize>, Cell)> = columns(design, equations.len() as f64)?
        .into_iter()
        .map(|cell| (None, cell))
        .collect();
    let expanded = equations
        .iter()
        .map(|equation| equation.1.expanded(design))
        .collect::<Result<Vec<_>>>()?;
    keys.extend(expanded.iter().flatten().map(|entry| entry.0.clone()));
    keys.sort();
    let sides = equations
        .iter()
        .any(|equation| !equation.1.constant.is_zero());
    let mut rows = vec![vec![Rational::ZERO; keys.len()]; equations.len()];
    for ((row, entries), (_, equation)) in rows.iter_mut().zip(expanded).zip(equations) {
        entries
            .into_iter()
            .filter_map(|(key, value)| Some((keys.get_index_of(&key)?, value)))
            .for_each(|(at, value)| row[at] = value);
        row.extend(sides.then(|| -&equation.constant));
    }
    Ok(Matrix {
        name: name.to_owned(),
        title,
        columns: keys
            .iter()
            .map(|(slope, cell)| mean_name(design, cell, *slope))
            .chain(sides.then(|| "=".to_owned()))
            .collect(),
        row_labels: equations
            .iter()
            .map(|equation| equation.0.clone())
            .collect(),
        rows: rows
            .iter()
            .map(|row| row.iter().map(|value| Some(to_f64(value))).collect())
            .collect(),
        exact: Some(
            rows.iter()
                .map(|row| row.iter().map(Rational::to_string).collect())
                .collect(),
        ),
        ..Matrix::default()
    })
}

/// G: the rows that the model's terms imply, then the declared equations, each with its name.
pub fn constraint_matrix(question: &Question) -> Result<Matrix> {
    let (design, fit) = (question.design(), question.fit());
    let sets: Vec<FactorSet> = fit
        .space
        .terms()
        .filter(|term| term.covariate.is_none())
        .map(|term| term.factors)
        .collect();
    let implied = if fit.has_term(Term::of(design.all())) {
        0.0
    } else {
        design.count(design.all()) - fit.space.indicator_rank as f64
    };
    let cells = columns(design, implied + fit.equations.len() as f64)?;
    let function = |row: crate::math::exact::Row| {
        LinearFunction::from_expanded(
            row.into_iter()
                .map(|(at, value)| ((None, cells[at].clone()), value))
                .collect(),
            design,
        )
    };
    let mut equations: Vec<(String, LinearFunction)> = contrasts(&cells, &sets)?
        .into_iter()
        .map(|row| ("model".to_owned(), function(row)))
        .collect();
    let mut notes = vec![match equations.len() {
        0 => format!(
            "The model {} leaves every cell mean free.",
            question.given.formula()
        ),
        rows => format!(
            "The model {} gives {}.",
            question.given.formula(),
            count(rows, "row")
        ),
    }];
    notes.extend(
        (!design.covariates.is_empty())
            .then(|| "What the model says of the slopes is not shown.".to_owned()),
    );
    equations.extend(
        question
            .given
            .equation_names
            .iter()
            .cloned()
            .zip(fit.equations.iter().cloned()),
    );
    Ok(Matrix {
        notes,
        ..equation_matrix(design, "G", "G, in Gμ = g".into(), &equations)?
    })
}

pub fn covariance_matrix(question: &Question, effect: &Effect) -> Result<Matrix> {
    let design = question.design();
    let &[response] = question.responses.as_slice() else {
        return Err(
            Diagnostic::new(Code::Invalid, "`show cov` takes one response")
                .with_help(format!("choose it by adding: on {}", design.responses[0])),
        );
    };
    limits::MATRIX_ENTRIES.check(design.count(effect.term.factors).powi(2) as usize)?;
    let margins = marginal_means(
        question,
        &effect.order,
        Term {
            factors: 0,
            ..effect.term
        },
    )?;
    let estimable: Vec<_> = margins
        .iter()
        .filter_map(|margin| margin.estimable())
        .map(|resolved| &resolved.linear)
        .collect();
    let (covariance, variance) = (
        question.fit().covariance(&estimable)?,
        question.error_term()?.ms(response),
    );
    let mut next = 0..;
    let places: Vec<Option<usize>> = margins
        .iter()
        .map(|margin| margin.estimable().and_then(|_| next.next()))
        .collect();
    let entry = |row: Option<usize>, column: Option<usize>| {
        let (value, scale) = (
            covariance[(row?, column?)],
            (covariance[(row?, row?)] * covariance[(column?, column?)]).sqrt(),
        );
        Some(
            variance?
                * if value.abs() > 1e-14 * scale {
                    value
                } else {
                    0.0
                },
        )
    };
    let labels: Vec<String> = margins
        .iter()
        .map(|margin| design.labels_text(&margin.cell, &effect.order))
        .collect();
    Ok(Matrix {
        name: "cov".into(),
        title: format!(
            "Covariances of the {} means of {} by {}",
            question.averager.weighting.adjective(),
            design.responses[response],
            effect.name
        ),
        rows: places
            .iter()
            .map(|&row| places.iter().map(|&column| entry(row, column)).collect())
            .collect(),
        columns: labels.clone(),
        row_labels: labels,
        notes: places
            .contains(&None)
            .then(|| {
                format!(
                    "Some means cannot be estimated; `means {}` says why.",
                    effect.name
                )
            })
            .into_iter()
            .collect(),
        ..Matrix::default()
    })
}
