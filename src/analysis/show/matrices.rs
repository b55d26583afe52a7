//! The cell summaries, and the matrices W, G and H with their labels.

use indexmap::IndexSet;

use crate::analysis::Question;
use crate::analysis::means::{Margin, marginal_means};
use crate::design::{Cell, Design, Effect, FactorSet, Selection, Term, contrasts};
use crate::diagnostic::{Code, Diagnostic, Result, limits};
use crate::math::exact::rational::to_f64;
use crate::math::exact::{Rational, Row};
use crate::model::LinearFunction;
use crate::results::Matrix;
use crate::results::facts::{Note, Title};

fn mean_name(design: &Design, cell: &[u32], slope: Option<usize>) -> String {
    design.mean_text(&Selection::of(cell, design.all()), slope)
}

/// The existing cells, if a matrix with this many rows of them may be shown.
fn columns(design: &Design, rows: f64) -> Result<Vec<Cell>> {
    limits::MATRIX_ENTRIES.check((design.count(design.all()) * rows.max(1.0)) as usize)?;
    design.existing_cells()
}

/// W.
pub fn incidence_matrix(question: &Question) -> Result<Matrix> {
    let (design, frame) = (question.design(), &question.model().frame);
    let cells = columns(design, frame.observations as f64)?;
    let mut matrix = Matrix {
        columns: cells
            .iter()
            .map(|cell| mean_name(design, cell, None))
            .collect(),
        whole_columns: cells.len(),
        notes: vec![Note::RowForEachObservation],
        ..Matrix::empty("W", Title::IncidenceMatrix)
    };

    for (at, cell) in cells.iter().enumerate() {
        for replicate in 1..=frame.count(cell, design.all()) {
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
fn equation_matrix(design: &Design, equations: &[LinearFunction], blank: Matrix) -> Result<Matrix> {
    let cells = columns(design, equations.len() as f64)?;
    let expanded = equations
        .iter()
        .map(|equation| equation.expanded(design))
        .collect::<Result<Vec<_>>>()?;
    let mut keys: IndexSet<(Option<usize>, Cell)> =
        cells.into_iter().map(|cell| (None, cell)).collect();
    keys.extend(expanded.iter().flatten().map(|entry| entry.0.clone()));
    keys.sort();

    let has_sides = equations
        .iter()
        .any(|equation| !equation.constant.is_zero());
    let mut rows = vec![vec![Rational::ZERO; keys.len()]; equations.len()];
    for ((row, entries), equation) in rows.iter_mut().zip(expanded).zip(equations) {
        for (at, value) in entries
            .into_iter()
            .filter_map(|(key, value)| Some((keys.get_index_of(&key)?, value)))
        {
            row[at] = value;
        }
        row.extend(has_sides.then(|| -&equation.constant));
    }

    let means = keys
        .iter()
        .map(|(slope, cell)| mean_name(design, cell, *slope));
    Ok(Matrix {
        columns: means.chain(has_sides.then(|| "=".to_owned())).collect(),
        rows: rows
            .iter()
            .map(|row| row.iter().map(|value| Some(to_f64(value))).collect())
            .collect(),
        exact: Some(
            rows.iter()
                .map(|row| row.iter().map(Rational::to_string).collect())
                .collect(),
        ),
        ..blank
    })
}

/// H of the test with this name.
pub fn hypothesis_matrix(
    question: &Question,
    name: &str,
    equations: &[LinearFunction],
) -> Result<Matrix> {
    let blank = Matrix {
        row_labels: (1..=equations.len()).map(|row| row.to_string()).collect(),
        notes: question.place_note().into_iter().collect(),
        ..Matrix::empty("H", Title::HypothesisMatrix(name.to_owned()))
    };
    equation_matrix(question.design(), equations, blank)
}

/// G: the rows that the model's terms imply, then the declared equations, each with its name.
pub fn constraint_matrix(question: &Question) -> Result<Matrix> {
    let (design, model) = (question.design(), question.model());
    let implied = match model.has_term(Term::of(design.all())) {
        true => 0.0,
        false => design.count(design.all()) - model.matrix.indicator_rank as f64,
    };
    let cells = columns(design, implied + model.equations.len() as f64)?;

    let of_means = model.matrix.terms().filter(|term| term.covariate.is_none());
    let sets: Vec<FactorSet> = of_means.map(|term| term.factors).collect();
    let function = |row: Row| {
        let entries = row
            .into_iter()
            .map(|(at, value)| ((None, cells[at].clone()), value));
        LinearFunction::from_expanded(entries.collect(), design)
    };
    let mut equations: Vec<LinearFunction> = contrasts(&cells, &sets)?
        .into_iter()
        .map(function)
        .collect();

    let mut blank = Matrix::empty("G", Title::ConstraintMatrix);
    blank.notes.push(Note::RowsOfModel {
        formula: question.given.formula(),
        rows: equations.len(),
    });
    blank
        .notes
        .extend((!design.covariates.is_empty()).then_some(Note::SlopesNotShown));
    blank.row_labels = vec!["model".to_owned(); equations.len()];
    blank
        .row_labels
        .extend(question.given.equation_names.iter().cloned());

    equations.extend(model.equations.iter().cloned());
    equation_matrix(design, &equations, blank)
}

/// The covariances of a term's means.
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
    let estimable: Vec<_> = margins.iter().filter_map(Margin::estimable).collect();
    let covariance = question.inference(response)?.covariance(&estimable)?;

    let mut next = 0..;
    let places: Vec<Option<usize>> = margins
        .iter()
        .map(|margin| margin.estimable().and_then(|_| next.next()))
        .collect();
    let entry = |row: Option<usize>, column: Option<usize>| {
        let (covariance, row, column) = (covariance.as_ref()?, row?, column?);
        let scale = covariance[(row, row)].sqrt() * covariance[(column, column)].sqrt();
        let value = covariance[(row, column)];
        Some(if value.abs() > 1e-14 * scale {
            value
        } else {
            0.0
        })
        .filter(|_| !value.is_nan())
    };

    let labels: Vec<String> = margins
        .iter()
        .map(|margin| design.labels_text(&margin.cell, &effect.order))
        .collect();
    let title = Title::Covariances {
        weighting: question.weighting,
        response: question.response_name(response),
        term: effect.name.clone(),
    };
    let lost = places.contains(&None).then(|| Note::CovariancesLost {
        term: effect.name.clone(),
    });
    Ok(Matrix {
        rows: places
            .iter()
            .map(|&row| places.iter().map(|&column| entry(row, column)).collect())
            .collect(),
        columns: labels.clone(),
        row_labels: labels,
        notes: lost.into_iter().collect(),
        ..Matrix::empty("cov", title)
    })
}
