//! Stata's .dta files, of every release from 102 to 119, through the crate `dta`.
//!
//! The crate allocates whatever length a file states, so each is looked at here first.

use std::borrow::Cow;
use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use dta::stata::dta::byte_order::ByteOrder;
use dta::stata::dta::dta_error::DtaError;
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::header::Header;
use dta::stata::dta::long_string_reader::LongStringReader;
use dta::stata::dta::record_reader::RecordReader;
use dta::stata::dta::release::Release;
use dta::stata::dta::value::Value;
use dta::stata::dta::variable::Variable;
use dta::stata::dta::variable_type::VariableType;
use encoding_rs::{Encoding, UTF_8, X_USER_DEFINED};
use foldhash::HashMap;

use super::calendar::{DAY, EPOCH_1960, NumberMeaning, SECOND};
use super::charset::Charset;
use super::flaw::{Flaw, Reading, ensure};
use super::reader::{Opened, RowReader, batch_rows};
use super::stored::{BLOCK, FileReader, StoredFile};
use crate::data::dataset::{DatasetColumn, RowWriter, ValueCode};
use crate::data::limits::PART_BYTES;
use crate::diagnostic::checkpoint;

/// The long strings (strL), by the variable and the observation that first held each.
type LongStrings = HashMap<(u32, u64), String>;
type ValueLabels = HashMap<String, Vec<(ValueCode, String)>>;

pub fn open(file: &StoredFile, encoding: Option<&'static Encoding>) -> Reading<Opened> {
    let (sections, records) = Sections::open(file, encoding)?;
    let variables = records.schema().variables().to_vec();
    ensure(!variables.is_empty(), "it has no variables")?;

    let mut rest = sections.pass_records(records)?;
    sections.read_long_strings(&mut rest, None)?;
    let labels = sections.read_value_labels(rest)?;

    let column = |variable: &Variable| DatasetColumn {
        name: sections.text(variable.name()).into_owned(),
        label: Some(sections.text(variable.label()).into_owned()).filter(|label| !label.is_empty()),
        value_labels: (labels.get(variable.value_label_name()).cloned()).unwrap_or_default(),
        is_single: variable.variable_type() == VariableType::Float,
        ..DatasetColumn::default()
    };
    let columns: Vec<DatasetColumn> = variables.iter().map(column).collect();

    let (sections, records) = Sections::open(file, encoding)?;
    let reader = StataReader {
        meanings: variables.iter().zip(&columns).map(meaning).collect(),
        sections,
        records,
        long_strings: None,
    };
    Ok((columns, Box::new(reader)))
}

/// Weeks, months and quarters stay numbers, as do clocks that count leap seconds.
fn meaning((variable, column): (&Variable, &DatasetColumn)) -> NumberMeaning {
    let unit = match variable.format().trim_start_matches(['%', '-']).as_bytes() {
        _ if !column.value_labels.is_empty() => return NumberMeaning::Plain,
        [b't', b'd', ..] | [b'd', ..] => DAY,
        [b't', b'c', ..] => SECOND / 1_000,
        _ => return NumberMeaning::Plain,
    };
    NumberMeaning::Moment {
        epoch: EPOCH_1960,
        unit,
    }
}

struct StataReader {
    sections: Sections,
    records: RecordReader<FileReader>,
    meanings: Vec<NumberMeaning>,
    long_strings: Option<LongStrings>,
}

impl RowReader for StataReader {
    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Reading<bool> {
        let long_strings = match &self.long_strings {
            Some(strings) => strings,
            None => self.long_strings.insert(self.wanted_long_strings(wanted)?),
        };

        for _ in 0..batch_rows(32 * wanted.len()) {
            let Some(record) = self.records.read_lazy_record()? else {
                return Ok(false);
            };
            for (column, &meaning) in self.meanings.iter().enumerate() {
                if !wanted[column] {
                    rows.missing();
                    continue;
                }
                let number = match record.value(column)? {
                    Value::Byte(value) => value.present().map(f64::from),
                    Value::Int(value) => value.present().map(f64::from),
                    Value::Long(value) => value.present().map(f64::from),
                    Value::Double(value) => value.present(),
                    Value::Float(value) if meaning == NumberMeaning::Plain => {
                        rows.single(value.present().unwrap_or(f32::NAN));
                        continue;
                    }
                    Value::Float(value) => value.present().map(f64::from),
                    Value::String(text) => {
                        rows.text(&self.sections.text(&text));
                        continue;
                    }
                    Value::LongStringRef(place) => {
                        let text = long_strings.get(&(place.variable(), place.observation()));
                        rows.text(text.ok_or_else(|| Flaw::damaged("a long string is lost"))?);
                        continue;
                    }
                };
                meaning.write(number.unwrap_or(f64::NAN), rows);
            }
            rows.end_row();
        }
        Ok(true)
    }
}

impl StataReader {
    /// They may be most of the file, so they are kept only if a column of them is read.
    fn wanted_long_strings(&self, wanted: &[bool]) -> Reading<LongStrings> {
        let mut strings = LongStrings::from_iter([((0, 0), String::new())]);
        let mut variables = self.records.schema().variables().iter().zip(wanted);
        let is_long = |variable: &Variable| variable.variable_type() == VariableType::LongString;

        if variables.any(|(variable, &is_wanted)| is_wanted && is_long(variable)) {
            let (sections, records) = Sections::open(&self.sections.file, self.sections.charset.0)?;
            sections.read_long_strings(&mut sections.pass_records(records)?, Some(&mut strings))?;
        }
        Ok(strings)
    }
}

