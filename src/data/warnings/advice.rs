//! Lines for the user to paste.

use crate::data::label::{Label, quoted};
use crate::data::request::{Condition, Request};
use crate::data::table::place::shown;
use crate::diagnostic::words::list;

/// The most labels that a line to paste lists.
const PASTED_LABELS: usize = 40;

/// A heading as `where` and `fill` take it.
fn written_name(heading: &str) -> String {
    let is_name = heading.starts_with(char::is_alphabetic)
        && heading.chars().all(|c| c.is_alphanumeric() || c == '_')
        && heading != "not";
    if is_name {
        heading.to_owned()
    } else {
        quoted(heading)
    }
}

/// `a, "b c", 7`; a list that is too long to paste ends in dots.
pub fn written_labels<'l>(labels: impl IntoIterator<Item = &'l Label>) -> String {
    let labels = labels.into_iter().take(PASTED_LABELS + 1);
    let mut labels: Vec<String> = labels.map(Label::written).collect();
    if let Some(last) = labels.get_mut(PASTED_LABELS) {
        "...".clone_into(last);
    }
    labels.join(", ")
}

/// Completes "to leave them out," with a condition on the column.
pub fn exclusion(request: &Request, column: &str, labels: &[Label]) -> String {
    let test = match labels {
        [label] => format!("!= {}", label.written()),
        _ => format!("not in {{{}}}", written_labels(labels)),
    };
    let column = written_name(column);
    match request.filter {
        None => format!("add to `data`:\nwhere {column} {test}"),
        Some(Condition::Any(_)) => {
            format!("put the condition of `where` in brackets, and add:\nand {column} {test}")
        }
        Some(_) => format!("add to `where`:\nand {column} {test}"),
    }
}

pub fn declare_to_keep(factor: &str) -> String {
    format!("if it is a real level, list the levels in `factor {factor}: ...`")
}

pub fn shown_labels<'l>(labels: impl IntoIterator<Item = &'l Label>) -> String {
    list(labels.into_iter().map(|label| shown(label.text())), 6)
}
