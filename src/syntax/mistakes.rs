//! Syntax errors in a user's words.

use indexmap::IndexSet;

use super::habits::{foreign_spelling, foreign_statement, mended};
use super::parser::{Failure, Rule, recognise};
use crate::diagnostic::words::{clipped, joined, nearest};
use crate::diagnostic::{Code, Diagnostic, Span};

/// Each statement's keyword, with an example of it.
const STATEMENTS: [(&str, &str); 35] = [
    ("factor", "factor diet: low, \"very high\""),
    ("response", "response gain = \"Gain (kg)\""),
    ("covariate", "covariate age"),
    ("random", "random block, block*variety"),
    ("fixed", "fixed block"),
    ("repeated", "repeated time in subject"),
    ("variance", "variance by site"),
    ("weight", "weight w = 1/se^2"),
    ("label", "label yield \"Grain yield (t/ha)\""),
    ("variances", "variances"),
    ("predict", "predict variety"),
    ("trend", "trend dose by A"),
    ("power", "power anova target 0.9"),
    ("data", "data \"trial.csv\" where site = north"),
    ("within", "within df 301 ss 4466.9"),
    ("absent", "absent [1, 2], [3, .]"),
    ("model", "model block + A*B"),
    ("constraint", "constraint no A*B"),
    ("drop", "drop constraints"),
    ("let", "let treated = mu[{2, 3}, .]"),
    ("include", "include \"design.anv\""),
    ("set", "set alpha 0.01"),
    ("test", "test A: mu[1, .] = mu[2, .]"),
    ("estimate", "estimate gap: mu[1, .] - mu[2, .]"),
    ("anova", "anova type 2"),
    ("explain", "explain anova type 3"),
    ("R", "R(A | mu, B)"),
    ("means", "means A using modified"),
    ("compare", "compare A by B adjust holm"),
    ("effects", "effects"),
    ("impute", "impute"),
    ("diagnose", "diagnose"),
    ("show", "show design"),
    ("plot", "plot means A*B to \"means.svg\""),
    ("expect", "expect A.p < 0.05"),
];

pub const MODIFIERS: [&str; 14] = [
    "using", "partial", "given", "against", "at", "on", "by", "vs", "adjust", "type", "to",
    "together", "with", "target",
];

/// The keywords with which a rule can start.
pub fn keywords_of(rule: Rule) -> Vec<String> {
    let words: Vec<&str> = match rule {
        Rule::statement => STATEMENTS.iter().map(|statement| statement.0).collect(),
        Rule::modifier | Rule::modifiers => MODIFIERS.into(),
        Rule::option => vec![
            "sheet",
            "decimal",
            "separator",
            "encoding",
            "missing",
            "fill",
        ],
        _ => {
            return format!("{rule:?}")
                .strip_prefix("kw_")
                .map(String::from)
                .into_iter()
                .collect();
        }
    };
    words.into_iter().map(String::from).collect()
}

fn phrase(rule: Rule) -> Option<String> {
    let words = match rule {
        Rule::EOI => "the end of the line",
        Rule::sum | Rule::product | Rule::operand | Rule::chain | Rule::group | Rule::equations => {
            "a mean or a number"
        }
        Rule::plus | Rule::minus | Rule::times | Rule::divide | Rule::power => "an operator",
        Rule::modifier | Rule::modifiers => "a modifier such as `using`",
        Rule::option => "an option such as `sheet`",
        Rule::name | Rule::factor_item | Rule::variable | Rule::negation | Rule::comparison => {
            "a name"
        }
        Rule::label | Rule::subscript => "a label",
        Rule::number | Rule::signed | Rule::matrix_row => "a number",
        Rule::string => "text in double quotes",
        Rule::table | Rule::open_brace => "`{`",
        Rule::target => "a result such as `A.p`",
        Rule::comparator => "a comparison such as `=` or `<`",
        Rule::equals => "`=`",
        Rule::star => "`*`",
        Rule::comma => "`,`",
        Rule::colon => "`:`",
        Rule::semicolon => "`;`",
        Rule::bar => "`|`",
        Rule::open_paren => "`(`",
        Rule::close_paren => "`)`",
        Rule::open_square => "`[`",
        Rule::close_square => "`]`",
        Rule::close_brace => "`}`",
        _ => return keywords_of(rule).first().map(|word| format!("`{word}`")),
    };
    Some(words.to_owned())
}

/// The word or sign with which `text` starts.
pub fn first_token(text: &str) -> &str {
    let word = text
        .find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(text.len());
    &text[..if word > 0 {
        word
    } else {
        text.chars().next().map_or(0, char::len_utf8)
    }]
}

