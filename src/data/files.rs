//! File access behind one trait, so that tests and embedders can give data from memory.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use sha2::{Digest, Sha256};
use tempfile::SpooledTempFile;

use super::folder::{UnusableFolder, parts_on_disk};
use super::lock::locked;
use crate::diagnostic::{Code, Diagnostic, checkpoint};

/// Where a session finds scripts and data. The path `-` is standard input.
pub trait Files: Send + Sync {
    /// Opens a file at its start. The same path may be opened again later.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>>;

    /// The size and time of change of a file, if known. Data is read again when they change.
    fn stamp(&self, _path: &Path) -> Option<(u64, SystemTime)> {
        None
    }

    /// Whether the path is that of an ordinary file on disk, which may be opened by name and read in
    /// any order. Otherwise a format that needs this, such as Parquet, is first copied from `open`.
    fn is_on_disk(&self, _path: &Path) -> bool {
        false
    }

    /// The files that a path stands for, in a fixed order: itself, or the part files of a folder
    /// or a pattern.
    fn parts(&self, path: &Path) -> io::Result<Vec<PathBuf>> {
        Ok(vec![path.to_owned()])
    }
}

/// The real file system.
#[derive(Default)]
pub struct Disk {
    /// Copies of what can be read only once: standard input and pipes.
    spools: Mutex<HashMap<PathBuf, Spool>>,
}

/// A copy larger than this moves from memory to a temporary file.
const SPOOL_IN_MEMORY: usize = 8 << 20;

#[derive(Clone)]
struct Spool {
    copy: Arc<Mutex<SpooledTempFile>>,
    position: u64,
}

impl Spool {
    fn of(mut stream: impl Read) -> io::Result<Self> {
        let mut copy = SpooledTempFile::new(SPOOL_IN_MEMORY);
        each_block(&mut stream, |block| copy.write_all(block))?;
        Ok(Self {
            copy: Arc::new(Mutex::new(copy)),
            position: 0,
        })
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut copy = locked(&self.copy);
        copy.seek(SeekFrom::Start(self.position))?;
        let size = copy.read(buffer)?;
        self.position += size as u64;
        Ok(size)
    }
}

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        let mut spools = locked(&self.spools);
        if let Some(spool) = spools.get(path) {
            return Ok(Box::new(spool.clone()));
        }
        let spool = if path == Path::new("-") {
            Spool::of(io::stdin().lock())?
        } else {
            let file = File::open(path)?;
            if !is_pipe(&file)? {
                return Ok(Box::new(file));
            }
            Spool::of(file)?
        };
        spools.insert(path.to_owned(), spool.clone());
        Ok(Box::new(spool))
    }

    fn stamp(&self, path: &Path) -> Option<(u64, SystemTime)> {
        if path == Path::new("-") {
            return None;
        }
        self.parts(path)
            .ok()?
            .iter()
            .try_fold((0, SystemTime::UNIX_EPOCH), |(size, time), part| {
                let facts = fs::metadata(part).ok().filter(fs::Metadata::is_file)?;
                Some((size + facts.len(), time.max(facts.modified().ok()?)))
            })
    }

    fn is_on_disk(&self, path: &Path) -> bool {
        path != Path::new("-") && path.is_file()
    }

    fn parts(&self, path: &Path) -> io::Result<Vec<PathBuf>> {
        parts_on_disk(path)
    }
}

#[cfg(unix)]
fn is_pipe(file: &File) -> io::Result<bool> {
    Ok(std::os::unix::fs::FileTypeExt::is_fifo(
        &file.metadata()?.file_type(),
    ))
}

#[cfg(not(unix))]
fn is_pipe(_: &File) -> io::Result<bool> {
    Ok(false)
}

pub(super) fn each_block(
    stream: &mut impl Read,
    mut take: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut block = vec![0; 64 << 10];
    loop {
        checkpoint().map_err(io::Error::other)?;
        match stream.read(&mut block) {
            Ok(0) => return Ok(()),
            Ok(size) => take(&block[..size])?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

/// The SHA-256 digest of a file as it is stored, in hexadecimal.
pub fn sha256(path: &Path, files: &dyn Files) -> io::Result<String> {
    let mut digest = Sha256::new();
    let update = |block: &[u8]| {
        digest.update(block);
        Ok(())
    };
    each_block(&mut files.open(path)?, update)?;
    Ok(digest
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect())
}

/// The diagnostic for a failure to open or read.
pub(super) fn unreadable(shown: &str, error: &io::Error) -> Diagnostic {
    use io::ErrorKind::{InvalidData, InvalidInput, NotFound, PermissionDenied, UnexpectedEof};
    if let Some(inner) = error
        .get_ref()
        .and_then(|inner| inner.downcast_ref::<Diagnostic>())
    {
        return inner.clone();
    }

    let failure =
        |reason: &str| Diagnostic::new(Code::Data, format!("cannot read {shown}: {reason}"));
    match error.kind() {
        NotFound => failure("there is no such file")
            .with_help("a path is relative to the script that names it"),
        PermissionDenied => failure("permission is denied"),
        UnexpectedEof | InvalidData | InvalidInput => {
            failure("the file is cut short or damaged").with_help("copy or export it again")
        }
        _ => {
            let folder = (error.get_ref()).and_then(|inner| inner.downcast_ref::<UnusableFolder>());
            failure(&error.to_string()).with_helps(folder.map(|folder| folder.help.to_owned()))
        }
    }
}