/// Follows one of the crate's readers through the sections of a file.
struct Sections {
    file: StoredFile,
    place: Arc<AtomicU64>,
    header: Header,
    charset: Charset,
}

impl Sections {
    /// Reads up to the first observation.
    fn open(
        file: &StoredFile,
        encoding: Option<&'static Encoding>,
    ) -> Reading<(Self, RecordReader<FileReader>)> {
        let reader = file.reader(0, BLOCK);
        let place = reader.shared_place();
        // This encoding passes every byte through, where the crate would refuse a file for one.
        let reader = DtaReader::new()
            .encoding(X_USER_DEFINED)
            .from_reader(reader);
        let schema = reader.read_header()?;

        let header = schema.header().clone();
        // Stata's largest edition holds 120,000.
        ensure(
            header.variable_count() <= 200_000,
            "it states too many variables",
        )?;
        let release = header.release();
        let sections = Self {
            file: file.clone(),
            place,
            header,
            charset: Charset(encoding.or((release >= Release::V118).then_some(UTF_8))),
        };

        let mut characteristics = schema.read_schema()?;
        loop {
            if release.is_xml_like() {
                sections.check_length(b"<characteristics>", b"<ch>", 0)?;
            } else if release >= Release::V110 {
                sections.check_length(b"", b"", 1)?;
            }
            if characteristics.read_characteristic()?.is_none() {
                return Ok((sections, characteristics.into_record_reader()?));
            }
        }
    }

    fn pass_records(
        &self,
        mut records: RecordReader<FileReader>,
    ) -> Reading<LongStringReader<FileReader>> {
        records.seek_to_record(self.header.observation_count())?;
        records.skip_to_end()?;
        if self.place.load(Relaxed) > self.file.size() {
            return Err(Flaw::CutShort);
        }
        Ok(records.into_long_string_reader()?)
    }

    fn read_long_strings(
        &self,
        reader: &mut LongStringReader<FileReader>,
        mut kept: Option<&mut LongStrings>,
    ) -> Reading<()> {
        let release = self.header.release();
        let mut kept_bytes = 0;
        loop {
            checkpoint()?;
            if release.supports_long_strings() {
                let before_length = if release == Release::V117 { 9 } else { 13 };
                self.check_length(b"<strls>", b"GSO", before_length)?;
            }
            let Some(string) = reader.read_long_string()? else {
                return Ok(());
            };

            if let Some(kept) = &mut kept {
                kept_bytes += string.data().len() + 64;
                PART_BYTES.check(kept_bytes)?;
                let text = self.charset.decode(string.data()).into_owned();
                kept.insert((string.variable(), string.observation()), text);
            }
        }
    }

    fn read_value_labels(&self, reader: LongStringReader<FileReader>) -> Reading<ValueLabels> {
        let release = self.header.release();
        let mut reader = reader.into_value_label_reader()?;
        let mut labels = ValueLabels::default();
        let end = loop {
            let place = self.place.load(Relaxed);
            if release.is_xml_like() {
                self.check_length(b"<value_labels>", b"<lbl>", 0)?;
            } else if release >= Release::V108 {
                self.check_length(b"", b"", 0)?;
            }
            let Some(set) = reader.read_value_label_set()? else {
                break place;
            };

            let entries = set.entries().iter().map(|entry| {
                let code = ValueCode::Number(entry.value().into());
                (code, self.text(entry.label()).into_owned())
            });
            if !set.name().is_empty() {
                labels.insert(set.name().to_owned(), entries.collect());
            }
        };

        let is_whole = match release.is_xml_like() {
            true => self.file.bytes(self.place.load(Relaxed), 12)? == b"</stata_dta>",
            false => end == self.file.size(),
        };
        if is_whole {
            Ok(labels)
        } else {
            Err(Flaw::CutShort)
        }
    }

    /// If an entry with this tag comes next, perhaps after its section's own tag, checks the length
    /// that stands `gap` bytes further on.
    fn check_length(&self, section_tag: &[u8], entry_tag: &[u8], gap: usize) -> Reading<()> {
        let place = self.place.load(Relaxed);
        let ahead = self.file.bytes_up_to(place, 64)?;
        let entry = ahead.strip_prefix(section_tag).unwrap_or(&ahead);
        let stated = entry
            .strip_prefix(entry_tag)
            .and_then(|rest| rest.get(gap..)?.first_chunk());
        let Some(&stated) = stated else {
            return Ok(());
        };

        let length = match self.header.byte_order() {
            ByteOrder::LittleEndian => u32::from_le_bytes(stated),
            ByteOrder::BigEndian => u32::from_be_bytes(stated),
        };
        if u64::from(length) > self.file.size() - place {
            return Err(Flaw::CutShort);
        }
        Ok(PART_BYTES.check(length as usize)?)
    }

    /// Decodes text that the crate has passed through, with a byte in the low end of each letter.
    fn text<'t>(&self, passed: &'t str) -> Cow<'t, str> {
        if passed.is_ascii() {
            return Cow::Borrowed(passed);
        }
        let bytes: Vec<u8> = passed.chars().map(|letter| letter as u8).collect();
        Cow::Owned(self.charset.decode(&bytes).into_owned())
    }
}

impl From<DtaError> for Flaw {
    fn from(error: DtaError) -> Self {
        match error {
            DtaError::Io { source, .. } if source.kind() != ErrorKind::Other => source.into(),
            _ => Self::damaged(error),
        }
    }
}
