//! Syntax errors in a user's words.

use indexmap::IndexSet;

use super::build::is_valid;
use super::grammar::{Failure, Rule};
use super::keywords::{
    DATA_OPTIONS, MODIFIERS, first_token, keywords_of, statement_keyword, statement_words,
};
use super::scan::{CURLY_QUOTES, curly_quote};
use crate::diagnostic::words::{clipped, joined, nearest};
use crate::diagnostic::{Code, Diagnostic, Span};

const END: &str = "the end of the line";

/// A longer statement is not repeated in a hint.
const LONGEST_OFFER: usize = 400;

/// The keyword that a line of the REPL starts with, perhaps with a slip in it.
pub fn intended_keyword(text: &str) -> Option<&'static str> {
    let word = first_token(text);
    let stands_alone = word.len() > 3 && text[word.len()..].starts_with(' ');

    nearest(word, statement_words()).filter(|_| stands_alone && !text.contains("mu"))
}

/// The error for a statement at which the grammar gave up.
pub fn explain(span: &Span, failure: &Failure) -> Diagnostic {
    let rest = &span.text()[failure.at..];
    let found = first_token(rest);
    let start = span.start + failure.at;
    let place = Span::new(&span.source, start, start + found.len());

    if rest.starts_with(CURLY_QUOTES) {
        return curly_quote().at(&place);
    }
    if failure.at == 0 {
        return unknown_statement(span.text()).at(&place);
    }

    let found = match found {
        "" => "the line ends".to_owned(),
        _ => format!("found `{}`", clipped(found, 40).escape_debug()).replace('\\', ""),
    };
    let message = format!("expected {}, but {found}", expectation(&failure.expected));

    Diagnostic::new(Code::Syntax, message)
        .at(&place)
        .with_helps(hint(span.text(), failure).or_else(|| example(span.text())))
}

/// What the rules would have taken, as `a name, `,` or the end of the line`.
fn expectation(rules: &[Rule]) -> String {
    let in_arithmetic = rules.contains(&Rule::times);
    let mut phrases: IndexSet<String> = rules
        .iter()
        .filter_map(|&rule| phrase(rule, in_arithmetic))
        .collect();

    if phrases.shift_remove(END) || phrases.is_empty() {
        phrases.insert(END.to_owned());
    }
    joined(phrases.into_iter().collect(), "or")
}

fn phrase(rule: Rule, in_arithmetic: bool) -> Option<String> {
    use Rule::*;

    let words = match rule {
        EOI => END,
        plus | minus | times | divide | power if in_arithmetic => "an operator",
        sum | product | operand | chain | group | equations => "a mean or a number",
        modifier | modifiers => "a modifier such as `using`",
        option => "an option such as `sheet`",
        name | term | factor_item | variable | negation | comparison => "a name",
        label | subscript => "a label",
        number | signed | matrix_row => "a number",
        integer => "a whole number",
        string => "text in double quotes",
        target => "a result such as `A.p`",
        comparator => "a comparison such as `=` or `<`",
        plus => "`+`",
        divide => "`/`",
        power => "`^`",
        equals => "`=`",
        star => "`*`",
        comma => "`,`",
        colon => "`:`",
        semicolon => "`;`",
        bar => "`|`",
        open_paren => "`(`",
        close_paren => "`)`",
        open_square => "`[`",
        close_square => "`]`",
        table | open_brace => "`{`",
        close_brace => "`}`",
        _ => return keywords_of(rule).first().map(|word| format!("`{word}`")),
    };

    Some(words.to_owned())
}

fn hint(text: &str, failure: &Failure) -> Option<String> {
    let (before, rest) = text.split_at(failure.at);
    let (keyword, found) = (first_token(text), first_token(rest));

    let keywords: Vec<String> = failure
        .expected
        .iter()
        .flat_map(|&rule| keywords_of(rule))
        .collect();
    if let Some(near) = nearest(found, keywords.iter().map(String::as_str))
        && near != found
        && strsim::osa_distance(near, &found.to_lowercase()) <= 2
    {
        return Some(format!("did you mean `{near}`?"));
    }

    let last_word = before.split_whitespace().next_back().unwrap_or_default();
    let hint = match (keyword, found) {
        (_, "=") if before.trim_end().ends_with('=') => "one `=` is enough",
        (_, "'") => "text goes in double quotes",
        (_, "where") if keyword != "data" => {
            "`where` goes on the `data` line, and chooses the rows for all that follows"
        }
        (_, ";") => "a statement ends with its line; leave the `;` out",
        ("test", "") if failure.expected.contains(&Rule::equals) => {
            "a hypothesis is an equation: add `= 0`, or use `estimate` for a value"
        }
        ("factor", _) if before.contains(':') => {
            "commas separate levels; a label with spaces or signs goes in double quotes"
        }
        ("data", _) if before.contains(" missing") => {
            "commas separate the values, and one with signs goes in double quotes: missing -999, \"n.d.\""
        }
        ("variance", "") => {
            "`variance by site` gives each site a variance of its own, and `variances` estimates them all"
        }
        ("repeated", _) if failure.expected.contains(&Rule::kw_in) => {
            "say who is measured repeatedly, as in: repeated time in subject"
        }
        _ if last_word == "target" => "give the power wanted, as in: target 0.9",
        _ if failure.expected.contains(&Rule::kw_sizes) => {
            "`with sizes` adds effect sizes; `with points` and `with letters` add to `plot means`"
        }
        _ => return None,
    };

    Some(hint.to_owned())
}

/// An example stays on the hint's first line, since the lines below it are for pasting.
fn example(text: &str) -> Option<String> {
    let keyword = statement_keyword(first_token(text))?;
    Some(format!("for example: {}", keyword.example))
}

fn unknown_statement(text: &str) -> Diagnostic {
    let word = first_token(text);
    let after = |keyword: &str| {
        let line = format!("{keyword} {text}");
        (line.len() <= LONGEST_OFFER && is_valid(&line)).then_some(line)
    };

    let help = if text.starts_with(['+', '-', '=', ',']) {
        "to go on from the line above, end that line with this sign".to_owned()
    } else if text.starts_with(':') {
        "commands with a colon work only in the REPL".to_owned()
    } else if word == "where" || DATA_OPTIONS.contains(&word) {
        format!("`{word}` is a part of `data`, and goes on the same line, after the file or table")
    } else if MODIFIERS.contains(&word) {
        format!("`{word}` modifies a command, and goes at the end of its line")
    } else if let Some(near) = nearest(word, statement_words()) {
        format!("did you mean `{near}`?")
    } else if let Some(line) = after("test").filter(|_| has_means(text) && text.contains('=')) {
        format!("to test it, write:\n{line}")
    } else if let Some(line) = after("estimate").filter(|_| has_means(text)) {
        format!("write:\n{line}")
    } else {
        let words = statement_words().map(String::from).collect();
        format!("statements start with {}", joined(words, "or"))
    };

    let message = format!("a statement cannot start with `{}`", clipped(word, 40));
    Diagnostic::new(Code::Syntax, message).with_help(help)
}

/// Whether the text names a cell mean or a slope.
fn has_means(text: &str) -> bool {
    let is_mean = |word: &str| {
        let word = word.trim_matches(|c: char| c.is_ascii_digit());
        matches!(word, "mu" | "μ" | "µ" | "slope")
    };
    text.split(|c: char| !c.is_alphanumeric()).any(is_mean)
}
