//! Finds the separator and the header in the first lines of a table, by the headings that the
//! script needs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::bytewise;
use super::records::{Field, Record, Records, Separator};
use super::settings;
use crate::data::Label;

/// The header is sought in this many records, and the rest of them are the sample of rows.
pub const HEAD_RECORDS: usize = 300;

const SEPARATORS: [Separator; 6] = [
    Separator::Byte(b'\t'),
    Separator::SEMICOLON,
    Separator::COMMA,
    Separator::Byte(b'|'),
    Separator::Gaps,
    Separator::Spaces,
];

/// The columns that a header must have, each with the headings that would do for it.
pub type Needs = [Vec<String>];

#[derive(Clone)]
pub struct Header {
    pub separator: Separator,
    /// Per column, its heading; empty if it has none.
    pub headings: Vec<Label>,
    /// The headings as they stand in the text.
    pub raw: Vec<Vec<u8>>,
    pub line: u64,
    /// The offset of the first row, and the count of lines before it.
    pub body: (usize, u64),
    /// The count of fields in most rows.
    pub usual_width: usize,
    /// Whether it has every heading needed.
    pub complete: bool,
}

impl Header {
    /// The columns that have a heading.
    pub fn named(&self) -> impl Iterator<Item = (usize, &Label)> {
        self.headings
            .iter()
            .enumerate()
            .filter(|(_, heading)| !heading.text().is_empty())
    }
}

/// What a heading is compared by when the exact spelling is not there.
pub fn folded(heading: &str) -> String {
    let label = Label::new(heading);
    label
        .key()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .to_lowercase()
}

/// The likeliest header, which may lack some headings; `None` if the text is blank.
pub fn find(head: &[u8], given: Option<Separator>, needs: &Needs) -> Option<Header> {
    let needs: Vec<Vec<String>> = needs
        .iter()
        .map(|names| names.iter().map(|name| folded(name)).collect())
        .collect();
    let (announced, skipped) = separator_line(head).unzip();
    let candidates = match given.or(announced) {
        Some(Separator::Spaces) => vec![Separator::Spaces, Separator::Gaps],
        Some(separator) => vec![separator],
        None => SEPARATORS.to_vec(),
    };
    let mut best: Option<Reading> = None;
    for (at, &separator) in candidates.iter().enumerate() {
        if at > 0
            && matches!(separator, Separator::Byte(byte) if memchr::memchr(byte, head).is_none())
        {
            continue;
        }
        let Some(reading) = Reading::new(head, separator, skipped.unwrap_or(0), &needs) else {
            continue;
        };
        if best.as_ref().is_none_or(|best| reading.merit > best.merit) {
            best = Some(reading);
        }
        if best
            .as_ref()
            .is_some_and(|best| needs.len() > 1 && best.merit == (needs.len(), true, 100))
        {
            break;
        }
    }
    best.map(|reading| reading.header(needs.len()))
}

/// Excel's `sep=;` line: the separator, and the count of records that it takes.
fn separator_line(head: &[u8]) -> Option<(Separator, usize)> {
    let line = head.split(|byte| matches!(byte, b'\n' | b'\r')).next()?;
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    let sign = line
        .get(4..5)
        .filter(|_| line[..4].eq_ignore_ascii_case(b"sep="))?;
    Some((settings::separator(str::from_utf8(sign).ok()?)?, 1))
}

/// The head of the text under one separator.
struct Reading<'t> {
    text: &'t [u8],
    separator: Separator,
    records: Records,
    header: usize,
    /// The headings found, whether there are several columns, and the percentage of rows that fit.
    merit: (usize, bool, usize),
}

impl<'t> Reading<'t> {
    fn new(
        text: &'t [u8],
        separator: Separator,
        skipped: usize,
        needs: &[Vec<String>],
    ) -> Option<Self> {
        let mut records = Records::default();
        bytewise::split(text, separator, HEAD_RECORDS, &mut records);
        let filled = records
            .iter(text)
            .enumerate()
            .skip(skipped)
            .filter(|(_, record)| !record.is_blank());
        let filled: Vec<(usize, Record)> = filled.collect();
        let (mut found, mut at) = (0, None);
        for (position, &(_, record)) in filled.iter().enumerate() {
            if found == needs.len() {
                break;
            }
            let count = count_found(record, needs);
            if count > found {
                (found, at) = (count, Some(position));
            }
        }
        let at = at.or_else(|| first_full(&filled))?;
        let (header, headings) = filled[at];
        let rows: Vec<Record> = filled[at + 1..]
            .iter()
            .map(|&(_, row)| row)
            .filter(|&row| !is_rule(row))
            .collect();
        let width = headings.len() + usize::from(has_row_names(headings, &rows, separator));
        let fits =
            |row: &&Record| row.len() >= width && row.fields().skip(width).all(Field::is_blank);
        let share = (100 * rows.iter().filter(fits).count())
            .checked_div(rows.len())
            .unwrap_or(100);
        // Spaces also split a single column's heading, and every line of prose.
        let several = width > 1 && (share > 50 || found > 1 || separator.is_byte());
        Some(Self {
            text,
            separator,
            header,
            merit: (found, several, share),
            records,
        })
    }

