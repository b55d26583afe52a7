//! Each result as a few presentation blocks. No format knows any more of it than these.

mod comparisons;
mod diagnosis;
mod dispersion;
mod estimates;
mod explanation;
mod figures;
mod imputation;
mod inspection;
mod power;
mod sentences;
mod strata;
mod tables;
mod test_rows;
mod variances;

pub use figures::captioned;

use super::block::{Block, Cell, Row, Table};
use super::numbers::Rounding;
use crate::results::facts::Title;
use crate::results::{Captions, Levels, Outcome, Style};

/// How a result is worded and rounded.
#[derive(Clone, Copy)]
pub struct Manner<'a> {
    pub rounding: Rounding,
    pub captions: &'a Captions,
    /// Its heading is the caption of a numbered table.
    pub is_report: bool,
}

impl Manner<'_> {
    fn heading(self, title: &Title, responses: &[String]) -> String {
        self.captions.heading(title, responses, self.is_report)
    }

    fn term(self, term: &str) -> Cell {
        Cell::Text(self.captions.of_term(term))
    }

    /// The headings of the columns that hold some levels.
    fn factors(self, levels: Option<&Levels>) -> Vec<String> {
        levels
            .into_iter()
            .flat_map(Levels::keys)
            .map(|factor| self.captions.of(factor))
            .collect()
    }

    fn is_apa(self) -> bool {
        self.rounding.style == Style::Apa
    }

    /// The blocks of each response in turn, under its name if there are several.
    fn in_turn(
        self,
        responses: &[String],
        mut blocks: impl FnMut(&String) -> Vec<Block>,
    ) -> Vec<Block> {
        let named = |response: &String| {
            let name = (responses.len() > 1).then(|| Block::Subheading(self.captions.of(response)));
            name.into_iter().chain(blocks(response))
        };
        responses.iter().flat_map(named).collect()
    }
}

pub fn blocks(value: &Outcome, manner: Manner) -> Vec<Block> {
    match value {
        Outcome::Test(table) => tables::table(table, false, manner),
        Outcome::Anova(table) => tables::table(table, true, manner),
        Outcome::Explain(explanation) => explanation::explanation(explanation, manner),
        Outcome::Reduction(reduction) => tables::reduction(reduction, manner),
        Outcome::Estimate(found) | Outcome::Effects(found) => {
            estimates::estimates(found, true, manner)
        }
        Outcome::Means(means) => estimates::estimates(means, false, manner),
        Outcome::Compare(comparisons) => comparisons::comparisons(comparisons, manner),
        Outcome::Variances(variances) => variances::variances(variances, manner),
        Outcome::Predict(predictions) => variances::predictions(predictions, manner),
        Outcome::Power(power) => power::power(power, manner),
        Outcome::Impute(imputation) => imputation::imputation(imputation, manner),
        Outcome::Diagnose(diagnosis) => diagnosis::diagnosis(diagnosis, manner),
        Outcome::Design(description) => inspection::description(description),
        Outcome::Matrix(matrix) => inspection::matrix(matrix, manner),
        Outcome::Plot(picture) => figures::picture(picture, manner),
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

fn labels(levels: Option<&Levels>) -> impl Iterator<Item = Cell> {
    levels
        .into_iter()
        .flat_map(Levels::values)
        .map(|label| text(label))
}

/// The headings of an interval's two columns.
fn limit_columns(confidence: f64) -> [String; 2] {
    ["Lower", "Upper"]
        .map(|side| format!("{side} {}%", super::wording::rounded(100.0 * confidence)))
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
