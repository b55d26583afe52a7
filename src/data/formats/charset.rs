//! Text in a file of typed columns.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// The encoding that the script names, or else the one that the file states, if any.
#[derive(Clone, Copy, Default)]
pub struct Charset(pub Option<&'static Encoding>);

impl Charset {
    /// The text of a field, without the blanks or zeros that pad it.
    ///
    /// What is not valid in the encoding is read as Windows-1252, in which different bytes stay
    /// different letters, so that no two labels merge.
    pub fn decode(self, field: &[u8]) -> Cow<'_, str> {
        let end = field.iter().rposition(|byte| !matches!(byte, b' ' | 0));
        let bytes = &field[..end.map_or(0, |last| last + 1)];
        let encoding = self.0.unwrap_or(UTF_8);
        if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) {
            return text;
        }

        // A label that was clipped to fit may end in half a letter.
        if self.0 == Some(UTF_8)
            && let Err(error) = str::from_utf8(bytes)
            && error.error_len().is_none()
        {
            let (whole, half) = bytes.split_at(error.valid_up_to());
            let half = WINDOWS_1252.decode_without_bom_handling(half).0;
            return Cow::Owned(format!("{}{half}", String::from_utf8_lossy(whole)));
        }
        WINDOWS_1252.decode_without_bom_handling(bytes).0
    }

    /// A variable's label, unless it is blank.
    pub fn label(self, field: &[u8]) -> Option<String> {
        Some(self.decode(field).trim().to_owned()).filter(|label| !label.is_empty())
    }
}
