//! The order of a report, which Markdown, LaTeX and HTML share. Each only says how a part looks.

use super::diagnostic::{helps, title};
use super::grid::{self, Column};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::words::{clipped, count};
use crate::report::block::{Block, DataFile, Document, Phrase, Row, Section};
use crate::report::numbers::Rounding;
use crate::report::plain::{Run, harmless, runs, script_line, script_lines};
use crate::results::figure::Figure;

/// Text comes plain and harmless, unless a method says that it takes finished (escaped) text.
pub trait Markup {
    /// Plain text, escaped.
    fn words(&self, text: &str) -> String;
    /// A piece of script within a sentence.
    fn code(&self, script: &str) -> String;
    /// Takes finished text.
    fn italic(&self, text: &str) -> String;
    /// Takes finished text.
    fn subscript(&self, text: &str) -> String;
    /// Takes finished text.
    fn paragraph(&self, text: &str) -> String;
    /// Takes finished text. A result is at level 2, under the report's title.
    fn heading(&self, level: usize, text: &str) -> String;
    fn script(&self, lines: &[String]) -> String;
    fn equations(&self, tag: &str, lines: &[String]) -> String;
    fn table(&self, columns: Vec<Column>, rows: &[Row]) -> String;
    /// Sets a warning or an error apart. Takes finished parts.
    fn aside(&self, is_error: bool, parts: &[String]) -> String;

    /// Joins the finished parts of a statement and its result.
    fn section(&self, parts: &[String]) -> String {
        parts.join("\n")
    }

    fn figure(&self, _figure: &Figure, saved: Option<&str>) -> String {
        self.note(&whereabouts(saved))
    }

    /// A paragraph in which backticks mark script.
    fn note(&self, note: &str) -> String {
        let finished = |run| match run {
            Run::Words(text) => self.words(text),
            Run::Script("") => String::new(),
            Run::Script(script) => self.code(script),
        };
        self.paragraph(
            &runs(&harmless(note))
                .into_iter()
                .map(finished)
                .collect::<String>(),
        )
    }
}

/// Where a picture is, for a format that cannot hold it.
pub fn whereabouts(saved: Option<&str>) -> String {
    match saved {
        Some(file) => format!("Saved to {}", harmless(file)),
        None => "To see the picture, add `to \"f.svg\"`, or run the script with `--format html`."
            .to_owned(),
    }
}

/// A sentence for a format that has no italics.
pub fn sentence(phrases: &[Phrase]) -> String {
    harmless(&phrases.iter().map(Phrase::text).collect::<String>()).into_owned()
}

/// The title, every statement with its result, and what the report was made from.
pub fn report(document: &Document, markup: &impl Markup) -> String {
    let title = (!document.title.is_empty()).then(|| heading(1, &document.title, markup));
    let passages = document
        .sections
        .chunk_by(continues)
        .map(|sections| passage(sections, markup));
    let parts = title
        .into_iter()
        .chain(passages)
        .chain(methods(&document.methods, markup))
        .chain([provenance(&document.sources, markup)]);
    parts.collect::<Vec<_>>().join("\n")
}

/// A run of declarations reads best as one piece of script. One that draws a warning stands alone.
fn continues(section: &Section, next: &Section) -> bool {
    let is_silent = |section: &Section| section.blocks.is_empty() && section.diagnostics.is_empty();
    is_silent(section) && is_silent(next) && next.prose.is_empty()
}

fn passage(sections: &[Section], markup: &impl Markup) -> String {
    let (Some(first), Some(last)) = (sections.first(), sections.last()) else {
        return String::new();
    };
    // The heading goes above the comments, which would otherwise seem to end the result before.
    let (headings, blocks) = last
        .blocks
        .split_at(matches!(last.blocks.first(), Some(Block::Heading(_))).into());
    let finished = |block| self::block(block, last.rounding(), markup);
    let script: Vec<String> = sections
        .iter()
        .flat_map(|section| script_lines(&section.statement))
        .collect();

    let mut parts: Vec<String> = headings.iter().map(finished).collect();
    parts.extend(prose(&first.prose, markup));
    parts.extend((!script.is_empty()).then(|| markup.script(&script)));
    parts.extend(
        last.diagnostics
            .iter()
            .map(|diagnostic| aside(diagnostic, markup)),
    );
    parts.extend(blocks.iter().map(finished));
    markup.section(&parts)
}

