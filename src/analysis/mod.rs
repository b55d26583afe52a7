//! A design, summaries, G and H to plain result values. Nothing here knows of syntax or printing.

pub mod blame;
pub mod engine;
pub mod estimates;
mod inquiry;
pub mod inspection;
pub mod results;
pub mod strata;
pub mod tables;

pub use inquiry::{ErrorTerm, Inquiry, Model, rounded};
