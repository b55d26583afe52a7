//! Syntax colouring, by a glance at each token, so that it works on half-typed lines.

const STATEMENTS: &str = "factor response covariate data within absent model random fixed repeated \
    variance weight constraint drop let label include set test estimate anova explain R means compare \
    trend effects variances predict power impute diagnose show plot expect";

/// The words that join the parts of any statement.
const CONNECTIVES: &str = "using partial given against at on by vs adjust type to together with \
    target for in no";

/// Words that are often names too, and so are keywords only in the statements listed first.
const LOCAL_WORDS: [(&str, &str); 6] = [
    (
        "data",
        "wide summary sheet decimal separator encoding missing fill where and or not",
    ),
    ("within", "df ss"),
    ("show", "design cells W G H cov"),
    (
        "plot",
        "means compare predict fit residuals design points letters",
    ),
    ("anova test compare", "sizes"),
    ("factor", "row"),
];

const KEYWORD: &str = "1;34";
const MODIFIER: &str = "34";
const MEAN: &str = "35";
const NUMBER: &str = "36";
const TEXT: &str = "32";
const COMMENT: &str = "2";

fn is_mean(word: &str) -> bool {
    word == "slope"
        || ["mu", "μ"]
            .iter()
            .filter_map(|mu| word.strip_prefix(mu))
            .any(|rest| rest.chars().all(|c| c.is_ascii_digit() || c == '.'))
}

fn is_listed(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|own| own == word)
}

/// `statement` is the keyword of the statement that the word is in; `None` if it is the first.
fn word_style(word: &str, statement: Option<&str>) -> Option<&'static str> {
    let is_local = |(statements, words): &(&str, &str)| {
        is_listed(statements, statement.unwrap_or_default()) && is_listed(words, word)
    };

    if statement.is_none() && is_listed(STATEMENTS, word) {
        Some(KEYWORD)
    } else if is_listed(CONNECTIVES, word) || LOCAL_WORDS.iter().any(is_local) {
        Some(MODIFIER)
    } else if is_mean(word) {
        Some(MEAN)
    } else {
        (word.parse::<f64>().is_ok() && !word.starts_with(char::is_alphabetic)).then_some(NUMBER)
    }
}

/// The length and the style of the token that starts `text`.
fn token(text: &str, statement: Option<&str>) -> (usize, Option<&'static str>) {
    let until = |ends: fn(char) -> bool| text.find(ends).unwrap_or(text.len());
    let word = &text[..until(|c| !(c.is_alphanumeric() || c == '_' || c == '.'))];

    match text.chars().next() {
        Some('#') => (until(|c| c == '\n'), Some(COMMENT)),
        Some('"') => (
            text[1..].find('"').map_or(text.len(), |end| end + 2),
            Some(TEXT),
        ),
        Some(':') if statement.is_none() => (until(char::is_whitespace), Some(KEYWORD)),
        Some(sign) if word.is_empty() => (sign.len_utf8(), None),
        _ => (word.len(), word_style(word, statement)),
    }
}

/// `starts_statement` is false for a line that continues an earlier one.
pub fn paint(mut text: &str, starts_statement: bool) -> String {
    let mut painted = String::new();
    let mut statement = (!starts_statement).then_some("");

    while !text.is_empty() {
        let (length, style) = token(text, statement);
        let (token, rest) = text.split_at(length);
        text = rest;

        match style {
            Some(style) => painted += &format!("\x1b[{style}m{token}\x1b[0m"),
            None => painted += token,
        }

        // `explain` and `power` stand before another command.
        if token == "\n" {
            statement = None;
        } else if !token.trim().is_empty() && !is_listed("explain power", token) {
            statement.get_or_insert(token);
        }
    }

    painted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_keyword_is_one_only_at_the_start() {
        assert_eq!(paint("test test", true), "\x1b[1;34mtest\x1b[0m test");
        assert_eq!(
            paint("μ1. = 2 # \"", false),
            "\x1b[35mμ1.\x1b[0m = \x1b[36m2\x1b[0m \x1b[2m# \"\x1b[0m"
        );
    }

    #[test]
    fn a_word_that_is_often_a_name_is_a_keyword_only_in_its_own_statement() {
        assert_eq!(paint("means fit", true), "\x1b[1;34mmeans\x1b[0m fit");
        assert_eq!(
            paint("plot fit", true),
            "\x1b[1;34mplot\x1b[0m \x1b[34mfit\x1b[0m"
        );
    }

    #[test]
    fn every_keyword_of_the_grammar_has_a_colour() {
        let grammar = include_str!("../../../../grammar/anv.pest");
        let keywords = grammar
            .lines()
            .filter_map(|line| line.strip_prefix("kw_")?.split(' ').next());

        for word in keywords {
            let mut places = STATEMENTS.split_whitespace().map(Some).chain([None]);
            assert!(
                places.any(|statement| word_style(word, statement).is_some()),
                "{word}"
            );
        }
    }
}
