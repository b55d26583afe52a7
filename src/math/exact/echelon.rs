//! A row space that grows one row at a time.

use std::cell::Cell;
use std::collections::BTreeSet;

use foldhash::HashMap;

use super::rational::{bits, magnitude};
use super::{Rational, Row, row};
use crate::diagnostic::{Result, checkpoint, limits};

/// Columns come in bands of this width. A row's pivot lies in the lowest band that it touches, so
/// the rows with pivots in higher bands span the part of the space that avoids the lower ones.
pub const BAND: usize = 1 << 40;

/// Columns from here on are never pivots. They ride along to record how a row was combined.
pub const TAGS: usize = 8 * BAND;

thread_local! {
    /// The steps that are left to the work under `rationed`.
    static RATION: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Does work that has a fallback. It fails with the code `limit` once all its eliminations
/// together pass `steps`.
pub fn rationed<T>(steps: usize, work: impl FnOnce() -> Result<T>) -> Result<T> {
    RATION.set(steps);
    let outcome = work();
    RATION.set(usize::MAX);
    outcome
}

/// Rows in echelon form: each has 1 at its pivot and 0 at the pivots of the rows before it.
///
/// The pivot is the largest entry of its band, which keeps the rows well conditioned when they
/// are later rounded to floats, however the equations were scaled.
#[derive(Clone, Default)]
pub struct Echelon {
    rows: Vec<(usize, Row)>,
    by_pivot: HashMap<usize, usize>,
    steps: Cell<usize>,
}

pub enum Inserted<'a> {
    /// The row was independent; this is what was stored, and the band of its pivot.
    New { band: usize, row: &'a Row },
    /// The row was in the space already; these tags were left over.
    Spanned(Row),
}

impl Echelon {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// What is left of `row` once every pivot is cleared from it. This is linear in `row`.
    pub fn reduce(&self, row: Row) -> Result<Row> {
        let mut due: BTreeSet<usize> = row
            .iter()
            .filter_map(|(at, _)| self.by_pivot.get(at).copied())
            .collect();
        if due.is_empty() {
            return Ok(row);
        }

        let mut work: HashMap<usize, Rational> = row.into_iter().collect();
        while let Some(index) = due.pop_first() {
            let (pivot, stored) = &self.rows[index];
            let Some(scale) = work.remove(pivot).filter(|scale| !scale.is_zero()) else {
                continue;
            };
            self.spend(stored.len() * (1 + bits(&scale) / 32))?;
            for (column, value) in stored.iter().filter(|(column, _)| column != pivot) {
                *work.entry(*column).or_default() -= &scale * value;
                due.extend(self.by_pivot.get(column));
            }
        }
        Ok(row::collect(work.into_iter().collect()))
    }

    pub fn insert(&mut self, row: Row) -> Result<Inserted<'_>> {
        let mut row = self.reduce(row)?;
        let band = row.first().map_or(TAGS, |(column, _)| *column) / BAND;
        if band >= TAGS / BAND {
            return Ok(Inserted::Spanned(row));
        }

        let in_band = row.iter().take_while(|(column, _)| column / BAND == band);
        let larger = |best: &(usize, Rational), next: &(usize, Rational)| {
            magnitude(&next.1) > magnitude(&best.1)
        };
        let (pivot, size) = in_band
            .fold(
                &row[0],
                |best, next| if larger(best, next) { next } else { best },
            )
            .clone();
        if !size.is_one() {
            row.iter_mut().for_each(|(_, value)| *value /= &size);
        }

        let index = self.rows.len();
        self.by_pivot.insert(pivot, index);
        self.rows.push((pivot, row));
        Ok(Inserted::New {
            band,
            row: &self.rows[index].1,
        })
    }

    /// Inserts the row and says whether the rank grew.
    pub fn grows(&mut self, row: Row) -> Result<bool> {
        Ok(matches!(self.insert(row)?, Inserted::New { .. }))
    }

    fn spend(&self, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get() + steps);
        checkpoint()?;
        RATION.set(
            RATION
                .get()
                .checked_sub(steps)
                .ok_or_else(|| limits::EXACT_STEPS.exceeded())?,
        );
        limits::EXACT_STEPS.check(self.steps.get())
    }
}

/// A basis of the combinations of `rows` that vanish: one for each row that earlier ones span,
/// with 1 on that row, which is its last entry.
///
/// For the rows (1, 0), (0, 1), (2, 3) it is the single combination (-2, -3, 1).
pub fn dependencies(rows: impl IntoIterator<Item = Row>) -> Result<Vec<Row>> {
    let mut echelon = Echelon::default();
    let mut found = Vec::new();
    for (index, mut row) in rows.into_iter().enumerate() {
        row.push((TAGS + index, Rational::ONE));
        if let Inserted::Spanned(tags) = echelon.insert(row)? {
            found.push(
                tags.into_iter()
                    .map(|(tag, value)| (tag - TAGS, value))
                    .collect(),
            );
        }
    }
    Ok(found)
}
