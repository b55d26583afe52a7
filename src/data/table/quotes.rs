//! Quotes inside a quoted value: doubled as a rule, or after a backslash as Spark writes them.
//!
//! Each function takes the text that follows the opening quote.

use memchr::{memchr, memchr2};

#[derive(Clone, Copy, PartialEq)]
pub enum Escape {
    Doubling,
    Backslash,
}

impl Escape {
    /// Backslashes escape only in a value that is broken otherwise, so `"C:\data\"` is a path.
    /// `ends_field` tells whether the text after a closing quote is what may follow one.
    pub fn of(text: &[u8], ends_field: impl Fn(&[u8]) -> bool) -> Self {
        if !memchr(b'"', text).is_some_and(|first| text[..first].ends_with(b"\\")) {
            return Self::Doubling;
        }

        let end = |escape: Self| {
            escape
                .past_closing(text)
                .filter(|&end| ends_field(&text[end..]))
        };
        let is_one_line = |end: usize| memchr2(b'\n', b'\r', &text[..end]).is_none();
        match (end(Self::Doubling), end(Self::Backslash)) {
            (None, Some(_)) => Self::Backslash,
            (Some(doubled), Some(end)) if is_one_line(end) && !is_one_line(doubled) => {
                Self::Backslash
            }
            _ => Self::Doubling,
        }
    }

    /// The offset past the closing quote.
    pub fn past_closing(self, text: &[u8]) -> Option<usize> {
        let mut at = 0;
        loop {
            at += memchr2(b'"', self.sign(), &text[at..])?;
            if self.escapes(&text[at..]) {
                at += 2;
            } else if text[at] == b'"' {
                return Some(at + 1);
            } else {
                at += 1;
            }
        }
    }

    fn sign(self) -> u8 {
        match self {
            Self::Doubling => b'"',
            Self::Backslash => b'\\',
        }
    }

    /// Whether the text starts with an escape and the byte that it protects.
    fn escapes(self, text: &[u8]) -> bool {
        let sign = self.sign();
        matches!(*text, [first, second, ..] if first == sign && (second == b'"' || second == sign))
    }
}

/// The value of a whole field. Text after the closing quote is kept as it stands.
pub fn unquoted(mut text: &[u8]) -> Vec<u8> {
    let escape = Escape::of(text, <[u8]>::is_empty);
    let mut value = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        if escape.escapes(text) {
            value.push(rest[0]);
            text = &rest[1..];
        } else if *first == b'"' {
            value.extend(rest);
            break;
        } else {
            value.push(*first);
            text = rest;
        }
    }
    value
}
