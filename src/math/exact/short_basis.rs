//! A basis of a row space that a person can read: few terms, small whole numbers.

use super::rational::{bits, is_negative, to_f64};
use super::{Rational, Row, row};

/// Past this many rows times entries, the search would be felt, and nobody reads such a basis.
const MOST_WORK: usize = 6_000;

fn whole(row: Row) -> Row {
    let mut scale = row::whole_multiplier(row.iter().map(|entry| &entry.1));
    if row.first().is_some_and(|entry| is_negative(&entry.1)) {
        scale = -scale;
    }
    row::combine([(&scale, &row)])
}

/// A term costs 1, and a little more for every doubling of its coefficient.
fn cost(row: &Row) -> f64 {
    let doublings = |value| if bits(value) < 900 { to_f64(value).abs().log2() } else { bits(value) as f64 };
    row.iter().map(|entry| 1.0 + 0.4 * doublings(&entry.1)).sum()
}

/// The cheapest of `target` plus a multiple of `other`: one that clears an entry, or a small one.
fn best_step(target: &Row, other: &Row) -> Option<Row> {
    let mut scales: Vec<Rational> = [-2, -1, 1, 2].map(Rational::from).into();
    for (column, value) in target {
        if let Ok(at) = other.binary_search_by_key(column, |entry| entry.0) {
            scales.push(-(value / &other[at].1));
        }
    }
    if scales.len() == 4 {
        return None;
    }
    scales.sort();
    scales.dedup();
    let step = |scale| whole(row::combine([(&Rational::ONE, target), (scale, other)]));
    let best = scales.iter().map(step).min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
    (cost(&best) < cost(target) - 1e-9).then_some(best)
}

/// Improves independent rows pair by pair until no step helps. The space they span is unchanged.
pub fn short_basis(rows: Vec<Row>) -> Vec<Row> {
    let mut rows: Vec<Row> = rows.into_iter().map(whole).collect();
    let mut improved = rows.len() * rows.iter().map(Vec::len).sum::<usize>() <= MOST_WORK;
    while std::mem::take(&mut improved) {
        for target in 0..rows.len() {
            for other in (0..rows.len()).filter(|&other| other != target) {
                if let Some(better) = best_step(&rows[target], &rows[other]) {
                    rows[target] = better;
                    improved = true;
                }
            }
        }
    }
    rows
}