fn nearest_statement(word: &str) -> Option<&'static str> {
    nearest(word, STATEMENTS.iter().map(|statement| statement.0))
}

/// Whether a line of the REPL is a keyword with a slip in it, rather than a bare function.
pub fn is_misspelt_command(text: &str) -> bool {
    let word = first_token(text);
    let rest = &text[word.len()..];
    let foreign = foreign_statement(word).is_some()
        && rest
            .trim_start()
            .starts_with(|c: char| c.is_alphabetic() || "('".contains(c));
    (foreign || word.len() > 3 && rest.starts_with(' ') && nearest_statement(word).is_some())
        && !text.contains("mu")
}

pub fn modifier_hint(word: &str) -> String {
    match nearest(word, MODIFIERS) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "put `+`, `-` or `=` between them".to_owned(),
    }
}

pub fn curly_quote() -> Diagnostic {
    Diagnostic::new(
        Code::Syntax,
        "this is a curly quote, which a word processor puts in for a straight one",
    )
    .with_help("write \"text\" with straight double quotes, in a plain text editor")
}

fn unknown_statement(span: &Span) -> Diagnostic {
    let (text, word) = (span.text(), first_token(span.text()));
    let error = Diagnostic::new(
        Code::Syntax,
        format!("a statement cannot start with `{}`", clipped(word, 40)),
    );
    let parses = |keyword: &str| recognise(Rule::statement, &format!("{keyword} {text}")).is_ok();
    if let Some(advice) = foreign_statement(word) {
        return error.with_help(advice);
    }
    let help = match nearest_statement(word) {
        _ if text.starts_with(['+', '-', '=', ',']) => {
            "to go on from the line above, end that line with this sign".into()
        }
        _ if text.starts_with(':') => "commands with a colon work only in the REPL".into(),
        Some(near) => format!("did you mean `{near}`?"),
        None if text.contains('=') && parses("test") => {
            format!("to test it, write:\ntest {}", clipped(text, 200))
        }
        None if word.starts_with("mu") && parses("estimate") => {
            format!("write:\nestimate {}", clipped(text, 200))
        }
        None => format!(
            "statements start with {}",
            joined(keywords_of(Rule::statement), "or")
        ),
    };
    error.with_help(help)
}

pub fn explain(span: &Span, failure: &Failure) -> Diagnostic {
    let (before, rest) = span.text().split_at(failure.at);
    let found = first_token(rest);
    let place = Span::new(
        &span.source,
        span.start + failure.at,
        span.start + failure.at + found.len(),
    );
    if rest.starts_with(['“', '”', '„', '‘', '’']) {
        return curly_quote().at(&place);
    }
    if let Some(error) = foreign_spelling(span) {
        return error.at(&place);
    }
    if failure.at == 0 {
        return unknown_statement(span).at(&place);
    }
    let mut expected: IndexSet<String> = failure
        .expected
        .iter()
        .filter_map(|rule| phrase(*rule))
        .collect();
    if expected.shift_remove("the end of the line") || expected.is_empty() {
        expected.insert("the end of the line".to_owned());
    }
    let shown = if found.is_empty() {
        "the line ends".to_owned()
    } else {
        format!("found `{}`", clipped(found, 40).escape_debug())
    };
    let message = format!(
        "expected {}, but {shown}",
        joined(expected.into_iter().collect(), "or")
    )
    .replace("\\", "");
    let keywords: Vec<String> = failure
        .expected
        .iter()
        .flat_map(|rule| keywords_of(*rule))
        .collect();
    let keyword = first_token(span.text());
    let mended = mended(span.text());
    let hint = match nearest(found, keywords.iter().map(String::as_str)) {
        _ if mended.is_some() => mended,
        Some(near) if near != found => Some(format!("did you mean `{near}`?")),
        _ if found == "=" && before.trim_end().ends_with('=') => {
            Some("one `=` is enough".to_owned())
        }
        _ if found == "'" => Some("text goes in double quotes".to_owned()),
        _ if found == ";" => Some("a statement ends with its line; leave the `;` out".to_owned()),
        _ if keyword == "test" && found.is_empty() && failure.expected.contains(&Rule::equals) => {
            Some("a hypothesis is an equation: add `= 0`, or use `estimate` for a value".to_owned())
        }
        _ if keyword == "factor" && before.contains(':') => Some(
            "commas separate levels; a label with spaces or signs goes in double quotes".to_owned(),
        ),
        _ => None,
    };
    let example = STATEMENTS
        .iter()
        .find(|statement| statement.0 == keyword)
        .filter(|_| hint.is_none());
    let example = example.map(|statement| format!("for example:\n{}", statement.1));
    Diagnostic::new(Code::Syntax, message)
        .at(&place)
        .with_helps(hint.into_iter().chain(example))
}
