//! The rows of a table written between braces.

use super::builder::word;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::syntax::scan::{curly_quote, string_length};
use crate::syntax::tree::{TableRow, Word};

/// One line inside the braces: its values, and its comment.
pub struct Line {
    pub row: Option<TableRow>,
    pub comment: Option<Span>,
}

pub fn rows(table: &Span) -> Result<Vec<TableRow>> {
    Ok(lines(table)?
        .into_iter()
        .filter_map(|line| line.row)
        .collect())
}

pub fn lines(table: &Span) -> Result<Vec<Line>> {
    let inside = &table.text()[1..table.text().len() - 1];
    let mut start = table.start + 1;
    let mut lines = Vec::new();

    // A colon splits only in a table of cells, so that a time such as 10:30 can be a label elsewhere.
    let mut by_cell = None;
    for text in inside.split('\n') {
        let line = line(
            &Span::new(&table.source, start, start + text.len()),
            by_cell.unwrap_or(true),
        )?;
        by_cell = by_cell.or(line.row.as_ref().map(|row| row.colon.is_some()));
        lines.push(line);
        start += text.len() + 1;
    }

    Ok(lines)
}

fn line(span: &Span, by_cell: bool) -> Result<Line> {
    let text = span.text();
    let part =
        |start: usize, end: usize| Span::new(&span.source, span.start + start, span.start + end);
    let (mut values, mut colon, mut comment) = (Vec::<Word>::new(), None, None);
    let (mut at, mut end, mut value_due) = (0, 0, true);

    while let Some(skipped) = text[at..].find(|c: char| !c.is_whitespace()) {
        let (start, rest) = (at + skipped, &text[at + skipped..]);
        at = start + 1;
        match rest.as_bytes()[0] {
            b'#' if !rest.starts_with("#N/A") => {
                comment = Some(part(start, text.trim_end().len()));
                break;
            }
            b':' if by_cell && colon.is_none() => (colon, value_due) = (Some(values.len()), true),
            b',' if value_due => values.push(word(part(start, start))),
            b',' => value_due = true,
            _ => {
                let unclosed = || {
                    Diagnostic::new(Code::Syntax, "this `\"` is never closed").at(&part(start, at))
                };
                at = start + value_length(rest, by_cell && colon.is_none()).ok_or_else(unclosed)?;
                values.push(word(part(start, at)));
                value_due = false;
            }
        }
        end = at;
    }

    // After `1,2,` a table's row has a third, empty value; a cell's list of observations just ends.
    if value_due && colon.is_none() && !values.is_empty() {
        values.push(word(part(end, end)));
    }

    let first = text.len() - text.trim_start().len();
    let row = (end > 0).then(|| TableRow {
        span: part(first, end),
        values,
        colon,
    });

    row.iter().try_for_each(check_marks)?;
    Ok(Line { row, comment })
}

/// The length of the value that starts `text`; `None` if its quote is never closed.
fn value_length(text: &str, ends_at_colon: bool) -> Option<usize> {
    if text.starts_with('"') {
        return string_length(text);
    }

    let ends = |c: char| c.is_whitespace() || c == ',' || c == '#' || (c == ':' && ends_at_colon);
    let end = text.char_indices().skip(1).find(|&(_, c)| ends(c));
    Some(end.map_or(text.len(), |(at, _)| at))
}

/// Refuses curly quotes, and `13,75 12,5`, which would otherwise pass for four observations.
fn check_marks(row: &TableRow) -> Result<()> {
    if let Some(value) = row
        .values
        .iter()
        .find(|value| value.span.text().starts_with(['“', '„', '‘']))
    {
        return Err(curly_quote().at(&value.span));
    }

    let observations = &row.values[row.colon.unwrap_or(row.values.len())..];
    let gap = |pair: &[Word]| row.span.source.text[pair[0].span.end..pair[1].span.start].to_owned();
    let digits = |word: &Word| {
        !word.text.is_empty()
            && word
                .text
                .trim_start_matches('-')
                .bytes()
                .all(|b| b.is_ascii_digit())
    };
    let tight = observations
        .windows(2)
        .find(|pair| gap(pair) == "," && pair.iter().all(digits));

    match tight {
        Some(pair) if observations.windows(2).any(|pair| gap(pair) != ",") => {
            let span = pair[0].span.to(&pair[1].span);
            Err(Diagnostic::new(
                Code::Syntax,
                format!("`{}` could be one number or two", span.text()),
            )
            .with_help(format!(
                "for one, use a decimal point: {}.{}",
                pair[0].text, pair[1].text
            ))
            .with_help(format!(
                "for two, leave a space: {} {}",
                pair[0].text, pair[1].text
            ))
            .at(&span))
        }
        _ => Ok(()),
    }
}
