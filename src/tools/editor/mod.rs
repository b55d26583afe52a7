//! What a text editor asks of a script as it is typed. `anv lsp` is built on it.
//!
//! Like [`Session::check_file`](crate::Session::check_file), it shows no outcome.

mod answers;
mod checker;
mod declarations;
mod documents;
mod hover;
mod position;
mod problems;
mod workspace;

pub use position::Position;
pub use problems::{Fix, Problem};
pub use workspace::Editor;
