//! The zip archive that holds an xlsx or ods workbook.

use std::io::{Cursor, Read};
use std::sync::Arc;

use foldhash::HashSet;
use memchr::memmem;
use zip::ZipArchive;

use crate::data::limits::WORKBOOK_BYTES;
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};

/// An xlsx sheet with none of these has no formula, merged cell or hidden row.
const SIGNS_OF_MARKUP: [&str; 7] = [
    "<f>",
    "<f ",
    ":f>",
    "mergeCell",
    "hidden=\"1",
    "hidden=\"t",
    "hidden='",
];
const LONGEST_SIGN: usize = 9;

pub struct Archive {
    pub bytes: Arc<[u8]>,
    zip: ZipArchive<Cursor<Arc<[u8]>>>,
    /// The entries that are worth a second reading, by index.
    with_markup: HashSet<usize>,
}

impl Archive {
    /// Checks the limit on its size.
    pub fn checked(mut bytes: Vec<u8>, shown: &str) -> Result<Self> {
        disown_timestamps(&mut bytes);
        let bytes: Arc<[u8]> = bytes.into();
        let mut zip =
            ZipArchive::new(Cursor::new(bytes.clone())).map_err(|_| damaged_workbook(shown))?;
        let stated = zip.decompressed_size().unwrap_or(0);
        WORKBOOK_BYTES.check(stated.try_into().unwrap_or(usize::MAX))?;

        // The stated sizes may be false; unpacking also verifies the checksums.
        let (mut size, mut with_markup, mut block) = (0, HashSet::default(), Vec::new());
        for index in 0..zip.len() {
            let mut entry = zip.by_index(index).map_err(|_| damaged_workbook(shown))?;
            loop {
                checkpoint()?;
                block.drain(..block.len().saturating_sub(LONGEST_SIGN));
                let read = entry.by_ref().take(64 << 10).read_to_end(&mut block);
                match read.map_err(|_| damaged_workbook(shown))? {
                    0 => break,
                    more => size += more,
                }

                WORKBOOK_BYTES.check(size)?;
                let is_there = |sign: &&str| memmem::find(&block, sign.as_bytes()).is_some();
                if !with_markup.contains(&index) && SIGNS_OF_MARKUP.iter().any(is_there) {
                    with_markup.insert(index);
                }
            }
        }
        Ok(Self {
            bytes,
            zip,
            with_markup,
        })
    }

    /// Writers differ in the case of a name and in its slashes.
    fn index(&mut self, name: &str) -> Option<usize> {
        (0..self.zip.len()).find(|&index| {
            let entry = self.zip.by_index_raw(index);
            entry.is_ok_and(|entry| {
                let stored = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
                stored.eq_ignore_ascii_case(name)
            })
        })
    }

    pub fn entry(&mut self, name: &str) -> Option<impl Read + use<'_>> {
        let index = self.index(name)?;
        self.zip.by_index(index).ok()
    }

    pub fn has_markup(&mut self, name: &str) -> bool {
        self.index(name)
            .is_some_and(|index| self.with_markup.contains(&index))
    }
}

/// Some writers' timestamp fields contradict their own length, for which the zip library refuses
/// the archive. No time is needed, so each such field gets a tag that means nothing. The offsets
/// are those of PKWARE's APPNOTE, sections 4.3.7, 4.3.12 and 4.3.16.
fn disown_timestamps(bytes: &mut [u8]) -> Option<()> {
    let end = memmem::rfind(bytes, b"PK\x05\x06")?;
    let mut entry = number(bytes, end + 16, 4)?;
    while bytes.get(entry..)?.starts_with(b"PK\x01\x02") {
        let (name, extra) = (number(bytes, entry + 28, 2)?, number(bytes, entry + 30, 2)?);
        retag(bytes.get_mut(entry + 46 + name..)?.get_mut(..extra)?);

        let start = number(bytes, entry + 42, 4)?;
        let local = bytes.get_mut(start..)?;
        if local.starts_with(b"PK\x03\x04") {
            let (name, extra) = (number(local, 26, 2)?, number(local, 28, 2)?);
            retag(local.get_mut(30 + name..30 + name + extra)?);
        }
        entry += 46 + name + extra + number(bytes, entry + 32, 2)?;
    }
    Some(())
}

fn retag(fields: &mut [u8]) {
    const TIMESTAMPS: [usize; 2] = [0x5455, 0x000a];
    let mut at = 0;
    while let Some((tag, size)) = number(fields, at, 2).zip(number(fields, at + 2, 2)) {
        if TIMESTAMPS.contains(&tag) {
            fields[at..at + 2].fill(0xfe);
        }
        at += 4 + size;
    }
}

/// A little-endian number of this many bytes.
fn number(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    let digits = bytes.get(at..)?.get(..size)?.iter().rev();
    Some(digits.fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

pub fn damaged_workbook(shown: &str) -> Diagnostic {
    Diagnostic::new(
        Code::Data,
        format!("cannot read {shown} as an xlsx, xls or ods workbook"),
    )
    .with_help("if it is damaged, has a password or is of another kind, save the sheet as CSV")
    .with_help("if it is a zip archive, unpack it first")
}
