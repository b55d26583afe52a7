//! The files of SPSS, Stata and SAS, and Parquet: each as a [`Dataset`] of typed columns.
//!
//! A file is believed only as far as its size bears it out, and its rows are counted against the
//! number that it states, so that damage gives an error and not a shorter table.

mod calendar;
mod charset;
mod flaw;
#[cfg(feature = "parquet")]
mod parquet;
mod reader;
mod sas;
mod spss;
mod stata;
mod stored;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use encoding_rs::Encoding;

pub use stored::StoredFile;

use super::columnar::Columnar;
use super::dataset::{Dataset, DatasetColumn, RowWriter};
use crate::diagnostic::Result;
use flaw::{Flaw, guarded};
use reader::RowReader;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Spss,
    Stata,
    SasDataSet,
    SasTransport,
    Parquet,
    /// A relative of those that is not read: what it is, and what to do.
    Unsupported(&'static str, &'static str),
}

impl Format {
    fn program(self) -> &'static str {
        match self {
            Self::Spss => "SPSS",
            Self::Stata => "Stata",
            Self::SasDataSet | Self::SasTransport => "SAS",
            Self::Parquet => "Parquet",
            Self::Unsupported(..) => "data",
        }
    }
}

/// Tells a format from a file's first bytes. None of these could start a table of text.
pub fn recognise(start: &[u8]) -> Option<Format> {
    const SAS_MAGIC: &[u8] = b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81";
    const NO_PASSWORD: &str = "save a copy that is not encrypted";
    let has = |at: usize, magic: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(magic));

    Some(match start {
        [b'$', b'F', b'L', b'2' | b'3', ..] if has(4, b"@(#)") || start.contains(&0) => {
            Format::Spss
        }
        // Before Stata 13: the release, the byte order and a 1.
        [102..=115, 0..=2, 1, ..] => Format::Stata,
        _ if has(0, b"<stata_dta>") => Format::Stata,
        _ if has(0, SAS_MAGIC) && has(15, b"\x63") => Format::Unsupported(
            "a SAS catalog of formats, with no data",
            "name the data set, which ends in .sas7bdat",
        ),
        _ if has(0, SAS_MAGIC) => Format::SasDataSet,
        _ if has(0, b"HEADER RECORD*******LIB") => Format::SasTransport,
        _ if has(0, b"PAR1\x15") => Format::Parquet,
        _ if has(0, b"PARE") && start.contains(&0) => {
            Format::Unsupported("an encrypted Parquet file", NO_PASSWORD)
        }
        _ if has(0, b"\x1c\0\0\0\0\0\0\0ENCRYPTED") => {
            Format::Unsupported("an SPSS file with a password", NO_PASSWORD)
        }
        _ if has(40, b"ASCII SPSS PORT FILE") => {
            Format::Unsupported("an SPSS portable file", "save it from SPSS as .sav")
        }
        _ if has(0, b"**COMPRESSED** **COMPRESSED**") => Format::Unsupported(
            "a SAS file made by PROC CPORT",
            "write it from SAS with the XPORT engine, or as .sas7bdat",
        ),
        _ => return None,
    })
}

/// Reads a file's description of its columns. `encoding` overrides the one that the file states,
/// and `progress` counts the bytes read.
pub fn open<'f>(
    format: Format,
    file: StoredFile,
    shown: &str,
    encoding: Option<&'static Encoding>,
    progress: &'f AtomicU64,
) -> Result<Box<dyn Dataset + 'f>> {
    let opened = guarded(|| match format {
        Format::Spss => spss::open(&file, encoding),
        Format::Stata => stata::open(&file, encoding),
        Format::SasTransport => sas::transport::open(&file, encoding),
        #[cfg(feature = "sas")]
        Format::SasDataSet => sas::data_set::open(&file, encoding),
        #[cfg(not(feature = "sas"))]
        Format::SasDataSet => Err(left_out("sas")),
        #[cfg(feature = "parquet")]
        Format::Parquet => parquet::open(&file, encoding, shown),
        #[cfg(not(feature = "parquet"))]
        Format::Parquet => Err(left_out("parquet")),
        Format::Unsupported(kind, help) => Err(Flaw::Unsupported(format!("it is {kind}"), help)),
    });
    let (columns, reader) = opened.map_err(|flaw| flaw.report(format.program(), shown))?;

    Ok(Box::new(OpenFile {
        format,
        file,
        shown: shown.to_owned(),
        progress,
        columns,
        reader,
    }))
}

#[cfg(not(all(feature = "sas", feature = "parquet")))]
fn left_out(feature: &str) -> Flaw {
    Flaw::Unsupported(
        format!("anv was built without its feature `{feature}`"),
        "install anv with its default features, or save the table as CSV",
    )
}

struct OpenFile<'f> {
    format: Format,
    file: StoredFile,
    shown: String,
    progress: &'f AtomicU64,
    columns: Vec<DatasetColumn>,
    reader: Box<dyn RowReader>,
}

impl Dataset for OpenFile<'_> {
    fn columns(&self) -> &[DatasetColumn] {
        &self.columns
    }

    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Result<bool> {
        let more = guarded(|| self.reader.read_rows(wanted, rows));
        self.progress.fetch_add(self.file.take_progress(), Relaxed);
        more.map_err(|flaw| flaw.report(self.format.program(), &self.shown))
    }

    fn columnar(&self) -> Option<&dyn Columnar> {
        self.reader.columnar()
    }

    fn skip_rows(&mut self, rows: u64) {
        self.reader.skip_rows(rows);
    }
}
