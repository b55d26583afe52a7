//! Bytes to per-cell summaries. Nothing here knows of syntax or hypotheses.
//!
//! `table` finds the header and cuts the text into chunks; `plan` ties the script's names to
//! columns; `scan` turns a chunk into observations; `tally` pools them. `pass` drives the four,
//! and `warnings` says what deserves a second look.

mod cells;
mod columnar;
mod conventions;
mod dataset;
mod files;
mod folder;
mod formats;
mod formula;
mod label;
pub mod limits;
mod lock;
mod log;
mod missing;
mod moment;
mod number;
pub mod outline;
mod panics;
mod pass;
mod plan;
mod preview;
mod read;
mod request;
mod rows;
mod scan;
mod summary;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod warnings;

pub use files::{Disk, Files, sha256};
pub use formula::{ElementaryFunction, Formula, Operator};
pub use label::{Label, LevelIndex, quoted};
pub use missing::{MISSING_LABELS, MISSING_NUMBERS};
pub use number::parse_number;
pub use preview::{Preview, headings, preview};
pub use read::read;
pub use request::*;
pub use rows::read_rows;
pub use summary::*;
pub use table::decode::decode_text;
