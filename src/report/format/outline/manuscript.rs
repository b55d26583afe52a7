//! A report that reads as a paper: prose, numbered tables and figures, and the script at the end.

use indexmap::IndexSet;

use super::part::{Inline, Part, inlines, methods, provenance, words};
use super::prose::{self, prose};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::words::clipped;
use crate::report::block::{Block, Document, Section};
use crate::report::format::grid::{Align, Entry, Grid};
use crate::report::numbers::split_exponent;
use crate::report::plain::{harmless, script_lines};
use crate::report::plot::{self, Drawing};

/// The marks of a table's footnotes. Letters would be taken for letter groups.
const FOOTNOTE_MARKS: [&str; 6] = ["†", "‡", "§", "¶", "††", "‡‡"];
/// The symbols that journals set in italics.
const SYMBOLS: [&str; 16] = [
    "F", "t", "p", "z", "d", "r", "n", "W", "M", "df", "df1", "df2", "SS", "MS", "SE", "SD",
];
/// The level of a result's heading, under those of the script's own.
const RESULT_LEVEL: usize = 3;

pub struct Manuscript {
    pub title: String,
    pub items: Vec<Item>,
    pub provenance: Vec<Part>,
    /// That of the script's file.
    pub script_name: String,
    /// The lines of every statement that ran.
    pub script: Vec<String>,
}

pub enum Item {
    Text(Part),
    Table(Table),
    Figure(Figure),
}

/// One numbered table, which may have several panels.
pub struct Table {
    pub number: usize,
    pub caption: String,
    pub panels: Vec<Grid>,
    pub notes: Vec<Part>,
}

pub struct Figure {
    pub number: usize,
    /// What follows the number: the title, and how to read the picture.
    pub caption: String,
    pub drawing: Drawing,
}

impl Manuscript {
    pub fn of(document: &Document) -> Self {
        let opening = document.sections.first().map(|first| &first.prose[..]);
        let titled = opening.and_then(prose::title);

        let mut body = Body::default();
        for (at, section) in document.sections.iter().enumerate() {
            let comments = match &titled {
                Some((_, rest)) if at == 0 => rest,
                _ => &section.prose[..],
            };
            body.write(prose(comments));
            body.result(section);
            body.write(section.diagnostics.iter().map(aside));
        }
        body.write(methods(&document.methods));

        let statements = document.sections.iter().map(|section| &section.statement);
        Self {
            title: titled.map_or(harmless(&document.title).into_owned(), |(title, _)| title),
            items: body.items,
            provenance: provenance(&document.sources),
            script_name: harmless(&document.title).into_owned(),
            script: statements.flat_map(|text| script_lines(text)).collect(),
        }
    }
}

#[derive(Default)]
struct Body {
    items: Vec<Item>,
    tables: usize,
    figures: usize,
}

impl Body {
    fn write(&mut self, parts: impl IntoIterator<Item = Part>) {
        self.items.extend(parts.into_iter().map(Item::Text));
    }

    /// A result's heading becomes the caption of its tables, or else stays a heading.
    fn result(&mut self, section: &Section) {
        let (heading, blocks) = match section.blocks.split_first() {
            Some((Block::Heading(text), [])) => {
                return self.write([Part::Paragraph(vec![words(text)])]);
            }
            Some((Block::Heading(text), rest)) => (capitalised(text), rest),
            _ => (String::new(), &section.blocks[..]),
        };

        let pieces = blocks.chunk_by(|_, next| !matches!(next, Block::Subheading(_)));
        let opens_with_text = pieces.clone().next().is_some_and(|first| {
            !first
                .iter()
                .any(|block| is_table(block) || is_figure(block))
        });
        if opens_with_text && !heading.is_empty() {
            self.write([Part::heading(RESULT_LEVEL, &heading)]);
        }

        for piece in pieces {
            if piece.iter().any(is_table) {
                self.table(&heading, piece, section);
            } else {
                piece.iter().for_each(|block| self.block(block));
            }
        }
    }

    fn block(&mut self, block: &Block) {
        let Block::Figure { figure, .. } = block else {
            return self.write(Part::of(block, RESULT_LEVEL));
        };

        self.figures += 1;
        let drawing = plot::draw(figure);
        let caption = format!("{}. {}", drawing.title, drawing.notes.join(" "));
        self.items.push(Item::Figure(Figure {
            number: self.figures,
            caption: harmless(caption.trim_end()).into_owned(),
            drawing,
        }));
    }

    /// The piece's tables are the panels of one, and its equations and notes stand below them.
    fn table(&mut self, heading: &str, piece: &[Block], section: &Section) {
        let (caption, blocks) = match piece.split_first() {
            Some((Block::Subheading(part), rest)) => (format!("{heading}. {part}"), rest),
            _ => (heading.to_owned(), piece),
        };

        let (mut panels, mut notes, mut equations, mut after) = (vec![], vec![], vec![], vec![]);
        for block in blocks {
            match block {
                Block::Table(table) if is_table(block) => {
                    panels.push(Grid::of(table, section.rounding()))
                }
                Block::Equations { .. } => equations.extend(Part::of(block, RESULT_LEVEL)),
                Block::Sentence(_) | Block::Figure { .. } => after.push(block),
                _ => notes.extend(Part::of(block, RESULT_LEVEL)),
            }
        }
        let (panels, footnotes) = footnoted(panels);

        self.tables += 1;
        self.items.push(Item::Table(Table {
            number: self.tables,
            caption: harmless(&caption).into_owned(),
            panels,
            notes: [general_note(notes), footnotes, equations].concat(),
        }));
        after.into_iter().for_each(|block| self.block(block));
    }
}

