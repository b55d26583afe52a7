//! The analysis of variance of messy experiments, in terms of cell means.
//!
//! A [`Session`] runs scripts in the anv language. Each gives a [`Run`], which holds the results
//! and the [`Diagnostic`]s, and renders them in any [`Format`]. Each command's numbers are a
//! typed value in [`results`].
//!
//! The library never prints or exits, and writes a file only when asked to.

mod analysis;
mod data;
mod design;
mod diagnostic;
mod inference;
mod interpreter;
mod math;
mod model;
mod report;
pub mod results;
mod syntax;
mod tools;

pub use data::Files;
pub use diagnostic::{Diagnostic, Watch};
pub use interpreter::{Run, Session, Status, Step};
pub use report::{Format, write_atomically};
pub use syntax::is_unfinished;
pub use tools::{Change, SqlDialect, Verdict, diff, editor, format_script, init, sql};
