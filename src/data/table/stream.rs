//! Text as it arrives.

use std::io::{self, Cursor, Read};

use crate::data::dataset::{Dataset, RowWriter};
use crate::data::label::Label;

pub type Stream<'f> = Box<dyn Read + Send + 'f>;

/// Reads until `wanted` bytes are there or the stream ends. The buffer grows only as text arrives.
pub fn read_until(
    stream: &mut Stream,
    buffer: &mut Vec<u8>,
    mut filled: usize,
    wanted: usize,
) -> io::Result<usize> {
    while filled < wanted {
        if buffer.len() == filled {
            buffer.resize((4 * filled).max(4096).min(wanted), 0);
        }
        let room = buffer.len().min(wanted);
        match stream.read(&mut buffer[filled..room]) {
            Ok(0) => break,
            Ok(size) => filled += size,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// The rows of a file of typed columns, as lines of text.
pub struct DatasetText<'f> {
    dataset: Box<dyn Dataset + 'f>,
    wanted: Vec<bool>,
    writer: RowWriter,
    batch: Cursor<String>,
    has_more: bool,
}

impl<'f> DatasetText<'f> {
    pub fn new(dataset: Box<dyn Dataset + 'f>, wanted: &[bool], missing: &[Label]) -> Self {
        let columns = dataset.columns();
        Self {
            wanted: wanted[..columns.len()].to_vec(),
            writer: RowWriter::new(columns, missing),
            batch: Cursor::default(),
            has_more: true,
            dataset,
        }
    }
}

impl Read for DatasetText<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let size = self.batch.read(buffer)?;
            if size > 0 || buffer.is_empty() || !self.has_more {
                return Ok(size);
            }

            let outcome = self.dataset.read_rows(&self.wanted, &mut self.writer);
            self.has_more = outcome.map_err(io::Error::other)?;
            self.batch = Cursor::new(self.writer.take());
        }
    }
}
