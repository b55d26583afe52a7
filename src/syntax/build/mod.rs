//! The grammar's pairs to the tree.

mod arithmetic;
mod builder;
mod commands;
mod declarations;
pub mod inline_table;
mod statements;

pub use builder::Builder;
pub use statements::is_valid;
