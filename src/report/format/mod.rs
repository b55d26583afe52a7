//! Presentation blocks to the formats that people read.

mod diagnostic;
mod equation;
mod grid;
mod numbers;
pub(super) mod plain;
#[cfg(test)]
mod samples;
mod text;

pub use diagnostic::diagnostic;
pub use numbers::{number, probability};
pub use text::text;
