//! Places in a script, as editors count them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Source, Span};

/// A place between two characters, counted as the Language Server Protocol does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    /// From 0.
    pub line: usize,
    /// From 0, in UTF-16 code units: `μ` is one, and an emoji two.
    pub character: usize,
}

impl Position {
    pub(super) fn of(source: &Source, offset: usize) -> Self {
        let before = &source.text[..offset];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);

        Self {
            line: memchr::memchr_iter(b'\n', before.as_bytes()).count(),
            character: before[line_start..].encode_utf16().count(),
        }
    }

    /// The byte at this place. A place past the end of its line, or of the text, is at that end.
    pub(super) fn offset(self, source: &Source) -> usize {
        let mut lines = source.text.split_inclusive('\n');
        let start: usize = lines.by_ref().take(self.line).map(str::len).sum();
        let line = lines.next().unwrap_or_default().trim_end_matches('\n');

        let mut units = 0;
        let past = line.char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > self.character
        });
        start + past.map_or(line.len(), |(at, _)| at)
    }
}

pub(super) fn range(span: &Span) -> Range<Position> {
    Position::of(&span.source, span.start)..Position::of(&span.source, span.end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn characters_are_utf_16_units() {
        let source = Source::new("", "a\r\nμ🌾x\n");
        let at = |line, character| Position { line, character };

        for (position, offset) in [(at(1, 0), 2), (at(1, 1), 4), (at(1, 3), 8), (at(2, 0), 10)] {
            assert_eq!(position.offset(&source), offset);
            assert_eq!(Position::of(&source, offset), position);
        }

        // Inside the emoji, past the line, and past the text.
        assert_eq!(
            [at(1, 2), at(0, 9), at(7, 7)].map(|place| place.offset(&source)),
            [4, 1, 10]
        );
    }
}
