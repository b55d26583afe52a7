//! Writing files, so that a reader never sees half of one and no input is ever replaced.

use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use super::plot::svg;
use crate::diagnostic::{Code, Diagnostic};
use crate::interpreter::Run;
use crate::results::Outcome;

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|facts| !facts.is_file()) {
        // A device or a pipe can only be written to; for a folder this gives the right error.
        return std::fs::OpenOptions::new()
            .write(true)
            .open(path)?
            .write_all(text.as_bytes());
    }
    if existing
        .as_ref()
        .is_some_and(|facts| facts.permissions().readonly())
    {
        return Err(io::Error::other("it is read-only"));
    }
    // Through a link, the file that it points to is replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let create = |name: &Path| std::fs::File::create_new(name);
    let mut file = tempfile::Builder::new()
        .prefix(".anv-")
        .make_in(folder, create)?;
    file.write_all(text.as_bytes())?;
    existing
        .map(|facts| file.as_file().set_permissions(facts.permissions()))
        .transpose()?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}

/// Writes the file whole or not at all, keeping its permissions.
///
/// # Errors
/// With the code `file`, if it cannot be written.
pub fn write_atomically(path: &Path, text: &str) -> Result<(), Diagnostic> {
    replace(path, text).map_err(|error| {
        let reason = match error.kind() {
            io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
            io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
            io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
            _ => error.to_string(),
        };
        Diagnostic::new(
            Code::File,
            format!("cannot write {}: {reason}", path.display()),
        )
    })
}

impl Run {
    /// Writes a file atomically, unless it is one of the run's scripts or data files.
    ///
    /// # Errors
    /// With the code `file`, if it is one, or cannot be written.
    pub fn save(&self, path: &Path, text: &str) -> Result<(), Diagnostic> {
        if self.reads(path) {
            let error = Diagnostic::new(
                Code::File,
                format!(
                    "{} is this run's script or data, and is not overwritten",
                    path.display()
                ),
            );
            return Err(error.with_help("choose another name for the output"));
        }
        write_atomically(path, text)
    }

    /// Writes the pictures that `plot ... to` asks for. A failure becomes that statement's error.
    pub fn save_pictures(&mut self) {
        for at in 0..self.steps.len() {
            let step = &self.steps[at];
            let (Some(path), Some(Outcome::Plot(picture)), Some(span)) =
                (&step.target, step.value.as_deref(), &step.span)
            else {
                continue;
            };
            if let Err(error) = picture
                .figures
                .iter()
                .try_for_each(|figure| self.save(path, &svg(figure)))
                .map_err(|error| error.at(span))
            {
                self.steps[at].diagnostics.push(error);
                self.steps[at].value = Some(Rc::new(Outcome::Error));
            }
        }
    }
}
