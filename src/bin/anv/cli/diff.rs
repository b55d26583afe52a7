//! `anv diff`.

use std::path::Path;

use cellmeans::{Change, Verdict};

use crate::output::{Exit, print, report};

const INDENT: usize = 20;

fn moved(change: &Change) -> bool {
    !matches!(change.verdict, Verdict::Unchanged | Verdict::Respelled)
}

fn lines(change: &Change) -> String {
    let verdict = match change.verdict {
        Verdict::Unchanged => "unchanged",
        Verdict::Respelled => "respelled",
        Verdict::Stronger => "changed (stronger)",
        Verdict::Weaker => "changed (weaker)",
        Verdict::Added => "added",
        Verdict::Removed => "removed",
        _ => "changed (different)",
    };
    let mut text = format!(
        "{verdict:INDENT$} {}\n",
        change
            .new
            .as_ref()
            .or(change.old.as_ref())
            .map_or("", String::as_str)
    );
    let was = change
        .old
        .as_ref()
        .filter(|old| change.new.as_ref().is_some_and(|new| new != *old));
    for (tag, detail) in [("was", was), ("since", change.reason.as_ref())] {
        text.extend(detail.map(|detail| format!("{tag:>INDENT$} {detail}\n")));
    }
    text
}

pub fn diff(old: &Path, new: &Path) -> Exit {
    let changes = match cellmeans::diff(old, new) {
        Ok(changes) => changes,
        Err(errors) => return report(&errors),
    };
    let (summary, exit) = match changes.iter().filter(|change| moved(change)).count() {
        0 => ("No change of meaning.".to_owned(), Exit::Success),
        1 => ("1 change of meaning.".to_owned(), Exit::Differs),
        several => (format!("{several} changes of meaning."), Exit::Differs),
    };
    let gap = if changes.is_empty() { "" } else { "\n" };
    print(&format!(
        "{}{gap}{summary}\n",
        changes.iter().map(lines).collect::<String>()
    ))
    .max(exit)
}
