//! Readers of a script that run nothing: `check`, `diff`, `fmt`, `init`, `sql` and completion.

mod check;
mod complete;
mod diff;
pub mod editor;
mod init;
mod sql;

pub use diff::{Change, Verdict, diff};
pub use init::init;
pub use sql::{Dialect as SqlDialect, sql};

use crate::diagnostic::{Diagnostic, Source};

/// A script in the one layout, with its comments kept. Messages call it `name`.
///
/// # Errors
/// The syntax errors, if it does not parse.
pub fn format_script(name: &str, bytes: &[u8]) -> Result<String, Vec<Diagnostic>> {
    crate::syntax::format(&Source::new(name, &crate::data::decode_text(bytes)))
}
