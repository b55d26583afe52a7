//! Where the records and fields of a piece of text lie. Nothing is copied: a field keeps its quotes
//! and padding until its value is needed.

use std::borrow::Cow;

use super::decode::decode_value;
use super::quotes::unquoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    /// A tab, or two or more spaces: aligned text whose labels may hold single spaces.
    Gaps,
    /// Any run of spaces and tabs.
    Spaces,
}

impl Default for Separator {
    fn default() -> Self {
        Self::COMMA
    }
}

impl Separator {
    pub const COMMA: Self = Self::Byte(b',');
    pub const SEMICOLON: Self = Self::Byte(b';');

    pub fn is_byte(self) -> bool {
        matches!(self, Self::Byte(_))
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Records {
    /// The start of every field, then the end of the last. A field's final byte is its terminator.
    pub bounds: Vec<u32>,
    /// Per record, the index of its first field in `bounds`; then the count of fields.
    pub firsts: Vec<u32>,
    /// For each line break inside quotes, the index of its record.
    pub breaks: Vec<u32>,
    /// Whether the text after the last record opens a quote that is never properly closed.
    pub unclosed: bool,
}

impl Records {
    pub fn len(&self) -> usize {
        self.firsts.len().saturating_sub(1)
    }

    /// The offset of a record; for `len()`, that of whatever follows the last.
    pub fn start(&self, index: usize) -> usize {
        self.bounds[self.firsts[index] as usize] as usize
    }

    /// The count of lines before a record.
    pub fn line(&self, index: usize) -> u64 {
        (index
            + self
                .breaks
                .partition_point(|&record| (record as usize) < index)) as u64
    }

    #[inline(always)]
    pub fn get<'t>(&'t self, text: &'t [u8], index: usize) -> Record<'t> {
        Record {
            text,
            bounds: &self.bounds[self.firsts[index] as usize..=self.firsts[index + 1] as usize],
        }
    }

    pub fn iter<'t>(&'t self, text: &'t [u8]) -> impl Iterator<Item = Record<'t>> {
        self.firsts.windows(2).map(move |pair| Record {
            text,
            bounds: &self.bounds[pair[0] as usize..=pair[1] as usize],
        })
    }
}

#[derive(Clone, Copy)]
pub struct Record<'t> {
    text: &'t [u8],
    bounds: &'t [u32],
}

impl<'t> Record<'t> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.bounds.len() - 1
    }

    /// Past the record's end, fields are empty.
    #[inline(always)]
    pub fn field(self, column: usize) -> Field<'t> {
        if column < self.len() {
            Field::at(self.text, self.bounds, column)
        } else {
            Field::new(b"")
        }
    }

    /// Where a field starts in `raw`.
    pub fn offset(self, column: usize) -> usize {
        (self.bounds[column] - self.bounds[0]) as usize
    }

    pub fn fields(self) -> impl Iterator<Item = Field<'t>> {
        (0..self.len()).map(move |column| self.field(column))
    }

    /// The record as it was written, for a message.
    pub fn text(self) -> String {
        decode_value(self.raw().trim_ascii()).into_owned()
    }

    pub fn raw(self) -> &'t [u8] {
        &self.text[self.bounds[0] as usize..self.bounds[self.len()] as usize]
    }

    pub fn is_blank(self) -> bool {
        self.fields().all(Field::is_blank)
    }
}

/// A cheap sign that the record at the start of `text` is not blank.
#[inline(always)]
pub fn starts_filled(text: &[u8]) -> bool {
    match text {
        [b'"', first, ..] | [first, ..] => FILLED[usize::from(*first)],
        [] => false,
    }
}

/// The bytes that are never padding or a separator; a table, to spare branches.
const FILLED: [bool; 256] = {
    let (mut filled, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        filled[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'+' | b'.');
        byte += 1;
    }
    filled
};

#[derive(Clone, Copy)]
pub struct Field<'t> {
    /// The field and all that follows it, so that a short one can be loaded as whole words.
    pub onward: &'t [u8],
    pub len: usize,
}

impl<'t> Field<'t> {
    pub fn new(raw: &'t [u8]) -> Self {
        Self {
            onward: raw,
            len: raw.len(),
        }
    }

    #[inline(always)]
    pub fn at(text: &'t [u8], bounds: &[u32], index: usize) -> Self {
        let (next, start) = (bounds[index + 1], bounds[index]);
        Self {
            onward: &text[start as usize..],
            len: (next - start - 1) as usize,
        }
    }

    #[inline(always)]
    pub fn raw(self) -> &'t [u8] {
        &self.onward[..self.len]
    }

    pub fn is_quoted(self) -> bool {
        self.raw().trim_ascii_start().starts_with(b"\"")
    }

    pub fn is_blank(self) -> bool {
        self.len == 0
            || !self.raw().iter().any(u8::is_ascii_alphanumeric) && self.value().is_empty()
    }

    /// Its bytes without their quotes, if they are not UTF-8.
    pub fn undecoded(self) -> Option<Vec<u8>> {
        let raw = Some(self.raw().trim_ascii()).filter(|raw| str::from_utf8(raw).is_err())?;
        Some(
            raw.strip_prefix(b"\"")
                .map_or_else(|| raw.to_vec(), unquoted),
        )
    }

    /// The decoded text, trimmed and unquoted, with a space for each line break.
    pub fn value(self) -> Cow<'t, str> {
        let raw = self.raw().trim_ascii();
        let text = match raw.strip_prefix(b"\"") {
            None => decode_value(raw),
            Some(rest) => Cow::Owned(
                decode_value(&unquoted(rest))
                    .replace("\r\n", " ")
                    .replace(['\r', '\n'], " "),
            ),
        };

        // Also a stray byte-order mark, a zero-width space, the end-of-file mark of DOS and NUL.
        let padding =
            |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}' | '\0');
        match text {
            Cow::Borrowed(text) => Cow::Borrowed(text.trim_matches(padding)),
            Cow::Owned(text) => Cow::Owned(text.trim_matches(padding).to_owned()),
        }
    }
}
