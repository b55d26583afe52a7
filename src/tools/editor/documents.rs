//! The files as the editor has them: open scripts hide their saved versions.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crate::data::{Disk, Files, decode_text};
use crate::diagnostic::{Source, limits};

#[derive(Default)]
pub struct Documents {
    open: Mutex<HashMap<PathBuf, Arc<Source>>>,
    disk: Disk,
}

/// One name for a file, however a script reaches it.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Documents {
    fn locked(&self) -> MutexGuard<'_, HashMap<PathBuf, Arc<Source>>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_text(&self, path: &Path, text: &str) {
        // A new file's identity may have changed when it was first saved.
        self.close(path);
        self.locked()
            .insert(identity(path), Source::new(&path.to_string_lossy(), text));
    }

    pub fn close(&self, path: &Path) {
        self.locked()
            .retain(|_, source| Path::new(&source.name) != path);
    }

    pub fn opened(&self, path: &Path) -> Option<Arc<Source>> {
        let open = self.locked();
        open.get(&identity(path))
            .or_else(|| open.get(path))
            .cloned()
    }

    /// A script, open or saved. Its name is its path.
    pub fn script(&self, path: &Path) -> Option<Arc<Source>> {
        self.opened(path).or_else(|| {
            let (mut bytes, most) = (Vec::new(), limits::SCRIPT_BYTES.most as u64 + 1);
            self.open(path)
                .ok()?
                .take(most)
                .read_to_end(&mut bytes)
                .ok()?;
            Some(Source::new(&path.to_string_lossy(), &decode_text(&bytes)))
        })
    }
}

impl Files for Documents {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        if let Some(source) = self.opened(path) {
            return Ok(Box::new(Cursor::new(source.text.clone())));
        }

        // Standard input carries the editor's own messages, and a pipe may never end.
        if path == Path::new("-")
            || path
                .metadata()
                .is_ok_and(|facts| !facts.is_file() && !facts.is_dir())
        {
            return Err(io::Error::other(
                "it is read only when the script runs, so nothing that needs it is checked here",
            ));
        }
        self.disk.open(path)
    }

    fn stamp(&self, path: &Path) -> Option<(u64, SystemTime)> {
        self.disk.stamp(path)
    }

    fn is_on_disk(&self, path: &Path) -> bool {
        self.opened(path).is_none() && self.disk.is_on_disk(path)
    }

    fn parts(&self, path: &Path) -> io::Result<Vec<PathBuf>> {
        self.disk.parts(path)
    }
}
