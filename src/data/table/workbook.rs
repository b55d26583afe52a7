//! Sheets of xlsx, xls and ods workbooks as comma-separated text, a line for each row.
//!
//! Number cells are written bare and all others in quotes, so that only text is ever suspected of
//! holding a decimal comma.

use std::io::{self, BufReader, Cursor, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, ExcelDateTime, Ods, Reader, SheetType, Sheets, Xls, Xlsx};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::decode::Stream;
use super::records::push_quoted;
use crate::data::files::unreadable;
use crate::data::limits::{SHEET_BYTES, SHEET_CELLS, WORKBOOK_BYTES};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};

pub struct Workbook {
    sheets: Sheets<Cursor<Vec<u8>>>,
    shown: String,
}

impl Workbook {
    pub fn open(stream: Stream, shown: &str) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = stream
            .take(WORKBOOK_BYTES.most as u64 + 1)
            .read_to_end(&mut bytes);
        WORKBOOK_BYTES.check(read.map_err(|error| unreadable(shown, &error))?)?;
        let sheets = guarded(shown, || {
            let sheets = if !bytes.starts_with(b"PK") {
                Xls::new(Cursor::new(bytes)).ok().map(Sheets::Xls)
            } else if is_checked_ods(&bytes, shown)? {
                Ods::new(Cursor::new(bytes)).ok().map(Sheets::Ods)
            } else {
                Xlsx::new(Cursor::new(bytes)).ok().map(Sheets::Xlsx)
            };
            sheets.ok_or_else(|| damaged(shown))
        })?;
        Ok(Self {
            sheets,
            shown: shown.to_owned(),
        })
    }

    pub fn names(&self) -> Vec<String> {
        let tables = self
            .sheets
            .sheets_metadata()
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        tables.map(|sheet| sheet.name.clone()).collect()
    }

    pub fn text(&mut self, name: &str) -> Result<Vec<u8>> {
        let Self { sheets, shown } = self;
        guarded(shown, || {
            let mut lines = Lines::default();
            if let Sheets::Xlsx(book) = sheets {
                // Cell by cell, a stray value in a far corner costs nothing.
                let mut cells = book
                    .worksheet_cells_reader(name)
                    .map_err(|_| damaged(shown))?;
                while let Some(cell) = cells.next_cell().map_err(|_| damaged(shown))? {
                    let (row, column) = cell.get_position();
                    lines.push(
                        (row as usize, column as usize),
                        &cell.get_value().clone().into(),
                        shown,
                    )?;
                }
            } else {
                let range = sheets.worksheet_range(name).map_err(|_| damaged(shown))?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    lines.push((top as usize + row, left as usize + column), value, shown)?;
                }
            }
            lines.text.push(b'\n');
            Ok(lines.text)
        })
    }
}

/// The workbook library is not proof against every damaged file.
fn guarded<T>(shown: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(damaged(shown)))
}

fn damaged(shown: &str) -> Diagnostic {
    Diagnostic::new(
        Code::Data,
        format!("cannot read {shown} as an xlsx, xls or ods workbook"),
    )
    .with_help("if it is damaged, has a password or is of another kind, save the sheet as CSV")
    .with_help("if it is a zip archive, unpack it first")
}

/// Checks the limits on a zipped workbook, and tells whether it is in OpenDocument form.
fn is_checked_ods(bytes: &[u8], shown: &str) -> Result<bool> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| damaged(shown))?;
    WORKBOOK_BYTES.check(
        archive
            .decompressed_size()
            .unwrap_or(0)
            .try_into()
            .unwrap_or(usize::MAX),
    )?;
    // The stated sizes may be false; unpacking to nowhere also verifies the checksums.
    let mut size = 0;
    for index in 0..archive.len() {
        checkpoint()?;
        let entry = archive.by_index(index).map_err(|_| damaged(shown))?;
        let mut entry = entry.take((WORKBOOK_BYTES.most - size) as u64 + 1);
        size += io::copy(&mut entry, &mut io::sink()).map_err(|_| damaged(shown))? as usize;
        WORKBOOK_BYTES.check(size)?;
    }
    let Ok(content) = archive.by_name("content.xml") else {
        return Ok(false);
    };
    SHEET_CELLS.check(used_cells(content).ok_or_else(|| damaged(shown))?)?;
    Ok(true)
}

