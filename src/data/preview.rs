//! A look at a table that no script describes yet.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::path::Path;
use std::sync::atomic::AtomicU64;

use foldhash::HashSet;

use super::files::Files;
use super::label::Label;
use super::missing::{is_missing_label, is_missing_number};
use super::number::{DecimalMark, ShortDecimal, plain_spelling};
use super::plan::needs::needs_of;
use super::request::{Origin, Request};
use super::table::chunks::Chunking;
use super::table::header::{Header, Needs};
use super::table::labels::label_in;
use super::table::opener::{Table, TableOpener};
use super::table::records::{Field, Record, Records};
use super::table::settings::Settings;
use super::table::source::parts;
use super::table::tokenizer::split_records;
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};

/// The most distinct labels kept for a column.
pub const PREVIEW_LABELS: usize = 1_000;

/// The most values that a preview keeps row by row.
const SAMPLE_VALUES: usize = 400_000;

#[derive(Debug, Default)]
pub struct Preview {
    /// Those that have a heading.
    pub columns: Vec<PreviewColumn>,
    pub rows: usize,
    /// The rows in order, with `None` for a missing value. Of a long table, a random share of them.
    pub sample: Vec<Vec<Option<Label>>>,
    /// The sheet that was read, if the workbook has several.
    pub sheet: Option<String>,
}

#[derive(Debug)]
pub struct PreviewColumn {
    pub heading: String,
    /// Distinct, in natural order, and no more than [`PREVIEW_LABELS`].
    pub labels: Vec<Label>,
    /// Whether there are values, and all are numbers.
    pub numeric: bool,
}

#[derive(Default)]
struct Survey {
    heading: String,
    texts: HashSet<String>,
    present: usize,
    /// Whether some value is no number with a decimal point, and with a decimal comma.
    unlike: [bool; 2],
}

/// A share of the rows, which is halved whenever it grows too large.
#[derive(Default)]
struct Sample {
    /// Each with the number of halvings that it survives.
    rows: Vec<(u32, Vec<Option<String>>)>,
    halvings: u32,
    seen: u64,
}

impl Sample {
    fn offer(&mut self, row: impl Iterator<Item = Option<String>>, width: usize) {
        self.seen += 1;
        let hash = foldhash::quality::FixedState::default().hash_one(self.seen);
        if hash.trailing_zeros() >= self.halvings {
            let mut row: Vec<_> = row.collect();
            row.resize(width, None);
            self.rows.push((hash.trailing_zeros(), row));
        }

        if self.rows.len() > (SAMPLE_VALUES / width.max(1)).max(100) {
            self.halvings += 1;
            self.rows.retain(|row| row.0 >= self.halvings);
        }
    }

    fn labelled(self, surveys: &[Survey], mark: DecimalMark) -> Vec<Vec<Option<Label>>> {
        // Beside `+`, a dash means "without" rather than "missing".
        let label = |(text, survey): (Option<String>, &Survey)| {
            let text = text.filter(|text| text != "-" || survey.texts.contains("+"))?;
            Some(label_in(&text, mark))
        };
        let rows = self.rows.into_iter();
        rows.map(|(_, row)| row.into_iter().zip(surveys).map(label).collect())
            .collect()
    }
}

/// The headings of a request's first table, whether or not it has the columns that are asked for.
pub fn headings(request: &Request, files: &dyn Files) -> Result<Vec<String>> {
    let settings = &Settings::new(&request.options)?;
    let header = |needs: &Needs| -> Result<Option<Header>> {
        let opener = TableOpener {
            files,
            settings,
            needs,
            progress: &AtomicU64::new(0),
        };
        let table = match &request.origin {
            Origin::Inline(rows) => opener.inline(rows)?,
            Origin::File { path, shown } => match parts(path, shown, files)?.first() {
                Some(part) => opener.file(part)?,
                None => None,
            },
        };
        Ok(table.map(|table| table.header))
    };

    // One needed name could be a value in some row, so only several together mark the header.
    let header = match header(&needs_of(request))? {
        Some(header) if header.found.0 > 1 => Some(header),
        found => header(&Needs::default()).unwrap_or(found),
    };
    Ok(header.map_or_else(Vec::new, |header| header.all_headings()))
}

