//! Sheets of xlsx, xls and ods workbooks as comma-separated text, a line for each row.

mod archive;
mod lines;
pub mod markup;
mod ods;
mod xls;
mod xlsx;
mod xml;

use std::io::{Cursor, Read};
use std::sync::Arc;

use calamine::{Ods, Reader, SheetType, Sheets, Xls, Xlsx};

use super::stream::Stream;
use crate::data::files::unreadable;
use crate::data::limits::{SHEET_CELLS, WORKBOOK_BYTES};
use crate::data::panics::unless_it_panics;
use crate::diagnostic::Result;
use archive::{Archive, damaged_workbook};
use lines::SheetLines;
use markup::SheetMarkup;

type StoredSheets = Sheets<Cursor<Arc<[u8]>>>;

pub struct Workbook {
    sheets: StoredSheets,
    container: Container,
    shown: String,
}

enum Container {
    Zip(Archive),
    /// The compound file of an xls workbook.
    Compound(Arc<[u8]>),
}

impl Workbook {
    pub fn open(stream: Stream, shown: &str) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = stream
            .take(WORKBOOK_BYTES.most as u64 + 1)
            .read_to_end(&mut bytes);
        WORKBOOK_BYTES.check(read.map_err(|error| unreadable(shown, &error))?)?;

        guarded(shown, || {
            let (sheets, container) = if bytes.starts_with(b"PK") {
                let mut archive = Archive::checked(bytes, shown)?;
                (zipped_sheets(&mut archive, shown)?, Container::Zip(archive))
            } else {
                let bytes: Arc<[u8]> = bytes.into();
                let sheets = Xls::new(Cursor::new(bytes.clone())).ok();
                (sheets.map(Sheets::Xls), Container::Compound(bytes))
            };
            Ok(Self {
                sheets: sheets.ok_or_else(|| damaged_workbook(shown))?,
                container,
                shown: shown.to_owned(),
            })
        })
    }

    pub fn names(&self) -> Vec<String> {
        let sheets = self.sheets.sheets_metadata().iter();
        let tables = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet);
        tables.map(|sheet| sheet.name.clone()).collect()
    }

    pub fn text(&mut self, name: &str) -> Result<Vec<u8>> {
        let Self { sheets, shown, .. } = self;
        guarded(shown, || {
            let mut lines = SheetLines::default();
            if let Sheets::Xlsx(book) = sheets {
                // Cell by cell, a stray value in a far corner costs nothing.
                let mut cells =
                    (book.worksheet_cells_reader(name)).map_err(|_| damaged_workbook(shown))?;
                while let Some(cell) = cells.next_cell().map_err(|_| damaged_workbook(shown))? {
                    let (row, column) = cell.get_position();
                    let value = cell.get_value().clone().into();
                    lines.push((row as usize, column as usize), &value, shown)?;
                }
            } else {
                let range = sheets
                    .worksheet_range(name)
                    .map_err(|_| damaged_workbook(shown))?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    lines.push((top as usize + row, left as usize + column), value, shown)?;
                }
            }
            Ok(lines.finish())
        })
    }

    /// What a sheet says of its cells besides their values.
    pub fn markup(&mut self, name: &str) -> Result<SheetMarkup> {
        let Self {
            sheets,
            container,
            shown,
        } = self;
        let index = (sheets.sheets_metadata().iter()).position(|sheet| sheet.name == name);
        let index = index.unwrap_or_default();

        guarded(shown, || {
            let markup = match (sheets, container) {
                (Sheets::Xlsx(_), Container::Zip(archive)) => xlsx::markup(archive, index),
                (Sheets::Ods(_), Container::Zip(archive)) => ods::markup(archive, index),
                (Sheets::Xls(book), Container::Compound(bytes)) => {
                    Some(xls::markup(book, bytes, name, index))
                }
                _ => None,
            };
            let mut markup = markup.ok_or_else(|| damaged_workbook(shown))?;
            markup.merges.sort_by_key(|merge| merge.lines.start);
            Ok(markup)
        })
    }
}

fn zipped_sheets(archive: &mut Archive, shown: &str) -> Result<Option<StoredSheets>> {
    let bytes = Cursor::new(archive.bytes.clone());
    let Some(content) = archive.entry("content.xml") else {
        return Ok(Xlsx::new(bytes).ok().map(Sheets::Xlsx));
    };
    SHEET_CELLS.check(ods::used_cells(content).ok_or_else(|| damaged_workbook(shown))?)?;
    Ok(Ods::new(bytes).ok().map(Sheets::Ods))
}

/// The workbook library is not proof against every damaged file.
fn guarded<T>(shown: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    unless_it_panics(work).unwrap_or_else(|| Err(damaged_workbook(shown)))
}
