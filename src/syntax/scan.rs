//! Splits a script into statements and comments, before any grammar is applied.
//!
//! This bounds the depth of brackets, tells the REPL when input is unfinished, and lets one run
//! report a syntax error in every statement.

use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic, Source, Span, limits};

pub const CURLY_QUOTES: [char; 5] = ['“', '”', '„', '‘', '’'];

pub enum Piece {
    Statement(Span),
    Comment(Span),
    Fault(Diagnostic),
}

/// The length of the string that starts `text`, if it closes on its line.
pub fn string_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        at += text[at..].find(['"', '\n'])?;
        match &text.as_bytes()[at..] {
            [b'"', b'"', ..] => at += 2,
            [b'"', ..] => return Some(at + 1),
            _ => return None,
        }
    }
}

fn line_end(text: &str, from: usize) -> usize {
    text[from..]
        .find('\n')
        .map_or(text.len(), |length| from + length)
}

/// The end of an inline table whose brace opens at `start`.
fn table_end(text: &str, start: usize) -> Option<usize> {
    let mut at = start;
    loop {
        at += text[at..].find(['"', '#', '}'])?;
        at = match text.as_bytes()[at] {
            b'}' => return Some(at + 1),
            b'"' => at + string_length(&text[at..]).unwrap_or(1),
            _ if text[at..].starts_with("#N/A") => at + 1,
            _ => line_end(text, at),
        };
    }
}

/// Whether a statement that has come this far continues on the next line.
fn goes_on(statement: &str) -> bool {
    let mut words = statement.split_whitespace().rev();
    let connective = statement.starts_with("data")
        && matches!(words.next(), Some("and" | "or" | "not"))
        && words
            .next()
            .is_some_and(|before| !before.ends_with(['=', '<', '>']));
    connective || statement.ends_with([',', '=', '+', '-', '−', '*', '/', '^', '<', '>', ':'])
}

enum End {
    At(usize),
    /// The text ran out after an operator.
    Hanging(usize),
    Unclosed(usize),
    UnclosedString(usize),
    TooDeep(usize),
}

fn statement_end(text: &str, start: usize) -> End {
    let (mut at, mut end) = (start, start);
    let mut open: Vec<usize> = Vec::new();
    let mut table_due = text[start..].starts_with("data");

    while let Some(c) = text[at..].chars().next() {
        let mut next = at + c.len_utf8();
        match c {
            '#' => next = line_end(text, at),
            '\n' if open.is_empty() && !goes_on(&text[start..end]) => return End::At(end),
            '"' => match string_length(&text[at..]) {
                Some(length) => (next, table_due) = (at + length, false),
                None => return End::UnclosedString(at),
            },
            '{' if table_due => match table_end(text, at) {
                Some(after) => (next, table_due) = (after, false),
                None => return End::Unclosed(at),
            },
            '(' | '[' | '{' if open.len() == limits::BRACKET_DEPTH.most => return End::TooDeep(at),
            '(' | '[' | '{' => open.push(at),
            ')' | ']' | '}' => drop(open.pop()),
            _ => {}
        }

        if c != '#' && !c.is_whitespace() {
            end = next;
        }
        at = next;
    }

    match open.first() {
        Some(&bracket) => End::Unclosed(bracket),
        None if goes_on(&text[start..end]) => End::Hanging(end),
        None => End::At(end),
    }
}

/// The pieces of a script in order, and whether more text could still complete it.
pub fn scan(source: &Arc<Source>) -> (Vec<Piece>, bool) {
    let text = source.text.as_str();
    let (mut pieces, mut at, mut unfinished) = (Vec::new(), 0, false);

    while let Some(skipped) = text[at..].find(|c: char| !c.is_whitespace()) {
        let start = at + skipped;
        if text[start..].starts_with('#') {
            at = line_end(text, start);
            pieces.push(Piece::Comment(Span::new(source, start, at)));
            continue;
        }

        let end = statement_end(text, start);
        unfinished |= matches!(end, End::Hanging(_) | End::Unclosed(_));
        let (fault, place) = match end {
            End::At(end) | End::Hanging(end) => {
                pieces.push(Piece::Statement(Span::new(source, start, end)));
                at = end;
                continue;
            }
            End::Unclosed(place) => (unclosed(&text[place..=place]), place),
            End::UnclosedString(place) => (unclosed("\""), place),
            End::TooDeep(place) => (limits::BRACKET_DEPTH.exceeded(), place),
        };

        pieces.push(Piece::Fault(fault.at(&Span::new(source, place, place + 1))));
        // Past an open bracket nothing can be trusted to start a statement.
        if !matches!(end, End::UnclosedString(_)) {
            break;
        }
        at = line_end(text, place);
    }

    (pieces, unfinished)
}

fn unclosed(opener: &str) -> Diagnostic {
    let help = match opener {
        "(" => "add the `)` that ends it",
        "[" => "add the `]` that ends it",
        "{" => "add the `}` that ends it",
        _ => "end the text with a straight `\"` on the same line",
    };
    Diagnostic::new(Code::Syntax, format!("this `{opener}` is never closed")).with_help(help)
}

pub fn curly_quote() -> Diagnostic {
    Diagnostic::new(
        Code::Syntax,
        "this is a curly quote, which a word processor puts in for a straight one",
    )
    .with_help("write \"text\" with straight double quotes, in a plain text editor")
}

/// Whether the text ends inside a bracket or after an operator, so that more lines must follow.
pub fn is_unfinished(text: &str) -> bool {
    scan(&Source::new("", text)).1
}

/// Where the statement starts that is being typed at the end of `text`; `None` in a comment.
pub fn unfinished_statement(text: &str) -> Option<usize> {
    let line_start = text.rfind('\n').map_or(0, |at| at + 1);
    let mut outside_quotes = text[line_start..].split('"').step_by(2);
    if outside_quotes.any(|code| code.contains('#')) {
        return None;
    }

    let mut at = 0;
    while let Some(skipped) = text[at..].find(|c: char| !c.is_whitespace()) {
        let start = at + skipped;
        if text[start..].starts_with('#') {
            at = line_end(text, start);
            continue;
        }

        at = match statement_end(text, start) {
            End::At(end) | End::UnclosedString(end) if end < line_start => line_end(text, end),
            _ => return Some(start),
        };
    }

    Some(text.len())
}
