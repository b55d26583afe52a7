//! A table's cells as the text that every rounded format shows.

use unicode_width::UnicodeWidthStr;

use crate::report::block::{Cell, Row, Table};
use crate::report::numbers::{self, Notation, Rounding, UNDEFINED};
use crate::report::plain::harmless;

/// The heading over the rows' remarks.
pub const REMARKS: &str = "Note";
/// One very long label does not widen every other row.
const MOST_PADDED_WIDTH: usize = 100;
/// The most columns of labels that each part of a wide table repeats.
const REPEATED_LABELS: usize = 2;

pub struct Grid {
    pub columns: Vec<Column>,
    pub rows: Vec<GridRow>,
}

/// What a row has besides its entries.
pub struct GridRow {
    /// The name of the group that the row opens.
    pub opens: Option<String>,
    /// The row is in a group, which runs from the row that opens it to its first footer.
    pub is_grouped: bool,
    pub is_footer: bool,
    /// As one phrase.
    pub remarks: String,
    /// The mark of the footnote that holds the remarks, if one does.
    pub footnote: Option<&'static str>,
}

pub struct Column {
    /// Flush right over numbers, and flush left over words.
    pub heading: Entry,
    /// One for each row.
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub text: String,
    pub align: Align,
    /// The text is a number or a bound on one, and none of a user's.
    pub is_number: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Left,
    Right,
    /// A number, set on its decimal point.
    Point,
}

impl Grid {
    pub fn of(table: &Table, rounding: Rounding) -> Self {
        let rows: Vec<&Row> = table.rows.iter().collect();
        Self::of_rows(&table.columns, &rows, rounding)
    }

    /// A column for each heading.
    pub fn of_rows(headings: &[String], rows: &[&Row], rounding: Rounding) -> Self {
        let all = rows.iter().flat_map(|row| &row.cells);
        let sizes = all.filter_map(measurement).map(f64::abs);
        let largest = sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);

        let column = |(at, heading): (usize, &String)| {
            let cells = rows
                .iter()
                .map(|row| row.cells.get(at).unwrap_or(&Cell::Blank));
            Column::of(heading, &cells.collect::<Vec<_>>(), largest, rounding)
        };

        let mut is_open = false;
        let row = |row: &&Row| {
            let is_grouped = is_open || row.group.is_some();
            is_open = is_grouped && !row.footer;
            GridRow {
                opens: row.group.as_ref().map(|name| harmless(name).into_owned()),
                is_grouped,
                is_footer: row.footer,
                remarks: remarks(row),
                footnote: None,
            }
        };

        Self {
            columns: headings.iter().enumerate().map(column).collect(),
            rows: rows.iter().map(row).collect(),
        }
    }

    /// With a last column for the remarks, if there are any.
    pub fn with_remarks_column(mut self) -> Self {
        if self.rows.iter().any(|row| !row.remarks.is_empty()) {
            let entry = |row: &GridRow| Entry::words(&row.remarks, Align::Left);
            self.columns.push(Column {
                heading: Entry::words(REMARKS, Align::Left),
                entries: self.rows.iter().map(entry).collect(),
            });
        }
        self
    }

    pub fn has_headings(&self) -> bool {
        let mut headings = self.columns.iter().map(|column| &column.heading);
        headings.any(|heading| !heading.text.is_empty())
    }

    /// Whether a little space goes above a row: it opens a group, or the table's own footers.
    pub fn is_set_apart(&self, at: usize) -> bool {
        let (Some(above), row) = (self.rows[..at].last(), &self.rows[at]) else {
            return false;
        };
        let follows_body = above.is_grouped || !above.is_footer;
        row.opens.is_some() || (row.is_footer && !row.is_grouped && follows_body)
    }

    /// The columns, in as many tables as keep each within `room`. Each repeats the rows' labels.
    pub fn parts(&self, room: f64, width: impl Fn(&Column) -> f64) -> Vec<Vec<&Column>> {
        let first = self.columns.iter().take(REPEATED_LABELS);
        let labels: Vec<&Column> = first.take_while(|column| column.is_words()).collect();
        let room = room - labels.iter().map(|column| width(column)).sum::<f64>();

        let (mut parts, mut part, mut used) = (Vec::new(), labels.clone(), 0.0);
        for column in &self.columns[labels.len()..] {
            let needed = width(column);
            if used > 0.0 && used + needed > room {
                parts.push(std::mem::replace(&mut part, labels.clone()));
                used = 0.0;
            }
            part.push(column);
            used += needed;
        }
        parts.push(part);
        parts
    }
}

