//! Results as comma-separated values, at full precision.

use super::diagnostic::title;
use super::grid::{REMARKS, remarks};
use super::outline::part::{sentence, whereabouts};
use crate::report::block::{Block, Cell, Document, Row, Section, Table};
use crate::report::numbers::exact;
use crate::report::plain::harmless;

const UNDEFINED: &str = "NA";

/// Each result's heading, tables and notes in turn, with an empty line between results.
pub fn csv(document: &Document) -> String {
    let results = document
        .sections
        .iter()
        .map(section)
        .filter(|records| !records.is_empty());
    results.collect::<Vec<_>>().join("\n")
}

fn section(section: &Section) -> String {
    // The statement is not written, so its line says which one a diagnostic is about.
    let place = format!("line {}", section.line);
    let diagnostic = |found| record([field(&title(found)), place.clone(), field(found.message())]);
    let diagnostics = section.diagnostics.iter().map(diagnostic);
    section
        .blocks
        .iter()
        .map(block)
        .chain(diagnostics)
        .collect()
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading(text) | Block::Subheading(text) | Block::Note(text) => record([field(text)]),
        Block::Sentence(phrases) => record([field(&sentence(phrases))]),
        Block::Table(values) => table(values),
        Block::Equations { tag, lines } => lines
            .iter()
            .map(|line| record([field(tag), field(line)]))
            .collect(),
        Block::Script(script) => script.lines().map(|line| record([field(line)])).collect(),
        Block::Figure { saved, .. } => record([field(&whereabouts(saved.as_deref()))]),
    }
}

fn table(table: &Table) -> String {
    let has_remarks = table.rows.iter().any(|row| !row.remarks.is_empty());
    let headings = table
        .columns
        .iter()
        .map(String::as_str)
        .chain(has_remarks.then_some(REMARKS));
    let row = |row: &Row| {
        let group = row.group.as_ref().map(|name| record([field(name)]));
        let remarks = has_remarks.then(|| field(&remarks(row)));
        group.unwrap_or_default() + &record(row.cells.iter().map(cell).chain(remarks))
    };
    std::iter::once(record(headings.map(field)))
        .chain(table.rows.iter().map(row))
        .collect()
}

fn cell(cell: &Cell) -> String {
    match cell {
        Cell::Blank => String::new(),
        Cell::Undefined => UNDEFINED.to_owned(),
        Cell::Text(text) | Cell::Mark(text) => field(text),
        Cell::Whole(value)
        | Cell::Df(value)
        | Cell::Number(value)
        | Cell::Statistic(value)
        | Cell::Share(value)
        | Cell::Probability(value) => {
            if value.is_nan() {
                UNDEFINED.to_owned()
            } else {
                exact(*value)
            }
        }
    }
}

fn record(fields: impl IntoIterator<Item = String>) -> String {
    fields.into_iter().collect::<Vec<_>>().join(",") + "\n"
}

/// An apostrophe keeps a spreadsheet from running text as a formula. A signed number needs none.
fn field(text: &str) -> String {
    let text = harmless(text);
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number {
        "'"
    } else {
        ""
    };
    // Some spreadsheets part fields at semicolons.
    if text.contains([',', ';', '"']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::format::samples::{awkward_labels, document, large_table, worked_example};

    #[test]
    fn numbers_keep_full_precision() {
        insta::assert_snapshot!(csv(&worked_example()));
    }

    #[test]
    fn labels_stay_text() {
        let written = csv(&awkward_labels());
        let mut reader = ::csv::ReaderBuilder::new()
            .flexible(true)
            .from_reader(written.as_bytes());
        let firsts: Vec<String> = reader
            .records()
            .map(|record| record.unwrap()[0].to_owned())
            .collect();
        for label in ["<script>", "'=1+1", "a|b", "50%_x", "5\" pipe, bent"] {
            assert!(
                firsts.iter().any(|first| first == label),
                "{label} in {firsts:?}"
            );
        }
    }

    #[test]
    fn only_formulas_are_defused() {
        assert_eq!(
            ["-1", "-1/3", " @A1", "+x", "a;=1"].map(field),
            ["-1", "'-1/3", "' @A1", "'+x", "\"a;=1\""]
        );
    }

    #[test]
    fn tables_are_whole() {
        assert_eq!(
            csv(&document(vec![large_table(847, 20)])).lines().count(),
            849
        );
    }
}