fn is_table(block: &Block) -> bool {
    matches!(block, Block::Table(table) if !table.columns.is_empty())
}

fn is_figure(block: &Block) -> bool {
    matches!(block, Block::Figure { .. })
}

/// Only a plain word is changed: `pH`, `mu1` and `η²` are not.
fn capitalised(text: &str) -> String {
    let first = text.split(' ').next().unwrap_or_default();
    if first.len() < 2 || !first.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return text.to_owned();
    }
    text[..1].to_uppercase() + &text[1..]
}

/// Runs neighbouring paragraphs into one, the first of which opens with "Note."
fn general_note(parts: Vec<Part>) -> Vec<Part> {
    let mut notes = Vec::new();
    for part in parts {
        match (notes.last_mut(), part) {
            (Some(Part::Paragraph(text)), Part::Paragraph(more)) => {
                text.push(words(" "));
                text.extend(more);
            }
            (None, Part::Paragraph(text)) => {
                let opening = vec![Inline::Italic("Note.".to_owned()), words(" ")];
                notes.push(Part::Paragraph([opening, text].concat()));
            }
            (_, part) => notes.push(part),
        }
    }
    notes
}

/// Turns the rows' remarks into footnotes, or into a column if there are too many different ones.
fn footnoted(mut panels: Vec<Grid>) -> (Vec<Grid>, Vec<Part>) {
    let rows = panels.iter().flat_map(|panel| &panel.rows);
    let remarks: IndexSet<String> = rows
        .filter(|row| !row.remarks.is_empty())
        .map(|row| row.remarks.clone())
        .collect();
    if remarks.len() > FOOTNOTE_MARKS.len() {
        return (
            panels.into_iter().map(Grid::with_remarks_column).collect(),
            Vec::new(),
        );
    }

    for row in panels.iter_mut().flat_map(|panel| &mut panel.rows) {
        row.footnote = remarks
            .get_index_of(&row.remarks)
            .map(|at| FOOTNOTE_MARKS[at]);
    }
    let footnote = |(remark, mark): (&String, &str)| {
        let mut line = vec![Inline::Superscript(mark.to_owned())];
        line.extend(inlines(&format!(" {}.", remark.trim_end_matches('.'))));
        Part::Paragraph(line)
    };
    (
        panels,
        remarks.iter().zip(FOOTNOTE_MARKS).map(footnote).collect(),
    )
}

/// The script is out of sight, so a diagnostic names its line, and an error its statement too.
fn aside(diagnostic: &Diagnostic) -> Part {
    let kind = if diagnostic.is_error() {
        "Error"
    } else {
        "Warning"
    };
    let place = diagnostic.span().map_or(String::new(), |span| {
        let quoted = diagnostic.is_error() && diagnostic.label().is_none();
        match clipped(&span.one_line(), 60) {
            text if quoted && !text.is_empty() => format!(", line {}, `{text}`", span.line()),
            _ => format!(", line {}", span.line()),
        }
    });

    let mut opening = vec![Inline::Bold(kind.to_owned())];
    opening.extend(inlines(&format!(" ({}{place}):", diagnostic.code())));
    Part::aside(diagnostic, opening)
}

/// A column's heading, with the symbols of statistics in italics. Over words, it is a user's name.
pub fn typeset_heading(heading: &Entry) -> Vec<Inline> {
    let mut inlines = Vec::new();
    for (at, word) in heading.text.split(' ').enumerate() {
        inlines.extend((at > 0).then(|| words(" ")));
        inlines.push(if heading.align != Align::Left && SYMBOLS.contains(&word) {
            Inline::Italic(word.to_owned())
        } else {
            words(word)
        });
    }
    inlines
}

/// An entry with a true minus sign and power of ten, and the mark of its footnote.
pub fn typeset(entry: &Entry, footnote: Option<&str>) -> Vec<Inline> {
    let signed = |text: &str| text.replace('-', "−");
    let number = entry.text.strip_prefix('<').unwrap_or(&entry.text);
    let bound = &entry.text[..entry.text.len() - number.len()];

    let mut inlines = match split_exponent(number) {
        Some((mantissa, exponent)) if entry.is_number => vec![
            words(&format!("{bound}{}\u{a0}×\u{a0}10", signed(mantissa))),
            Inline::Superscript(signed(&exponent.to_string())),
        ],
        None if entry.is_number => vec![words(&signed(&entry.text))],
        _ => vec![words(&entry.text)],
    };
    inlines.extend(footnote.map(|mark| Inline::Superscript(mark.to_owned())));
    inlines
}
