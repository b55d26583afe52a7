//! SAS transport files, .xpt, of versions 5 and 8: headers in records of 80 bytes, and then rows of
//! a fixed length. Version 5 does not count its rows, so all rests on how the file ends.

use std::io::Read;

use encoding_rs::Encoding;
use memchr::memmem;

use crate::data::dataset::{DatasetColumn, RowWriter};
use crate::data::formats::calendar::NumberMeaning;
use crate::data::formats::charset::Charset;
use crate::data::formats::flaw::{Flaw, Reading, ensure};
use crate::data::formats::reader::{Opened, RowReader, batch_rows};
use crate::data::formats::stored::{BLOCK, FileReader, StoredFile};
use crate::data::limits::PART_BYTES;
use crate::diagnostic::checkpoint;

const RECORD: usize = 80;
const HEADER_MARK: &[u8] = b"HEADER RECORD*******";
const MISPLACED: &str = "a header is not where it should be";

pub fn open(file: &StoredFile, encoding: Option<&'static Encoding>) -> Reading<Opened> {
    if !file.size().is_multiple_of(RECORD as u64) {
        return Err(Flaw::CutShort);
    }
    let charset = Charset(encoding);
    let mut reader = file.reader(0, BLOCK);
    let (variables, stated_rows) = read_headers(&mut reader)?;
    let row_length = variables.iter().map(|variable| variable.width).sum();
    PART_BYTES.check(row_length)?;

    refuse_further_data_sets(file, reader.place())?;
    let rows = count_rows(file, reader.remaining(), row_length as u64, stated_rows)?;

    let columns = variables.iter().map(|variable| DatasetColumn {
        name: charset.decode(&variable.name).into_owned(),
        label: charset.label(&variable.label),
        ..DatasetColumn::default()
    });
    let columns = columns.collect();
    let reader = TransportReader {
        reader,
        variables,
        charset,
        row: vec![0; row_length],
        remaining: rows,
    };
    Ok((columns, Box::new(reader)))
}

struct Variable {
    name: Vec<u8>,
    label: Vec<u8>,
    width: usize,
    /// `None` for text.
    meaning: Option<NumberMeaning>,
}

impl Variable {
    /// From its description, which SAS calls a NAMESTR.
    fn new(description: &[u8], has_long_name: bool) -> Reading<Self> {
        let width = short(&description[4..]);
        let format = String::from_utf8_lossy(&description[56..64]);
        let meaning = match (short(description), width) {
            (1, 2..=8) => Some(super::meaning(format.trim_matches('\0'))),
            (2, 1..) => None,
            _ => {
                return Err(Flaw::damaged(
                    "the description of a variable makes no sense",
                ));
            }
        };

        let long_name = &description[88..120];
        let is_named = has_long_name && !matches!(long_name[0], 0 | b' ');
        Ok(Self {
            name: if is_named {
                long_name
            } else {
                &description[8..16]
            }
            .to_vec(),
            label: description[16..56].to_vec(),
            width,
            meaning,
        })
    }
}

/// The two-byte integer at the start of `bytes`.
fn short(bytes: &[u8]) -> usize {
    usize::from(u16::from_be_bytes([bytes[0], bytes[1]]))
}

/// A record that opens a section.
struct Header([u8; RECORD]);

impl Header {
    /// Skips the padding of the section before it.
    fn read(reader: &mut FileReader) -> Reading<Self> {
        reader.bytes((reader.remaining() % RECORD as u64) as usize)?;
        let record = reader.array()?;
        ensure(record.starts_with(HEADER_MARK), MISPLACED)?;
        Ok(Self(record))
    }

    fn opens(&self, section: &str) -> bool {
        self.0[HEADER_MARK.len()..].starts_with(section.as_bytes())
    }

    fn count(&self, place: std::ops::Range<usize>) -> Option<u64> {
        str::from_utf8(&self.0[place]).ok()?.trim().parse().ok()
    }
}

/// Returns the variables, and the count of rows if it is stated.
fn read_headers(reader: &mut FileReader) -> Reading<(Vec<Variable>, Option<u64>)> {
    let is_version_8 = Header::read(reader)?.opens("LIBV8");
    reader.bytes(2 * RECORD)?;
    let member = Header::read(reader)?;
    Header::read(reader)?;
    reader.bytes(2 * RECORD)?;
    let names = Header::read(reader)?;

    let (Some(length @ (136 | 140)), Some(count @ 1..)) =
        (member.count(74..78), names.count(48..58))
    else {
        return Err(Flaw::damaged("it does not describe its variables"));
    };
    let mut variables = (0..count)
        .map(|_| Variable::new(&reader.bytes(length as usize)?, is_version_8))
        .collect::<Reading<Vec<_>>>()?;

    let mut header = Header::read(reader)?;
    if header.opens("LABELV") {
        read_long_labels(reader, &header, &mut variables)?;
        header = Header::read(reader)?;
    }
    ensure(header.opens("OBS"), MISPLACED)?;
    let rows = header
        .count(48..63)
        .filter(|&rows| is_version_8 && rows > 0);
    Ok((variables, rows))
}

