//! Syntax colouring, by a glance at each token, so that it works on half-typed lines.

const STATEMENTS: &str = "factor response covariate data within absent model constraint drop let include set \
    test estimate anova explain R means compare effects impute diagnose show plot expect";
const MODIFIERS: &str = "using partial given against at on by vs adjust type to for in no where and or not wide summary sheet";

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

/// The length and the style of the token that starts `text`.
fn token(text: &str, first: bool) -> (usize, Option<&'static str>) {
    let listed = |list: &str, word: &str| list.split_whitespace().any(|own| own == word);
    let word = text
        .split(|c: char| !(c.is_alphanumeric() || c == '_' || c == '.'))
        .next()
        .unwrap_or_default();
    match text.chars().next() {
        Some('#') => (text.find('\n').unwrap_or(text.len()), Some(COMMENT)),
        Some('"') => (
            text[1..].find('"').map_or(text.len(), |end| end + 2),
            Some(TEXT),
        ),
        Some(':') if first => (
            text.find(char::is_whitespace).unwrap_or(text.len()),
            Some(KEYWORD),
        ),
        Some(c) if word.is_empty() => (c.len_utf8(), None),
        _ if first && listed(STATEMENTS, word) => (word.len(), Some(KEYWORD)),
        _ if listed(MODIFIERS, word) => (word.len(), Some(MODIFIER)),
        _ if is_mean(word) => (word.len(), Some(MEAN)),
        _ => (
            word.len(),
            (word.parse::<f64>().is_ok() && !word.starts_with(char::is_alphabetic))
                .then_some(NUMBER),
        ),
    }
}

/// `first` says whether the text starts a statement.
pub fn paint(mut text: &str, mut first: bool) -> String {
    let mut painted = String::new();
    while !text.is_empty() {
        let (length, style) = token(text, first);
        let (token, rest) = text.split_at(length);
        painted += &style.map_or(token.to_owned(), |style| {
            format!("\x1b[{style}m{token}\x1b[0m")
        });
        first = token == "\n" || first && (token.trim().is_empty() || token == "explain");
        text = rest;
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
}
