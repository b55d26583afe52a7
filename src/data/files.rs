//! File access behind one trait, so that tests and embedders can give data from memory.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Where a session finds scripts and data. The path `-` is standard input.
pub trait Files: Send + Sync {
    /// Opens a file at its start. The same path may be opened again later.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>>;

    /// The size and time of change of a file, if known. Data is read again when they change.
    fn stamp(&self, _path: &Path) -> Option<(u64, SystemTime)> {
        None
    }

    /// The files that a path stands for, in a fixed order: itself, or the part files of a folder
    /// or a pattern.
    fn parts(&self, path: &Path) -> io::Result<Vec<PathBuf>> {
        Ok(vec![path.to_owned()])
    }
}

/// The real file system.
#[derive(Default)]
pub struct Disk {}

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(Box::new(std::fs::File::open(path)?))
    }
}
