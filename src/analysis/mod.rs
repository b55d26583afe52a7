//! A design, summaries, G and H to plain result values. Nothing here knows of syntax or printing.

pub mod engine;
pub mod estimability;
pub mod estimates;
pub mod inspection;
mod question;
pub mod strata;
pub mod tables;

pub use question::{ErrorTerm, Model, Question, rounded};