/// A paragraph laid out with runs of spaces, such as a field plan, keeps its layout.
fn prose(comments: &[String], markup: &impl Markup) -> Vec<String> {
    let paragraph = |lines: &[String]| {
        let lines: Vec<String> = lines
            .iter()
            .map(|line| script_line(line.trim_end()))
            .collect();
        if lines.iter().any(|line| line.contains("   ")) {
            return markup.script(&lines);
        }
        markup.note(
            &lines
                .iter()
                .map(|line| line.trim())
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    let is_break = |line: &String| {
        line.chars()
            .all(|mark| mark.is_whitespace() || "#-=".contains(mark))
    };
    comments
        .split(is_break)
        .filter(|lines| !lines.is_empty())
        .map(paragraph)
        .collect()
}

fn heading(level: usize, text: &str, markup: &impl Markup) -> String {
    markup.heading(level, &markup.words(&harmless(text)))
}

fn block(block: &Block, rounding: Rounding, markup: &impl Markup) -> String {
    match block {
        Block::Heading(text) => heading(2, text, markup),
        Block::Subheading(text) => heading(3, text, markup),
        Block::Table(table) if table.columns.is_empty() => String::new(),
        Block::Table(table) => markup.table(grid::whole(table, rounding), &table.rows),
        Block::Equations { lines, .. } if lines.is_empty() => String::new(),
        Block::Equations { tag, lines } => {
            let lines: Vec<String> = lines
                .iter()
                .map(|line| harmless(line).into_owned())
                .collect();
            markup.equations(&harmless(tag), &lines)
        }
        Block::Script(script) => pasteable(script, markup),
        Block::Note(note) => markup.note(note),
        Block::Sentence(phrases) => {
            let phrases = phrases.iter().map(|part| phrase(part, markup));
            markup.paragraph(&phrases.collect::<String>())
        }
        Block::Figure { figure, saved } => markup.figure(figure, saved.as_deref()),
    }
}

fn phrase(phrase: &Phrase, markup: &impl Markup) -> String {
    let text = markup.words(&harmless(phrase.text()));
    match phrase {
        Phrase::Words(_) => text,
        Phrase::Symbol(_) => markup.italic(&text),
        Phrase::Subscript(_) => markup.subscript(&text),
    }
}

fn pasteable(script: &str, markup: &impl Markup) -> String {
    markup.script(&script_lines(script).collect::<Vec<_>>())
}

fn aside(diagnostic: &Diagnostic, markup: &impl Markup) -> String {
    let mut parts = vec![markup.note(&format!("`{}` {}", title(diagnostic), diagnostic.message()))];
    if let (Some(span), Some(label)) = (diagnostic.span(), diagnostic.label()) {
        let place = clipped(span.text().lines().next().unwrap_or_default(), 60);
        parts.push(markup.note(&format!("At `{place}`: {label}")));
    }
    for (advice, script) in helps(diagnostic) {
        parts.push(markup.note(&format!("Help: {advice}")));
        parts.extend((!script.is_empty()).then(|| pasteable(script, markup)));
    }
    markup.aside(diagnostic.is_error(), &parts)
}

fn methods(paragraphs: &[String], markup: &impl Markup) -> Option<String> {
    let mut parts = vec![heading(2, "Methods", markup)];
    parts.extend(paragraphs.iter().map(|text| markup.note(text)));
    (!paragraphs.is_empty()).then(|| markup.section(&parts))
}

fn provenance(sources: &[DataFile], markup: &impl Markup) -> String {
    let file = |file: &DataFile| {
        let shown = |hash: &String| format!(", SHA-256 {}", markup.code(&harmless(hash)));
        let hash = file.sha256.as_ref().map(shown).unwrap_or_default();
        let rows = count(file.rows as usize, "row");
        markup.paragraph(&format!(
            "Data: {}, {rows}{hash}",
            markup.words(&harmless(&file.name))
        ))
    };
    let version = markup.paragraph(concat!("Made with anv ", env!("CARGO_PKG_VERSION"), "."));
    let parts = [heading(2, "About this report", markup), version]
        .into_iter()
        .chain(sources.iter().map(file));
    markup.section(&parts.collect::<Vec<_>>())
}
