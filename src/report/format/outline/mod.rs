//! The order of a report, apart from its format.
//!
//! A transcript follows the script, statement by statement. A manuscript reads as a paper does.

pub mod manuscript;
pub mod part;
mod prose;
pub mod transcript;