    fn header(self, needed: usize) -> Header {
        let Self {
            text,
            separator,
            records,
            header,
            merit,
        } = self;
        let headings = records.get(text, header);
        let first = header
            + 1
            + records
                .iter(text)
                .skip(header + 1)
                .take(1)
                .filter(|&row| is_rule(row))
                .count();
        let rows: Vec<Record> = records
            .iter(text)
            .skip(first)
            .filter(|row| !row.is_blank())
            .collect();
        let unnamed = has_row_names(headings, &rows, separator).then_some(Field::new(b""));
        let fields = || unnamed.into_iter().chain(headings.fields());
        Header {
            separator,
            headings: fields().map(|field| Label::new(&field.value())).collect(),
            raw: fields().map(|field| field.raw().to_vec()).collect(),
            line: records.line(header) + 1,
            body: (records.start(first), records.line(first)),
            usual_width: commonest(rows.iter().map(|row| row.len()), Reverse).unwrap_or(0),
            complete: merit.0 == needed,
        }
    }
}

fn count_found(record: Record, needs: &[Vec<String>]) -> usize {
    let headings: Vec<String> = record
        .fields()
        .filter(|field| !field.is_blank())
        .map(|field| folded(&field.value()))
        .collect();
    needs
        .iter()
        .filter(|names| names.iter().any(|name| headings.contains(name)))
        .count()
}

/// With no headings to go by, the header is the first record that is as full as the rows are.
fn first_full(records: &[(usize, Record)]) -> Option<usize> {
    let count = |record: Record| record.fields().filter(|field| !field.is_blank()).count();
    let usual = commonest(records.iter().map(|&(_, record)| count(record)), |count| {
        count
    })?;
    (0..records.len()).find(|&at| {
        let record = records[at].1;
        let next = records.get(at + 1).map(|&(_, next)| next);
        let numbered =
            next.is_some_and(|next| next.len() == record.len() + 1 && row_number(next).is_some());
        let corner = record.field(0).is_blank() || numbered;
        !record.raw().starts_with(b"# ") && count(record) + usize::from(corner) >= usual
    })
}

fn commonest<K: Ord>(
    values: impl Iterator<Item = usize>,
    tie_break: fn(usize) -> K,
) -> Option<usize> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts
        .into_iter()
        .max_by_key(|&(value, count)| (count, tie_break(value)))
        .map(|(value, _)| value)
}

/// A line such as `-----+----` under the header.
fn is_rule(record: Record) -> bool {
    let raw = record.raw();
    raw.iter().all(|byte| b"-=+|: \t\r\n".contains(byte))
        && raw.windows(2).any(|pair| pair == b"--" || pair == b"==")
}

fn row_number(row: Record) -> Option<u64> {
    row.field(0).value().parse().ok()
}

/// R writes row names with no heading above them. A decimal comma in every row, or a last column
/// with no heading, also adds one field, so the first must really look like R's.
fn has_row_names(headings: Record, rows: &[Record], separator: Separator) -> bool {
    let longer = |row: &Record| row.len() == headings.len() + 1;
    if rows.is_empty()
        || !rows.iter().all(longer)
        || rows.iter().all(|row| row.field(headings.len()).is_blank())
    {
        return false;
    }
    let mut names: Vec<&[u8]> = rows.iter().map(|row| row.field(0).raw()).collect();
    names.sort_unstable();
    let distinct = names.windows(2).all(|pair| pair[0] != pair[1]);
    let quoted =
        headings.fields().all(Field::is_quoted) && rows.iter().all(|row| row.field(0).is_quoted());
    let numbers: Option<Vec<u64>> = rows.iter().map(|&row| row_number(row)).collect();
    distinct
        && match (separator, numbers) {
            (Separator::COMMA, numbers) => quoted && numbers.is_some(),
            (_, None) => quoted,
            (Separator::Byte(_), Some(numbers)) => {
                quoted || numbers.into_iter().eq(1..=rows.len() as u64)
            }
            (_, Some(numbers)) => quoted || numbers.is_sorted(),
        }
}
