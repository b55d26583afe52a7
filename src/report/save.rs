//! Writing a run's report and pictures, never over one of its inputs.

use super::present::captioned;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::file::{Contents, cannot_write, write};
use super::plot::{self, WITHOUT_PNG};
use crate::diagnostic::{Code, Diagnostic};
use crate::interpreter::Run;
use crate::results::Outcome;
use crate::results::figure::Figure;

impl Run {
    /// The scripts and data files that the run names, whether or not they exist. A folder or a
    /// pattern stands for the files that it has now.
    pub fn sources(&self) -> Vec<PathBuf> {
        let parts = |named: &PathBuf| {
            self.files
                .parts(named)
                .unwrap_or_else(|_| vec![named.clone()])
        };
        self.named.iter().flat_map(parts).collect()
    }

    /// Writes a file as [`write_atomically`](crate::write_atomically) does, unless it is one of the
    /// run's scripts or data files.
    ///
    /// # Errors
    /// With the code `file`, if it is one, or cannot be written.
    pub fn save(&self, path: &Path, text: &str) -> Result<(), Diagnostic> {
        self.write(path, Contents::Text(text))
    }

    /// As [`save`](Self::save), for a format that is not text, such as [`docx`](Self::docx).
    ///
    /// # Errors
    /// As for `save`, and also if the path leads to a terminal.
    pub fn save_bytes(&self, path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
        self.write(path, Contents::Binary(bytes))
    }

    fn write(&self, path: &Path, contents: Contents) -> Result<(), Diagnostic> {
        if self.reads(path) {
            let path = path.display();
            let message = format!("{path} is this run's script or data, and is not overwritten");
            return Err(Diagnostic::new(Code::File, message)
                .with_help("choose another name for the output"));
        }
        write(path, contents)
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

            let mut figures = picture.figures.iter();
            let saved = figures.try_for_each(|figure| {
                self.save_picture(path, &captioned(figure, &step.presentation.captions))
            });
            if let Err(error) = saved.map_err(|error| error.at(span)) {
                self.steps[at].diagnostics.push(error);
                self.steps[at].value = Some(Rc::new(Outcome::Error));
            }
        }
    }

    fn save_picture(&self, path: &Path, figure: &Figure) -> Result<(), Diagnostic> {
        let drawing = plot::draw(figure).with_notes();
        if !plot::is_png(&path.to_string_lossy()) {
            return self.save(path, &drawing.svg());
        }

        let refusal = |reason: &str| {
            Diagnostic::new(
                Code::File,
                format!("cannot write {}: {reason}", path.display()),
            )
            .with_help("end the name in .svg instead: an SVG is drawn in its reader's fonts")
        };
        if let Some(letter) = drawing.letter_missing_from_png() {
            return Err(refusal(&format!(
                "the font of a PNG cannot show `{letter}`"
            )));
        }
        let png = drawing.png().ok_or_else(|| refusal(WITHOUT_PNG))?;
        self.save_bytes(path, &png.map_err(|error| cannot_write(path, &error))?)
    }
}
