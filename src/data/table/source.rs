//! Tells what a file is from its first bytes, whatever its name.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::decode::{UTF_8_MARK, utf_16};
use super::stream::Stream;
use crate::data::dataset::Dataset;
use crate::data::files::{Files, unreadable};
use crate::data::formats::{self, StoredFile};
use crate::diagnostic::{Code, Diagnostic, Result};

/// One of the files that a path stands for.
pub struct Part {
    pub path: PathBuf,
    pub shown: String,
}

pub fn parts(path: &Path, shown: &str, files: &dyn Files) -> Result<Vec<Part>> {
    let paths = files
        .parts(path)
        .map_err(|error| unreadable(shown, &error))?;

    // A part is shown from the same starting folder as the path that was written.
    let written = Path::new(shown)
        .components()
        .filter(|step| step.as_os_str() != ".")
        .count();
    let unwritten = path.components().count().saturating_sub(written);
    let show = |part: &Path| match part == path {
        true if shown == "-" => "standard input".to_owned(),
        true => shown.to_owned(),
        false => part
            .components()
            .skip(unwritten)
            .collect::<PathBuf>()
            .to_string_lossy()
            .into_owned(),
    };
    Ok(paths
        .into_iter()
        .map(|path| Part {
            shown: show(&path),
            path,
        })
        .collect())
}

pub enum Content<'f> {
    Text(Stream<'f>),
    Workbook(Stream<'f>),
    Dataset(Box<dyn Dataset + 'f>),
}

const FOREIGN: [(&[u8], &str); 6] = [
    (b"%PDF-", "a PDF file"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"\0\0\xfe\xff", "in UTF-32"),
];

/// `progress` counts the stored bytes that are read.
pub fn open_content<'f>(
    part: &Part,
    files: &'f dyn Files,
    named: Option<&'static Encoding>,
    progress: &'f AtomicU64,
) -> io::Result<Content<'f>> {
    let (mut start, mut rest) = peek(Box::new(Counted(files.open(&part.path)?, progress)))?;
    let is_gzipped = start.starts_with(b"\x1f\x8b");
    if is_gzipped {
        let unpacked = MultiGzDecoder::new(Cursor::new(start).chain(rest));
        (start, rest) = peek(Box::new(unpacked))?;
    }

    if let Some(format) = formats::recognise(&start) {
        let file = match !is_gzipped && files.is_on_disk(&part.path) {
            true => StoredFile::on_disk(&part.path)?,
            false => StoredFile::copy_of(Cursor::new(start).chain(rest))?,
        };
        let dataset = formats::open(format, file, &part.shown, named, progress);
        return dataset.map(Content::Dataset).map_err(io::Error::other);
    }
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0") {
        return Ok(Content::Workbook(Box::new(Cursor::new(start).chain(rest))));
    }
    text(start, rest, named, &part.shown).map(Content::Text)
}

/// Unless an encoding is named, text in single bytes passes through as it is.
fn text<'f>(
    mut start: Vec<u8>,
    rest: Stream<'f>,
    named: Option<&'static Encoding>,
    shown: &str,
) -> io::Result<Stream<'f>> {
    let marked = start.starts_with(UTF_8_MARK);
    let encoding = utf_16(&start).or(named).filter(|_| !marked);

    let foreign = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic));
    let binary = (encoding.is_none() && is_binary(&start)).then_some("not text");
    if let Some(kind) = foreign.map(|&(_, kind)| kind).or(binary) {
        let error = Diagnostic::new(Code::Data, format!("cannot read {shown}: it is {kind}"));
        return Err(io::Error::other(
            error.with_help("save the table as CSV in UTF-8, or as xlsx"),
        ));
    }

    start.drain(..if marked { UTF_8_MARK.len() } else { 0 });
    let whole = Cursor::new(start).chain(rest);
    if encoding.is_none() {
        return Ok(Box::new(whole));
    }
    let mut decoder = DecodeReaderBytesBuilder::new();
    Ok(Box::new(
        decoder.encoding(encoding).strip_bom(true).build(whole),
    ))
}

/// One NUL may be padding that an export left behind.
fn is_binary(start: &[u8]) -> bool {
    let start = &start[..start.len().min(64)];
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    start.contains(&0) && start.iter().filter(is_control).count() > 3
}

fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut start = Vec::with_capacity(128);
    stream.by_ref().take(128).read_to_end(&mut start)?;
    Ok((start, stream))
}

struct Counted<'a>(Stream<'a>, &'a AtomicU64);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.0.read(buffer)?;
        self.1.fetch_add(size as u64, Relaxed);
        Ok(size)
    }
}
