//! The rows that were left out, and the conditions that may not choose what was meant.

use crate::data::label::Label;
use crate::data::log::PassLog;
use crate::data::missing::is_missing_label;
use crate::data::moment::{DateOrder, Moment, resembles_a_date};
use crate::data::request::{Condition, Layout, Request};
use crate::data::scan::searches::LabelSearch;
use crate::data::table::place::shown;
use crate::diagnostic::words::{count, grouped, list, suggestions};
use crate::diagnostic::{Code, Diagnostic};

pub fn rows_dropped(request: &Request, log: &PassLog) -> Option<Diagnostic> {
    let (dropped, lines) = (&log.dropped, dropped_lines(log)?);
    let noun = match request.layout {
        Layout::Wide(_) => "value",
        Layout::Long | Layout::Summary => "row",
    };

    let reasons = dropped
        .lacking
        .iter()
        .map(|(name, &times)| (format!("`{name}`"), times));
    let mut reasons: Vec<(String, u64)> = reasons.collect();
    if let Some(weight) = request.weight.as_ref().filter(|_| dropped.weightless > 0) {
        reasons.push((
            format!("a weight `{}` above 0", weight.name),
            dropped.weightless,
        ));
    }
    let lacking = reasons.iter().map(|(reason, times)| match reasons.len() {
        1 => reason.clone(),
        _ => format!("{reason} in {}", grouped(times)),
    });

    let number = count(dropped.count as usize, noun);
    let fact = format!(
        "left out {number} for lack of {} ({lines})",
        list(lacking, 6)
    );
    let warning = Diagnostic::new(Code::RowsDropped, fact).with_helps(fill_hint(request, log));
    Some(warning.with_helps(mark_hints(request, log).take(4)))
}

/// A label that stands only on its group's first row leaves many others empty.
fn fill_hint(request: &Request, log: &PassLog) -> Option<String> {
    let marks = log.dropped.marks.iter();
    let often_empty = marks.filter(|&((_, mark), &times)| {
        mark.is_empty() && (2.max(log.selected.div_ceil(5))..log.selected).contains(&times)
    });
    let names = often_empty.map(|((factor, _), _)| request.factors[*factor].name.as_str());
    let names: Vec<&str> = names
        .filter(|name| !request.options.fill.iter().any(|filled| filled == name))
        .collect();

    let help = "if a label stands only on the first row of its group, add to `data`:";
    (!names.is_empty()).then(|| format!("{help}\nfill {}", names.join(", ")))
}

fn mark_hints(request: &Request, log: &PassLog) -> impl Iterator<Item = String> {
    let could_be_level =
        |(_, mark): &&(usize, String)| is_missing_label(mark) && !matches!(mark.as_str(), "" | ".");
    log.dropped
        .marks
        .keys()
        .filter(could_be_level)
        .map(|(factor, mark)| {
            let (name, level) = (&request.factors[*factor].name, Label::new(mark).written());
            format!(
                "{} was taken as missing; to keep it as a level, list it with the others: \
             factor {name}: {level}, ...",
                shown(mark)
            )
        })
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

pub fn unmatched_labels(search: &LabelSearch) -> Option<Diagnostic> {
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

/// Bounds such as `03/2021`, which are likely to be dates but are not read as such.
pub fn dates_ordered_as_text(request: &Request) -> Vec<Diagnostic> {
    let (mut pending, mut warnings) = (Vec::from_iter(&request.filter), Vec::new());
    while let Some(condition) = pending.pop() {
        match condition {
            Condition::All(parts) | Condition::Any(parts) => pending.extend(parts.iter().rev()),
            Condition::Not(inner) => pending.push(inner),
            Condition::In(..) => {}
            Condition::Order(name, _, bound) => warnings.extend(date_as_text(request, name, bound)),
        }
    }
    warnings
}

fn date_as_text(request: &Request, name: &str, bound: &Label) -> Option<Diagnostic> {
    let is_declared =
        (request.factors.iter()).any(|factor| factor.name == name && factor.levels.is_some());
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    let is_read = orders
        .into_iter()
        .any(|order| Moment::parse(bound.text(), order).is_some());
    if is_declared || is_read || bound.is_number() || !resembles_a_date(bound.text()) {
        return None;
    }

    let fact = format!(
        "`where` orders {} as text, for {} is not a date that it can read",
        shown(name),
        shown(bound.text())
    );
    let help = "write dates with a day and a year of four digits, such as 2021-03-15, or \
                list those to keep with `in`";
    Some(Diagnostic::new(Code::SuspectValues, fact).with_help(help))
}
