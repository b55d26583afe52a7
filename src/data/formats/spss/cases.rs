//! The cases of an SPSS file, unpacked to their slots.

use std::io::{self, BufRead, BufReader, Read, Take};

use flate2::bufread::ZlibDecoder;

use super::dictionary::{Compression, Dictionary};
use super::variable::{ByteOrder, SLOT, SYSTEM_MISSING};
use crate::data::formats::flaw::{Flaw, Reading, ensure};
use crate::data::formats::stored::{BLOCK, FileReader};

pub struct Cases {
    stream: Box<dyn BufRead + Send>,
    is_compressed: bool,
    order: ByteOrder,
    bias: f64,
    /// The bytecodes that are left of the last eight read.
    codes: std::array::IntoIter<u8, SLOT>,
}

impl Cases {
    pub fn new(reader: FileReader, dictionary: &Dictionary) -> Reading<Self> {
        let stream: Box<dyn BufRead + Send> = match dictionary.compression {
            Compression::Zlib => {
                let blocks = ZlibBlocks::new(reader, dictionary.order)?;
                Box::new(BufReader::with_capacity(BLOCK, blocks))
            }
            Compression::None | Compression::Bytecode => Box::new(reader),
        };

        Ok(Self {
            stream,
            is_compressed: dictionary.compression != Compression::None,
            order: dictionary.order,
            bias: dictionary.bias,
            codes: [0; SLOT].into_iter(),
        })
    }

    /// Fills in the next case, and returns whether there was one.
    pub fn read(&mut self, case: &mut [u8]) -> Reading<bool> {
        for (index, slot) in case.as_chunks_mut().0.iter_mut().enumerate() {
            let next = match self.is_compressed {
                true => self.unpacked_slot()?,
                false => self.stored_slot()?,
            };
            match next {
                Some(bytes) => *slot = bytes,
                None if index == 0 => return Ok(false),
                None => return Err(Flaw::CutShort),
            }
        }
        Ok(true)
    }

    fn stored_slot(&mut self) -> Reading<Option<[u8; SLOT]>> {
        if self.stream.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut slot = [0; SLOT];
        self.stream.read_exact(&mut slot)?;
        Ok(Some(slot))
    }

    fn unpacked_slot(&mut self) -> Reading<Option<[u8; SLOT]>> {
        loop {
            let Some(code) = self.codes.next() else {
                let Some(codes) = self.stored_slot()? else {
                    return Ok(None);
                };
                self.codes = codes.into_iter();
                continue;
            };

            let number = match code {
                0 => continue,
                1..=251 => f64::from(code) - self.bias,
                252 => return self.finish().map(|()| None),
                253 => return self.stored_slot()?.ok_or(Flaw::CutShort).map(Some),
                254 => return Ok(Some([b' '; SLOT])),
                255 => SYSTEM_MISSING,
            };
            return Ok(Some(self.order.arranged(number.to_le_bytes())));
        }
    }

    /// Reading on to the end verifies the last checksum, and shows a false mark of the end.
    fn finish(&mut self) -> Reading<()> {
        let mut rest = Vec::new();
        self.stream.by_ref().take(4_096).read_to_end(&mut rest)?;
        let is_padding = |byte: u8| matches!(byte, 0 | b' ' | 252);
        let is_end = self.codes.by_ref().chain(rest).all(is_padding);
        ensure(is_end, "cases follow the mark of its end")
    }
}

/// The blocks of a .zsav file, unpacked one after another.
struct ZlibBlocks(Option<ZlibDecoder<Take<FileReader>>>);

impl ZlibBlocks {
    fn new(mut reader: FileReader, order: ByteOrder) -> Reading<Self> {
        let start = reader.place();
        let mut offset = || Ok::<_, Flaw>(u64::from_le_bytes(order.arranged(reader.array()?)));
        let (header, trailer, trailer_length) = (offset()?, offset()?, offset()?);
        let is_placed = header == start && trailer >= reader.place();
        ensure(is_placed, "its blocks are not where it states")?;

        let length = trailer - reader.place();
        if length.saturating_add(trailer_length) > reader.remaining() {
            return Err(Flaw::CutShort);
        }
        Ok(Self(
            (length > 0).then(|| ZlibDecoder::new(reader.take(length))),
        ))
    }
}

impl Read for ZlibBlocks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(block) = &mut self.0 {
            let size = block.read(buffer)?;
            if size > 0 || buffer.is_empty() {
                return Ok(size);
            }
            let rest = self.0.take().map(ZlibDecoder::into_inner);
            self.0 = rest.filter(|rest| rest.limit() > 0).map(ZlibDecoder::new);
        }
        Ok(0)
    }
}
