//! Users' text made safe to show, measured, cut and wrapped.

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Whether a character would move the cursor, reorder the line, or make XML invalid.
fn is_harmful(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// One line, with each harmful character spelled out, as `\n` or `\u{1b}`.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if !text.contains(is_harmful) {
        return text.into();
    }
    let mut safe = String::new();
    for character in text.chars() {
        if is_harmful(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe.into()
}

/// Text for HTML or SVG, between tags.
pub fn xml_escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// A piece of script, in which a tab is mere spacing.
pub fn script_line(line: &str) -> String {
    harmless(&line.replace('\t', "  ")).into_owned()
}

pub fn script_lines(script: &str) -> impl Iterator<Item = String> {
    script.lines().map(script_line)
}

/// Cuts out the middle of text wider than `most`: labels often differ only at their ends.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    if text.width() <= most {
        return text.into();
    }
    let tail_width = most / 3;
    let head = bytes_within(text.chars(), most.saturating_sub(tail_width + 1));
    let tail = bytes_within(text.chars().rev(), tail_width);
    format!("{}…{}", &text[..head], &text[text.len() - tail..]).into()
}

/// The length in bytes of as many characters as fit in a width.
fn bytes_within(characters: impl Iterator<Item = char>, most: usize) -> usize {
    let mut width = 0;
    let fits = |character: &char| {
        width += character.width().unwrap_or(0);
        width <= most
    };
    characters.take_while(fits).map(char::len_utf8).sum()
}

/// Joins words into lines no wider than `most`; a wider word has a line to itself.
pub fn filled<T: AsRef<str>>(words: impl IntoIterator<Item = T>, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        let word = word.as_ref();
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= most => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Wraps a note, keeping each piece of script on one line.
pub fn wrapped(note: &str, most: usize) -> Vec<String> {
    let mut words = vec![String::new()];
    for run in runs(note) {
        let (joined, rest) = match run {
            Run::Script(script) => (format!("`{script}`"), None),
            Run::Words(text) => match text.split_once(' ') {
                Some((first, rest)) => (first.to_owned(), Some(rest)),
                None => (text.to_owned(), None),
            },
        };
        if let Some(last) = words.last_mut() {
            last.push_str(&joined);
        }
        words.extend(
            rest.into_iter()
                .flat_map(|rest| rest.split(' '))
                .map(str::to_owned),
        );
    }
    filled(words.iter().filter(|word| !word.is_empty()), most)
}

#[derive(Debug, PartialEq)]
pub enum Run<'a> {
    Words(&'a str),
    Script(&'a str),
}

/// Parts a note at its pairs of backticks. A backtick with no partner is an ordinary character.
pub fn runs(mut note: &str) -> Vec<Run<'_>> {
    let mut runs = Vec::new();
    while let Some((words, rest)) = note.split_once('`')
        && let Some((script, rest)) = rest.split_once('`')
    {
        runs.extend([Run::Words(words), Run::Script(script)]);
        note = rest;
    }
    runs.push(Run::Words(note));
    runs
}

/// The styles of a terminal, as their ANSI parameters.
#[derive(Clone, Copy)]
pub enum Ink {
    Bold = 1,
    Faint = 2,
    Red = 31,
    Yellow = 33,
    Cyan = 36,
}

impl Ink {
    pub fn paint(self, text: &str, colour: bool) -> String {
        if colour && !text.is_empty() {
            format!("\x1b[{}m{text}\x1b[0m", self as u8)
        } else {
            text.to_owned()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(harmless("a\x1b[2J\nb\u{202e}é"), r"a\u{1b}[2J\nb\u{202e}é");
    }

    #[test]
    fn shortening_keeps_both_ends_within_the_width() {
        assert_eq!(shortened("nitrogen at the rate of 120", 12), "nitroge… 120");
        assert_eq!(shortened("北海道の春小麦の品種", 9), "北海…種");
    }

    #[test]
    fn wrapping_never_breaks_a_piece_of_script() {
        assert_eq!(
            wrapped("Try (`no A*B`), or a ` alone.", 8),
            ["Try", "(`no A*B`),", "or a `", "alone."]
        );
    }
}
