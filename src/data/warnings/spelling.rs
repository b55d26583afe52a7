//! Labels that may be slips for one another.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use unicode_normalization::UnicodeNormalization;

use crate::data::label::{Label, unaccented};
use crate::data::scan::levels::FoundLevels;
use crate::data::table::place::shown;
use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Code, Diagnostic};

/// `1.1` and `1.10` may be the first and the tenth of something; `1` and `1.0` hardly differ.
pub fn merged_numbers(name: &str, found: &FoundLevels) -> Option<Diagnostic> {
    let mut merged = BTreeMap::<&Label, Vec<&str>>::new();
    for (level, spelling) in &found.spellings {
        merged
            .entry(&found.labels[*level as usize])
            .or_default()
            .push(spelling);
    }
    merged.retain(|label, _| label.key().contains('.'));

    let fact = format!(
        "`{name}` has labels that are one number, and so one level: {}",
        sets(merged.into_values())?
    );
    let help = "if they are different levels, put a letter in their labels";
    Some(Diagnostic::new(Code::SimilarLevels, fact).with_help(help))
}

pub fn similar_levels(name: &str, levels: &[Label]) -> Option<Diagnostic> {
    if are_plainly_distinct(levels) {
        return None;
    }

    // Digests spare a string for each of perhaps a million levels.
    let (mut firsts, mut text) = (HashMap::default(), String::new());
    firsts.reserve(levels.len());
    let mut alike = BTreeMap::<usize, Vec<&str>>::new();
    for (at, level) in levels.iter().enumerate() {
        essence(level, &mut text);
        let first = *firsts
            .entry(FixedState::default().hash_one(&text))
            .or_insert(at);
        if first != at {
            alike
                .entry(first)
                .or_insert_with(|| vec![levels[first].text()])
                .push(level.text());
        }
    }

    let fact = format!(
        "`{name}` has levels that look alike, and are kept apart: {}",
        sets(alike.into_values())?
    );
    let help = format!(
        "if they are one level, correct the data; if not, list the levels in `factor {name}: ...`"
    );
    Some(Diagnostic::new(Code::SimilarLevels, fact).with_help(help))
}

/// Whether the words have only letters and digits, and no letter in both cases. That is quick to see.
fn are_plainly_distinct(levels: &[Label]) -> bool {
    let mut is_used = [false; 256];
    for word in levels.iter().filter(|level| !level.is_number()) {
        (word.key().bytes()).for_each(|byte| is_used[usize::from(byte)] = true);
    }

    let is_plain = |byte: u8| match byte {
        b'a'..=b'z' => !is_used[usize::from(byte.to_ascii_uppercase())],
        _ => byte.is_ascii_alphanumeric(),
    };
    (0..=u8::MAX).all(|byte| !is_used[usize::from(byte)] || is_plain(byte))
}

/// `a and A; b and B`, or `None` if there are no sets.
fn sets<'a>(sets: impl ExactSizeIterator<Item = Vec<&'a str>>) -> Option<String> {
    let more = sets
        .len()
        .checked_sub(5)
        .filter(|&more| more > 0)
        .map(|more| count(more, "more set"));
    let sets: Vec<String> = sets
        .take(5)
        .map(|set| list(set.into_iter().map(shown), 6))
        .chain(more)
        .collect();
    (!sets.is_empty()).then(|| sets.join("; "))
}

/// A label without what is easily mistyped: case, accents, width, spaces and stops. Signs stay, as in `Rh-`,
/// and so does a break between digits, as in `1-11` and `11-1`.
fn essence(label: &Label, essence: &mut String) {
    essence.clear();
    let text = label.text();
    if label.is_number() || text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        essence.push_str(label.key());
        return essence.make_ascii_lowercase();
    }

    let (letters, mut after_break) = (unaccented(&String::from_iter(text.nfkc())), false);
    for (at, c) in letters.char_indices() {
        let is_break = c.is_whitespace()
            || "._,;'’".contains(c)
            || c == '-' && at > 0 && at + 1 < letters.len();
        if !is_break {
            let between_digits =
                c.is_ascii_digit() && essence.ends_with(|last: char| last.is_ascii_digit());
            essence.extend(
                (after_break && between_digits)
                    .then_some('.')
                    .into_iter()
                    .chain([c]),
            );
        }
        after_break = is_break;
    }
}
