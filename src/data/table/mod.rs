//! From a file, a sheet or rows in a script to a header and chunks of records.

pub mod bytewise;
mod chunks;
mod decode;
mod header;
mod place;
mod records;
mod settings;
pub mod vectorised;
mod workbook;

use std::cmp::Reverse;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use chunks::{Chunking, Chunks};
pub use decode::decode_text;
pub use header::{Header, Needs, folded};
pub use place::{Fault, Place, shown};
pub use records::{Field, Record, Records, Separator, starts_filled};
pub use settings::Settings;

use super::files::unreadable;
use super::limits::LINE_BYTES;
use super::{Files, Label, LevelIndex, quoted};
use crate::diagnostic::words::{list, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use decode::{Content, Stream};
use workbook::Workbook;

pub struct Table<'f> {
    pub place: Place,
    pub header: Header,
    pub body: Chunks<'f>,
}

/// One of the files that a path stands for.
pub struct Part {
    pub path: PathBuf,
    pub shown: String,
}

pub fn parts(path: &Path, shown: &str, files: &dyn Files) -> Result<Vec<Part>> {
    let paths = files
        .parts(path)
        .map_err(|error| unreadable(shown, &error))?;
    // A part is shown from the same starting folder as the path that was written.
    let written = Path::new(shown)
        .components()
        .filter(|step| step.as_os_str() != ".")
        .count();
    let unwritten = path.components().count().saturating_sub(written);
    let show = |part: &Path| match part == path {
        true if shown == "-" => "standard input".to_owned(),
        true => shown.to_owned(),
        false => part
            .components()
            .skip(unwritten)
            .collect::<PathBuf>()
            .to_string_lossy()
            .into_owned(),
    };
    Ok(paths
        .into_iter()
        .map(|path| Part {
            shown: show(&path),
            path,
        })
        .collect())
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
        let shown = &part.shown;
        let content = self.files.open(&part.path).and_then(|stream| {
            decode::recognise(
                Box::new(Counted(stream, self.progress)),
                self.settings.encoding,
                shown,
            )
        });
        match content.map_err(|error| unreadable(shown, &error))? {
            Content::Workbook(stream) => self.workbook(Workbook::open(stream, shown)?, shown),
            Content::Text(_) if self.settings.sheet.is_some() => Err(no_sheets(shown)),
            Content::Text(stream) => self.table(
                stream,
                Place::File(shown.to_owned()),
                self.settings.separator,
            ),
        }
    }

    pub fn inline(&self, rows: &Arc<[(Span, Vec<String>)]>) -> Result<Option<Table<'a>>> {
        if self.settings.sheet.is_some() {
            return Err(no_sheets("the data"));
        }
        let mut text = Vec::new();
        for (_, values) in rows.iter() {
            for (at, value) in values.iter().enumerate() {
                text.extend((at > 0).then_some(b','));
                if value.contains([',', '"', '\r', '\n']) {
                    records::push_quoted(&mut text, value);
                } else {
                    text.extend(value.bytes());
                }
            }
            text.push(b'\n');
        }
        self.table(
            Box::new(io::Cursor::new(text)),
            Place::Inline(rows.clone()),
            Some(Separator::COMMA),
        )
    }

    fn table(
        &self,
        mut stream: Stream<'a>,
        place: Place,
        given: Option<Separator>,
    ) -> Result<Option<Table<'a>>> {
        let (mut head, ended) =
            read_head(&mut stream).map_err(|error| unreadable(&place.name(), &error))?;
        let Some(header) = header::find(&head, given, self.needs) else {
            if head.len() > LINE_BYTES.most {
                return Err(place.report(Fault::limit(&LINE_BYTES.exceeded()), 1));
            }
            let blank = ended && head.iter().all(|byte| !byte.is_ascii_alphanumeric());
            let fact = format!("{} does not start with a header", place.name());
            let help = "remove the blank lines at its start, and close any quote in its first line";
            return if blank {
                Ok(None)
            } else {
                Err(Diagnostic::new(Code::Data, fact).with_help(help))
            };
        };
        head.drain(..header.body.0);
        let rest: Stream = if ended { Box::new(io::empty()) } else { stream };
        Ok(Some(Table {
            body: Chunks::new(head, rest, header.separator),
            place,
            header,
        }))
    }

    fn workbook(&self, mut book: Workbook, file: &str) -> Result<Option<Table<'a>>> {
        let mut names = book.names();
        if let Some(wanted) = &self.settings.sheet {
            names = vec![named_sheet(wanted, &names, file)?];
        }
        let (mut chosen, mut filled, mut complete) = (None, Vec::new(), Vec::new());
        for sheet in names {
            let text = Box::new(io::Cursor::new(book.text(&sheet)?));
            let place = Place::Sheet {
                file: file.to_owned(),
                sheet: sheet.clone(),
            };
            let Some(table) = self.table(text, place, Some(Separator::COMMA))? else {
                continue;
            };
            complete.extend(table.header.complete.then(|| sheet.clone()));
            filled.push(sheet);
            if chosen.is_none() || table.header.complete && complete.len() == 1 {
                chosen = Some(table);
            }
        }
        let (fact, sheets) = match complete.len() {
            0 if filled.len() > 1 => {
                let needs = list(self.needs.iter().map(|names| shown(&names[0])), 8);
                (
                    format!("no sheet of {file} has all of the columns {needs}"),
                    filled,
                )
            }
            0 | 1 => return Ok(chosen),
            _ => (
                format!("several sheets of {file} could hold the data"),
                complete,
            ),
        };
        Err(Diagnostic::new(Code::Data, fact)
            .with_help(format!(
                "choose from {}",
                list(sheets.iter().map(|sheet| shown(sheet)), 12)
            ))
            .with_help(format!(
                "name the sheet after the file:\nsheet {}",
                quoted(&sheets[0])
            )))
    }

    /// The sheet with the most digits, if the file is a workbook with several sheets.
    pub fn likeliest_sheet(&self, part: &Part) -> Result<Option<String>> {
        let content = self
            .files
            .open(&part.path)
            .and_then(|stream| decode::recognise(stream, None, &part.shown));
        let Content::Workbook(stream) = content.map_err(|error| unreadable(&part.shown, &error))?
        else {
            return Ok(None);
        };
        let mut book = Workbook::open(stream, &part.shown)?;
        let mut sheets = Vec::new();
        for sheet in book.names() {
            let digits = book
                .text(&sheet)?
                .iter()
                .filter(|byte| byte.is_ascii_digit())
                .count();
            sheets.push((sheet, digits));
        }
        let several = sheets.len() > 1;
        Ok(sheets
            .into_iter()
            .min_by_key(|&(_, digits)| Reverse(digits))
            .filter(|_| several)
            .map(|(sheet, _)| sheet))
    }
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
        let filled = chunks::read_until(stream, &mut head, before, wanted)?;
        head.truncate(filled);
        if filled < wanted {
            head.extend(head.last().filter(|&&last| last != b'\n').map(|_| b'\n'));
            return Ok((head, true));
        }
        let lines = memchr::memchr_iter(b'\n', &head)
            .count()
            .max(memchr::memchr_iter(b'\r', &head).count());
        if lines > header::HEAD_RECORDS || filled > LINE_BYTES.most {
            return Ok((head, false));
        }
        wanted = (2 * wanted).min(LINE_BYTES.most + 2);
    }
}

struct Counted<'a>(Stream<'a>, &'a AtomicU64);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.0.read(buffer)?;
        self.1.fetch_add(size as u64, Relaxed);
        Ok(size)
    }
}
