//! Lowers the tree to W, G and H, calls `analysis`, and owns the `Session`.

pub(crate) mod commands;
mod declare;
mod load;
pub(crate) mod lower;
mod request;
mod run;
pub(crate) mod session;
pub(crate) mod state;
mod transcript;

pub use run::{Run, Status, Step};
pub use session::Session;
