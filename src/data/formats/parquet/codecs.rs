//! Unpacks a page into a buffer of the size that it states.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;
use parquet::basic::Compression;
use zstd_safe::DCtx;

use crate::data::formats::flaw::{Flaw, Reading, ensure};

pub enum Codec {
    Snappy,
    Gzip,
    Brotli,
    Zstd(DCtx<'static>),
    Lz4,
    /// The older LZ4, which Hadoop cuts into blocks and other programs do not.
    HadoopLz4,
}

impl Codec {
    /// `None` if the pages are not compressed.
    pub fn new(compression: Compression) -> Reading<Option<Self>> {
        Ok(Some(match compression {
            Compression::UNCOMPRESSED => return Ok(None),
            Compression::SNAPPY => Self::Snappy,
            Compression::GZIP(_) => Self::Gzip,
            Compression::BROTLI(_) => Self::Brotli,
            Compression::ZSTD(_) => Self::Zstd(DCtx::create()),
            Compression::LZ4_RAW => Self::Lz4,
            Compression::LZ4 => Self::HadoopLz4,
            Compression::LZO => {
                return Err(Flaw::Unsupported(
                    "this Parquet file is compressed with LZO".to_owned(),
                    "write it with snappy, zstd, gzip, lz4 or brotli",
                ));
            }
        }))
    }

    pub fn unpack(&mut self, packed: &[u8], page: &mut [u8]) -> Reading<()> {
        let size = match self {
            Self::Snappy => snap::raw::Decoder::new().decompress(packed, page).ok(),
            Self::Gzip => whole(MultiGzDecoder::new(packed), page),
            Self::Brotli => whole(brotli_decompressor::Decompressor::new(packed, 4_096), page),
            Self::Zstd(decoder) => decoder.decompress(page, packed).ok(),
            Self::Lz4 => lz4(packed, page),
            Self::HadoopLz4 => hadoop_blocks(packed, page).or_else(|| lz4(packed, page)),
        };
        ensure(size == Some(page.len()), "a page cannot be unpacked")
    }
}

/// Reading on to the stream's end verifies its checksum.
fn whole(mut stream: impl Read, page: &mut [u8]) -> Option<usize> {
    stream.read_exact(page).ok()?;
    Some(page.len() + stream.read(&mut [0]).ok()?)
}

fn lz4(packed: &[u8], page: &mut [u8]) -> Option<usize> {
    lz4_flex::block::decompress_into(packed, page).ok()
}

/// Each block has its unpacked size, and then pieces that each have their packed size.
fn hadoop_blocks(mut packed: &[u8], page: &mut [u8]) -> Option<usize> {
    let size = |packed: &mut &[u8]| {
        Some(u32::from_be_bytes(packed.split_off(..4)?.try_into().ok()?) as usize)
    };

    let mut filled = 0_usize;
    while !packed.is_empty() {
        let end = filled.checked_add(size(&mut packed)?)?;
        while filled < end {
            let length = size(&mut packed)?;
            filled += lz4(packed.split_off(..length)?, page.get_mut(filled..end)?)?;
        }
    }
    Some(filled)
}