impl Column {
    /// `largest` is the table's largest measurement, beside which rounding error counts as zero.
    fn of(heading: &str, cells: &[&Cell], largest: f64, rounding: Rounding) -> Self {
        let clean = |value| numbers::without_noise(value, largest);
        let measurements = cells.iter().copied().filter_map(measurement);
        let notation = Notation::of(&measurements.map(clean).collect::<Vec<_>>(), rounding);

        let entry = |cell: &&Cell| match cell {
            Cell::Blank => Entry::words("", Align::Left),
            Cell::Undefined => Entry::words(UNDEFINED, Align::Right),
            Cell::Text(text) => Entry::words(text, Align::Left),
            Cell::Mark(text) => Entry::words(text, Align::Right),
            Cell::Whole(value) => Entry::number(numbers::whole(*value)),
            Cell::Df(value) => Entry::number(rounding.df(*value)),
            Cell::Number(value) => Entry::number(notation.show(clean(*value))),
            Cell::Statistic(value) => Entry::number(rounding.statistic(*value)),
            Cell::Share(value) => Entry::number(rounding.share(*value)),
            Cell::Probability(value) => Entry::number(rounding.probability(*value)),
        };

        let is_words = cells
            .iter()
            .all(|cell| matches!(cell, Cell::Text(_) | Cell::Blank));
        Self {
            heading: Entry::words(heading, if is_words { Align::Left } else { Align::Right }),
            entries: cells.iter().map(entry).collect(),
        }
    }

    fn all(&self) -> impl Iterator<Item = &Entry> {
        std::iter::once(&self.heading).chain(&self.entries)
    }

    pub fn is_words(&self) -> bool {
        self.heading.align == Align::Left
    }

    pub fn width(&self) -> usize {
        self.all()
            .map(|entry| entry.text.width())
            .max()
            .unwrap_or(0)
    }

    /// The entries, with the heading first, padded with spaces to one width.
    pub fn padded(&self) -> Vec<String> {
        let decimals = self.all().filter_map(Entry::fraction).map(str::len).max();
        let after = |entry: &Entry| Some(decimals? - entry.fraction()?.len());
        let full_width = |entry: &Entry| entry.text.width() + after(entry).unwrap_or(0);
        let width = self
            .all()
            .map(full_width)
            .max()
            .unwrap_or(0)
            .min(MOST_PADDED_WIDTH);

        let pad = |entry: &Entry| {
            let spare = width.saturating_sub(entry.text.width());
            let after = match entry.align {
                Align::Left => spare,
                _ => after(entry).unwrap_or(0).min(spare),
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

    /// For each entry, the space in digits that lines up its point when it is set flush right in a
    /// book face, where a point is half a digit wide. A power of ten is left flush.
    pub fn point_padding(&self) -> Vec<f64> {
        let digits = |entry: &Entry| {
            let fraction = entry.fraction().filter(|text| !text.contains('e'))?;
            Some((fraction.len() as f64 - 0.5).max(0.0))
        };
        let most = self.entries.iter().filter_map(digits).fold(0.0, f64::max);
        let padding = |entry| digits(entry).map_or(0.0, |own| most - own);
        self.entries.iter().map(padding).collect()
    }

    /// Rewrites the text of the heading and of every entry.
    pub fn rewrite(&mut self, mut rewritten: impl FnMut(&Entry) -> String) {
        for entry in std::iter::once(&mut self.heading).chain(&mut self.entries) {
            entry.text = rewritten(entry);
        }
    }
}

impl Entry {
    fn words(text: &str, align: Align) -> Self {
        Self {
            text: harmless(text).into_owned(),
            align,
            is_number: false,
        }
    }

    fn number(text: String) -> Self {
        let unsigned = text.trim_start_matches('-');
        let has_point = unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.');
        Self {
            align: if has_point {
                Align::Point
            } else {
                Align::Right
            },
            is_number: true,
            text,
        }
    }

    /// What follows the whole part of a number that is set on its point.
    fn fraction(&self) -> Option<&str> {
        let point = self.text.find(['.', 'e']).unwrap_or(self.text.len());
        (self.align == Align::Point).then(|| &self.text[point..])
    }
}

/// A row's remarks as one phrase.
pub fn remarks(row: &Row) -> String {
    harmless(&row.remarks.join("; ")).into_owned()
}

fn measurement(cell: &Cell) -> Option<f64> {
    match cell {
        Cell::Number(value) => Some(*value),
        _ => None,
    }
}
