//! Parquet files, through the crate `parquet` without Arrow. Only the columns wanted are read, and
//! only a page of each is held at a time.

mod chunk;
mod codecs;
mod delta;
mod order;
mod pages;
mod values;

use encoding_rs::Encoding;
use parquet::basic::Type as PhysicalType;
use parquet::errors::ParquetError;
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
};

use super::charset::Charset;
use super::flaw::{Flaw, Reading, ensure};
use super::stored::StoredFile;
use super::{Opened, RowReader, batch_rows};
use crate::data::dataset::{DatasetColumn, RowWriter};
use crate::data::limits::PART_BYTES;
use chunk::ColumnChunk;
use values::ValueType;

pub fn open(file: &StoredFile, encoding: Option<&'static Encoding>) -> Reading<Opened> {
    let metadata = read_footer(file)?;
    let ordered = order::ordered_columns(metadata.file_metadata());

    let (mut names, mut fields) = (Vec::new(), Vec::new());
    for (leaf, column) in metadata
        .file_metadata()
        .schema_descr()
        .columns()
        .iter()
        .enumerate()
    {
        let name = column.path().string();
        // A list or a map has no one value in a row. The other is pandas's number for the row.
        if column.max_rep_level() == 0 && !name.starts_with("__index_level_") {
            let value_type = ValueType::of(column, Charset(encoding))?;
            fields.push(Field { leaf, value_type });
            let is_single = column.physical_type() == PhysicalType::FLOAT
                || matches!(value_type, ValueType::HalfFloat);
            names.push((name, is_single));
        }
    }
    let table = ParquetTable {
        file: file.clone(),
        metadata,
        fields,
    };

    let mut columns = Vec::new();
    for (column, (name, is_single)) in names.into_iter().enumerate() {
        let levels = match ordered.contains(&name) {
            true => table.dictionary_labels(column)?,
            false => Vec::new(),
        };
        columns.push(DatasetColumn {
            name,
            levels,
            is_single,
            ..DatasetColumn::default()
        });
    }
    let reader = ParquetReader {
        table,
        next_group: 0,
        chunks: Vec::new(),
        remaining: 0,
    };
    Ok((columns, Box::new(reader)))
}

/// The file ends with its description, the length of that, and `PAR1`.
fn read_footer(file: &StoredFile) -> Reading<ParquetMetaData> {
    let end = file.size().saturating_sub(8);
    let [a, b, c, d, b'P', b'A', b'R', b'1'] = file.bytes(end, 8)?[..] else {
        return Err(Flaw::CutShort);
    };
    let length = u32::from_le_bytes([a, b, c, d]);
    let start = end.checked_sub(length.into()).ok_or(Flaw::CutShort)?;
    PART_BYTES.check(length as usize)?;

    let options = ParquetMetaDataOptions::new()
        .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_encoding_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
    let footer = file.bytes(start, length as usize)?;
    let metadata = ParquetMetaDataReader::decode_metadata_with_options(&footer, Some(&options))?;

    let rows = (metadata.row_groups().iter()).try_fold(0_u64, |rows, group| {
        rows.checked_add(group.num_rows().try_into().ok()?)
    });
    let stated = u64::try_from(metadata.file_metadata().num_rows()).ok();
    ensure(
        rows.is_some() && rows == stated,
        "its counts of rows disagree",
    )?;
    Ok(metadata)
}

/// A column that has one value in each row.
struct Field {
    /// Its index among all the file's columns.
    leaf: usize,
    value_type: ValueType,
}

struct ParquetTable {
    file: StoredFile,
    metadata: ParquetMetaData,
    fields: Vec<Field>,
}

impl ParquetTable {
    fn groups(&self) -> usize {
        self.metadata.num_row_groups()
    }

    fn rows_in(&self, group: usize) -> u64 {
        self.metadata.row_group(group).num_rows().cast_unsigned()
    }

    fn chunk(&self, group: usize, column: usize) -> Reading<ColumnChunk> {
        let chunk = self
            .metadata
            .row_group(group)
            .column(self.fields[column].leaf);
        ColumnChunk::new(&self.file, chunk, self.rows_in(group))
    }

    /// The labels in a column's first dictionary, in its order.
    fn dictionary_labels(&self, column: usize) -> Reading<Vec<String>> {
        let Some(group) = (0..self.groups()).find(|&group| self.rows_in(group) > 0) else {
            return Ok(Vec::new());
        };
        let mut chunk = self.chunk(group, column)?;
        chunk.rows_in_page()?;

        let (dictionary, value_type) = (chunk.dictionary(), self.fields[column].value_type);
        let label = |index| value_type.value(dictionary, index).to_string();
        Ok((0..dictionary.len()).map(label).collect())
    }
}

struct ParquetReader {
    table: ParquetTable,
    next_group: usize,
    /// Per column, its part of the current row group, if it is wanted.
    chunks: Vec<Option<ColumnChunk>>,
    /// The rows left in that group.
    remaining: u64,
}

impl RowReader for ParquetReader {
    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Reading<bool> {
        while self.remaining == 0 {
            let group = self.next_group;
            if group == self.table.groups() {
                return Ok(false);
            }
            let chunk = |(column, &is_wanted): (usize, &bool)| {
                is_wanted
                    .then(|| self.table.chunk(group, column))
                    .transpose()
            };
            self.chunks = wanted
                .iter()
                .enumerate()
                .map(chunk)
                .collect::<Reading<_>>()?;
            self.remaining = self.table.rows_in(group);
            self.next_group += 1;
        }

        let mut count = self.remaining.min(batch_rows(32 * wanted.len()) as u64) as usize;
        for chunk in self.chunks.iter_mut().flatten() {
            count = count.min(chunk.rows_in_page()?);
        }
        for chunk in self.chunks.iter_mut().flatten() {
            chunk.read(count)?;
        }
        self.remaining -= count as u64;

        for row in 0..count {
            for (chunk, field) in self.chunks.iter().zip(&self.table.fields) {
                match chunk {
                    Some(chunk) => {
                        let index = chunk.indices()[row] as usize;
                        field.value_type.value(chunk.values(), index).write(rows);
                    }
                    None => rows.missing(),
                }
            }
            rows.end_row();
        }
        Ok(true)
    }
}

impl From<ParquetError> for Flaw {
    fn from(error: ParquetError) -> Self {
        match error {
            ParquetError::General(finding) | ParquetError::EOF(finding) => Self::Damaged(finding),
            ParquetError::External(cause) => match cause.downcast::<Self>() {
                Ok(flaw) => *flaw,
                Err(cause) => Self::damaged(cause),
            },
            _ => Self::damaged(error),
        }
    }
}
