//! From a stored file to its text: gzip and encodings.
//!
//! Unless an encoding is named, text in single bytes passes through as it is. Each value that is
//! used is then decoded alone, so one late accent in a huge file needs no second pass.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::diagnostic::{Code, Diagnostic};

pub type Stream<'f> = Box<dyn Read + Send + 'f>;

pub enum Content<'f> {
    Text(Stream<'f>),
    Workbook(Stream<'f>),
}

const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";
const FOREIGN: [(&[u8], &str); 9] = [
    (b"PAR1\x15", "a Parquet file"),
    (b"$FL2", "an SPSS file"),
    (b"<stata_dta>", "a Stata file"),
    (b"%PDF-", "a PDF file"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"\0\0\xfe\xff", "in UTF-32"),
];

/// Tells what a file is from its first bytes, whatever its name.
pub fn recognise<'f>(
    stream: Stream<'f>,
    named: Option<&'static Encoding>,
    shown: &str,
) -> io::Result<Content<'f>> {
    let (mut start, mut rest) = peek(stream)?;
    if start.starts_with(b"\x1f\x8b") {
        (start, rest) = peek(Box::new(MultiGzDecoder::new(
            Cursor::new(start).chain(rest),
        )))?;
    }
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0") {
        return Ok(Content::Workbook(Box::new(Cursor::new(start).chain(rest))));
    }
    let marked = start.starts_with(UTF_8_MARK);
    let encoding = if marked {
        None
    } else {
        utf_16(&start).or(named)
    };
    let foreign = FOREIGN
        .iter()
        .find(|(magic, _)| start.starts_with(magic))
        .map(|&(_, kind)| kind);
    if let Some(kind) = foreign.or((encoding.is_none() && is_binary(&start)).then_some("not text"))
    {
        let error = Diagnostic::new(Code::Data, format!("cannot read {shown}: it is {kind}"));
        return Err(io::Error::other(
            error.with_help("save the table as CSV in UTF-8, or as xlsx"),
        ));
    }
    start.drain(..if marked { UTF_8_MARK.len() } else { 0 });
    let whole = Cursor::new(start).chain(rest);
    Ok(Content::Text(match encoding {
        None => Box::new(whole),
        Some(_) => Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(encoding)
                .strip_bom(true)
                .build(whole),
        ),
    }))
}

/// One NUL may be padding that an export left behind.
fn is_binary(start: &[u8]) -> bool {
    start.contains(&0)
        && start
            .iter()
            .filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
            .count()
            > 3
}

fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut start = Vec::with_capacity(64);
    stream.by_ref().take(64).read_to_end(&mut start)?;
    Ok((start, stream))
}

/// UTF-16 shows in its byte-order mark, or else in zeros at every other byte.
fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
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
