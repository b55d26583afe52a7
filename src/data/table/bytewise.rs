//! The tokenizer for any text: all line ends, aligned columns, and quotes wherever they stand.
//!
//! A quote is special only at the start of a field, so `5" pipe` is an ordinary value.

use super::quotes::Escape;
use super::records::{Records, Separator};

/// Finds up to `most` records. An unfinished last one is left out.
pub fn split(text: &[u8], separator: Separator, most: usize, records: &mut Records) {
    records.bounds.clear();
    records.firsts.clear();
    records.breaks.clear();
    records.bounds.push(0);
    records.firsts.push(0);
    records.unclosed = false;

    let mut at = 0;
    while at < text.len() && records.len() < most {
        let Some(next) = field(text, at, separator, records) else {
            break;
        };
        at = next;
        records.bounds.push(at as u32);
        if matches!(text[at - 1], b'\n' | b'\r') {
            records.firsts.push(records.bounds.len() as u32 - 1);
        }
    }

    let whole = records.len();
    records.bounds.truncate(records.firsts[whole] as usize + 1);
    records.breaks.retain(|&record| (record as usize) < whole);
}

/// The offset past the terminator of the field that starts at `at`.
fn field(text: &[u8], mut at: usize, separator: Separator, records: &mut Records) -> Option<usize> {
    let skip_padding = |at: usize| {
        let is_padding =
            |&&byte: &&u8| matches!(byte, b' ' | b'\t') && separator != Separator::Byte(byte);
        at + text[at..].iter().take_while(is_padding).count()
    };

    at = skip_padding(at);
    if text.get(at) == Some(&b'"') {
        let breaks = records.breaks.len();
        records.unclosed = true;
        at = past_quote(text, at + 1, separator, records)?;
        // Text straight after a quote that spans lines means that it was another field's opening.
        if records.breaks.len() > breaks
            && !text[at..end(text, at, separator)?].trim_ascii().is_empty()
        {
            return None;
        }
        records.unclosed = false;
    }

    at = end(text, at, separator)?;
    if !separator.is_byte() {
        let after = skip_padding(at);
        if matches!(text.get(after)?, b'\n' | b'\r') {
            at = after;
        }
    }
    Some(
        at + if text[at..].starts_with(b"\r\n") {
            2
        } else {
            1
        },
    )
}

/// The offset of the next terminator.
fn end(text: &[u8], from: usize, separator: Separator) -> Option<usize> {
    (from..text.len()).find(|&at| match (text[at], separator) {
        (b'\n' | b'\r', _) => true,
        (byte, Separator::Byte(wanted)) => byte == wanted,
        (b'\t', _) | (b' ', Separator::Spaces) => true,
        (b' ', Separator::Gaps) => matches!(text.get(at + 1), Some(b' ' | b'\t')),
        _ => false,
    })
}

/// The offset past the closing quote, with the line breaks on the way noted.
fn past_quote(
    text: &[u8],
    at: usize,
    separator: Separator,
    records: &mut Records,
) -> Option<usize> {
    let ends_field = |rest: &[u8]| {
        let after = rest
            .iter()
            .find(|&&byte| byte != b' ' || !separator.is_byte());
        after.is_some_and(|&byte| match separator {
            Separator::Byte(wanted) => [wanted, b'\n', b'\r'].contains(&byte),
            Separator::Gaps | Separator::Spaces => byte.is_ascii_whitespace(),
        })
    };
    let text = &text[at..];
    let value = &text[..Escape::of(text, ends_field).past_closing(text)?];

    for line_end in memchr::memchr2_iter(b'\n', b'\r', value) {
        if !value[line_end..].starts_with(b"\r\n") {
            records.breaks.push(records.len() as u32);
        }
    }
    Some(at + value.len())
}
