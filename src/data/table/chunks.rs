//! Cuts a stream into chunks of whole records and works on them on all cores.
//!
//! The cuts depend on the text alone and the results are taken in order, so no outcome depends on
//! the number of threads.

use std::io::{self, Read};
use std::sync::Mutex;
use std::sync::mpsc::sync_channel;

use super::place::{Fault, Place};
use super::records::{Records, Separator};
use super::stream::{Stream, read_until};
use super::{bytewise, vectorised};
use crate::data::files::unreadable;
use crate::data::limits::LINE_BYTES;
use crate::data::lock::locked;
use crate::diagnostic::{Diagnostic, Result};

/// How the work is divided.
#[derive(Clone, Copy)]
pub struct Chunking {
    pub chunk_bytes: usize,
    /// `None` is one for each core.
    pub threads: Option<usize>,
}

impl Default for Chunking {
    /// A chunk and what is made of it fit a core's own cache.
    fn default() -> Self {
        Self {
            chunk_bytes: 256 << 10,
            threads: None,
        }
    }
}

/// Why the text at the start of a chunk could not be had.
pub enum ChunkFault {
    Read(io::Error),
    LongLine,
}

impl ChunkFault {
    pub fn report(self, place: &Place, line: u64) -> Diagnostic {
        match self {
            Self::Read(error) => unreadable(&place.name(), &error),
            Self::LongLine => place.report(Fault::limit(&LINE_BYTES.exceeded()), line),
        }
    }
}

pub struct Chunks<'f> {
    stream: Stream<'f>,
    /// Read, but not yet handed out.
    ahead: Vec<u8>,
    ended: bool,
    separator: Separator,
    scratch: Records,
}

impl<'f> Chunks<'f> {
    pub fn new(ahead: Vec<u8>, stream: Stream<'f>, separator: Separator) -> Self {
        Self {
            stream: Box::new(io::Cursor::new(ahead).chain(stream)),
            ahead: Vec::new(),
            ended: false,
            separator,
            scratch: Records::default(),
        }
    }

    /// Puts the next chunk, which ends with a line break, at the start of `buffer`.
    pub fn next<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
        size: usize,
    ) -> Option<std::result::Result<&'b [u8], ChunkFault>> {
        if self.ended {
            return None;
        }
        let cut = self.fill(buffer, size);
        self.ended |= cut.is_err();
        Some(cut.map(|cut| &buffer[..cut]))
    }

    fn fill(
        &mut self,
        buffer: &mut Vec<u8>,
        size: usize,
    ) -> std::result::Result<usize, ChunkFault> {
        let mut filled = self.ahead.len();
        buffer.resize(buffer.len().max(filled), 0);
        buffer[..filled].copy_from_slice(&self.ahead);
        loop {
            let wanted = (filled + size.max(filled)).min(LINE_BYTES.most + 2);
            filled =
                read_until(&mut self.stream, buffer, filled, wanted).map_err(ChunkFault::Read)?;
            if filled < wanted {
                self.ended = true;
                buffer.truncate(filled);
                if !matches!(buffer.last(), None | Some(b'\n')) {
                    buffer.push(b'\n');
                }
                return Ok(buffer.len());
            }

            if let Some(cut) = self.last_boundary(&buffer[..filled]) {
                self.ahead.clear();
                self.ahead.extend(&buffer[cut..filled]);
                return Ok(cut);
            }
            if filled > LINE_BYTES.most + 1 {
                return Err(ChunkFault::LongLine);
            }
        }
    }

    fn last_boundary(&mut self, text: &[u8]) -> Option<usize> {
        // A final CR may be half of a CRLF.
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        let lines = &text[..=memchr::memrchr2(b'\n', b'\r', text)?];
        let plain =
            || matches!(self.separator, Separator::Byte(byte) if vectorised::is_plain(lines, byte));
        if memchr::memchr(b'"', lines).is_none() || plain() {
            return Some(lines.len());
        }
        bytewise::split(lines, self.separator, usize::MAX, &mut self.scratch);
        Some(self.scratch.start(self.scratch.len())).filter(|&cut| cut > 0)
    }

    /// Runs a worker on each chunk, and passes the results to `take` in order, on this thread.
    pub fn work<T: Send, W: FnMut(&[u8]) -> T>(
        mut self,
        chunking: Chunking,
        new_worker: impl Fn() -> W + Sync,
        mut take: impl FnMut(std::result::Result<T, ChunkFault>) -> Result<()>,
    ) -> Result<()> {
        let (mut worker, mut buffer) = (new_worker(), Vec::new());
        let mut threads = chunking.threads;
        // The first chunk is done here: most tables have no second.
        while let Some(chunk) = self.next(&mut buffer, chunking.chunk_bytes) {
            take(chunk.map(&mut worker))?;
            let cores =
                || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(16));
            if !self.ended && *threads.get_or_insert_with(cores) > 1 {
                drop((worker, buffer));
                return self.share(threads.unwrap_or(1), chunking.chunk_bytes, new_worker, take);
            }
        }
        Ok(())
    }

    /// A worker queues a slot for its result as it takes a chunk. The queue keeps the order, and
    /// its bound keeps the workers from running far ahead.
    fn share<T: Send, W: FnMut(&[u8]) -> T>(
        self,
        threads: usize,
        size: usize,
        new_worker: impl Fn() -> W + Sync,
        take: impl FnMut(std::result::Result<T, ChunkFault>) -> Result<()>,
    ) -> Result<()> {
        let (chunks, new_worker) = (&Mutex::new(self), &new_worker);
        std::thread::scope(|scope| {
            let (queue, slots) = sync_channel(4 * threads);
            for queue in std::iter::repeat_n(queue, threads) {
                scope.spawn(move || {
                    let (mut worker, mut buffer) = (new_worker(), Vec::new());
                    loop {
                        let (result, slot) = sync_channel(1);
                        let mut chunks = locked(chunks);
                        let Some(chunk) = chunks.next(&mut buffer, size) else {
                            return;
                        };
                        let Ok(()) = queue.send(slot) else { return };
                        drop(chunks);
                        let Ok(()) = result.send(chunk.map(&mut worker)) else {
                            return;
                        };
                    }
                });
            }

            slots
                .into_iter()
                .map_while(|slot| slot.recv().ok())
                .try_for_each(take)
        })
    }
}
