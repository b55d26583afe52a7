//! `resolve` lowers the tree to a checked plan, `evaluate` runs the plan, and `Session` holds the state.

pub(crate) mod evaluate;
mod fixes;
pub(crate) mod plan;
pub(crate) mod resolve;
mod run;
mod session;
mod transcript;

pub(crate) use fixes::outcome_with_fixes;
pub(crate) use run::name_of_script;
pub use run::{Run, Status, Step};
pub use session::Session;
