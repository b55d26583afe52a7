//! One result as text for a terminal.

mod table;
#[cfg(test)]
mod tests;

use unicode_width::UnicodeWidthStr;

use super::equation;
use super::outline::part::{sentence, whereabouts};
use crate::diagnostic::words::grouped;
use crate::report::block::Block;
use crate::report::numbers::Rounding;
use crate::report::plain::{Ink, filled, harmless, script_lines, shortened, wrapped};

const INDENT: &str = "  ";
/// The width left for a line after the indent.
const WIDTH: usize = 98;
/// An equation that would take more lines than this is abridged.
const EQUATION_LINES: usize = 4;
const MOST_EQUATIONS: usize = 10;

/// The heading flush left and the rest indented, ending in a newline. Long things are cut short.
pub fn text(blocks: &[Block], rounding: Rounding, colour: bool) -> String {
    let mut text = String::new();
    let mut previous = None;
    for block in blocks {
        if previous.is_some_and(|previous| stands_apart(previous, block)) {
            text.push('\n');
        }
        let indent = if matches!(block, Block::Heading(_)) {
            ""
        } else {
            INDENT
        };
        for line in lines(block, rounding, colour) {
            text.push_str(format!("{indent}{line}").trim_end());
            text.push('\n');
        }
        previous = Some(block);
    }
    text
}

fn stands_apart(previous: &Block, block: &Block) -> bool {
    match (previous, block) {
        (_, Block::Heading(_) | Block::Subheading(_)) => true,
        (Block::Subheading(_), _) => false,
        (Block::Sentence(_), Block::Sentence(_)) => false,
        (Block::Sentence(_), _) | (_, Block::Sentence(_)) => true,
        (Block::Table(_), _) | (_, Block::Table(_)) => true,
        _ => false,
    }
}

fn lines(block: &Block, rounding: Rounding, colour: bool) -> Vec<String> {
    match block {
        Block::Heading(title) | Block::Subheading(title) => {
            vec![Ink::Bold.paint(&shortened(&harmless(title), 2 * WIDTH), colour)]
        }
        Block::Table(table) => match &table.instead_in_text {
            Some(instead) => note(instead),
            None => table::lines(table, rounding, colour),
        },
        Block::Equations { tag, lines } => equations(&harmless(tag), lines, colour),
        Block::Script(script) => script_lines(script)
            .map(|line| Ink::Cyan.paint(&line, colour))
            .collect(),
        Block::Note(words) => note(words),
        Block::Sentence(phrases) => vec![sentence(phrases)],
        Block::Figure { saved, .. } => vec![whereabouts(saved.as_deref())],
    }
}

fn note(words: &str) -> Vec<String> {
    wrapped(&harmless(words), WIDTH)
}

fn equations(tag: &str, equations: &[String], colour: bool) -> Vec<String> {
    let margin = " ".repeat(tag.width());
    let width = WIDTH.saturating_sub(margin.len() + 2 * INDENT.len());
    let shown = if equations.len() > MOST_EQUATIONS {
        MOST_EQUATIONS - 2
    } else {
        equations.len()
    };
    let mut lines: Vec<String> = equations[..shown]
        .iter()
        .flat_map(|line| equation_lines(&harmless(line), width))
        .collect();
    if shown < equations.len() {
        let hidden = grouped(equations.len() - shown);
        lines.push(format!(
            "… and {hidden} more equations; `--format csv` gives them all"
        ));
    }
    let tag = Ink::Bold.paint(tag, colour);
    let tagged = |(at, line)| format!("{}  {line}", if at == 0 { &tag } else { &margin });
    lines.iter().enumerate().map(tagged).collect()
}

/// Breaks at an `=` rather than within a side.
fn broken<T: AsRef<str>>(terms: &[T], width: usize) -> Vec<String> {
    filled(
        equation::sides(terms).flat_map(|side| filled(side, width)),
        width,
    )
}

/// Lines after the first are indented, to tell them from the next equation.
fn equation_lines(line: &str, width: usize) -> Vec<String> {
    let terms = equation::terms(line);
    let mut lines = broken(&terms, width);
    if lines.len() > EQUATION_LINES {
        lines = broken(&equation::abridged(&terms), width);
    }
    let indented = |(at, line): (usize, &String)| {
        format!(
            "{}{}",
            if at == 0 { "" } else { INDENT },
            shortened(line, width)
        )
    };
    lines.iter().enumerate().map(indented).collect()
}
