//! Text to a tree with spans, and back to text for `fmt`. Nothing here knows of data or matrices.

mod arithmetic;
mod build;
mod format;
mod habits;
mod inline_table;
mod mistakes;
mod parser;
mod scan;
pub mod tree;

pub use format::format;
pub use mistakes::MODIFIERS;
pub use parser::{Dialect, Script, expected_next, parse};
pub use scan::is_unfinished;
