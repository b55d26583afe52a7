//! What users of R, Python, SAS, SPSS and Genstat write out of habit, and our spelling of it.
//!
//! A statement that our grammar refuses is cut into `tokens` and offered to a reader of each
//! language. A reader that knows it fills in a `Translation`, whose lines are checked against the
//! grammar before they are offered.

mod arithmetic;
mod formula;
mod genstat;
mod r;
mod readers;
mod sas;
mod slips;
mod spss;
mod terms;
#[cfg(test)]
mod tests;
mod tokens;
mod translation;

pub use readers::{is_foreign_call, translate, translate_model};
