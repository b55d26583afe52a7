//! Result values to text, JSON, Markdown, CSV, LaTeX, HTML and SVG.

mod block;
pub mod format;
pub mod plot;
