//! One column of one row group, read a batch of rows at a time.
//!
//! A row is given as an index into a list of values. For a dictionary-encoded page that list is the
//! dictionary itself, so that each of its labels needs to be looked at only once.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use parquet::basic::{Encoding, Type as PhysicalType};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::{ColumnDescriptor, ColumnPath, Type, TypePtr};

use super::delta::has_credible_counts;
use super::pages::Pages;
use super::values::Values;
use crate::data::formats::flaw::{Flaw, Reading, ensure};
use crate::data::formats::stored::StoredFile;

/// The index of a null: past the end of any list.
const NULL: i32 = -1;
const MISCOUNTED: &str = "a column has more or fewer values than there are rows";

pub struct ColumnChunk {
    pages: Pages,
    column_type: TypePtr,
    /// The definition level of a value that is not null.
    defined: i16,
    /// The rows in later pages.
    remaining: u64,
    in_page: usize,
    is_coded: bool,
    /// A dictionary can only be the first page.
    is_at_start: bool,

    dictionary: Decoder,
    /// Decodes the codes as if they stood for a dictionary of 0, 1, 2 and so on.
    codes: Decoder,
    uncoded: Decoder,
    levels: Vec<i16>,
    indices: Vec<i32>,
}

impl ColumnChunk {
    pub fn new(file: &StoredFile, chunk: &ColumnChunkMetaData, rows: u64) -> Reading<Self> {
        let column = chunk.column_descr();
        let (column_type, defined) = (column.self_type_ptr(), column.max_def_level());
        let code_type = Type::primitive_type_builder("code", PhysicalType::INT32).build()?;

        Ok(Self {
            pages: Pages::new(file, chunk, rows)?,
            defined,
            remaining: rows,
            in_page: 0,
            is_coded: false,
            is_at_start: true,
            dictionary: Decoder::new(column_type.clone(), 0),
            codes: Decoder::new(Arc::new(code_type), defined),
            uncoded: Decoder::new(column_type.clone(), defined),
            column_type,
            levels: Vec::new(),
            indices: Vec::new(),
        })
    }

    /// The most rows that the next `read` can give, which is at least one.
    pub fn rows_in_page(&mut self) -> Reading<usize> {
        while self.in_page == 0 {
            match self
                .pages
                .next()?
                .ok_or_else(|| Flaw::damaged(MISCOUNTED))?
            {
                page if page.is_dictionary_page() => self.take_dictionary(&page)?,
                page => self.take_page(page)?,
            }
            self.is_at_start = false;
        }
        Ok(self.in_page)
    }

    /// Replaces `indices`, and perhaps `values`, with those of so many further rows.
    pub fn read(&mut self, rows: usize) -> Reading<()> {
        if self.is_coded {
            self.codes.read(rows, &mut self.levels)?;
            if let Values::Int32(codes) = &mut self.codes.values {
                std::mem::swap(&mut self.indices, codes);
            }
        } else {
            self.uncoded.read(rows, &mut self.levels)?;
            self.indices.clear();
            self.indices.extend(0..self.uncoded.values.len() as i32);
        }
        if self.indices.len() < rows {
            self.insert_nulls(rows);
        }

        self.in_page -= rows;
        if self.in_page == 0 && self.remaining == 0 {
            while let Some(page) = self.pages.next()? {
                ensure(page.num_values() == 0, MISCOUNTED)?;
            }
        }
        Ok(())
    }

    /// Per row of the batch, an index into `values`, or a negative number for a null.
    pub fn indices(&self) -> &[i32] {
        &self.indices
    }

    pub fn values(&self) -> &Values {
        match self.is_coded {
            true => &self.dictionary.values,
            false => &self.uncoded.values,
        }
    }

    /// Whether `values` is the dictionary.
    pub fn is_coded(&self) -> bool {
        self.is_coded
    }

    pub fn dictionary(&self) -> &Values {
        &self.dictionary.values
    }

    fn take_dictionary(&mut self, page: &Page) -> Reading<()> {
        let (size, contents) = (page.num_values(), page.buffer());
        let is_sound = self.is_at_start && size as usize <= contents.len().max(2);
        ensure(is_sound, "a column's dictionary makes no sense")?;

        self.dictionary = Decoder::new(self.column_type.clone(), 0);
        self.dictionary.give(Page::DataPage {
            buf: contents.clone(),
            num_values: size,
            encoding: Encoding::PLAIN,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        });
        self.dictionary.read(size as usize, &mut self.levels)?;

        self.codes.give(Page::DictionaryPage {
            buf: (0..size)
                .flat_map(u32::to_le_bytes)
                .collect::<Vec<u8>>()
                .into(),
            num_values: size,
            encoding: Encoding::PLAIN,
            is_sorted: false,
        });
        Ok(())
    }

    fn take_page(&mut self, page: Page) -> Reading<()> {
        let rows = page.num_values();
        ensure(u64::from(rows) <= self.remaining, MISCOUNTED)?;
        ensure(has_credible_counts(&page, self.defined > 0), MISCOUNTED)?;
        self.remaining -= u64::from(rows);
        self.in_page = rows as usize;

        self.is_coded = matches!(
            page.encoding(),
            Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY
        );
        match self.is_coded {
            _ if rows == 0 => {}
            true => self.codes.give(page),
            false => self.uncoded.give(page),
        }
        Ok(())
    }

    /// Moves each index back to its row, from the last.
    fn insert_nulls(&mut self, rows: usize) {
        let mut present = self.indices.len();
        self.indices.resize(rows, NULL);
        for (row, &level) in self.levels.iter().enumerate().rev() {
            self.indices[row] = if level == self.defined {
                present -= 1;
                self.indices[present]
            } else {
                NULL
            };
        }
    }
}

/// One of the crate's readers, which is given its pages one at a time.
struct Decoder {
    reader: ColumnReader,
    pages: Sender<Page>,
    /// Those last read, without the nulls.
    values: Values,
}

impl Decoder {
    fn new(column_type: TypePtr, defined: i16) -> Self {
        let values = Values::new(column_type.get_physical_type());
        let column = ColumnDescriptor::new(column_type, defined, 0, ColumnPath::new(Vec::new()));
        let (pages, given) = channel();

        Self {
            reader: get_column_reader(Arc::new(column), Box::new(GivenPages(given))),
            pages,
            values,
        }
    }

    fn give(&self, page: Page) {
        // The receiver lives as long as the reader.
        _ = self.pages.send(page);
    }

    fn read(&mut self, rows: usize, levels: &mut Vec<i16>) -> Reading<()> {
        levels.clear();
        macro_rules! read {
            ($($reader:ident into $values:ident),*) => {
                match (&mut self.reader, &mut self.values) {
                    $((ColumnReader::$reader(reader), Values::$values(values)) => {
                        values.clear();
                        reader.read_records(rows, Some(levels), None, values)?.0
                    })*
                    _ => 0,
                }
            };
        }

        let count = read!(
            BoolColumnReader into Boolean,
            Int32ColumnReader into Int32,
            Int64ColumnReader into Int64,
            Int96ColumnReader into Int96,
            FloatColumnReader into Float,
            DoubleColumnReader into Double,
            ByteArrayColumnReader into Bytes,
            FixedLenByteArrayColumnReader into FixedBytes
        );
        ensure(count == rows, MISCOUNTED)
    }
}

struct GivenPages(Receiver<Page>);

impl Iterator for GivenPages {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.try_recv().ok().map(Ok)
    }
}

impl PageReader for GivenPages {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        self.next().transpose()
    }

    /// No page is given before the last has been read.
    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        Ok(None)
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.get_next_page().map(drop)
    }
}
