//! The one layout. It keeps a statement's tokens and line breaks and chooses only the spaces
//! between them, so it cannot change a meaning.

use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::build::Builder;
use super::build::inline_table::{self, Line};
use super::grammar::{Pair, Rule, recognise};
use super::parser::{Dialect, parse};
use super::tree::{TableRow, Word};
use crate::diagnostic::{Diagnostic, Source, Span};

const INDENT: &str = "  ";

pub fn format(source: &Arc<Source>) -> Result<String, Vec<Diagnostic>> {
    let script = parse(source, Dialect::Script);
    if !script.errors.is_empty() {
        return Err(script.errors);
    }

    let statements = script
        .statements
        .iter()
        .map(|statement| (&statement.span, self::statement(&statement.span)));
    let comments = script
        .comments
        .iter()
        .map(|span| (span, span.text().trim_end().to_owned()));
    let mut pieces: Vec<(&Span, String)> = statements.chain(comments).collect();
    pieces.sort_by_key(|piece| piece.0.start);

    let (mut text, mut end) = (String::new(), 0);
    for (span, piece) in pieces {
        text += match source.text[end..span.start].matches('\n').count() {
            _ if text.is_empty() => "",
            0 => "  ",
            1 => "\n",
            _ => "\n\n",
        };
        text += &piece;
        end = span.end;
    }

    Ok(if text.is_empty() { text } else { text + "\n" })
}

/// Whether a space goes between two tokens.
fn spaced(left: Rule, right: Rule) -> bool {
    use Rule::*;
    let tight = |rule| matches!(rule, star | times | divide | power | dots | names);
    let opens = matches!(
        left,
        open_paren | hug_paren | open_square | open_brace | sign | kw_mu | kw_R
    );
    let closes = matches!(
        right,
        close_paren | close_square | close_brace | comma | colon | semicolon | hug_paren
    );

    !(tight(left) || tight(right) || opens || closes || (left, right) == (close_paren, open_square))
}

fn statement(span: &Span) -> String {
    let Ok(pair) = recognise(Rule::statement, span.text()) else {
        return span.text().to_owned();
    };
    let is_token = |pair: &Pair| pair.clone().into_inner().is_empty() && !pair.as_str().is_empty();

    let (mut text, mut previous) = (String::new(), None::<(Rule, usize)>);
    for token in pair.into_inner().flatten().filter(is_token) {
        let rule = token.as_rule();
        if let Some((left, end)) = previous {
            let gap = &span.text()[end..token.as_span().start()];
            let closing = matches!(
                rule,
                Rule::close_paren | Rule::close_square | Rule::close_brace
            );
            match gap.contains('\n') {
                true => text += &broken(gap, if closing { "" } else { INDENT }),
                false if spaced(left, rule) => text.push(' '),
                false => {}
            }
        }

        match rule {
            Rule::table => text += &table(&Builder { whole: span }.span(&token)),
            _ => text += token.as_str(),
        }
        previous = Some((rule, token.as_span().end()));
    }
    text
}

/// A gap that holds a line break: its comments, then the start of the next line.
fn broken(gap: &str, indent: &str) -> String {
    let comments = gap
        .split('\n')
        .map(str::trim)
        .enumerate()
        .filter(|line| !line.1.is_empty());
    let placed = comments
        .map(|(line, comment)| format!("{}{INDENT}{comment}", if line == 0 { "" } else { "\n" }));
    format!("{}\n{indent}", placed.collect::<String>())
}

/// An empty value between commas needs quotes once the commas are gone.
fn shown(value: &Word) -> &str {
    if value.span.text().is_empty() {
        "\"\""
    } else {
        value.span.text()
    }
}

/// The widths on either side of a number's decimal point; `None` for a word.
fn number_widths(text: &str) -> Option<(usize, usize)> {
    let numeric = text
        .chars()
        .all(|c| c.is_ascii_digit() || ".-+".contains(c));
    numeric.then(|| {
        text.find('.')
            .map_or((text.len(), 0), |point| (point, text.len() - point))
    })
}

#[derive(Clone, Copy, Default)]
struct Column {
    whole: usize,
    fraction: usize,
    word: usize,
}

impl Column {
    fn pad(self, text: &str) -> String {
        let width = self.word.max(self.whole + self.fraction);
        let before = match number_widths(text) {
            Some((whole, _)) => width - self.fraction - whole,
            None if self.whole + self.fraction > 0 => width - text.width(),
            None => 0,
        };
        format!(
            "{}{text}{}",
            " ".repeat(before),
            " ".repeat(width - before - text.width())
        )
    }
}

fn columns(lines: &[Line]) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for row in lines.iter().filter_map(|line| line.row.as_ref()) {
        columns.resize(columns.len().max(row.values.len()), Column::default());
        for (column, value) in columns.iter_mut().zip(&row.values) {
            match number_widths(shown(value)) {
                Some((whole, fraction)) => {
                    (column.whole, column.fraction) =
                        (column.whole.max(whole), column.fraction.max(fraction));
                }
                None => column.word = column.word.max(shown(value).width()),
            }
        }
    }
    columns
}

fn row(row: &TableRow, columns: &[Column]) -> String {
    let cells: Vec<String> = row
        .values
        .iter()
        .zip(columns)
        .map(|(value, column)| column.pad(shown(value)))
        .collect();
    let Some(colon) = row.colon else {
        return cells.join("  ").trim_end().to_owned();
    };

    let levels = cells[..colon].join(" ");
    let slack = " ".repeat(levels.len() - levels.trim_end().len());
    format!("{}:{slack} {}", levels.trim_end(), cells[colon..].join(" "))
        .trim_end()
        .to_owned()
}

fn table(span: &Span) -> String {
    let Ok(lines) = inline_table::lines(span) else {
        return span.text().to_owned();
    };
    let columns = columns(&lines);

    let (mut text, mut blank_due, mut begun) = (String::from("{"), false, false);
    for (number, line) in lines.iter().enumerate() {
        let values = line.row.as_ref().map(|values| row(values, &columns));
        let parts: Vec<&str> = values
            .as_deref()
            .into_iter()
            .chain(line.comment.as_ref().map(Span::text))
            .collect();
        if parts.is_empty() {
            blank_due = begun;
        } else if number == 0 && values.is_none() {
            text += &format!("  {}", parts[0]);
        } else {
            let gap = if std::mem::take(&mut blank_due) {
                "\n\n"
            } else {
                "\n"
            };
            text += &format!("{gap}{INDENT}{}", parts.join("  "));
            begun = true;
        }
    }
    text + "\n}"
}
