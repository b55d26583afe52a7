//! A table's cells as the text that every rounded format shows.

use unicode_width::UnicodeWidthStr;

use crate::report::block::{Cell, Row, Table};
use crate::report::numbers::{self, Notation, Rounding, UNDEFINED};
use crate::report::plain::harmless;

/// The heading over the rows' remarks.
pub const REMARKS: &str = "Note";
/// One very long label does not widen every other row.
const MOST_PADDED_WIDTH: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Left,
    Right,
    /// A number, set on its decimal point.
    Point,
}

pub struct Entry {
    pub text: String,
    pub align: Align,
}

impl Entry {
    /// A number's whole part, and the rest.
    pub fn at_point(&self) -> (&str, &str) {
        self.text
            .split_at(self.text.find(['.', 'e']).unwrap_or(self.text.len()))
    }
}

pub struct Column {
    /// Flush right over numbers, and flush left over words.
    pub heading: Entry,
    /// One for each row.
    pub entries: Vec<Entry>,
}

impl Column {
    fn all(&self) -> impl Iterator<Item = &Entry> {
        std::iter::once(&self.heading).chain(&self.entries)
    }

    pub fn width(&self) -> usize {
        self.all()
            .map(|entry| entry.text.width())
            .max()
            .unwrap_or(0)
    }

    /// The entries, with the heading first, padded with spaces to one width.
    pub fn padded(&self) -> Vec<String> {
        let numbers = self
            .entries
            .iter()
            .filter(|entry| entry.align == Align::Point);
        let decimals = numbers
            .map(|entry| entry.at_point().1.width())
            .max()
            .unwrap_or(0);
        let after = |entry: &Entry| match entry.align {
            Align::Point => decimals - entry.at_point().1.width(),
            _ => 0,
        };
        let width = self
            .all()
            .map(|entry| entry.text.width() + after(entry))
            .max()
            .unwrap_or(0);
        let pad = |entry: &Entry| {
            let spare = width
                .min(MOST_PADDED_WIDTH)
                .saturating_sub(entry.text.width());
            let after = if entry.align == Align::Left {
                spare
            } else {
                after(entry).min(spare)
            };
            format!(
                "{}{}{}",
                " ".repeat(spare - after),
                entry.text,
                " ".repeat(after)
            )
        };
        self.all().map(pad).collect()
    }

    /// Rewrites the text of the heading and of every entry.
    pub fn rewrite(&mut self, mut rewritten: impl FnMut(&Entry) -> String) {
        for entry in std::iter::once(&mut self.heading).chain(&mut self.entries) {
            entry.text = rewritten(entry);
        }
    }
}

/// A column for each heading.
pub fn columns(headings: &[String], rows: &[&Row], rounding: Rounding) -> Vec<Column> {
    let sizes = rows
        .iter()
        .flat_map(|row| &row.cells)
        .filter_map(measurement)
        .map(f64::abs);
    let largest = sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
    let column = |(at, heading): (usize, &String)| {
        let cells = || {
            rows.iter()
                .map(|row| row.cells.get(at).unwrap_or(&Cell::Blank))
        };
        let clean = |value| numbers::without_noise(value, largest);
        let values: Vec<f64> = cells().filter_map(measurement).map(clean).collect();
        let notation = Notation::of(&values, rounding);
        let entries = cells()
            .map(|cell| entry(cell, rounding, |value| notation.show(clean(value))))
            .collect();
        let is_words = cells().all(|cell| matches!(cell, Cell::Text(_) | Cell::Blank));
        let align = if is_words { Align::Left } else { Align::Right };
        Column {
            heading: Entry {
                text: harmless(heading).into_owned(),
                align,
            },
            entries,
        }
    };
    headings.iter().enumerate().map(column).collect()
}

/// Every row and column, and a last column for remarks if there are any.
pub fn whole(table: &Table, rounding: Rounding) -> Vec<Column> {
    let mut columns = columns(
        &table.columns,
        &table.rows.iter().collect::<Vec<_>>(),
        rounding,
    );
    if has_remarks(table) {
        let words = |text| Entry {
            text,
            align: Align::Left,
        };
        let entries = table.rows.iter().map(remarks).map(words).collect();
        columns.push(Column {
            heading: words(REMARKS.to_owned()),
            entries,
        });
    }
    columns
}

pub fn has_remarks(table: &Table) -> bool {
    table.rows.iter().any(|row| !row.remarks.is_empty())
}

/// A row's remarks as one phrase.
pub fn remarks(row: &Row) -> String {
    harmless(&row.remarks.join("; ")).into_owned()
}

/// The name of the group that a row opens.
pub fn group(row: &Row) -> Option<String> {
    Some(harmless(row.group.as_ref()?).into_owned())
}

/// Whether each row is in a group, which runs from the row that opens it to its first footer.
pub fn grouped<'a>(rows: impl IntoIterator<Item = &'a Row>) -> impl Iterator<Item = bool> {
    rows.into_iter().scan(false, |is_open, row| {
        let is_grouped = *is_open || row.group.is_some();
        *is_open = is_grouped && !row.footer;
        Some(is_grouped)
    })
}

fn measurement(cell: &Cell) -> Option<f64> {
    if let Cell::Number(value) = cell {
        Some(*value)
    } else {
        None
    }
}

fn entry(cell: &Cell, rounding: Rounding, show: impl Fn(f64) -> String) -> Entry {
    let number = |text: String| {
        let has_point = text
            .trim_start_matches('-')
            .starts_with(|first: char| first.is_ascii_digit() || first == '.');
        (
            text,
            if has_point {
                Align::Point
            } else {
                Align::Right
            },
        )
    };
    let (text, align) = match cell {
        Cell::Blank => (String::new(), Align::Left),
        Cell::Undefined => (UNDEFINED.to_owned(), Align::Right),
        Cell::Text(text) => (harmless(text).into_owned(), Align::Left),
        Cell::Mark(text) => (harmless(text).into_owned(), Align::Right),
        Cell::Whole(value) => number(numbers::whole(*value)),
        Cell::Df(value) => number(rounding.df(*value)),
        Cell::Number(value) => number(show(*value)),
        Cell::Statistic(value) => number(rounding.statistic(*value)),
        Cell::Share(value) => number(rounding.share(*value)),
        Cell::Probability(value) => number(rounding.probability(*value)),
    };
    Entry { text, align }
}
