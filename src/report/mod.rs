//! Result values to text, JSON, Markdown, CSV, LaTeX, HTML, Word, SVG and PNG.
//!
//! `present` turns each result into blocks, and `format` renders blocks.

mod block;
mod file;
mod format;
mod json;
mod numbers;
mod plain;
mod plot;
mod present;
mod render;
mod save;
mod wording;

pub use file::write_atomically;
pub use render::Format;
