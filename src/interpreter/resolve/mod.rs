//! Lowers the tree to a plan: names to factors, levels and terms, and equations to W, G and H.
//!
//! It reads the data, which gives the levels and the filled cells, but fits nothing.

mod cache;
mod captions;
mod command;
mod data_request;
mod declare;
mod describe;
mod drop;
mod error_statements;
mod errors;
mod include;
mod load;
pub(crate) mod lower;
mod margins;
pub(crate) mod modifiers;
mod offers;
mod planned_data;
mod question;
mod random_terms;
mod readings;
mod resolver;
mod restrictions;
mod settings;
pub(crate) mod state;
mod targets;
mod views;
mod within;

pub use include::prose_of_statements;
pub use readings::Readings;
pub use resolver::{Cells, Resolver};
pub use restrictions::DeclaredRestriction;
