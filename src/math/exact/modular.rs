//! Sparse elimination modulo the prime 2^31 - 1, and the way back to rationals.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Rational, Row, WholeRow};
use crate::diagnostic::{Result, checkpoint, limits};

const PRIME: u64 = (1 << 31) - 1;

type Residues = Vec<(u32, u32)>;

fn residue(value: i32) -> u64 {
    i64::from(value).rem_euclid(PRIME as i64) as u64
}

/// Euclid's algorithm on the prime and `value`, until the remainder is at most `bound`. Gives
/// (r, t) with r = t * value modulo the prime.
fn euclid(value: u64, bound: i64) -> (i64, i64) {
    let (mut previous, mut current) = ((PRIME as i64, 0), (value as i64, 1));
    while current.0 > bound {
        let quotient = previous.0 / current.0;
        (previous, current) = (
            current,
            (
                previous.0 - quotient * current.0,
                previous.1 - quotient * current.1,
            ),
        );
    }
    current
}

/// The fraction with a small numerator and denominator that has this residue (Wang 1981).
fn lift(value: u32) -> Option<Rational> {
    const BOUND: i64 = 32_767;
    let (numerator, denominator) = euclid(value.into(), BOUND);
    (denominator.abs() <= BOUND)
        .then(|| Rational::from_parts_signed(numerator.into(), denominator.into()))
}

/// A dense row that remembers which entries were touched, lowest first.
struct Scratch {
    values: Vec<u32>,
    queued: Vec<bool>,
    touched: BinaryHeap<Reverse<u32>>,
    steps: usize,
}

impl Scratch {
    fn add(&mut self, scale: u64, row: &[(u32, u32)]) {
        self.steps += row.len();
        for &(column, value) in row {
            let at = column as usize;
            self.values[at] =
                ((u64::from(self.values[at]) + scale * u64::from(value)) % PRIME) as u32;
            if !std::mem::replace(&mut self.queued[at], true) {
                self.touched.push(Reverse(column));
            }
        }
    }

    fn pop(&mut self) -> Option<(u32, u32)> {
        loop {
            let Reverse(column) = self.touched.pop()?;
            self.queued[column as usize] = false;
            let value = std::mem::take(&mut self.values[column as usize]);
            if value != 0 {
                return Some((column, value));
            }
        }
    }
}

/// For each pivot column, its value as a combination of later columns.
struct Elimination {
    solved: Vec<Option<Residues>>,
    scratch: Scratch,
}

impl Elimination {
    fn insert(&mut self, row: &WholeRow) -> bool {
        let row: Residues = row
            .iter()
            .map(|&(at, value)| (at, residue(value) as u32))
            .collect();
        self.scratch.add(1, &row);

        let mut rest = Residues::new();
        while let Some((column, value)) = self.scratch.pop() {
            match &self.solved[column as usize] {
                Some(later) => self.scratch.add(value.into(), later),
                None => rest.push((column, value)),
            }
        }

        let Some((&(pivot, value), later)) = rest.split_first() else {
            return false;
        };
        let scale = (-euclid(value.into(), 1).1).rem_euclid(PRIME as i64) as u64;
        let scaled = later
            .iter()
            .map(|&(at, value)| (at, (scale * u64::from(value) % PRIME) as u32));
        self.solved[pivot as usize] = Some(scaled.collect());
        true
    }

    /// A null vector with scrambled free entries. A row that it annuls is almost surely spanned.
    fn probe(&self) -> Vec<u64> {
        let mut vector = vec![0; self.solved.len()];
        for (column, solved) in self.solved.iter().enumerate().rev() {
            let seed = (column as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            vector[column] = match solved {
                Some(later) => later
                    .iter()
                    .map(|&(at, value)| u64::from(value) * vector[at as usize] % PRIME)
                    .sum(),
                None => (seed ^ seed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9),
            } % PRIME;
        }
        vector
    }

    /// Each column as a combination of the free ones.
    fn back_substitute(mut self) -> Result<Vec<Residues>> {
        let mut entries = vec![Residues::new(); self.solved.len()];
        for (column, solved) in self.solved.iter().enumerate().rev() {
            entries[column] = match solved {
                Some(later) => {
                    checkpoint()?;
                    later.iter().for_each(|&(at, value)| {
                        self.scratch.add(value.into(), &entries[at as usize])
                    });
                    std::iter::from_fn(|| self.scratch.pop()).collect()
                }
                None => vec![(column as u32, 1)],
            };
        }
        Ok(entries)
    }
}

fn eliminate(rows: &[&WholeRow], columns: usize) -> Result<Elimination> {
    let scratch = Scratch {
        values: vec![0; columns],
        queued: vec![false; columns],
        touched: BinaryHeap::new(),
        steps: 0,
    };
    let mut elimination = Elimination {
        solved: vec![None; columns],
        scratch,
    };
    let mut probe = elimination.probe();
    let (mut stored, mut wasted) = (columns, 0);

    for row in rows {
        let product: u64 = row
            .iter()
            .map(|&(at, value)| residue(value) * probe[at as usize] % PRIME)
            .sum();
        if product.is_multiple_of(PRIME) {
            continue;
        }
        checkpoint()?;
        let before = elimination.scratch.steps;
        limits::FLOATING_STEPS.check(before * 10)?;
        if !elimination.insert(row) {
            wasted += elimination.scratch.steps - before;
        }
        // A new probe costs a pass over what is stored, so wait until spanned rows have cost as much.
        if wasted > stored {
            probe = elimination.probe();
            stored = columns
                + elimination
                    .solved
                    .iter()
                    .flatten()
                    .map(Vec::len)
                    .sum::<usize>();
            wasted = 0;
        }
    }
    Ok(elimination)
}

/// For each column, whether it is independent of those before it.
pub fn pivot_columns(rows: &[&WholeRow], columns: usize) -> Result<Vec<bool>> {
    Ok(eliminate(rows, columns)?
        .solved
        .iter()
        .map(Option::is_some)
        .collect())
}

/// Which columns are free, and each column's entries in the null vectors; `None` if those do not
/// lift to small fractions. The caller must check the answer.
pub fn null_space(rows: &[&WholeRow], columns: usize) -> Result<Option<(Vec<bool>, Vec<Row>)>> {
    let elimination = eliminate(rows, columns)?;
    let free = elimination.solved.iter().map(Option::is_none).collect();

    let lifted = |row: Residues| {
        row.into_iter()
            .map(|(at, value)| Some((at as usize, lift(value)?)))
            .collect()
    };
    let entries: Option<Vec<Row>> = elimination
        .back_substitute()?
        .into_iter()
        .map(lifted)
        .collect();
    Ok(entries.map(|entries| (free, entries)))
}
