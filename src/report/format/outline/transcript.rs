//! A report that follows its script: each statement with its comments, warnings and result.

use super::part::{Inline, Part, methods, provenance};
use super::prose::prose;
use crate::diagnostic::Diagnostic;
use crate::report::block::{Block, Document, Section};
use crate::report::format::diagnostic::title;
use crate::report::format::grid::Grid;
use crate::report::plain::script_lines;
use crate::results::figure::Figure;

pub enum Item<'a> {
    Text(Part),
    Table(Grid),
    Figure {
        figure: &'a Figure,
        saved: Option<&'a str>,
    },
}

pub fn transcript(document: &Document) -> Vec<Item<'_>> {
    let title = (!document.title.is_empty()).then(|| Part::heading(1, &document.title));
    let passages = document.sections.chunk_by(continues).flat_map(passage);
    let closing = [methods(&document.methods), provenance(&document.sources)].concat();

    let mut items: Vec<Item> = title.into_iter().map(Item::Text).collect();
    items.extend(passages);
    items.extend(closing.into_iter().map(Item::Text));
    items
}

/// A run of declarations reads best as one piece of script. One that draws a warning stands alone.
fn continues(section: &Section, next: &Section) -> bool {
    let is_silent = |section: &Section| section.blocks.is_empty() && section.diagnostics.is_empty();
    is_silent(section) && is_silent(next) && next.prose.is_empty()
}

fn passage(sections: &[Section]) -> Vec<Item<'_>> {
    let (Some(first), Some(last)) = (sections.first(), sections.last()) else {
        return Vec::new();
    };
    let script: Vec<String> = sections
        .iter()
        .flat_map(|section| script_lines(&section.statement))
        .collect();

    // The result's heading goes above the comments, which would otherwise seem to end the result
    // before. It gives way to a heading of the script's own.
    let (heading, blocks) = match last.blocks.split_first() {
        Some((Block::Heading(text), rest)) => (Some(Part::heading(2, text)), rest),
        _ => (None, &last.blocks[..]),
    };
    let mut opening = prose(&first.prose);
    let is_headed = opening
        .iter()
        .any(|part| matches!(part, Part::Heading { .. }));
    if let Some(heading) = heading {
        opening.insert(if is_headed { opening.len() } else { 0 }, heading);
    }
    opening.extend((!script.is_empty()).then_some(Part::Script(script)));
    opening.extend(last.diagnostics.iter().map(aside));

    let result = blocks.iter().filter_map(|block| item(block, last));
    opening.into_iter().map(Item::Text).chain(result).collect()
}

fn item<'a>(block: &'a Block, section: &Section) -> Option<Item<'a>> {
    match block {
        Block::Table(table) if table.columns.is_empty() => None,
        Block::Table(table) => Some(Item::Table(
            Grid::of(table, section.rounding()).with_remarks_column(),
        )),
        Block::Figure { figure, saved } => Some(Item::Figure {
            figure,
            saved: saved.as_deref(),
        }),
        _ => Part::of(block, 2).map(Item::Text),
    }
}

fn aside(diagnostic: &Diagnostic) -> Part {
    Part::aside(diagnostic, vec![Inline::Script(title(diagnostic))])
}
