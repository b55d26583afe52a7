//! A run, a step or a diagnostic in the format that is asked for.

use super::block::{Block, DataFile, Document, Section};
use super::numbers::Rounding;
use super::present::Manner;
use super::{format, json, present, wording};
use crate::data::{Input, sha256};
use crate::diagnostic::{Code, Diagnostic};
use crate::interpreter::{Run, Step};

/// A way to write out a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The results alone, with long tables cut short.
    Text,
    /// One document with every result and diagnostic, at full precision.
    Json,
    /// Whole tables, for pasting.
    Markdown,
    /// Whole tables at full precision, for a spreadsheet.
    Csv,
    /// A document that uses booktabs.
    Latex,
    /// A self-contained report with the script's comments and the pictures.
    Html,
}

impl Step {
    fn rounding(&self) -> Rounding {
        Rounding {
            digits: self.presentation.digits,
            style: self.presentation.style,
        }
    }

    fn blocks(&self, is_report: bool) -> Vec<Block> {
        let manner = Manner {
            rounding: self.rounding(),
            captions: &self.presentation.captions,
            is_report,
        };
        self.value
            .as_deref()
            .map(|value| present::blocks(value, manner))
            .unwrap_or_default()
    }

    /// The result as text for a terminal; empty if there is none.
    pub fn text(&self, colour: bool) -> String {
        Some(self.blocks(false))
            .filter(|blocks| !blocks.is_empty())
            .map(|blocks| format::text(&blocks, self.rounding(), colour))
            .unwrap_or_default()
    }

    /// The result as a piece of HTML, with its pictures, for a notebook; empty if there is none.
    pub fn html(&self) -> String {
        format::html_fragment(&self.blocks(false), self.rounding())
    }
}

impl Diagnostic {
    /// The diagnostic with its line of script and its help, as text for a terminal.
    pub fn text(&self, colour: bool) -> String {
        format::diagnostic(self, colour)
    }
}

impl Run {
    fn methods(&self) -> Vec<String> {
        let results = self.steps.iter().filter_map(|step| {
            Some((
                step.setting.as_deref()?,
                step.result()?,
                &*step.presentation.captions,
            ))
        });
        let dropped = self
            .diagnostics()
            .filter(|diagnostic| diagnostic.is(Code::RowsDropped));

        wording::methods(
            &results.collect::<Vec<_>>(),
            &dropped.map(Diagnostic::message).collect::<Vec<_>>(),
        )
    }

    /// A report has its methods, and the digests of its data, for which those are read again.
    fn document(&self, is_report: bool) -> Document {
        let section = |step: &Step| Section {
            prose: step.prose.clone(),
            statement: step.span.as_ref().map_or(String::new(), |span| {
                [span.text(), span.comment_after()].concat()
            }),
            line: step.line().unwrap_or(0),
            digits: step.presentation.digits,
            style: step.presentation.style,
            blocks: step.blocks(is_report),
            diagnostics: step.diagnostics.clone(),
        };
        let digest = |input: &Input| {
            is_report
                .then(|| sha256(&input.path, &*self.files).ok())
                .flatten()
        };
        let source = |input: &Input| DataFile {
            name: input.shown.clone(),
            rows: input.rows,
            sha256: digest(input),
        };
        let title = std::path::Path::new(&self.name)
            .file_name()
            .map_or(self.name.clone(), |name| {
                name.to_string_lossy().into_owned()
            });
        Document {
            title,
            sections: self.steps.iter().map(section).collect(),
            methods: if is_report {
                self.methods()
            } else {
                Vec::new()
            },
            sources: self.inputs.iter().map(source).collect(),
        }
    }

    /// The whole run as a Word document, with its tables and figures. The same script and data
    /// always give the same bytes. [`save_bytes`](Self::save_bytes) writes them.
    ///
    /// # Errors
    /// With the code `file`, if the document is too large for the format.
    pub fn docx(&self) -> Result<Vec<u8>, Diagnostic> {
        format::docx(&self.document(true)).map_err(|error| {
            Diagnostic::new(
                Code::File,
                format!("cannot make the Word document: {error}"),
            )
        })
    }

    /// The whole run. The same script and data always give the same text.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => self
                .steps
                .iter()
                .map(|step| step.text(false))
                .filter(|text| !text.is_empty())
                .collect::<Vec<_>>()
                .join("\n"),
            Format::Json => json::json(self),
            Format::Markdown => format::markdown(&self.document(false)),
            Format::Csv => format::csv(&self.document(false)),
            Format::Latex => format::latex(&self.document(false)),
            Format::Html => format::html(&self.document(true)),
        }
    }
}