/// Each entry has a variable's number, the lengths of its texts, and the texts: a name, a label and,
/// from SAS 9 on, two formats.
fn read_long_labels(
    reader: &mut FileReader,
    header: &Header,
    variables: &mut [Variable],
) -> Reading<()> {
    let stray = || Flaw::damaged("a long label belongs to no variable");
    let digits = header.0[48..].trim_ascii_start();
    let digits = digits
        .split(|byte| !byte.is_ascii_digit())
        .next()
        .unwrap_or_default();
    // Some programs fill the record with zeros after a count of five digits.
    let digits = String::from_utf8_lossy(&digits[..digits.len().min(5)]);
    let entries: usize = digits.parse().map_err(|_| stray())?;
    let texts = if header.opens("LABELV9") { 4 } else { 2 };

    for _ in 0..entries {
        let numbers = reader.bytes(2 + 2 * texts)?;
        let variable = variables
            .get_mut(short(&numbers).wrapping_sub(1))
            .ok_or_else(stray)?;
        for (text, length) in numbers[2..].chunks(2).enumerate() {
            let bytes = reader.bytes(short(length))?;
            if text == 1 && !bytes.is_empty() {
                variable.label = bytes;
            }
        }
    }
    Ok(())
}

/// A library may hold several data sets, of which none is plainly the one meant.
fn refuse_further_data_sets(file: &StoredFile, start: u64) -> Reading<()> {
    const STRIDE: usize = 4_096 * RECORD;
    let finder = memmem::Finder::new(HEADER_MARK);

    for place in (start..file.size()).step_by(STRIDE) {
        checkpoint()?;
        let records = file.bytes_up_to(place, STRIDE)?;
        if finder
            .find_iter(&records)
            .any(|at| at.is_multiple_of(RECORD))
        {
            return Err(Flaw::Unsupported(
                "this SAS transport file holds several data sets".to_owned(),
                "export the one to analyse to a file of its own",
            ));
        }
    }
    // This look ahead is no part of reading the rows.
    file.take_progress();
    Ok(())
}

/// After the last row, blanks fill up the record; short rows may fit in them.
fn count_rows(file: &StoredFile, bytes: u64, row_length: u64, stated: Option<u64>) -> Reading<u64> {
    let last = file.bytes(file.size() - RECORD as u64, RECORD)?;
    let blanks = last.iter().rev().take_while(|&&byte| byte == b' ').count() as u64;
    let filled = bytes.saturating_sub(blanks.min(RECORD as u64 - 1));

    let rows = stated.unwrap_or(filled.div_ceil(row_length));
    let used = rows.saturating_mul(row_length);
    if used > bytes {
        return Err(Flaw::CutShort);
    }
    ensure(used >= filled, "it has more rows than it states")?;
    Ok(rows)
}

struct TransportReader {
    reader: FileReader,
    variables: Vec<Variable>,
    charset: Charset,
    row: Vec<u8>,
    remaining: u64,
}

impl RowReader for TransportReader {
    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Reading<bool> {
        for _ in 0..self.remaining.min(batch_rows(self.row.len()) as u64) {
            self.reader.read_exact(&mut self.row)?;
            self.remaining -= 1;

            let mut rest = &self.row[..];
            for (variable, &is_wanted) in self.variables.iter().zip(wanted) {
                let bytes;
                (bytes, rest) = rest.split_at(variable.width);
                match variable.meaning {
                    _ if !is_wanted => rows.missing(),
                    Some(meaning) => meaning.write(ibm_number(bytes), rows),
                    None => rows.text(&self.charset.decode(bytes)),
                }
            }
            rows.end_row();
        }
        Ok(self.remaining > 0)
    }
}

/// IBM's hexadecimal floating point: a sign, a power of 16 in excess of 64, and a fraction of up to
/// 56 bits. A missing value is `.`, `_` or a capital letter, followed by zeros.
fn ibm_number(stored: &[u8]) -> f64 {
    let mut bytes = [0; 8];
    bytes[1..stored.len()].copy_from_slice(&stored[1..]);
    let (first, fraction) = (stored[0], u64::from_be_bytes(bytes));
    if fraction == 0 && matches!(first, b'.' | b'_' | b'A'..=b'Z') {
        return f64::NAN;
    }

    let size = fraction as f64 * 2.0_f64.powi(4 * (i32::from(first & 0x7f) - 64) - 56);
    if first & 0x80 == 0 { size } else { -size }
}
