//! A variable of an SPSS file: where its value lies in a case, and what that value means.

use std::borrow::Cow;

use crate::data::dataset::{DatasetColumn, RowWriter, ValueCode};
use crate::data::formats::calendar::{NumberMeaning, SECOND};
use crate::data::formats::charset::Charset;

/// The bytes of a number, and of each piece of a string.
pub const SLOT: usize = 8;
pub const SYSTEM_MISSING: f64 = f64::MIN;
/// A wider string is stored in segments of this width, each padded to whole slots.
pub const SEGMENT: usize = 255;

#[derive(Clone, Copy, PartialEq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// Turns bytes in this order into little-endian ones, or back.
    pub fn arranged<const N: usize>(self, mut bytes: [u8; N]) -> [u8; N] {
        if self == Self::Big {
            bytes.reverse();
        }
        bytes
    }

    pub fn integer(self, bytes: [u8; 4]) -> i32 {
        i32::from_le_bytes(self.arranged(bytes))
    }

    /// The number at the start of `bytes`.
    pub fn number(self, bytes: &[u8]) -> f64 {
        (bytes.first_chunk()).map_or(f64::NAN, |&slot| f64::from_le_bytes(self.arranged(slot)))
    }
}

/// Text is kept as bytes, because a file names its encoding only after its variables.
pub struct Variable {
    pub short_name: Vec<u8>,
    pub long_name: Option<Vec<u8>>,
    pub label: Vec<u8>,
    /// The index of its first slot.
    pub slot: usize,
    /// The bytes of a string, or 0 for a number.
    pub width: usize,
    /// The type of its print format.
    pub format: u8,
    pub missing_values: Vec<Vec<u8>>,
    pub missing_range: Option<(f64, f64)>,
    /// Each a value and its label.
    pub value_labels: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Variable {
    pub fn name(&self) -> &[u8] {
        self.long_name.as_ref().unwrap_or(&self.short_name)
    }

    pub fn column(&self, charset: Charset, order: ByteOrder) -> DatasetColumn {
        let value_label = |(value, label): &(Vec<u8>, Vec<u8>)| {
            let code = match self.width {
                0 => ValueCode::Number(order.number(value)),
                _ => ValueCode::Text(charset.decode(value).into_owned()),
            };
            (code, charset.decode(label).into_owned())
        };

        DatasetColumn {
            name: charset.decode(self.name()).into_owned(),
            label: charset.label(&self.label),
            value_labels: self.labelled_values(order).map(value_label).collect(),
            ..DatasetColumn::default()
        }
    }

    /// A missing code is never given, so its label does not count.
    fn labelled_values(&self, order: ByteOrder) -> impl Iterator<Item = &(Vec<u8>, Vec<u8>)> {
        (self.value_labels.iter()).filter(move |(value, _)| !self.is_missing(value, order))
    }

    pub fn write(&self, case: &[u8], charset: Charset, order: ByteOrder, rows: &mut RowWriter) {
        let stored = &case[self.slot * SLOT..];
        let value = match self.width {
            0 => Cow::Borrowed(&stored[..SLOT]),
            _ => self.string(stored),
        };

        match self.width {
            _ if self.is_missing(&value, order) => rows.missing(),
            0 => self.meaning(order).write(order.number(&value), rows),
            _ => rows.text(&charset.decode(&value)),
        }
    }

    fn is_missing(&self, value: &[u8], order: ByteOrder) -> bool {
        let mut codes = self.missing_values.iter();
        if self.width > 0 {
            return codes.any(|code| code.trim_ascii_end() == value.trim_ascii_end());
        }

        let value = order.number(value);
        value == SYSTEM_MISSING
            || (self.missing_range).is_some_and(|(low, high)| low <= value && value <= high)
            || codes.any(|code| order.number(code) == value)
    }

    fn string<'c>(&self, stored: &'c [u8]) -> Cow<'c, [u8]> {
        if self.width <= SEGMENT {
            return Cow::Borrowed(&stored[..self.width]);
        }
        let segments = stored.chunks(SEGMENT.next_multiple_of(SLOT));
        let bytes = segments.flat_map(|segment| segment.iter().take(SEGMENT));
        bytes.take(self.width).copied().collect()
    }

    fn meaning(&self, order: ByteOrder) -> NumberMeaning {
        /// 1582-10-14, the eve of the Gregorian calendar.
        const EPOCH: i128 = -141_428;

        match self.format {
            _ if self.labelled_values(order).next().is_some() => NumberMeaning::Plain,
            // DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE and YMDHMS.
            20 | 22..=24 | 28..=30 | 38 | 39 | 41 => NumberMeaning::Moment {
                epoch: EPOCH,
                unit: SECOND,
            },
            // TIME, DTIME and MTIME.
            21 | 25 | 40 => NumberMeaning::Time { unit: SECOND },
            _ => NumberMeaning::Plain,
        }
    }
}
