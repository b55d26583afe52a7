//! From bytes to characters.
//!
//! Unless an encoding is named, each value that is used is decoded alone, so one late accent in a
//! huge file needs no second pass.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

/// UTF-16 shows in its byte-order mark, or else in zeros at every other byte.
pub fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(64)];
    let zeros = |side: usize| start.chunks_exact(2).filter(|pair| pair[side] == 0).count();
    let only = |side: usize| zeros(side) > start.len() / 8 && zeros(1 - side) == 0;
    match start {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if only(1) => Some(UTF_16LE),
        _ if only(0) => Some(UTF_16BE),
        _ => None,
    }
}

/// UTF-8 if it is valid, and else Windows-1252.
pub fn decode_value(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::Borrowed,
    )
}

/// A script as an editor saved it: in UTF-16, in UTF-8 with or without a mark, or in Windows-1252.
pub fn decode_text(bytes: &[u8]) -> String {
    match utf_16(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0.into_owned(),
        None => decode_value(bytes.strip_prefix(UTF_8_MARK).unwrap_or(bytes)).into_owned(),
    }
}
