//! The pages of a column chunk, unpacked.
//!
//! The crate is told that they are not compressed, and `codecs` unpacks them. So the size that a
//! page states is checked before it is allocated, and no compressor has to be built.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageReader};
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length, SerializedPageReader};

use super::codecs::Codec;
use super::delta::varint;
use crate::data::formats::flaw::{Flaw, Reading, ensure};
use crate::data::formats::stored::{FileReader, StoredFile};
use crate::data::limits::PART_BYTES;

pub struct Pages {
    source: Arc<PageSource>,
    reader: SerializedPageReader<PageSource>,
    codec: Option<Codec>,
    /// The size that the file states for all the pages, unpacked.
    total_size: u64,
}

impl Pages {
    pub fn new(file: &StoredFile, chunk: &ColumnChunkMetaData, rows: u64) -> Reading<Self> {
        if chunk.file_path().is_some_and(|path| !path.is_empty()) {
            return Err(Flaw::Unsupported(
                "it only describes other Parquet files".to_owned(),
                "name the folder that holds them",
            ));
        }
        let source = Arc::new(PageSource {
            file: file.clone(),
            header: AtomicU64::new(0),
        });

        // Some programs write 0 for a dictionary that is not there.
        let stored = (chunk.clone().into_builder())
            .set_compression(Compression::UNCOMPRESSED)
            .set_dictionary_page_offset(chunk.dictionary_page_offset().filter(|&place| place > 0))
            .build()?;
        Ok(Self {
            reader: SerializedPageReader::new(source.clone(), &stored, rows as usize, None)?,
            source,
            codec: Codec::new(chunk.compression())?,
            total_size: chunk.uncompressed_size().cast_unsigned(),
        })
    }

    pub fn next(&mut self) -> Reading<Option<Page>> {
        let Some(mut page) = self.reader.get_next_page()? else {
            return Ok(None);
        };
        let Some(codec) = &mut self.codec else {
            return Ok(Some(page));
        };

        // In the second version of a page, the levels are never compressed.
        let (contents, bare) = match &mut page {
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
            Page::DataPageV2 {
                is_compressed: false,
                ..
            } => return Ok(Some(page)),
            Page::DataPageV2 {
                buf,
                def_levels_byte_len,
                rep_levels_byte_len,
                ..
            } => (
                buf,
                *def_levels_byte_len as usize + *rep_levels_byte_len as usize,
            ),
        };

        let size = self.source.unpacked_size()?;
        // Old programs understated the total, so it is held only against a page that is large.
        let is_credible = size <= self.total_size.max(16 << 20);
        ensure(
            is_credible && bare <= contents.len().min(size as usize),
            FALSE_SIZE,
        )?;
        PART_BYTES.check(size as usize)?;

        let mut unpacked = vec![0; size as usize];
        unpacked[..bare].copy_from_slice(&contents[..bare]);
        if bare < unpacked.len() {
            codec.unpack(&contents[bare..], &mut unpacked[bare..])?;
        }
        *contents = unpacked.into();
        Ok(Some(page))
    }
}

const FALSE_SIZE: &str = "a page states a size that it cannot have";

/// The file, as the crate reads it.
struct PageSource {
    file: StoredFile,
    /// Where the header that it last read starts.
    header: AtomicU64,
}

impl PageSource {
    /// A header starts with the page's type and then this size, each after a byte that tags it.
    fn unpacked_size(&self) -> Reading<u64> {
        let header = self.file.bytes_up_to(self.header.load(Relaxed), 16)?;
        let zigzag = match &header[..] {
            [0x15, _, 0x15, rest @ ..] => varint(&mut &*rest),
            _ => None,
        };
        zigzag
            .map(|zigzag| zigzag / 2)
            .ok_or_else(|| Flaw::damaged(FALSE_SIZE))
    }
}

impl Length for PageSource {
    fn len(&self) -> u64 {
        self.file.size()
    }
}

impl ChunkReader for PageSource {
    type T = FileReader;

    fn get_read(&self, start: u64) -> Result<FileReader, ParquetError> {
        self.header.store(start, Relaxed);
        Ok(self.file.reader(start, 256))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        let is_allowed = PART_BYTES.check(length).map_err(Flaw::from);
        match is_allowed.and_then(|()| self.file.bytes(start, length)) {
            Ok(bytes) => Ok(bytes.into()),
            Err(flaw) => Err(ParquetError::External(Box::new(flaw))),
        }
    }
}
