//! The label of a level, and when two labels are the same.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

/// A trimmed label in composed form. Plain decimals are equal by value; order is natural.
#[derive(Clone, Debug)]
pub struct Label {
    text: Box<str>,
    /// The shortest spelling of the value, if the label is a plain decimal.
    value: Option<Box<str>>,
}

impl Label {
    pub fn new(text: &str) -> Self {
        let text: Box<str> = if text.is_ascii() {
            text.trim().into()
        } else {
            let plain = |c| match c {
                '\u{2212}' => '-',
                '\u{a0}' | '\u{202f}' | '\u{2007}' => ' ',
                _ => c,
            };
            text.trim().nfc().map(plain).collect()
        };
        Self { value: decimal_value(&text), text }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// What equality compares: `1` for `1.0`, and the text itself for a word.
    pub fn key(&self) -> &str {
        self.value.as_deref().unwrap_or(&self.text)
    }

    pub fn is_number(&self) -> bool {
        self.value.is_some()
    }

    /// The label as a script writes it: bare if it can be, or else in quotes.
    pub fn written(&self) -> String {
        let bare = self.text.chars().all(|c| c.is_alphanumeric() || c == '_') && !self.text.is_empty();
        let number = self.is_number() && !self.text.ends_with('.') && !self.text.starts_with('+');
        if bare || number { self.text.to_string() } else { quoted(&self.text) }
    }
}

/// Text as a script's string: a quote inside it is doubled.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn decimal_value(text: &str) -> Option<Box<str>> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let sign = if text.starts_with('-') && whole.len() + fraction.len() > 0 { "-" } else { "" };
    let whole = if whole.is_empty() { "0" } else { whole };
    let point = if fraction.is_empty() { "" } else { "." };
    Some([sign, whole, point, fraction].concat().into())
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Label {}

impl std::hash::Hash for Label {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl PartialOrd for Label {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Label {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(other.key())
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}
