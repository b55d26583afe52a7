//! Finds the separator and the header in the first lines of a table, by the headings that the
//! script needs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::bytewise;
use super::header::{Header, Needs};
use super::header_rows::HeaderRows;
use super::records::{Field, Record, Records, Separator};
use super::settings::separator_named;
use crate::data::dataset::quoted_field;
use crate::data::label::Label;
use crate::data::number::is_numeral;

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

/// The likeliest header, which may lack some headings; `None` if the text is blank.
pub fn find_header(head: &[u8], given: Option<Separator>, needs: &Needs) -> Option<Header> {
    let needs = needs.folded();
    let (announced, skipped) = separator_line(head).unzip();
    let candidates = match given.or(announced) {
        Some(Separator::Spaces) => vec![Separator::Spaces, Separator::Gaps],
        Some(separator) => vec![separator],
        None => SEPARATORS.to_vec(),
    };

    let required = needs.required().count();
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

        let ((found, _), several, share) = reading.merit;
        if best.as_ref().is_none_or(|best| reading.merit > best.merit) {
            best = Some(reading);
            if required > 1 && (found, several, share) == (required, true, 100) {
                break;
            }
        }
    }
    best.map(|reading| reading.header(&needs))
}

/// Excel's `sep=;` line: the separator, and the count of records that it takes.
fn separator_line(head: &[u8]) -> Option<(Separator, usize)> {
    let line = head.split(|byte| matches!(byte, b'\n' | b'\r')).next()?;
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    let sign = line
        .get(4..5)
        .filter(|_| line[..4].eq_ignore_ascii_case(b"sep="))?;
    Some((separator_named(str::from_utf8(sign).ok()?)?, 1))
}

/// The head of the text under one separator.
struct Reading<'t> {
    text: &'t [u8],
    separator: Separator,
    records: Records,
    header: usize,
    /// The headings found, whether there are several columns, and the percentage of rows that fit.
    merit: ((usize, usize), bool, usize),
}

impl<'t> Reading<'t> {
    fn new(text: &'t [u8], separator: Separator, skipped: usize, needs: &Needs) -> Option<Self> {
        let mut records = Records::default();
        bytewise::split(text, separator, HEAD_RECORDS, &mut records);
        let filled = records
            .iter(text)
            .enumerate()
            .skip(skipped)
            .filter(|(_, record)| !record.is_blank());
        let filled: Vec<(usize, Record)> = filled.collect();

        let (mut found, mut at) = ((0, 0), None);
        for (position, &(_, record)) in filled.iter().enumerate() {
            if found.0 + found.1 == needs.columns.len() {
                break;
            }
            let count = needs.met_by(record.fields().map(Field::value));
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
        let several = width > 1 && (share > 50 || found.0 + found.1 > 1 || separator.is_byte());
        Some(Self {
            text,
            separator,
            header,
            merit: (found, several, share),
            records,
        })
    }

    fn header(self, needs: &Needs) -> Header {
        let (text, records) = (self.text, &self.records);
        let headings = records.get(text, self.header);
        let layout = HeaderRows::around(self.header, text, records, needs);

        let rule = records
            .iter(text)
            .nth(layout.last + 1)
            .filter(|&row| is_rule(row));
        let first = layout.last + 1 + usize::from(rule.is_some());
        let filled =
            (records.iter(text).enumerate().skip(first)).filter(|(_, row)| !row.is_blank());
        let (indices, rows): (Vec<usize>, Vec<Record>) = filled.unzip();
        let values = |row: &Record| {
            row.fields()
                .map(|field| field.value().into_owned())
                .collect()
        };
        let lines = indices.iter().map(|&index| records.line(index) + 1);

        let mut raw: Vec<Vec<u8>> = match layout.joined.is_empty() {
            true => headings
                .fields()
                .map(|field| field.raw().to_vec())
                .collect(),
            false => (layout.joined.iter())
                .map(|heading| quoted_field(heading).into_bytes())
                .collect(),
        };
        if layout.joined.is_empty() && has_row_names(headings, &rows, self.separator) {
            raw.insert(0, Vec::new());
        }

        let labels: Vec<Label> = raw
            .iter()
            .map(|raw| Label::new(&Field::new(raw).value()))
            .collect();
        let is_word = |label: &Label| !label.is_number() && !label.text().is_empty();
        let written = labels
            .iter()
            .any(is_word)
            .then(|| headings.raw().trim_ascii_end());
        Header {
            separator: self.separator,
            found: needs.met_by(labels.iter().map(Label::text)),
            headings: labels,
            raw,
            tiers: layout.tiers,
            written: written.unwrap_or_default().to_vec(),
            line: records.line(self.header) + 1,
            body: (records.start(first), records.line(first)),
            usual_width: commonest(rows.iter().map(|row| row.len()), Reverse).unwrap_or(0),
            is_of_survey: layout.is_of_survey,
            first_rows: lines.zip(rows.iter().map(values)).take(5).collect(),
            undecoded: self.undecoded(),
            ..Header::default()
        }
    }

    fn undecoded(&self) -> Vec<Vec<u8>> {
        if str::from_utf8(self.text).is_ok() {
            return Vec::new();
        }
        let fields = self.records.iter(self.text).flat_map(Record::fields);
        fields.filter_map(Field::undecoded).take(200).collect()
    }
}

/// With no headings to go by, the header is the first record that is as full as the rows are,
/// or the one above it if that leaves a column without a heading.
fn first_full(records: &[(usize, Record)]) -> Option<usize> {
    let count = |record: Record| record.fields().filter(|field| !field.is_blank()).count();
    let usual = commonest(records.iter().map(|&(_, record)| count(record)), |count| {
        count
    })?;

    let full = (0..records.len()).find(|&at| {
        let record = records[at].1;
        let next = records.get(at + 1).map(|&(_, next)| next);
        let numbered =
            next.is_some_and(|next| next.len() == record.len() + 1 && row_number(next).is_some());
        let corner = record.field(0).is_blank() || numbered;
        !record.raw().starts_with(b"# ") && count(record) + usize::from(corner) >= usual
    })?;

    let Some([(above_index, above), (index, first), (_, second), ..]) =
        full.checked_sub(1).map(|above| &records[above..])
    else {
        return Some(full);
    };
    let numbers = |record: Record| -> Vec<bool> {
        let fields = (0..usual).map(|column| record.field(column).value());
        fields.map(|value| is_numeral(&value)).collect()
    };
    let is_a_row = numbers(*first) == numbers(*second) && numbers(*first).contains(&true);
    let is_a_header = above_index + 1 == *index
        && 2 * count(*above) > usual.max(2)
        && !above.raw().starts_with(b"#");
    Some(full - usize::from(is_a_row && is_a_header))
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
