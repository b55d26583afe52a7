//! The text of a report, in pieces that every format can set. All of it is harmless, but not escaped.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::words::{clipped, count};
use crate::report::block::{Block, DataFile, Phrase};
use crate::report::format::diagnostic::helps;
use crate::report::plain::{Run, harmless, runs, script_lines};

#[derive(Clone, Debug, PartialEq)]
pub enum Inline {
    Words(String),
    Script(String),
    Italic(String),
    Bold(String),
    Subscript(String),
    Superscript(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    /// The report's title is at level 1.
    Heading {
        level: usize,
        text: String,
    },
    Paragraph(Vec<Inline>),
    /// Lines that keep their layout.
    Script(Vec<String>),
    Equations {
        tag: String,
        lines: Vec<String>,
    },
    /// A warning or an error, set apart.
    Aside {
        is_error: bool,
        parts: Vec<Part>,
    },
}

impl Part {
    pub fn heading(level: usize, text: &str) -> Self {
        let text = harmless(text).into_owned();
        Self::Heading { level, text }
    }

    /// A paragraph in which backticks mark script.
    pub fn note(text: &str) -> Self {
        Self::Paragraph(inlines(text))
    }

    pub fn script(script: &str) -> Self {
        Self::Script(script_lines(script).collect())
    }

    /// A block that is text alone, and not empty. A result's heading is at the given level.
    pub fn of(block: &Block, level: usize) -> Option<Self> {
        let safe = |text: &String| harmless(text).into_owned();
        Some(match block {
            Block::Heading(text) => Self::heading(level, text),
            Block::Subheading(text) => Self::heading(level + 1, text),
            Block::Equations { lines, .. } if lines.is_empty() => return None,
            Block::Equations { tag, lines } => Self::Equations {
                tag: safe(tag),
                lines: lines.iter().map(safe).collect(),
            },
            Block::Script(script) => Self::script(script),
            Block::Note(text) => Self::note(text),
            Block::Sentence(phrases) => Self::Paragraph(phrases.iter().map(phrase).collect()),
            Block::Table(_) | Block::Figure { .. } => return None,
        })
    }

    /// A diagnostic with its help. `opening` leads into its message.
    pub fn aside(diagnostic: &Diagnostic, mut opening: Vec<Inline>) -> Self {
        opening.extend(inlines(&format!(" {}", diagnostic.message())));
        let mut parts = vec![Self::Paragraph(opening)];

        if let (Some(span), Some(label)) = (diagnostic.span(), diagnostic.label()) {
            let place = clipped(span.text().lines().next().unwrap_or_default(), 60);
            parts.push(Self::note(&format!("At `{place}`: {label}")));
        }
        for (advice, script) in helps(diagnostic) {
            parts.push(Self::note(&format!("Help: {advice}")));
            parts.extend((!script.is_empty()).then(|| Self::script(script)));
        }

        Self::Aside {
            is_error: diagnostic.is_error(),
            parts,
        }
    }
}

pub fn words(text: &str) -> Inline {
    Inline::Words(harmless(text).into_owned())
}

/// Text in which backticks mark script.
pub fn inlines(text: &str) -> Vec<Inline> {
    let inline = |run| match run {
        Run::Words("") | Run::Script("") => None,
        Run::Words(text) => Some(words(text)),
        Run::Script(script) => Some(Inline::Script(script.to_owned())),
    };
    runs(&harmless(text))
        .into_iter()
        .filter_map(inline)
        .collect()
}

fn phrase(phrase: &Phrase) -> Inline {
    let text = harmless(phrase.text()).into_owned();
    match phrase {
        Phrase::Words(_) => Inline::Words(text),
        Phrase::Symbol(_) => Inline::Italic(text),
        Phrase::Subscript(_) => Inline::Subscript(text),
    }
}

/// A sentence for a format that has no italics.
pub fn sentence(phrases: &[Phrase]) -> String {
    harmless(&phrases.iter().map(Phrase::text).collect::<String>()).into_owned()
}

/// Where a picture is, for a format that cannot hold it.
pub fn whereabouts(saved: Option<&str>) -> String {
    match saved {
        Some(file) => format!("Saved to {}", harmless(file)),
        None => "To see the picture, add `to \"f.svg\"`, or run the script with `--format html`."
            .to_owned(),
    }
}

/// Nothing, if there are no paragraphs.
pub fn methods(paragraphs: &[String]) -> Vec<Part> {
    let heading = (!paragraphs.is_empty()).then(|| Part::heading(2, "Methods"));
    let paragraphs = paragraphs.iter().map(|text| Part::note(text));
    heading.into_iter().chain(paragraphs).collect()
}

/// What the report was made from.
pub fn provenance(sources: &[DataFile]) -> Vec<Part> {
    let source = |file: &DataFile| {
        let rows = count(file.rows as usize, "row");
        let mut line = vec![words(&format!("Data: {}, {rows}", file.name))];
        if let Some(digest) = &file.sha256 {
            line.extend(inlines(&format!(", SHA-256 `{digest}`")));
        }
        Part::Paragraph(line)
    };

    let mut parts = vec![
        Part::heading(2, "About this report"),
        Part::note(concat!("Made with anv ", env!("CARGO_PKG_VERSION"), ".")),
    ];
    parts.extend(sources.iter().map(source));
    parts
}