/// The area that ods sheets take in memory, where a few bytes can repeat a cell a billion times.
fn used_cells(content: impl Read) -> Option<usize> {
    let attribute = |tag: &BytesStart, name: &str| {
        tag.try_get_attribute(name)
            .ok()
            .flatten()
            .map(|found| found.value.to_string())
    };
    let repeats = |tag: &BytesStart, name: &str| {
        attribute(tag, name)
            .and_then(|count| count.parse().ok())
            .unwrap_or(1_usize)
    };
    let (mut reader, mut buffer) = (
        quick_xml::Reader::from_reader(BufReader::new(content)),
        Vec::new(),
    );
    let [mut earlier, mut rows, mut columns, mut height, mut width] = [0_usize; 5];
    loop {
        buffer.clear();
        let area = earlier.saturating_add(height.saturating_mul(width));
        let tag = match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Some(area),
            _ => continue,
        };
        match tag.name().as_ref() {
            "table:table" => [earlier, rows, height, width] = [area, 0, 0, 0],
            "table:table-row" => {
                (rows, columns) = (
                    rows.saturating_add(repeats(&tag, "table:number-rows-repeated")),
                    0,
                )
            }
            "table:table-cell" | "table:covered-table-cell" => {
                columns = columns.saturating_add(repeats(&tag, "table:number-columns-repeated"));
                let holds = |name: &str| name.contains("value") || name.ends_with(":formula");
                if tag
                    .attributes()
                    .flatten()
                    .any(|found| holds(found.key.as_ref()))
                {
                    (height, width) = (rows, width.max(columns));
                }
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct Lines {
    text: Vec<u8>,
    /// The row and column of the latest cell.
    latest: Option<(usize, usize)>,
}

impl Lines {
    fn push(&mut self, (row, column): (usize, usize), value: &Data, shown: &str) -> Result<()> {
        if *value == Data::Empty {
            return Ok(());
        }
        if self.latest >= Some((row, column)) {
            return Err(damaged(shown));
        }
        let (last_row, last_column) = self.latest.replace((row, column)).unwrap_or_default();
        let (lines, commas) = if row > last_row {
            (row - last_row, column)
        } else {
            (0, column - last_column)
        };
        SHEET_BYTES.check(self.text.len() + lines + commas)?;
        self.text
            .extend(std::iter::repeat_n(b'\n', lines).chain(std::iter::repeat_n(b',', commas)));
        match value {
            Data::Float(number) => self.text.extend(as_shown(*number).to_string().bytes()),
            Data::Int(_) => write!(self.text, "{value}").map_err(|_| damaged(shown))?,
            Data::Bool(truth) => push_quoted(&mut self.text, if *truth { "TRUE" } else { "FALSE" }),
            Data::DateTime(moment) => push_quoted(&mut self.text, &iso(moment)),
            Data::DateTimeIso(moment) => {
                push_quoted(&mut self.text, moment.trim_end_matches("T00:00:00"))
            }
            Data::DurationIso(time) => push_quoted(&mut self.text, &clock(time)),
            _ => push_quoted(&mut self.text, &value.to_string()),
        }
        if lines > 0 { checkpoint() } else { Ok(()) }
    }
}

/// A series filled by a formula holds 0.30000000000000004 where the sheet shows 0.3, and as a label
/// it must be 0.3. Numbers that really have many digits keep them all.
fn as_shown(number: f64) -> f64 {
    let rounded = format!("{number:.14e}");
    let is_noise = number.fract() != 0.0 && number.abs() < 1e6 && rounded.contains("00000e");
    rounded.parse().ok().filter(|_| is_noise).unwrap_or(number)
}

/// An ods time, `PT08H30M00S`, as the other workbooks give it: `08:30:00`.
fn clock(time: &str) -> String {
    let inner = time
        .strip_prefix("PT")
        .and_then(|time| time.strip_suffix('S'));
    match inner
        .map(|inner| inner.split(['H', 'M']).collect::<Vec<_>>())
        .as_deref()
    {
        Some([hours, minutes, seconds]) => format!("{hours:0>2}:{minutes:0>2}:{seconds:0>2}"),
        _ => time.to_owned(),
    }
}

fn iso(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..3e6).contains(&days) {
        return "#DATE!".to_owned();
    }
    if moment.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        return format!(
            "{:02}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        );
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match (hour, minute, second, milli) {
        (0, 0, 0, 0) => date,
        (_, _, _, 0) => format!("{date}T{hour:02}:{minute:02}:{second:02}"),
        _ => format!("{date}T{hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}
