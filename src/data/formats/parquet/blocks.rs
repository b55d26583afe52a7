//! A row group as blocks of coded labels and of doubles.

use foldhash::HashMap;
use parquet::data_type::AsBytes;

use super::chunk::ColumnChunk;
use super::table::ParquetTable;
use super::values::{Value, ValueType, Values};
use crate::data::columnar::{BlockColumns, CodedLabels, RowBlock, ScaledNumbers};
use crate::data::formats::flaw::Reading;

/// A block of a few columns fits a core's own cache.
const BLOCK_ROWS: u64 = 32 << 10;

pub fn read_group(
    table: &ParquetTable,
    group: usize,
    columns: &BlockColumns,
    take: &mut dyn FnMut(&mut RowBlock) -> bool,
) -> Reading<()> {
    let mut block = RowBlock::default();
    let (mut label_readers, mut number_readers) = (Vec::new(), Vec::new());
    for &column in &columns.labels {
        label_readers.push(LabelReader::new(
            table.chunk(group, column)?,
            table.value_type(column),
        ));
        block.labels.push(CodedLabels {
            codes: Vec::new(),
            texts: vec![String::new()],
        });
    }
    for &column in &columns.numbers {
        let value_type = table.value_type(column);
        number_readers.push(NumberReader::new(table.chunk(group, column)?, value_type));
        block.numbers.push(ScaledNumbers {
            values: Vec::new(),
            divisor: 10_f64.powi(value_type.scale().cast_signed()),
        });
    }

    let mut remaining = table.rows_in(group);
    while remaining > 0 {
        block.rows = remaining.min(BLOCK_ROWS) as usize;
        remaining -= block.rows as u64;
        for (reader, labels) in label_readers.iter_mut().zip(&mut block.labels) {
            reader.read(block.rows, labels)?;
        }
        for (reader, numbers) in number_readers.iter_mut().zip(&mut block.numbers) {
            reader.read(block.rows, &mut numbers.values)?;
        }
        if !take(&mut block) {
            break;
        }
    }
    Ok(())
}

/// The code of a null is 0, and those of the dictionary follow. A page that has no codes of its own
/// comes after any dictionary, and its labels are numbered on as they are met.
struct LabelReader {
    chunk: ColumnChunk,
    value_type: ValueType,
    by_bits: HashMap<u64, u32>,
    by_bytes: HashMap<Box<[u8]>, u32>,
}

impl LabelReader {
    fn new(chunk: ColumnChunk, value_type: ValueType) -> Self {
        Self {
            chunk,
            value_type,
            by_bits: HashMap::default(),
            by_bytes: HashMap::default(),
        }
    }

    fn read(&mut self, rows: usize, CodedLabels { codes, texts }: &mut CodedLabels) -> Reading<()> {
        codes.clear();
        while codes.len() < rows {
            let count = self.chunk.rows_in_page()?.min(rows - codes.len());
            self.chunk.read(count)?;
            if texts.len() == 1 {
                let dictionary = self.chunk.dictionary();
                texts.extend((0..dictionary.len()).map(|at| self.value_type.label(dictionary, at)));
            }

            if self.chunk.is_coded() {
                codes.extend(
                    self.chunk
                        .indices()
                        .iter()
                        .map(|&index| (index + 1).cast_unsigned()),
                );
            } else {
                self.add_codes(codes, texts);
            }
        }
        Ok(())
    }

    fn add_codes(&mut self, codes: &mut Vec<u32>, texts: &mut Vec<String>) {
        let values = self.chunk.values();
        for &index in self.chunk.indices() {
            let Ok(index) = usize::try_from(index) else {
                codes.push(0);
                continue;
            };
            let mut new = || {
                texts.push(self.value_type.label(values, index));
                texts.len() as u32 - 1
            };
            let mut of_bits = |bits: u64| *self.by_bits.entry(bits).or_insert_with(&mut new);

            let stored = match values {
                Values::Boolean(values) => Ok(of_bits(values[index].into())),
                Values::Int32(values) => Ok(of_bits(values[index].cast_unsigned().into())),
                Values::Int64(values) => Ok(of_bits(values[index].cast_unsigned())),
                Values::Float(values) => Ok(of_bits(values[index].to_bits().into())),
                Values::Double(values) => Ok(of_bits(values[index].to_bits())),
                Values::Int96(values) => Err(values[index].as_bytes()),
                Values::Bytes(values) => Err(values[index].data()),
                Values::FixedBytes(values) => Err(values[index].data()),
            };
            codes.push(
                stored.unwrap_or_else(|bytes| match self.by_bytes.get(bytes) {
                    Some(&code) => code,
                    None => *self.by_bytes.entry(bytes.into()).or_insert_with(new),
                }),
            );
        }
    }
}

struct NumberReader {
    chunk: ColumnChunk,
    value_type: ValueType,
    dictionary: Vec<f64>,
    /// The values of the last batch from a page without codes.
    uncoded: Vec<f64>,
}

impl NumberReader {
    fn new(chunk: ColumnChunk, value_type: ValueType) -> Self {
        Self {
            chunk,
            value_type,
            dictionary: Vec::new(),
            uncoded: Vec::new(),
        }
    }

    fn read(&mut self, rows: usize, numbers: &mut Vec<f64>) -> Reading<()> {
        numbers.clear();
        while numbers.len() < rows {
            let count = self.chunk.rows_in_page()?.min(rows - numbers.len());
            self.chunk.read(count)?;

            let (values, value_type) = (self.chunk.values(), self.value_type);
            let list = if self.chunk.is_coded() {
                if self.dictionary.is_empty() {
                    add_doubles(values, value_type, &mut self.dictionary);
                }
                &self.dictionary
            } else if values.len() == count {
                add_doubles(values, value_type, numbers);
                continue;
            } else {
                self.uncoded.clear();
                add_doubles(values, value_type, &mut self.uncoded);
                &self.uncoded
            };

            let number = |&index: &i32| list.get(index as usize).copied().unwrap_or(f64::NAN);
            numbers.extend(self.chunk.indices().iter().map(number));
        }
        Ok(())
    }
}

/// As [`ScaledNumbers`] holds them.
fn add_doubles(values: &Values, value_type: ValueType, doubles: &mut Vec<f64>) {
    if let Values::Double(values) = values {
        return doubles.extend(values);
    }
    let scale = value_type.scale();
    doubles.extend(
        (0..values.len()).map(|index| match value_type.value(values, index) {
            Value::Float(value) => f64::from(value),
            Value::Decimal(whole, own) if own == scale && whole.unsigned_abs() <= 1 << 53 => {
                whole as i64 as f64
            }
            _ => f64::INFINITY,
        }),
    );
}
