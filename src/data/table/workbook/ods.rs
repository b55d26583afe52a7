//! The size, merged cells, hidden rows and formulas of ods sheets (OpenDocument 1.3, part 3,
//! section 9.1).

use std::io::Read;

use quick_xml::events::BytesStart;

use super::archive::Archive;
use super::markup::{CellAddress, SheetMarkup};
use super::xml::{Node, attribute, walk};

/// Where a walk through the tables stands. Rows and cells may repeat.
#[derive(Default)]
struct Position {
    tables: usize,
    /// The rows before the latest one, and with it.
    rows: (usize, usize),
    /// Likewise the cells of that row.
    columns: (usize, usize),
}

impl Position {
    /// Returns whether the tag is a cell's.
    fn advance(&mut self, name: &str, tag: &BytesStart) -> bool {
        let step = |(_, end): (usize, usize), name| (end, end.saturating_add(repeats(tag, name)));
        match name {
            "table" => (self.tables, self.rows) = (self.tables + 1, (0, 0)),
            "table-row" => {
                (self.rows, self.columns) = (step(self.rows, "number-rows-repeated"), (0, 0))
            }
            "table-cell" | "covered-table-cell" => {
                self.columns = step(self.columns, "number-columns-repeated");
                return true;
            }
            _ => {}
        }
        false
    }
}

fn repeats(tag: &BytesStart, name: &str) -> usize {
    let count = attribute(tag, name).and_then(|count| count.parse().ok());
    count.unwrap_or(1)
}

/// The area that the sheets take in memory, where a few bytes can repeat a cell a billion times.
pub fn used_cells(content: impl Read) -> Option<usize> {
    let mut position = Position::default();
    let [mut earlier, mut height, mut width] = [0_usize; 3];
    let holds_value = |name: &str| name.contains("value") || name.ends_with(":formula");

    walk(content, |node| {
        let Node::Start(name, tag) = node else {
            return;
        };
        let is_cell = position.advance(name, tag);
        if name == "table" {
            earlier = earlier.saturating_add(height.saturating_mul(width));
            (height, width) = (0, 0);
        } else if is_cell
            && (tag.attributes().flatten()).any(|found| holds_value(found.key.as_ref()))
        {
            (height, width) = (position.rows.1, width.max(position.columns.1));
        }
    })?;
    Some(earlier.saturating_add(height.saturating_mul(width)))
}

/// The markup of the sheet with this index; `None` if the XML is damaged.
pub fn markup(archive: &mut Archive, index: usize) -> Option<SheetMarkup> {
    let (mut position, mut markup) = (Position::default(), SheetMarkup::default());
    walk(archive.entry("content.xml")?, |node| {
        let Node::Start(name, tag) = node else {
            return;
        };
        let is_cell = position.advance(name, tag);
        if position.tables != index + 1 {
            return;
        }

        let line = |rows: usize| (rows as u64).saturating_add(1);
        let lines = line(position.rows.0)..line(position.rows.1);
        if is_cell {
            add_cell(&mut markup, (lines.start, position.columns.0), tag);
        } else if name == "table-row"
            && attribute(tag, "visibility").is_some_and(|state| state != "visible")
        {
            markup.hidden.push(lines);
        }
    })?;
    Some(markup)
}

fn add_cell(markup: &mut SheetMarkup, cell: CellAddress, tag: &BytesStart) {
    let below = repeats(tag, "number-rows-spanned").saturating_sub(1);
    let beside = repeats(tag, "number-columns-spanned").saturating_sub(1);
    if (below, beside) != (0, 0) {
        let last = (
            cell.0.saturating_add(below as u64),
            cell.1.saturating_add(beside),
        );
        markup.add_merge(cell, last);
    }

    if let Some(formula) = attribute(tag, "formula") {
        // `of:=SUM([.B2:.B6])` is `SUM(B2:B6)`.
        let formula = formula.split_once('=').map_or(&*formula, |parts| parts.1);
        markup.add_formula(
            cell,
            &formula
                .replace("[.", "")
                .replace(":.", ":")
                .replace(']', ""),
        );
        if attribute(tag, "value-type").is_none() {
            markup.uncalculated.push(cell);
        }
    }
}
