//! Opens a file, a sheet or the rows in a script as a table.

use std::cmp::Reverse;
use std::io::{self, Cursor};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::chunks::Chunks;
use super::header::{Header, Needs, folded};
use super::header_search::{HEAD_RECORDS, find_header};
use super::place::{Fault, Place, shown};
use super::records::Separator;
use super::settings::Settings;
use super::source::{Content, Part, open_content};
use super::stream::{DatasetText, Stream, read_until};
use super::workbook::Workbook;
use super::workbook::markup::SheetMarkup;
use crate::data::dataset::{Dataset, push_quoted, quoted_field};
use crate::data::files::{Files, unreadable};
use crate::data::folder::folder_columns;
use crate::data::label::{Label, LevelIndex, quoted};
use crate::data::limits::LINE_BYTES;
use crate::diagnostic::words::{list, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result, Span};

pub struct Table<'f> {
    pub place: Place,
    pub header: Header,
    /// Empty, unless it is a sheet.
    pub markup: SheetMarkup,
    pub body: Body<'f>,
}

pub enum Body<'f> {
    Text(Chunks<'f>),
    Dataset(Box<dyn Dataset + 'f>),
}

impl<'f> Body<'f> {
    /// A column that is not `wanted` may be left empty.
    pub fn into_chunks(self, wanted: &[bool], missing: &[Label]) -> Chunks<'f> {
        match self {
            Self::Text(chunks) => chunks,
            Self::Dataset(dataset) => {
                let text = DatasetText::new(dataset, wanted, missing);
                Chunks::new(Vec::new(), Box::new(text), Separator::COMMA)
            }
        }
    }
}

/// What opening a table depends on.
pub struct TableOpener<'a> {
    pub files: &'a dyn Files,
    pub settings: &'a Settings,
    pub needs: &'a Needs,
    /// Counts the stored bytes read, to show progress.
    pub progress: &'a AtomicU64,
}

impl<'a> TableOpener<'a> {
    /// `None` if the file is blank.
    pub fn file(&self, part: &Part) -> Result<Option<Table<'a>>> {
        let (shown, folders) = (&part.shown, folder_columns(&part.shown));
        let mut needs = self.needs.clone();
        for (heading, _) in &folders {
            for column in &mut needs.columns {
                column.is_optional |= folded(&column.headings[0]) == folded(heading);
            }
        }

        let mut table = match self.content(part)? {
            Content::Workbook(stream) => {
                self.sheet(Workbook::open(stream, shown)?, shown, &needs)?
            }
            _ if self.settings.sheet.is_some() => return Err(no_sheets(shown)),
            Content::Text(stream) => text_table(
                stream,
                Place::File(shown.clone()),
                self.settings.separator,
                &needs,
            )?,
            Content::Dataset(dataset) => Some(Table {
                place: Place::Dataset(shown.clone()),
                header: Header::of_dataset(dataset.columns()),
                markup: SheetMarkup::default(),
                body: Body::Dataset(dataset),
            }),
        };

        if let Some(table) = &mut table {
            let column =
                |(heading, value): &(String, String)| (Label::new(heading), quoted_field(value));
            table.header.folders = folders.iter().map(column).collect();
        }
        Ok(table)
    }

    fn content(&self, part: &Part) -> Result<Content<'a>> {
        open_content(part, self.files, self.settings.encoding, self.progress)
            .map_err(|error| unreadable(&part.shown, &error))
    }

    pub fn inline(&self, rows: &Arc<[(Span, Vec<String>)]>) -> Result<Option<Table<'a>>> {
        if self.settings.sheet.is_some() {
            return Err(no_sheets("the data"));
        }

        let mut text = String::new();
        for (_, values) in rows.iter() {
            for (at, value) in values.iter().enumerate() {
                text.extend((at > 0).then_some(','));
                if value.contains([',', '"', '\r', '\n']) {
                    push_quoted(&mut text, value);
                } else {
                    text.push_str(value);
                }
            }
            text.push('\n');
        }

        let (text, place) = (Box::new(Cursor::new(text)), Place::Inline(rows.clone()));
        text_table(text, place, Some(Separator::COMMA), self.needs)
    }

    /// The sheet that is named, or else the one that has the columns.
    fn sheet(&self, mut book: Workbook, file: &str, needs: &Needs) -> Result<Option<Table<'a>>> {
        let mut names = book.names();
        if let Some(wanted) = &self.settings.sheet {
            names = vec![named_sheet(wanted, &names, file)?];
        }

        let (mut filled, mut best) = (Vec::new(), None::<(String, Table)>);
        for sheet in names {
            let text = Box::new(Cursor::new(book.text(&sheet)?));
            let place = Place::Sheet {
                file: file.to_owned(),
                sheet: sheet.clone(),
            };
            if let Some(table) = text_table(text, place, Some(Separator::COMMA), needs)? {
                filled.push((sheet.clone(), table.header.found));
                if best
                    .as_ref()
                    .is_none_or(|best| table.header.found > best.1.header.found)
                {
                    best = Some((sheet, table));
                }
            }
        }
        let Some((sheet, mut table)) = best else {
            return Ok(None);
        };

        check_choice(&filled, table.header.found, file, needs)?;
        table.markup = book.markup(&sheet)?;
        Ok(Some(table))
    }

    /// The sheet with the most digits, if the file is a workbook with several sheets.
    pub fn likeliest_sheet(&self, part: &Part) -> Result<Option<String>> {
        let Content::Workbook(stream) = self.content(part)? else {
            return Ok(None);
        };

        let mut book = Workbook::open(stream, &part.shown)?;
        let mut sheets = Vec::new();
        for sheet in book.names() {
            let digits = book
                .text(&sheet)?
                .into_iter()
                .filter(u8::is_ascii_digit)
                .count();
            sheets.push((sheet, digits));
        }

        let several = sheets.len() > 1;
        let fullest = sheets
            .into_iter()
            .min_by_key(|&(_, digits)| Reverse(digits));
        Ok(fullest.filter(|_| several).map(|(sheet, _)| sheet))
    }
}

