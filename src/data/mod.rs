//! Bytes to per-cell summaries. Nothing here knows of syntax or hypotheses.

mod files;
mod label;
mod request;
mod summary;

pub use files::{Disk, Files};
pub use label::{Label, quoted};
pub use request::*;
pub use summary::*;
