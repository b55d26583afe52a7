//! How a request's data is written, from a look at its start: what another program must be told in
//! order to read the same rows.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;

use encoding_rs::UTF_8;

use super::files::Files;
use super::number::{DecimalMark, plain_spelling};
use super::plan::Plan;
use super::plan::needs::needs_of;
use super::request::Request;
use super::table::chunks::{Chunking, Chunks};
use super::table::opener::{Body, Table, TableOpener};
use super::table::place::Place;
use super::table::records::{Field, Records, Separator};
use super::table::settings::Settings;
use super::table::source::parts;
use super::table::tokenizer::split_records;
use crate::diagnostic::Result;

pub struct Outline {
    pub storage: Storage,
    /// Empty, as is `headings`, if the data is not at hand.
    pub parts: Vec<PathBuf>,
    /// Those of the first file, and then those that its folders add.
    pub headings: Vec<String>,
    pub has_folder_columns: bool,
}

pub enum Storage {
    Text(TextConventions),
    Parquet,
    /// A workbook, or the file of a statistical package.
    Other,
}

pub struct TextConventions {
    /// `None` for aligned text.
    pub separator: Option<char>,
    /// The count of lines above the header; `None` if the header takes more than one.
    pub titles: Option<u64>,
    pub is_utf_8: bool,
    pub has_decimal_commas: bool,
    pub has_backslash_quotes: bool,
}

/// Data that is not at hand may be on a cluster, and is judged by its ending and the options.
pub fn outline(request: &Request, path: &Path, shown: &str, files: &dyn Files) -> Result<Outline> {
    let settings = Settings::new(&request.options)?;
    let mut outline = Outline {
        storage: by_ending(shown, &settings),
        parts: Vec::new(),
        headings: Vec::new(),
        has_folder_columns: true,
    };
    let parts = parts(path, shown, files).unwrap_or_default();
    let Some(first) = parts
        .first()
        .filter(|first| files.open(&first.path).is_ok())
    else {
        return Ok(outline);
    };

    let opener = TableOpener {
        files,
        settings: &settings,
        needs: &needs_of(request),
        progress: &AtomicU64::new(0),
    };
    let Some(Table {
        place,
        header,
        body,
        ..
    }) = opener.file(first)?
    else {
        return Ok(outline);
    };
    let plan = Plan::new(
        request,
        &header,
        &place,
        settings.mark.unwrap_or(DecimalMark::Point),
    )?;

    outline.storage = match (body, &place) {
        (Body::Dataset(dataset), _) if dataset.columnar().is_some() => Storage::Parquet,
        (Body::Text(chunks), Place::File(_)) => Storage::Text(by_sample(&plan, chunks, &settings)?),
        _ => Storage::Other,
    };
    outline.parts = parts.iter().map(|part| part.path.clone()).collect();
    outline.headings = header.all_headings();
    outline.has_folder_columns = header.added_by_folders().next().is_some();
    Ok(outline)
}

/// A folder is taken to hold Parquet.
fn by_ending(shown: &str, settings: &Settings) -> Storage {
    let name = shown.to_lowercase();
    let ending = Path::new(name.trim_end_matches(".gz")).extension();
    let usual = match ending.and_then(|ending| ending.to_str()) {
        Some("csv") => Separator::COMMA,
        Some("tsv" | "tab" | "txt") => Separator::Byte(b'\t'),
        Some("xlsx" | "xls" | "ods" | "sav" | "zsav" | "dta" | "sas7bdat" | "xpt") => {
            return Storage::Other;
        }
        _ if settings.separator.is_some() => Separator::COMMA,
        _ => return Storage::Parquet,
    };
    Storage::Text(as_named(settings.separator.unwrap_or(usual), settings))
}

fn as_named(separator: Separator, settings: &Settings) -> TextConventions {
    TextConventions {
        separator: match separator {
            Separator::Byte(byte) => Some(byte.into()),
            Separator::Gaps | Separator::Spaces => None,
        },
        titles: Some(0),
        is_utf_8: settings.encoding.is_none_or(|encoding| encoding == UTF_8),
        has_decimal_commas: settings.mark == Some(DecimalMark::Comma),
        has_backslash_quotes: false,
    }
}

fn by_sample(plan: &Plan, mut chunks: Chunks, settings: &Settings) -> Result<TextConventions> {
    let (header, mut buffer, mut records) = (plan.header, Vec::new(), Records::default());
    let text = chunks
        .next(&mut buffer, Chunking::default().chunk_bytes)
        .transpose();
    let text = text.map_err(|fault| fault.report(plan.place, header.body.1 + 1))?;
    let text = text.unwrap_or_default();
    split_records(text, header.separator, &mut records);

    let proves = |columns: &[usize], mark: DecimalMark| {
        let fields = records
            .iter(text)
            .flat_map(|record| columns.iter().map(move |&at| record.field(at)));
        fields.map(Field::value).any(|value| {
            plain_spelling(&value, mark).is_some() && plain_spelling(&value, mark.other()).is_none()
        })
    };
    let numbers = plan.number_columns();
    let used: Vec<usize> = (0..plan.used.len())
        .filter(|&column| plan.used[column])
        .collect();
    let tellers = if header.separator == Separator::COMMA {
        &numbers
    } else {
        &used
    };
    let shows_commas = proves(tellers, DecimalMark::Comma) && !proves(&numbers, DecimalMark::Point);

    let is_escaped = |field: Field| {
        memchr::memmem::find(field.raw(), b"\\\"").is_some()
            && field.value().contains('"')
            && !field.value().contains("\\\"")
    };
    let named = as_named(header.separator, settings);
    Ok(TextConventions {
        titles: (header.body.1 == header.line && header.tiers.is_empty()).then(|| header.line - 1),
        is_utf_8: named.is_utf_8 && header.undecoded.is_empty() && str::from_utf8(text).is_ok(),
        has_decimal_commas: named.has_decimal_commas || settings.mark.is_none() && shows_commas,
        has_backslash_quotes: records
            .iter(text)
            .flat_map(|record| record.fields())
            .any(is_escaped),
        ..named
    })
}
