//! Diagnostics as an editor shows them, and their hints as edits.

use std::ops::Range;

use super::position::{Position, range};
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::amend::with_clause;
use crate::syntax::keywords::{first_token, statement_keyword};

/// An error or a warning in an open script.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// Where it is. One in an included script is placed at the `include`.
    pub range: Range<Position>,
    /// Whether it is an error rather than a warning.
    pub is_error: bool,
    /// As [`Diagnostic::code`].
    pub code: &'static str,
    /// The fact, and then the hints.
    pub message: String,
    /// An edit for each hint that has text to paste.
    pub fixes: Vec<Fix>,
}

/// An edit that follows a hint.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fix {
    /// One line for a menu.
    pub title: String,
    /// What to replace. It is empty for an insertion.
    pub range: Range<Position>,
    /// What to put there.
    pub text: String,
}

/// The statements that add to what earlier ones of their kind have declared.
const CUMULATIVE: [&str; 6] = [
    "factor",
    "response",
    "covariate",
    "absent",
    "random",
    "fixed",
];

impl Problem {
    /// A diagnostic that lies in `statement`.
    pub(super) fn within(diagnostic: &Diagnostic, place: &Span, statement: &Span) -> Self {
        let fixes = diagnostic
            .help()
            .iter()
            .filter_map(|hint| match hint.split_once('\n') {
                Some((_, lines)) => Some(paste(lines, diagnostic, statement)),
                None => respell(hint, place).or_else(|| amend(hint, statement)),
            });

        Self {
            fixes: fixes.collect(),
            ..Self::placed(diagnostic, place)
        }
    }

    /// A diagnostic of another script, or of none.
    pub(super) fn elsewhere(diagnostic: &Diagnostic, place: &Span) -> Self {
        let mut problem = Self::placed(diagnostic, place);
        if let (Some(file), Some(line)) = (diagnostic.file(), diagnostic.line()) {
            problem.message = format!("in {file}, line {line}: {}", problem.message);
        }
        problem
    }

    fn placed(diagnostic: &Diagnostic, place: &Span) -> Self {
        let mut message = diagnostic.message().to_owned();
        if let Some(label) = diagnostic.label() {
            message += &format!("\n{label}");
        }
        for hint in diagnostic.help() {
            message += &format!("\nhelp: {}", hint.replace('\n', "\n    "));
        }

        Self {
            range: range(place),
            is_error: diagnostic.is_error(),
            code: diagnostic.code(),
            message,
            fixes: Vec::new(),
        }
    }
}

/// A hint that guesses the word meant replaces the word written.
fn respell(hint: &str, place: &Span) -> Option<Fix> {
    let guess = hint
        .strip_prefix("did you mean `")
        .or_else(|| hint.strip_prefix("here that is called `"));
    let word = guess?.trim_end_matches('?').strip_suffix('`')?;
    let written = place.text();
    let is_word = written.starts_with('"') || !written.contains([' ', '[', '(', '*']);

    let needs_quotes = written.starts_with('"') || word.contains(' ');
    let text = if needs_quotes && !word.starts_with('"') {
        crate::data::quoted(word)
    } else {
        word.to_owned()
    };

    is_word.then(|| Fix {
        title: format!("Change to {text}"),
        range: range(place),
        text,
    })
}

/// A hint does not repeat a table in braces, but quotes the clause to add to it.
fn amend(hint: &str, statement: &Span) -> Option<Fix> {
    let (_, clause) = hint.split_once(": ")?;

    Some(Fix {
        title: format!("Add: {}", clipped(clause, 100)),
        range: range(statement),
        text: with_clause(statement.text(), clause)?,
    })
}

/// Offered lines take the place of the statement if they say it anew. Otherwise a declaration
/// goes before it, so that it holds there, and a further command after it.
fn paste(lines: &str, diagnostic: &Diagnostic, statement: &Span) -> Fix {
    let keyword = first_token(statement.text());
    let last = lines
        .lines()
        .rev()
        .find_map(|line| statement_keyword(first_token(line)));
    let is_same = lines.lines().any(|line| first_token(line) == keyword);
    let is_command = last.is_some_and(|last| last.is_command);

    // Replacing `factor A, B` by `factor B in A` would lose A.
    let declares_others = CUMULATIVE.contains(&keyword) && statement.text().contains(',');
    let place = if diagnostic.is(Code::Syntax) || is_command && diagnostic.is_error() {
        Place::Instead
    } else if is_same {
        if declares_others {
            Place::After
        } else {
            Place::Instead
        }
    } else if is_command {
        Place::After
    } else {
        Place::Before
    };

    let Range { start, end } = range(statement);
    let line_end = Position::of(&statement.source, end_of_line(statement));
    let (verb, range, text) = match place {
        Place::Instead => ("Write", start..end, lines.to_owned()),
        Place::Before => ("Add", start..start, format!("{lines}\n")),
        Place::After => ("Add", line_end..line_end, format!("\n{lines}")),
    };

    let title = format!("{verb}: {}", clipped(&lines.replace('\n', "; "), 100));
    Fix { title, range, text }
}

enum Place {
    Instead,
    Before,
    After,
}

/// The byte after the statement and any comment on its last line.
fn end_of_line(statement: &Span) -> usize {
    let rest = &statement.source.text[statement.end..];
    statement.end + rest.find('\n').unwrap_or(rest.len())
}
