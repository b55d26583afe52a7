//! Each result as a few presentation blocks. No format knows any more of it than these.

mod dispersion;
mod estimates;
mod inspection;
mod tables;

use super::block::{Block, Cell, Row, Table};
use crate::results::Outcome;

pub fn blocks(value: &Outcome, digits: usize) -> Vec<Block> {
    match value {
        Outcome::Test(table) => tables::table(table, false, digits),
        Outcome::Anova(table) => tables::table(table, true, digits),
        Outcome::Explain(explanation) => tables::explanation(explanation),
        Outcome::Reduction(reduction) => tables::reduction(reduction),
        Outcome::Estimate(found) | Outcome::Effects(found) => estimates::estimates(found, true),
        Outcome::Means(means) => estimates::estimates(means, false),
        Outcome::Compare(comparisons) => estimates::comparisons(comparisons, digits),
        Outcome::Impute(imputation) => estimates::imputation(imputation),
        Outcome::Diagnose(diagnosis) => inspection::diagnosis(diagnosis),
        Outcome::Design(description) => inspection::description(description),
        Outcome::Matrix(matrix) => inspection::matrix(matrix),
        Outcome::Plot(picture) => inspection::picture(picture),
        Outcome::Expect(expectation) => {
            vec![Block::Heading(format!(
                "expect {}: {}",
                expectation.expected,
                if expectation.passed { "ok" } else { "FAILED" }
            ))]
        }
        Outcome::Check(skeleton) => inspection::skeleton(skeleton),
        Outcome::Error => Vec::new(),
    }
}

fn text(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

fn whole(count: u64) -> Cell {
    Cell::Whole(count as f64)
}

fn defined(kind: fn(f64) -> Cell, value: Option<f64>) -> Cell {
    value.map_or(Cell::Undefined, kind)
}

fn row(cells: impl IntoIterator<Item = Cell>) -> Row {
    Row {
        cells: cells.into_iter().collect(),
        ..Row::default()
    }
}

fn remarked(
    cells: impl IntoIterator<Item = Cell>,
    remarks: impl IntoIterator<Item = impl ToString>,
) -> Row {
    Row {
        remarks: remarks
            .into_iter()
            .map(|remark| remark.to_string())
            .collect(),
        ..row(cells)
    }
}

fn footer(cells: impl IntoIterator<Item = Cell>) -> Row {
    Row {
        footer: true,
        ..row(cells)
    }
}

/// Short rows are filled with blanks.
fn grid<T: ToString>(
    columns: impl IntoIterator<Item = T>,
    rows: impl IntoIterator<Item = Row>,
) -> Table {
    let columns: Vec<String> = columns
        .into_iter()
        .map(|column| column.to_string())
        .collect();
    let mut rows: Vec<Row> = rows.into_iter().collect();
    rows.iter_mut()
        .for_each(|row| row.cells.resize(columns.len(), Cell::Blank));
    Table {
        columns,
        rows,
        instead_in_text: None,
    }
}

fn table<T: ToString>(
    columns: impl IntoIterator<Item = T>,
    rows: impl IntoIterator<Item = Row>,
) -> Block {
    Block::Table(grid(columns, rows))
}

/// A heading, a body and notes.
fn framed(
    heading: impl ToString,
    body: impl IntoIterator<Item = Block>,
    notes: &[impl ToString],
) -> Vec<Block> {
    [Block::Heading(heading.to_string())]
        .into_iter()
        .chain(body)
        .chain(notes.iter().map(|note| Block::Note(note.to_string())))
        .collect()
}

/// A matrix with a row and a column for each response.
fn square(corner: &str, responses: &[String], matrix: &[Vec<f64>]) -> Block {
    let rows = responses.iter().zip(matrix).map(|(name, values)| {
        row([text(name)]
            .into_iter()
            .chain(values.iter().copied().map(Cell::Number)))
    });
    table(
        [corner]
            .into_iter()
            .chain(responses.iter().map(String::as_str)),
        rows,
    )
}
