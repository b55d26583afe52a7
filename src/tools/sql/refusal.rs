//! The error for a script that SQL cannot follow.

use crate::diagnostic::{Code, Diagnostic};

pub fn refusal(reason: &str, help: &str) -> Diagnostic {
    Diagnostic::new(Code::Data, format!("no query can be written: {reason}")).with_help(help)
}
