//! What a Parquet file says of its columns and its row groups.

use parquet::basic::Type as PhysicalType;
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
};

use super::chunk::ColumnChunk;
use super::order::ordered_columns;
use super::values::ValueType;
use crate::data::dataset::DatasetColumn;
use crate::data::formats::charset::Charset;
use crate::data::formats::flaw::{Flaw, Reading, ensure};
use crate::data::formats::stored::StoredFile;
use crate::data::limits::PART_BYTES;

/// A column that has one value in each row.
struct Field {
    /// Its index among all the file's columns.
    leaf: usize,
    name: String,
    physical_type: PhysicalType,
    value_type: ValueType,
}

pub struct ParquetTable {
    file: StoredFile,
    metadata: ParquetMetaData,
    fields: Vec<Field>,
}

impl ParquetTable {
    pub fn open(file: &StoredFile, charset: Charset) -> Reading<Self> {
        let metadata = read_footer(file)?;
        let mut fields = Vec::new();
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
                fields.push(Field {
                    leaf,
                    name,
                    physical_type: column.physical_type(),
                    value_type: ValueType::of(column, charset)?,
                });
            }
        }

        Ok(Self {
            file: file.clone(),
            metadata,
            fields,
        })
    }

    pub fn columns(&self) -> Reading<Vec<DatasetColumn>> {
        let ordered = ordered_columns(self.metadata.file_metadata());
        let column = |(column, field): (usize, &Field)| {
            Ok(DatasetColumn {
                name: field.name.clone(),
                levels: match ordered.contains(&field.name) {
                    true => self.dictionary_labels(column)?,
                    false => Vec::new(),
                },
                is_single: field.physical_type == PhysicalType::FLOAT
                    || matches!(field.value_type, ValueType::HalfFloat),
                ..DatasetColumn::default()
            })
        };
        self.fields.iter().enumerate().map(column).collect()
    }

    pub fn value_type(&self, column: usize) -> ValueType {
        self.fields[column].value_type
    }

    /// Whether its values are numbers with a divisor that a double holds exactly.
    pub fn holds_numbers(&self, column: usize) -> bool {
        use PhysicalType::{DOUBLE, FLOAT, INT32, INT64};
        let field = &self.fields[column];
        match field.value_type {
            ValueType::Plain(_) => matches!(field.physical_type, INT32 | INT64 | FLOAT | DOUBLE),
            ValueType::Unsigned | ValueType::HalfFloat => true,
            ValueType::Decimal(scale) => scale <= 22,
            _ => false,
        }
    }

    pub fn rows(&self) -> u64 {
        self.metadata.file_metadata().num_rows().cast_unsigned()
    }

    pub fn groups(&self) -> usize {
        self.metadata.num_row_groups()
    }

    pub fn rows_in(&self, group: usize) -> u64 {
        self.metadata.row_group(group).num_rows().cast_unsigned()
    }

    pub fn chunk(&self, group: usize, column: usize) -> Reading<ColumnChunk> {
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
        let label = |index| value_type.label(dictionary, index);
        Ok((0..dictionary.len()).map(label).collect())
    }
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
