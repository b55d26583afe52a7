//! Parquet files, through the crate `parquet` without Arrow. Only the columns wanted are read, and
//! only a page of each is held at a time.

mod blocks;
mod chunk;
mod codecs;
mod delta;
mod order;
mod pages;
mod table;
mod values;

use encoding_rs::Encoding;
use parquet::errors::ParquetError;

use super::charset::Charset;
use super::flaw::{Flaw, Reading, guarded};
use super::reader::{Opened, RowReader, batch_rows};
use super::stored::StoredFile;
use crate::data::columnar::{BlockColumns, Columnar, RowBlock};
use crate::data::dataset::RowWriter;
use crate::diagnostic::Result;
use chunk::ColumnChunk;
use table::ParquetTable;

pub fn open(
    file: &StoredFile,
    encoding: Option<&'static Encoding>,
    shown: &str,
) -> Reading<Opened> {
    let table = ParquetTable::open(file, Charset(encoding))?;
    let columns = table.columns()?;
    let reader = ParquetReader {
        groups: RowGroups {
            table,
            shown: shown.to_owned(),
        },
        next_group: 0,
        chunks: Vec::new(),
        remaining: 0,
        skipped: 0,
    };
    Ok((columns, Box::new(reader)))
}

struct RowGroups {
    table: ParquetTable,
    shown: String,
}

impl Columnar for RowGroups {
    fn rows(&self) -> u64 {
        self.table.rows()
    }

    fn parts(&self) -> usize {
        self.table.groups()
    }

    fn holds_numbers(&self, column: usize) -> bool {
        self.table.holds_numbers(column)
    }

    fn read_part(
        &self,
        part: usize,
        columns: &BlockColumns,
        take: &mut dyn FnMut(&mut RowBlock) -> bool,
    ) -> Result<()> {
        let done = guarded(|| blocks::read_group(&self.table, part, columns, take));
        done.map_err(|flaw| flaw.report("Parquet", &self.shown))
    }
}

struct ParquetReader {
    groups: RowGroups,
    next_group: usize,
    /// Per column, its part of the current row group, if it is wanted.
    chunks: Vec<Option<ColumnChunk>>,
    /// The rows left in that group.
    remaining: u64,
    /// How many more rows are to be passed over.
    skipped: u64,
}

impl RowReader for ParquetReader {
    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Reading<bool> {
        let table = &self.groups.table;
        while self.remaining == 0 {
            let group = self.next_group;
            if group == table.groups() {
                return Ok(false);
            }
            self.next_group += 1;
            if let Some(skipped) = self.skipped.checked_sub(table.rows_in(group)) {
                self.skipped = skipped;
                continue;
            }

            let chunk = |(column, &is_wanted): (usize, &bool)| {
                is_wanted.then(|| table.chunk(group, column)).transpose()
            };
            self.chunks = wanted
                .iter()
                .enumerate()
                .map(chunk)
                .collect::<Reading<_>>()?;
            self.remaining = table.rows_in(group);
        }

        let mut count = self.remaining.min(batch_rows(32 * wanted.len()) as u64) as usize;
        for chunk in self.chunks.iter_mut().flatten() {
            count = count.min(chunk.rows_in_page()?);
        }
        for chunk in self.chunks.iter_mut().flatten() {
            chunk.read(count)?;
        }
        let first = self.skipped.min(count as u64);
        self.remaining -= count as u64;
        self.skipped -= first;

        for row in first as usize..count {
            for (column, chunk) in self.chunks.iter().enumerate() {
                match chunk {
                    Some(chunk) => {
                        let index = chunk.indices()[row] as usize;
                        table
                            .value_type(column)
                            .value(chunk.values(), index)
                            .write(rows);
                    }
                    None => rows.missing(),
                }
            }
            rows.end_row();
        }
        Ok(true)
    }

    fn columnar(&self) -> Option<&dyn Columnar> {
        Some(&self.groups)
    }

    fn skip_rows(&mut self, rows: u64) {
        self.skipped += rows;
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
