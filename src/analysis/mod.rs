//! A design, summaries, G and H to plain result values. Nothing here knows of syntax or printing.

pub mod estimability;
pub mod engine;
pub mod estimates;
mod question;
pub mod inspection;
pub mod strata;
pub mod tables;

pub use question::{ErrorTerm, Question, Model, rounded};
