//! A script's text, and places in it.

use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub struct Source {
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Drops a byte-order mark and makes every line end a line feed.
    pub fn new(name: &str, text: &str) -> Arc<Self> {
        let text = text
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Arc::new(Self {
            name: name.to_owned(),
            text,
            line_starts,
        })
    }
}

/// A range of bytes in a script.
#[derive(Clone)]
pub struct Span {
    pub source: Arc<Source>,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(source: &Arc<Source>, start: usize, end: usize) -> Self {
        Self {
            source: source.clone(),
            start,
            end,
        }
    }

    pub fn to(&self, last: &Self) -> Self {
        Self::new(&self.source, self.start, last.end)
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.start..self.end]
    }

    /// The rest of the last line, if that is a comment.
    pub fn comment_after(&self) -> &str {
        let rest = self.source.text[self.end..].lines().next();
        rest.filter(|rest| rest.trim_start().starts_with('#'))
            .unwrap_or_default()
    }

    /// The text on one line, without its comments.
    pub fn one_line(&self) -> String {
        let code = |line: &'_ str| {
            let mut quoted = false;
            let end = line.find(|c| {
                quoted ^= c == '"';
                c == '#' && !quoted
            });
            line[..end.unwrap_or(line.len())].trim().to_owned()
        };
        self.text()
            .lines()
            .map(code)
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn line(&self) -> usize {
        self.source
            .line_starts
            .partition_point(|&start| start <= self.start)
    }

    pub fn column(&self) -> usize {
        let line_start = self.source.line_starts[self.line() - 1];
        self.source.text[line_start..self.start].chars().count() + 1
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
            && (self.start, self.end) == (other.start, other.end)
    }
}

impl std::fmt::Debug for Span {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.source.name, self.line(), self.column())
    }
}
