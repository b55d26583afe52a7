//! Equations in a form that a person can read.

use indexmap::IndexSet;

use crate::design::Design;
use crate::diagnostic::Result;
use crate::math::exact::{Row, short_basis};
use crate::model::LinearFunction;

/// Hypotheses that name more cells than this, counting repeats, are not written cell by cell.
const MOST_CELLS: usize = 5_000;

/// Nor are more equations than this written at all.
const MOST_EQUATIONS: usize = 1_000;

/// An equation with more cells than this is easier to read in averages.
const MOST_TERMS: usize = 12;

pub fn fits_in_cells(equations: &[LinearFunction]) -> bool {
    equations.iter().fold(0usize, |size, equation| {
        size.saturating_add(equation.size())
    }) <= MOST_CELLS
}

/// The same row space with few terms and small coefficients. The equations must be independent.
pub fn readable(design: &Design, equations: &[LinearFunction]) -> Result<Vec<LinearFunction>> {
    let expanded = equations
        .iter()
        .map(|equation| equation.expanded(design))
        .collect::<Result<Vec<_>>>()?;
    let mut keys: IndexSet<_> = expanded
        .iter()
        .flatten()
        .map(|entry| entry.0.clone())
        .collect();
    keys.sort();

    let row = |(entries, equation): (&crate::model::Expanded, &LinearFunction)| -> Row {
        let cells = entries
            .iter()
            .filter_map(|(key, value)| Some((keys.get_index_of(key)?, value.clone())));
        cells
            .chain((!equation.constant.is_zero()).then(|| (keys.len(), equation.constant.clone())))
            .collect()
    };
    let mut rows = short_basis(expanded.iter().zip(equations).map(row).collect());
    rows.sort_by_key(|row| row.iter().map(|entry| entry.0).collect::<Vec<_>>());

    let function = |mut row: Row| {
        let constant = row
            .pop_if(|entry| entry.0 == keys.len())
            .map(|entry| entry.1)
            .unwrap_or_default();
        LinearFunction {
            constant,
            ..LinearFunction::from_expanded(
                row.into_iter()
                    .map(|(at, value)| (keys[at].clone(), value))
                    .collect(),
                design,
            )
        }
    };
    Ok(rows.into_iter().map(function).collect())
}

/// The equations cell by cell if they are short, or else in averages, or else not at all. Averages
/// hide their weights, so they stand in sooner when those are `equal`.
pub fn written(design: &Design, equations: &[LinearFunction], equal: bool) -> Result<Vec<String>> {
    let long = equations
        .iter()
        .any(|equation| equation.size() > MOST_TERMS.max(equation.summands.len()));
    if fits_in_cells(equations) && !(equal && long) {
        return equations
            .iter()
            .map(|equation| equation.in_cells(design))
            .collect();
    }

    let short = equations.len() <= MOST_EQUATIONS
        && equations.iter().map(|e| e.summands.len()).sum::<usize>() <= 10 * MOST_CELLS;
    Ok(equations
        .iter()
        .filter(|_| short)
        .map(|equation| equation.in_averages(design))
        .collect())
}
