//! SAS data sets, .sas7bdat, plain or compressed, through the crate `sas7bdat`.

use std::ops::{ControlFlow, Range};

use encoding_rs::Encoding;
use sas7bdat::{ColumnMeta, Dataset, Endianness, IoBackendPreference, OpenOptions, RowSelection};

use crate::data::dataset::{DatasetColumn, RowWriter};
use crate::data::formats::calendar::NumberMeaning;
use crate::data::formats::charset::Charset;
use crate::data::formats::flaw::{Flaw, Reading, ensure};
use crate::data::formats::reader::{Opened, RowReader, batch_rows};
use crate::data::formats::stored::StoredFile;

pub fn open(file: &StoredFile, encoding: Option<&'static Encoding>) -> Reading<Opened> {
    // A mapped file that is cut short meanwhile would end the process.
    let unmapped = OpenOptions::builder().io_backend(IoBackendPreference::Buffered);
    let data_set = match file.path() {
        Some(path) => Dataset::open_with(path, unmapped.build())?,
        None => Dataset::from_bytes(file.bytes(0, file.size() as usize)?)?,
    };

    let facts = data_set.metadata();
    if facts.page_count.saturating_mul(facts.page_size.into()) > file.size() {
        return Err(Flaw::CutShort);
    }
    ensure(!data_set.columns().is_empty(), "it has no variables")?;
    let fields = data_set
        .columns()
        .iter()
        .map(|column| Field::new(column, facts.row_len));
    let fields = fields.collect::<Reading<Vec<_>>>()?;

    // A scan of all the rows indexes the pages once, where scans of ranges would each start over.
    data_set.visit_raw_rows(|_| Ok(ControlFlow::Break(())))?;

    let stated = facts
        .encoding
        .as_ref()
        .and_then(|name| Encoding::for_label(name.as_bytes()));
    let columns = data_set.columns().iter().map(|column| DatasetColumn {
        name: column.name.clone(),
        label: column
            .label
            .clone()
            .filter(|label| !label.trim().is_empty()),
        ..DatasetColumn::default()
    });
    let columns = columns.collect();
    let reader = DataSetReader {
        charset: Charset(
            encoding
                .or(stated)
                .filter(|encoding| encoding.is_ascii_compatible()),
        ),
        fields,
        data_set,
        next_row: 0,
        rows_read: 0,
    };
    Ok((columns, Box::new(reader)))
}

struct Field {
    bytes: Range<usize>,
    /// `None` for text.
    meaning: Option<NumberMeaning>,
}

impl Field {
    fn new(column: &ColumnMeta, row_length: u32) -> Reading<Self> {
        let (start, width) = (column.offset as usize, column.physical_width as usize);
        let is_number = column.logical_type.is_numeric();
        let fits = start + width <= row_length as usize && (!is_number || (2..=8).contains(&width));
        ensure(fits, "a variable does not fit its rows")?;

        let format = column.format.as_deref().unwrap_or_default();
        Ok(Self {
            bytes: start..start + width,
            meaning: is_number.then(|| super::meaning(format)),
        })
    }
}

struct DataSetReader {
    data_set: Dataset,
    fields: Vec<Field>,
    charset: Charset,
    /// Deleted rows count here, but not in `rows_read`.
    next_row: u64,
    rows_read: u64,
}

impl RowReader for DataSetReader {
    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Reading<bool> {
        let facts = self.data_set.metadata();
        let end = self.next_row + 4 * batch_rows(facts.row_len as usize) as u64;
        let scan = self
            .data_set
            .scan()
            .select(RowSelection::range(self.next_row, end));
        self.next_row = end;

        scan.visit_raw_rows(|row| {
            for (field, &is_wanted) in self.fields.iter().zip(wanted) {
                let bytes = &row.bytes[field.bytes.clone()];
                match field.meaning {
                    _ if !is_wanted => rows.missing(),
                    Some(meaning) => meaning.write(number(bytes, facts.endianness), rows),
                    None => rows.text(&self.charset.decode(bytes)),
                }
            }
            rows.end_row();
            self.rows_read += 1;
            Ok(ControlFlow::Continue(()))
        })?;

        let accounted = self.rows_read.saturating_add(facts.deleted_row_count);
        let is_whole = accounted >= end.min(facts.row_count);
        ensure(is_whole, "it has fewer rows than it states")?;
        Ok(end < facts.row_count)
    }
}

/// A short number lacks the last bytes of its fraction. Every missing value is a NaN.
fn number(stored: &[u8], order: Endianness) -> f64 {
    let mut bytes = [0; 8];
    bytes[..stored.len()].copy_from_slice(stored);
    if order == Endianness::Little {
        bytes[..stored.len()].reverse();
    }
    f64::from_be_bytes(bytes)
}

impl From<sas7bdat::Error> for Flaw {
    fn from(error: sas7bdat::Error) -> Self {
        Self::damaged(error)
    }
}
