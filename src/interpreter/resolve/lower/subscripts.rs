//! Subscripts to selections of cells.

use super::factor;
use crate::data::Label;
use crate::design::{Design, Selection};
use crate::diagnostic::words::{count, list, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result, Span, limits};
use crate::syntax::tree::Word;
use crate::syntax::tree::{Level, Subscripts};

/// The labels that `for` variables stand for.
pub type Bound<'a> = [(&'a str, Label)];

/// The labels in a list, with ranges written out, each with its place.
pub fn labels(levels: &[Level]) -> Result<Vec<(Label, Span)>> {
    let mut labels = Vec::new();
    for level in levels {
        match level {
            Level::Label(word) => labels.push((Label::new(&word.text), word.span.clone())),
            Level::Range(first, last) => {
                let span = first.span.to(&last.span);
                let end = |word: &Word| {
                    word.text
                        .parse::<i64>()
                        .map_err(|_| limits::LEVELS.exceeded().at(&span))
                };
                let (first, last) = (end(first)?, end(last)?);
                if first > last {
                    return Err(Diagnostic::new(Code::Invalid, "a range must rise")
                        .at(&span)
                        .with_help(format!(
                            "write {last}..{first}, or list the levels in the order that you want"
                        )));
                }
                limits::LEVELS
                    .check(
                        labels
                            .len()
                            .saturating_add(first.abs_diff(last) as usize)
                            .saturating_add(1),
                    )
                    .map_err(|error| error.at(&span))?;
                labels.extend(
                    (first..=last).map(|value| (Label::new(&value.to_string()), span.clone())),
                );
            }
        }
    }
    limits::LEVELS.check(labels.len())?;
    Ok(labels)
}

pub fn level(design: &Design, factor: usize, label: &Label, span: &Span) -> Result<u32> {
    design.level(factor, label).ok_or_else(|| {
        let (name, written): (_, Vec<String>) = (
            &design.factors[factor],
            design.labels[factor].iter().map(Label::written).collect(),
        );
        let error = Diagnostic::new(
            Code::UnknownLevel,
            format!("{name} has no level {}", label.written()),
        )
        .at(span);
        let elsewhere = (0..design.width())
            .find(|&other| !label.is_number() && design.level(other, label).is_some());
        let order = elsewhere.map(|other| {
            format!(
                "it is a level of {}; subscripts go in the order {}",
                design.factors[other],
                design.factors.join(", ")
            )
        });
        error
            .with_helps(suggestions(&label.written(), "its levels are", &written))
            .with_helps(order)
    })
}

fn miscounted(design: &Design, found: usize, span: &Span, example: &str) -> Diagnostic {
    let message = format!(
        "this has {}, and the design has {}",
        count(found, "subscript"),
        count(
            design.width(),
            if design.random_factors.is_empty() {
                "factor"
            } else {
                "fixed factor"
            }
        )
    );
    let help = match design.width() {
        0 => "declare the factors first, as in: factor A, B".to_owned(),
        _ => format!(
            "give one for each of {}, with a dot to average, as in {example}",
            list(&design.factors, 12)
        ),
    };
    let random = design.random_factors.first().map(|first| {
        format!("a factor that is only in random terms takes no subscript; for {}, see `predict {first}` and `variances`", list(&design.random_factors, 6))
    });

    Diagnostic::new(Code::Subscript, message)
        .at(span)
        .with_helps(random)
        .with_help(help)
}

pub fn selection(design: &Design, subscripts: &Subscripts, bound: &Bound) -> Result<Selection> {
    let (items, fault) = (&subscripts.items, |message: String| {
        Diagnostic::new(Code::Subscript, message).at(&subscripts.span)
    });
    let named = items.iter().filter(|item| item.factor.is_some()).count();
    if named == 0 && items.len() != design.width() {
        let first = design
            .labels
            .first()
            .map(|labels| labels[0].written())
            .unwrap_or_default();
        let example = format!(
            "[{first}{}]; or name them, as in [{}={first}]",
            ", .".repeat(design.width().saturating_sub(1)),
            design.factors.first().map_or("", String::as_str)
        );
        return Err(miscounted(design, items.len(), &subscripts.span, &example));
    }
    if named != 0 && named != items.len() {
        return Err(
            fault("some of these subscripts name their factor and some do not".into())
                .with_help("name all of them, or none"),
        );
    }
    let (mut selection, mut seen) = (Selection(vec![None; design.width()]), Vec::new());
    for (position, item) in items.iter().enumerate() {
        let factor = item
            .factor
            .as_ref()
            .map_or(Ok(position), |word| factor(design, word))?;
        if seen.contains(&factor) {
            return Err(fault(format!("{} is named twice", design.factors[factor]))
                .with_help("to average several of its levels, list them in braces"));
        }
        seen.push(factor);
        let Some(levels) = &item.levels else { continue };
        let find = |(label, span): &(Label, Span)| {
            let variable = bound.iter().rfind(|variable| variable.0 == span.text());
            level(
                design,
                factor,
                variable.map_or(label, |variable| &variable.1),
                span,
            )
        };
        let mut levels = labels(levels)?
            .iter()
            .map(find)
            .collect::<Result<Vec<_>>>()?;
        levels.sort_unstable();
        levels.dedup();
        selection.0[factor] = Some(levels);
    }
    Ok(selection)
}

/// `mu12`: a digit is a label if its factor has any label of one digit, and otherwise a position.
pub fn compact(design: &Design, characters: &str, span: &Span) -> Result<Selection> {
    if characters.len() != design.width() {
        let example = format!(
            "mu1{}; a label of several characters needs brackets",
            ".".repeat(design.width().saturating_sub(1))
        );
        return Err(miscounted(design, characters.len(), span, &example));
    }
    let subscript = |(factor, character): (usize, char)| {
        let (labels, Some(digit)) = (&design.labels[factor], character.to_digit(10)) else {
            return Ok(None);
        };
        if labels
            .iter()
            .any(|label| label.is_number() && label.key().len() == 1)
        {
            return level(design, factor, &Label::new(&digit.to_string()), span)
                .map(|level| Some(vec![level]));
        }
        if (1..=labels.len()).contains(&(digit as usize)) {
            return Ok(Some(vec![digit - 1]));
        }
        let error = Diagnostic::new(
            Code::UnknownLevel,
            format!(
                "{} has no level at position {digit}",
                design.factors[factor]
            ),
        )
        .at(span);
        Err(error.with_help(format!(
            "positions count from 1; its levels are {}",
            list(labels.iter().map(Label::written), 12)
        )))
    };
    characters
        .chars()
        .enumerate()
        .map(subscript)
        .collect::<Result<_>>()
        .map(Selection)
}
