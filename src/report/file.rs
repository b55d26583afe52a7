//! Writing a file, so that a reader never sees half of one and no link or stream is broken.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::diagnostic::{Code, Diagnostic};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes the file whole or not at all, keeping its permissions and, where allowed, its owner.
///
/// A symbolic link is followed. A stream, a device or a file with other names is written through
/// instead, since replacing it would cut it off from them.
///
/// # Errors
/// With the code `file`, if it cannot be written.
pub fn write_atomically(path: &Path, text: &str) -> Result<(), Diagnostic> {
    write(path, Contents::Text(text))
}

#[derive(Clone, Copy)]
pub enum Contents<'a> {
    Text(&'a str),
    /// Never written to a terminal.
    Binary(&'a [u8]),
}

impl Contents<'_> {
    fn write_to(self, stream: &mut (impl Write + IsTerminal)) -> io::Result<()> {
        match self {
            Self::Text(text) => stream.write_all(text.as_bytes())?,
            Self::Binary(_) if stream.is_terminal() => {
                return Err(io::Error::other(
                    "it is a terminal, and this format is not text",
                ));
            }
            Self::Binary(bytes) => stream.write_all(bytes)?,
        }
        stream.flush()
    }
}

pub fn write(path: &Path, contents: Contents) -> Result<(), Diagnostic> {
    let written = destination(path).and_then(|destination| match destination {
        Destination::StandardOutput => contents.write_to(&mut io::stdout().lock()),
        Destination::StandardError => contents.write_to(&mut io::stderr().lock()),
        Destination::Stream(path) => {
            contents.write_to(&mut OpenOptions::new().append(true).open(path)?)
        }
        Destination::Name(path) => write_named(&path, contents),
    });
    written.map_err(|error| cannot_write(path, &error))
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    let reason = match error.kind() {
        ErrorKind::NotFound => "its folder does not exist".to_owned(),
        ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => error.to_string(),
    };
    Diagnostic::new(
        Code::File,
        format!("cannot write {}: {reason}", path.display()),
    )
}

/// Where a path leads, once its symbolic links are followed.
enum Destination {
    /// Opened afresh, these two would not share their place in a file with whoever else writes it.
    StandardOutput,
    StandardError,
    /// Another open file of some process, whose contents so far are kept.
    Stream(PathBuf),
    /// A name that is no link, and may not exist yet.
    Name(PathBuf),
}

fn destination(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if let Some(stream) = stream(&path) {
            return Ok(stream);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder(&path).join(target),
            Err(_) => return Ok(Destination::Name(path)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// A process's open files are listed in `/dev/fd`, which on Linux leads to `/proc/<id>/fd`.
fn stream(path: &Path) -> Option<Destination> {
    let folder = folder(path).canonicalize().ok()?;
    let is_own = ["/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|own| fs::canonicalize(own).is_ok_and(|own| own == folder));

    match path.file_name()?.to_str()? {
        "1" if is_own => Some(Destination::StandardOutput),
        "2" if is_own => Some(Destination::StandardError),
        _ if is_own || (folder.starts_with("/proc") && folder.ends_with("fd")) => {
            Some(Destination::Stream(path.to_owned()))
        }
        _ => None,
    }
}

fn folder(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

fn write_named(path: &Path, contents: Contents) -> io::Result<()> {
    let Ok(existing) = fs::metadata(path) else {
        return replace(path, contents, None);
    };
    if existing.is_file() && existing.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }

    // For a folder, writing through gives the right error.
    if !existing.is_file() || platform::has_other_names(&existing) {
        return write_through(path, contents, &existing);
    }

    // A file may be open to change though its name is not: its folder is closed, or it is mounted.
    replace(path, contents, Some(&existing)).or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ResourceBusy | ErrorKind::ReadOnlyFilesystem => {
            write_through(path, contents, &existing)
        }
        _ => Err(error),
    })
}

fn write_through(path: &Path, contents: Contents, existing: &Metadata) -> io::Result<()> {
    let mut options = OpenOptions::new();
    contents.write_to(
        &mut options
            .write(true)
            .truncate(existing.is_file())
            .open(path)?,
    )
}

fn replace(path: &Path, contents: Contents, existing: Option<&Metadata>) -> io::Result<()> {
    let create = |name: &Path| platform::create_like(name, existing);
    let mut draft = tempfile::Builder::new()
        .prefix(".anv-")
        .make_in(folder(path), create)?;

    contents.write_to(draft.as_file_mut())?;
    if let Some(existing) = existing {
        // A change of owner clears some of the mode's bits, so it comes first.
        platform::keep_owner(draft.as_file(), existing);
        draft.as_file().set_permissions(existing.permissions())?;
    }

    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}

#[cfg(unix)]
mod platform {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};

    use super::{File, Metadata, Path, io};

    pub fn has_other_names(file: &Metadata) -> bool {
        file.nlink() > 1
    }

    /// The draft of a file that may be private is private from the start.
    pub fn create_like(path: &Path, existing: Option<&Metadata>) -> io::Result<File> {
        let mode = if existing.is_some() { 0o600 } else { 0o666 };
        File::options()
            .write(true)
            .create_new(true)
            .mode(mode)
            .open(path)
    }

    /// Only the superuser may give a file away, but anybody may keep it in a group of their own.
    pub fn keep_owner(draft: &File, existing: &Metadata) {
        let group = Some(existing.gid());
        _ = fchown(draft, Some(existing.uid()), group).or_else(|_| fchown(draft, None, group));
    }
}

#[cfg(not(unix))]
mod platform {
    use super::{File, Metadata, Path, io};

    pub fn has_other_names(_file: &Metadata) -> bool {
        false
    }

    pub fn create_like(path: &Path, _existing: Option<&Metadata>) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn keep_owner(_draft: &File, _existing: &Metadata) {}
}