fn text_table<'f>(
    mut stream: Stream<'f>,
    place: Place,
    given: Option<Separator>,
    needs: &Needs,
) -> Result<Option<Table<'f>>> {
    let (mut head, ended) =
        read_head(&mut stream).map_err(|error| unreadable(&place.name(), &error))?;

    let Some(header) = find_header(&head, given, needs) else {
        if head.len() > LINE_BYTES.most {
            return Err(place.report(Fault::limit(&LINE_BYTES.exceeded()), 1));
        }
        if ended && head.iter().all(|byte| !byte.is_ascii_alphanumeric()) {
            return Ok(None);
        }
        let fact = format!("{} does not start with a header", place.name());
        let help = "remove the blank lines at its start, and close any quote in its first line";
        return Err(Diagnostic::new(Code::Data, fact).with_help(help));
    };

    head.drain(..header.body.0);
    let rest: Stream = if ended { Box::new(io::empty()) } else { stream };
    Ok(Some(Table {
        body: Body::Text(Chunks::new(head, rest, header.separator)),
        markup: SheetMarkup::default(),
        place,
        header,
    }))
}

/// Among several sheets, each with the needs that it meets, one alone must have the columns.
fn check_choice(
    filled: &[(String, (usize, usize))],
    best: (usize, usize),
    file: &str,
    needs: &Needs,
) -> Result<()> {
    let is_complete = best.0 == needs.required().count();
    // A sheet with some of the optional columns may be the data as well as one with more.
    let is_rival = |found: (usize, usize)| found.0 == best.0 && (found.1 > 0 || best.1 == 0);
    let rivals = filled
        .iter()
        .filter(|sheet| !is_complete || is_rival(sheet.1));
    let rivals: Vec<&str> = rivals.map(|sheet| sheet.0.as_str()).collect();
    if rivals.len() < 2 {
        return Ok(());
    }

    let fact = if is_complete {
        format!("several sheets of {file} could hold the data")
    } else {
        let needs = list(needs.required().map(|column| shown(&column.headings[0])), 8);
        format!("no sheet of {file} has all of the columns {needs}")
    };
    let choices = list(rivals.iter().map(|sheet| shown(sheet)), 12);
    Err(Diagnostic::new(Code::Data, fact)
        .with_help(format!("choose from {choices}"))
        .with_help(format!(
            "name the sheet after the file:\nsheet {}",
            quoted(rivals[0])
        )))
}

fn named_sheet(wanted: &str, names: &[String], file: &str) -> Result<String> {
    let labels: Vec<Label> = names.iter().map(|name| Label::new(name)).collect();
    let exact = names.iter().position(|name| name == wanted);
    let found =
        exact.or_else(|| Some(LevelIndex::new(&labels).find(&Label::new(wanted))? as usize));
    found.map(|at| names[at].clone()).ok_or_else(|| {
        Diagnostic::new(Code::Data, format!("{file} has no sheet {}", shown(wanted)))
            .with_helps(suggestions(wanted, "its sheets are", names))
    })
}

fn no_sheets(name: &str) -> Diagnostic {
    Diagnostic::new(
        Code::Data,
        format!("{name} is not a workbook, so it has no sheets"),
    )
    .with_help("remove `sheet`")
}

/// Enough text to find the header in, and whether that is all of it.
fn read_head(stream: &mut Stream) -> io::Result<(Vec<u8>, bool)> {
    let (mut head, mut wanted) = (Vec::new(), 16 << 10);
    loop {
        let before = head.len();
        let filled = read_until(stream, &mut head, before, wanted)?;
        head.truncate(filled);
        if filled < wanted {
            head.extend(head.last().filter(|&&last| last != b'\n').map(|_| b'\n'));
            return Ok((head, true));
        }

        let lines = memchr::memchr_iter(b'\n', &head)
            .count()
            .max(memchr::memchr_iter(b'\r', &head).count());
        if lines > HEAD_RECORDS || filled > LINE_BYTES.most {
            return Ok((head, false));
        }
        wanted = (2 * wanted).min(LINE_BYTES.most + 2);
    }
}
