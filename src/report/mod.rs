//! Result values to text, JSON, Markdown, CSV, LaTeX, HTML and SVG.
//!
//! `present` turns each result into blocks, and `format` renders blocks.

mod block;
mod format;
mod json;
mod numbers;
mod plain;
mod plot;
mod present;
mod render;
mod save;

pub use render::Format;
pub use save::write_atomically;
