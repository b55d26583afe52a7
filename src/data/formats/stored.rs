//! A file that can be read at any place, by several readers at once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use tempfile::{NamedTempFile, TempPath};

use super::flaw::{Flaw, Reading};
use crate::data::files::each_block;
use crate::data::lock::locked;

/// A copy larger than this is kept in a temporary file.
const COPY_IN_MEMORY: u64 = 8 << 20;

/// Clones share the file.
#[derive(Clone)]
pub struct StoredFile {
    storage: Arc<Storage>,
    size: u64,
    /// The bytes read since `take_progress`.
    progress: Arc<AtomicU64>,
}

enum Storage {
    Memory(Vec<u8>),
    Disk {
        file: Mutex<File>,
        path: PathBuf,
        /// Removes a temporary file when it is dropped.
        _temporary: Option<TempPath>,
    },
}

impl StoredFile {
    pub fn on_disk(path: &Path) -> io::Result<Self> {
        Self::of_file(File::open(path)?, path.to_owned(), None)
    }

    /// Keeps what can only be read in order: a pipe, or a file that is being unpacked.
    pub fn copy_of(mut stream: impl Read) -> io::Result<Self> {
        let mut start = Vec::new();
        let size = (stream.by_ref().take(COPY_IN_MEMORY)).read_to_end(&mut start)? as u64;
        if size < COPY_IN_MEMORY {
            return Ok(Self::new(Storage::Memory(start), size));
        }

        let (mut file, path) = NamedTempFile::new()?.into_parts();
        file.write_all(&start)?;
        each_block(&mut stream, |block| file.write_all(block))?;
        Self::of_file(file, path.to_path_buf(), Some(path))
    }

    fn of_file(file: File, path: PathBuf, temporary: Option<TempPath>) -> io::Result<Self> {
        let size = file.metadata()?.len();
        let storage = Storage::Disk {
            file: Mutex::new(file),
            path,
            _temporary: temporary,
        };
        Ok(Self::new(storage, size))
    }

    fn new(storage: Storage, size: u64) -> Self {
        Self {
            storage: Arc::new(storage),
            size,
            progress: Arc::default(),
        }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// Where it is, unless it is in memory.
    #[cfg(feature = "sas")]
    pub fn path(&self) -> Option<&Path> {
        match &*self.storage {
            Storage::Memory(_) => None,
            Storage::Disk { path, .. } => Some(path),
        }
    }

    pub fn take_progress(&self) -> u64 {
        self.progress.swap(0, Relaxed)
    }

    /// Exactly these bytes. A length that the file does not bear out is never allocated.
    pub fn bytes(&self, start: u64, length: usize) -> Reading<Vec<u8>> {
        if length as u64 > self.size.saturating_sub(start) {
            return Err(Flaw::CutShort);
        }
        let bytes = self.bytes_up_to(start, length)?;
        if bytes.len() < length {
            return Err(Flaw::CutShort);
        }
        Ok(bytes)
    }

    /// Fewer if the file ends first.
    pub fn bytes_up_to(&self, start: u64, length: usize) -> io::Result<Vec<u8>> {
        let start = start.min(self.size);
        let length = (self.size - start).min(length as u64);
        self.progress.fetch_add(length, Relaxed);

        match &*self.storage {
            Storage::Memory(bytes) => Ok(bytes[start as usize..][..length as usize].to_vec()),
            Storage::Disk { file, .. } => {
                let mut bytes = Vec::with_capacity(length as usize);
                let mut file = locked(file);
                file.seek(SeekFrom::Start(start))?;
                Read::by_ref(&mut *file)
                    .take(length)
                    .read_to_end(&mut bytes)?;
                Ok(bytes)
            }
        }
    }

    /// A reader from this place onward, which fetches `block` bytes at a time.
    pub fn reader(&self, start: u64, block: usize) -> FileReader {
        FileReader {
            file: self.clone(),
            place: Arc::new(AtomicU64::new(start)),
            block,
            ahead: io::Cursor::default(),
        }
    }
}

/// The block for reading a whole file in order.
pub const BLOCK: usize = 64 << 10;

pub struct FileReader {
    file: StoredFile,
    place: Arc<AtomicU64>,
    block: usize,
    /// The bytes at `place` that have been fetched.
    ahead: io::Cursor<Vec<u8>>,
}

impl FileReader {
    pub fn place(&self) -> u64 {
        self.place.load(Relaxed)
    }

    /// Tells the place even after a library has taken the reader.
    pub fn shared_place(&self) -> Arc<AtomicU64> {
        self.place.clone()
    }

    pub fn remaining(&self) -> u64 {
        self.file.size.saturating_sub(self.place())
    }

    pub fn array<const N: usize>(&mut self) -> Reading<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// As many bytes as the file itself has stated, which may be untrue.
    pub fn bytes(&mut self, length: usize) -> Reading<Vec<u8>> {
        crate::data::limits::PART_BYTES.check(self.remaining().min(length as u64) as usize)?;
        if length as u64 > self.remaining() {
            return Err(Flaw::CutShort);
        }
        let mut bytes = vec![0; length];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl io::BufRead for FileReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.ahead.fill_buf()?.is_empty() {
            self.ahead = io::Cursor::new(self.file.bytes_up_to(self.place(), self.block)?);
        }
        self.ahead.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.ahead.consume(amount);
        self.place.store(self.place() + amount as u64, Relaxed);
    }
}

impl Read for FileReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = io::BufRead::fill_buf(self)?.read(buffer)?;
        io::BufRead::consume(self, size);
        Ok(size)
    }
}

impl Seek for FileReader {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let place = match target {
            SeekFrom::Start(place) => Some(place),
            SeekFrom::Current(step) => self.place().checked_add_signed(step),
            SeekFrom::End(step) => self.file.size.checked_add_signed(step),
        };
        let place = place.ok_or(io::ErrorKind::InvalidInput)?;

        self.place.store(place, Relaxed);
        self.ahead = io::Cursor::default();
        Ok(place)
    }
}
