//! What is worth a second look in data that could be read.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::label::unaccented;
use super::pass::PassLog;
use super::scan::{FoundLevels, LabelSearch};
use super::table::shown;
use super::{Label, Layout, Request};
use crate::diagnostic::words::{count, grouped, list, suggestions};
use crate::diagnostic::{Code, Diagnostic};

pub fn rows_dropped(request: &Request, log: &PassLog) -> Option<Diagnostic> {
    let dropped = &log.dropped;
    let lines = dropped_lines(log)?;
    let noun = if matches!(request.layout, Layout::Wide(_)) {
        "value"
    } else {
        "row"
    };
    let mut reasons: Vec<(String, u64)> = (dropped.lacking.iter())
        .map(|(name, &times)| (format!("`{name}`"), times))
        .collect();
    if let Some(weight) = request.weight.as_ref().filter(|_| dropped.weightless > 0) {
        let reason = format!("a weight `{}` above 0", weight.name);
        reasons.push((reason, dropped.weightless));
    }
    let lacking = reasons.iter().map(|(reason, times)| match reasons.len() {
        1 => reason.clone(),
        _ => format!("{reason} in {}", grouped(times)),
    });
    let fact = format!(
        "left out {} for lack of {} ({lines})",
        count(dropped.count as usize, noun),
        list(lacking, 6)
    );
    let hints = dropped.marks.iter().filter(|(_, mark)| !matches!(mark.as_str(), "" | ".")).map(|(factor, mark)| {
        let (name, level) = (&request.factors[*factor].name, Label::new(mark).written());
        format!("{} was taken as missing; to keep it as a level, list it with the others: factor {name}: {level}, ...", shown(mark))
    });
    Some(Diagnostic::new(Code::RowsDropped, fact).with_helps(hints.take(4)))
}

/// `trial.csv, lines 4, 9 and others`.
fn dropped_lines(log: &PassLog) -> Option<String> {
    let &(table, _) = log.dropped.lines.first()?;
    let place = &log.tables[table].0;
    let here = log.dropped.lines.iter().filter(|line| line.0 == table);
    let mut lines: Vec<String> = here.map(|line| place.number(line.1).to_string()).collect();
    let more = log.dropped.unlisted || lines.len() < log.dropped.lines.len();
    lines.dedup();
    lines.extend(more.then(|| "others".to_owned()));
    Some(place.lines(lines))
}

pub fn unmatched(search: &LabelSearch) -> Option<Diagnostic> {
    let first = search.unmatched.first()?;
    let labels = list(search.unmatched.iter().map(|label| shown(label.text())), 6);
    let fact = format!(
        "`where` names {labels}, which no row has as its {}",
        shown(&search.name)
    );
    let mut seen: Vec<&String> = search.seen.iter().collect();
    seen.sort_by_cached_key(|text| Label::new(text).sort_key());
    Some(
        Diagnostic::new(Code::UnmatchedLabel, fact).with_helps(suggestions(
            first.text(),
            "the rows have",
            &seen,
        )),
    )
}

pub fn unused_levels(name: &str, levels: &[Label], used: &[bool]) -> Option<Diagnostic> {
    let unused = || {
        levels
            .iter()
            .zip(used)
            .filter(|(_, used)| !**used)
            .map(|(level, _)| shown(level.text()))
    };
    let (noun, verb, pronoun) = match unused().take(2).count() {
        0 => return None,
        1 => ("level", "has", "it"),
        _ => ("levels", "have", "them"),
    };
    let fact = format!("{noun} {} of `{name}` {verb} no data", list(unused(), 8));
    let help = format!("to analyse the other levels alone, remove {pronoun} from `factor {name}`");
    Some(Diagnostic::new(Code::UnusedLevel, fact).with_help(help))
}

pub fn many_levels(
    request: &Request,
    factor: usize,
    levels: &[Label],
    observations: f64,
) -> Option<Diagnostic> {
    if request.layout != Layout::Long
        || levels.len() < 10
        || (levels.len() as f64) < 0.75 * observations
    {
        return None;
    }
    let name = &request.factors[factor].name;
    let fact = format!(
        "`{name}` has {} in {}",
        count(levels.len(), "level"),
        count(observations as usize, "row")
    );
    let help = match levels.iter().all(Label::is_number) {
        true => format!("if it is a measurement, declare it as one:\ncovariate {name}"),
        false => "if it only names the rows, leave it out; if it is a measurement, use `covariate`"
            .to_owned(),
    };
    Some(Diagnostic::new(Code::ManyLevels, fact).with_help(help))
}

/// A field book's margins would otherwise pass for data.
pub fn total_level(name: &str, levels: &[Label]) -> Option<Diagnostic> {
    const TOTALS: [&str; 7] = [
        "total",
        "totals",
        "sum",
        "mean",
        "means",
        "grand total",
        "grand mean",
    ];
    const ABROAD: [&str; 10] = [
        "gesamt",
        "summe",
        "mittelwert",
        "moyenne",
        "somme",
        "promedio",
        "suma",
        "totale",
        "totaal",
        "gemiddelde",
    ];
    let is_total = |level: &&Label| {
        TOTALS
            .iter()
            .chain(&ABROAD)
            .any(|word| word.eq_ignore_ascii_case(level.text()))
    };
    let total = levels.iter().find(is_total).filter(|_| levels.len() > 2)?;
    let fact = format!(
        "`{name}` has the level {}, which may be a margin of the table",
        shown(total.text())
    );
    let help = format!(
        "to leave it out, add to `data`:\nwhere {name} != {}",
        total.written()
    );
    let keep = format!("if it is a real level, list the levels in `factor {name}: ...`");
    Some(Diagnostic::new(Code::SimilarLevels, fact).with_helps([help, keep]))
}

/// Whether a column with this heading is likely to number the rows, and to measure nothing.
pub fn is_serial(heading: &str) -> bool {
    let words = [
        "id",
        "plot",
        "no",
        "nr",
        "obs",
        "subject",
        "participant",
        "patient",
        "animal",
        "index",
    ];
    words.iter().any(|word| word.eq_ignore_ascii_case(heading))
}

/// In wide data, every column that is not declared is read as responses.
pub fn serial_level(request: &Request, factor: usize, levels: &[Label]) -> Option<Diagnostic> {
    let levels = if request.layout.wide_factors().contains(&factor) {
        levels
    } else {
        &[]
    };
    let (serial, name) = (
        levels.iter().find(|level| is_serial(level.text()))?,
        &request.factors[factor].name,
    );
    let fact = format!(
        "the column {} is read as a level of `{name}`, and its numbers as responses",
        shown(serial.text())
    );
    let help = format!(
        "if it names the rows, declare it:\nfactor {}",
        serial.text()
    );
    let keep = format!("if it is a real level, list the levels in `factor {name}: ...`");
    Some(Diagnostic::new(Code::SimilarLevels, fact).with_helps([help, keep]))
}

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

/// A label without what is easily mistyped: case, accents, spaces and stops. Signs stay, as in `Rh-`,
/// and so does a break between digits, as in `1-11` and `11-1`.
fn essence(label: &Label, essence: &mut String) {
    essence.clear();
    let text = label.text();
    if label.is_number() || text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        essence.push_str(label.key());
        return essence.make_ascii_lowercase();
    }
    let (letters, mut after_break) = (unaccented(text), false);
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
