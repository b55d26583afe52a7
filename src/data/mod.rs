//! Bytes to per-cell summaries. Nothing here knows of syntax or hypotheses.
//!
//! `table` finds the header and cuts the text into chunks; `plan` ties the script's names to
//! columns; `scan` turns a chunk into observations; `cells` pools them. `pass` drives the four.

mod cells;
mod dataset;
mod decimal;
mod files;
mod formats;
mod formula;
mod label;
pub mod limits;
mod number;
mod pass;
mod plan;
mod preview;
mod read;
mod request;
mod rows;
mod scan;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod warnings;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use files::{Disk, Files, sha256};
pub use formula::{ElementaryFunction, Formula, Operator};
pub use label::{Label, LevelIndex, quoted};
pub use number::parse_number;
pub use preview::{PREVIEW_LABELS, Preview, PreviewColumn, preview};
pub use read::read;
pub use request::*;
pub use rows::read_rows;
pub use summary::*;
pub use table::decode_text;
pub use warnings::is_serial;

/// A thread's panic is passed on when it is joined, so a poisoned lock needs no report of its own.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
