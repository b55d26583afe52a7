//! What a sheet says of its cells besides their values.

use std::ops::Range;

/// A cell's line, from 1, and its column, from 0.
pub type CellAddress = (u64, usize);

#[derive(Default)]
pub struct SheetMarkup {
    /// In order of their first lines.
    pub merges: Vec<MergedCells>,
    /// The lines that are hidden, by hand or by a filter.
    pub hidden: Vec<Range<u64>>,
    /// The cells that a formula computes from several others of their column.
    pub aggregates: Vec<CellAddress>,
    /// The first formula of those in each column.
    pub examples: Vec<(usize, String)>,
    /// The formulas that were saved without being calculated.
    pub uncalculated: Vec<CellAddress>,
}

#[derive(Clone)]
pub struct MergedCells {
    pub lines: Range<u64>,
    pub columns: Range<usize>,
}

impl SheetMarkup {
    pub fn add_merge(&mut self, first: CellAddress, last: CellAddress) {
        self.merges.push(MergedCells {
            lines: first.0..last.0.saturating_add(1),
            columns: first.1..last.1.saturating_add(1),
        });
    }

    /// Returns whether the formula is an aggregate.
    pub fn add_formula(&mut self, cell: CellAddress, formula: &str) -> bool {
        let is_aggregate = is_aggregate(formula, cell);
        if is_aggregate {
            self.aggregates.push(cell);
            if !self.examples.iter().any(|example| example.0 == cell.1) {
                self.examples.push((cell.1, formula.to_owned()));
            }
        }
        is_aggregate
    }
}

/// Reads `B7` or `$B$7`.
pub fn cell_address(reference: &str) -> Option<CellAddress> {
    let reference = reference.trim_start_matches('$');
    let (letters, digits) = reference.split_at(reference.find(|c: char| !c.is_ascii_uppercase())?);
    if !(1..=3).contains(&letters.len()) {
        return None;
    }

    let column =
        (letters.bytes()).fold(0, |column, letter| 26 * column + usize::from(letter - b'@'));
    let line: u32 = digits.trim_start_matches('$').parse().ok()?;
    Some((line.into(), column - 1))
}

/// Reads `B2:C7`, or one cell.
pub fn cell_range(reference: &str) -> Option<(CellAddress, CellAddress)> {
    let (first, last) = reference.split_once(':').unwrap_or((reference, reference));
    cell_address(first).zip(cell_address(last))
}

fn is_aggregate(formula: &str, (line, column): CellAddress) -> bool {
    // The total row of an Excel table names its column in brackets.
    if formula.starts_with("SUBTOTAL(") && formula.contains('[') {
        return true;
    }

    // A reference to another sheet keeps its `!` or `.`, and so is no range here.
    let references = formula.split(|c: char| !c.is_alphanumeric() && !"$:!._".contains(c));
    let mut lines = references
        .filter_map(cell_range)
        .filter(|(first, last)| (first.1..=last.1).contains(&column))
        .flat_map(|(first, last)| [first.0, last.0])
        .filter(|&other| other != line);
    lines
        .next()
        .is_some_and(|first| lines.any(|other| other != first))
}