/// Describes each column of a file, or of the part files that a path stands for.
pub fn preview(path: &Path, shown: &str, files: &dyn Files) -> Result<Preview> {
    let (parts, progress) = (parts(path, shown, files)?, AtomicU64::new(0));
    let plain = TableOpener {
        files,
        settings: &Settings::default(),
        needs: &Needs::default(),
        progress: &progress,
    };
    let sheet = parts
        .first()
        .map(|part| plain.likeliest_sheet(part))
        .transpose()?
        .flatten();
    let opener = TableOpener {
        settings: &Settings {
            sheet: sheet.clone(),
            ..Settings::default()
        },
        ..plain
    };

    let (mut surveys, mut sample, mut rows) = (Vec::new(), Sample::default(), 0);
    for part in &parts {
        if let Some(table) = opener.file(part)? {
            rows += survey(table, &mut surveys, &mut sample)?;
        }
    }
    if rows == 0 {
        let help = "a table has a line of headings, and then its rows";
        return Err(
            Diagnostic::new(Code::Data, format!("{shown} has no rows of data")).with_help(help),
        );
    }

    let commas = surveys.iter().any(|survey| survey.unlike == [true, false]);
    let mark = if commas {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    };
    let sample = sample.labelled(&surveys, mark);
    Ok(Preview {
        columns: surveys
            .into_iter()
            .map(|survey| survey.column(mark))
            .collect(),
        rows,
        sample,
        sheet,
    })
}

/// Returns the count of rows. The first table's headings hold for the later ones.
fn survey(table: Table, surveys: &mut Vec<Survey>, sample: &mut Sample) -> Result<usize> {
    let Table {
        place,
        header,
        body,
        ..
    } = table;
    if surveys.is_empty() {
        let new = |heading| Survey {
            heading,
            ..Survey::default()
        };
        surveys.extend(header.all_headings().into_iter().map(new));
    }

    let mut body = body.into_chunks(&vec![true; header.headings.len()], &[]);
    let columns: Vec<usize> = header.named().map(|(column, _)| column).collect();
    let folders = header
        .added_by_folders()
        .map(|(_, field)| Field::new(field.as_bytes()));
    let folders: Vec<Field> = folders.collect();
    let is_row = |record: &Record| {
        !record.is_blank() && (header.written.is_empty() || !header.is_repeated_by(*record))
    };

    let (mut buffer, mut records) = (Vec::new(), Records::default());
    let (mut rows, mut line) = (0, header.body.1 + 1);
    while let Some(text) = body.next(&mut buffer, Chunking::default().chunk_bytes) {
        checkpoint()?;
        let text = text.map_err(|fault| fault.report(&place, line))?;
        split_records(text, header.separator, &mut records);

        for record in records.iter(text).filter(is_row) {
            let own = columns.iter().map(|&column| record.field(column));
            let fields = own.chain(folders.iter().copied());
            for (survey, field) in surveys.iter_mut().zip(fields.clone()) {
                survey.add(field);
            }

            let present = |text: Cow<str>| {
                (text == "-" || !is_missing_label(&text)).then(|| text.into_owned())
            };
            sample.offer(fields.map(Field::value).map(present), surveys.len());
            rows += 1;
        }
        line += records.line(records.len());
    }
    Ok(rows)
}

impl Survey {
    fn add(&mut self, field: Field) {
        let text = field.value();
        if is_missing_label(&text) {
            return;
        }
        self.present += 1;
        for (unlike, mark) in self
            .unlike
            .iter_mut()
            .zip([DecimalMark::Point, DecimalMark::Comma])
        {
            let is_number = || {
                ShortDecimal::parse(text.as_bytes(), mark).is_some()
                    || plain_spelling(&text, mark).is_some()
            };
            *unlike = *unlike || !(is_number() || is_missing_number(&text));
        }
        if self.texts.len() < PREVIEW_LABELS && !self.texts.contains(&*text) {
            self.texts.insert(text.into_owned());
        }
    }

    fn column(self, mark: DecimalMark) -> PreviewColumn {
        let texts: BTreeSet<String> = self.texts.into_iter().collect();
        let mut labels: Vec<Label> = texts.iter().map(|text| label_in(text, mark)).collect();
        labels.sort_by_cached_key(Label::sort_key);
        labels.dedup();
        let numeric = self.present > 0 && self.unlike != [true, true];
        PreviewColumn {
            heading: self.heading,
            labels,
            numeric,
        }
    }
}
