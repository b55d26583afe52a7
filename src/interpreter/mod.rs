//! Lowers the tree to W, G and H, calls `analysis`, and owns the `Session`.

mod commands;
mod declare;
mod load;
mod lower;
mod request;
mod run;
mod session;
mod state;
mod workflow;

pub use run::{Run, Status, Step};
pub use session::Session;
pub use workflow::{Change, Verdict, diff, format_script, init};
