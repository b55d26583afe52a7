//! Text to a tree with spans, and back to text for `fmt`. Nothing here knows of data or matrices.
//!
//! `scan` cuts a script into statements, `grammar` recognises each, and `build` makes its tree.
//! `parser` runs the three. What they refuse is explained by `habits`, if it is another program's
//! language, and otherwise by `mistakes`.

pub mod amend;
mod build;
mod format;
mod grammar;
mod habits;
pub mod keywords;
mod mistakes;
mod parser;
mod scan;
pub mod tree;

pub use format::format;
pub use habits::translate_model;
pub use parser::{Dialect, Script, error_in_script, parse};
pub use scan::{is_unfinished, unfinished_statement};
