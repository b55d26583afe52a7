//! The cells of a sheet as lines of text.
//!
//! Number cells are written bare and all others in quotes, so that only text is ever suspected of
//! holding a decimal comma.

use calamine::{Data, ExcelDateTime};

use super::archive::damaged_workbook;
use crate::data::dataset::push_quoted;
use crate::data::limits::SHEET_BYTES;
use crate::diagnostic::{Result, checkpoint};

#[derive(Default)]
pub struct SheetLines {
    text: String,
    /// The row and column of the latest cell.
    latest: Option<(usize, usize)>,
}

impl SheetLines {
    pub fn push(&mut self, (row, column): (usize, usize), value: &Data, shown: &str) -> Result<()> {
        if *value == Data::Empty {
            return Ok(());
        }
        if self.latest >= Some((row, column)) {
            return Err(damaged_workbook(shown));
        }

        let (last_row, last_column) = self.latest.replace((row, column)).unwrap_or_default();
        let lines = row - last_row;
        let commas = if lines > 0 {
            column
        } else {
            column - last_column
        };
        SHEET_BYTES.check(self.text.len() + lines + commas)?;
        let text = &mut self.text;
        text.extend(std::iter::repeat_n('\n', lines).chain(std::iter::repeat_n(',', commas)));

        match value {
            Data::Float(number) => text.push_str(&as_shown(*number).to_string()),
            Data::Int(number) => text.push_str(&number.to_string()),
            Data::Bool(truth) => push_quoted(text, if *truth { "TRUE" } else { "FALSE" }),
            Data::DateTime(moment) => push_quoted(text, &iso(moment)),
            Data::DateTimeIso(moment) => push_quoted(text, moment.trim_end_matches("T00:00:00")),
            Data::DurationIso(time) => push_quoted(text, &clock(time)),
            _ => push_quoted(text, &value.to_string()),
        }
        if lines > 0 { checkpoint() } else { Ok(()) }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.text.push('\n');
        self.text.into_bytes()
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
    let parts = inner.unwrap_or_default().split(['H', 'M']);
    let parts: Option<Vec<f64>> = parts.map(|part| part.parse().ok()).collect();
    match parts.as_deref() {
        Some(&[hours, minutes, seconds]) if hours >= 0.0 => {
            duration(3_600.0 * hours + 60.0 * minutes + seconds)
        }
        _ => time.to_owned(),
    }
}

/// To the millisecond, which is as fine as a sheet shows; below a second, to the microsecond.
fn duration(seconds: f64) -> String {
    let step = if seconds < 1.0 { 1 } else { 1_000 };
    let micros = ((seconds * 1e6 / step as f64).round() as u64).saturating_mul(step);

    let fraction = match micros % 1_000_000 {
        0 => String::new(),
        part if part % 1_000 == 0 => format!(".{:03}", part / 1_000),
        part => format!(".{part:06}"),
    };
    let whole = micros / 1_000_000;
    let (hours, minutes, seconds) = (whole / 3_600, whole / 60 % 60, whole % 60);
    format!("{hours:02}:{minutes:02}:{seconds:02}{fraction}")
}

fn iso(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..3e6).contains(&days) {
        return "#DATE!".to_owned();
    }
    if moment.is_duration() || days < 1.0 {
        return duration(days * 86_400.0);
    }

    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match (hour, minute, second, milli) {
        (0, 0, 0, 0) => date,
        (_, _, _, 0) => format!("{date}T{hour:02}:{minute:02}:{second:02}"),
        _ => format!("{date}T{hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}
