//! The exact null space of a large sparse matrix of small whole numbers.
//!
//! A row that says two columns are equal only joins them, which settles a two-way layout by
//! connectivity alone. Longer rows are solved modulo a prime; the answer is lifted to rationals
//! and checked against every row, so an unlucky prime costs time and never correctness.

use foldhash::HashSet;

use super::{Rational, Row, WholeRow, dependencies, modular, row};
use crate::diagnostic::{Result, limits};
use crate::math::buckets::Buckets;

/// Collects the rows of the matrix.
pub struct Relations {
    parent: Vec<u32>,
    roots: usize,
    long: Vec<WholeRow>,
}

/// A basis of the null space, with one vector for each free column. The other columns are
/// independent.
pub struct Kernel {
    root: Vec<u32>,
    /// For a root, its entry in each basis vector; a vector is named by its free column.
    entries: Vec<Row>,
    free: Vec<bool>,
}

/// The rows of the matrix with these columns, each of which lists its entries by row.
fn rows_of(columns: &[WholeRow], height: usize) -> Buckets<(u32, i32)> {
    let entries = columns.iter().zip(0..).flat_map(|(entries, column)| {
        entries
            .iter()
            .map(move |&(row, value)| (row as usize, (column, value)))
    });
    Buckets::new(height, entries)
}

/// For each column, whether it is independent of those before it, modulo a prime. Those that are
/// so are truly independent; the caller must check that there are enough of them.
pub fn first_basis(columns: &[WholeRow], height: usize) -> Result<Vec<bool>> {
    let by_row = rows_of(columns, height);
    let rows: Vec<WholeRow> = (0..height).map(|row| by_row.of(row).to_vec()).collect();
    modular::pivot_columns(&rows.iter().collect::<Vec<_>>(), columns.len())
}

impl Relations {
    pub fn new(columns: usize) -> Self {
        Self {
            parent: (0..columns as u32).collect(),
            roots: columns,
            long: Vec::new(),
        }
    }

    #[inline]
    pub fn add(&mut self, row: &[(u32, i32)]) {
        match *row {
            [] => {}
            [(a, x), (b, y)] if x == -y => {
                let (a, b) = (self.root(a), self.root(b));
                self.parent[a.min(b) as usize] = a.max(b);
                self.roots -= usize::from(a != b);
            }
            _ => self.long.push(row.to_vec()),
        }
    }

    /// Whether the rows so far say that all the columns are equal.
    pub fn are_all_joined(&self) -> bool {
        self.roots <= 1
    }

    #[inline]
    fn root(&mut self, mut column: u32) -> u32 {
        while self.parent[column as usize] != column {
            let grandparent = self.parent[self.parent[column as usize] as usize];
            self.parent[column as usize] = grandparent;
            column = grandparent;
        }
        column
    }

    /// Restates the long rows on the roots, again and again while that shortens some to a join.
    fn settle(&mut self) {
        loop {
            let before = std::mem::take(&mut self.long);
            let count = before.len();
            for mut row in before {
                row.iter_mut()
                    .for_each(|entry| entry.0 = self.root(entry.0));
                row.sort_unstable();
                row.dedup_by(|later, first| {
                    first.1 += if later.0 == first.0 { later.1 } else { 0 };
                    later.0 == first.0
                });
                row.retain(|entry| entry.1 != 0);
                self.add(&row);
            }
            if self.long.len() == count {
                return;
            }
        }
    }

    pub fn solve(mut self) -> Result<Kernel> {
        self.settle();
        let columns = self.parent.len();
        let root: Vec<u32> = (0..columns as u32)
            .map(|column| self.root(column))
            .collect();

        let mut seen = HashSet::default();
        let rows: Vec<&WholeRow> = self.long.iter().filter(|row| seen.insert(*row)).collect();
        let (free, entries) = match modular::null_space(&rows, columns)? {
            Some(found) if annuls(&found.1, &rows) => found,
            _ => by_rationals(&rows, columns)?,
        };

        let free = free
            .iter()
            .zip(&root)
            .enumerate()
            .map(|(at, (free, root))| *free && *root as usize == at);
        Ok(Kernel {
            free: free.collect(),
            root,
            entries,
        })
    }
}

fn annuls(entries: &[Row], rows: &[&WholeRow]) -> bool {
    let small = |(name, value): &(usize, Rational)| {
        Some((
            *name,
            i32::try_from(value.numerator())
                .ok()
                .filter(|_| value.is_int())?,
        ))
    };
    let whole: Option<Vec<Vec<_>>> = entries
        .iter()
        .map(|row| row.iter().map(small).collect())
        .collect();

    let mut sums = vec![0_i128; entries.len()];
    rows.iter().all(|row| {
        if let Some(whole) = &whole {
            let terms = || {
                row.iter()
                    .map(|&(at, scale)| (i64::from(scale), &whole[at as usize]))
            };
            for (scale, vector) in terms() {
                vector
                    .iter()
                    .for_each(|&(name, value)| sums[name] += i128::from(scale * i64::from(value)));
            }
            // Sums that pass are 0 already for the next row.
            return terms().all(|(_, vector)| vector.iter().all(|entry| sums[entry.0] == 0));
        }

        let scales: Vec<Rational> = row.iter().map(|entry| entry.1.into()).collect();
        row::combine(
            scales
                .iter()
                .zip(row.iter().map(|entry| &entries[entry.0 as usize])),
        )
        .is_empty()
    })
}

fn by_rationals(rows: &[&WholeRow], columns: usize) -> Result<(Vec<bool>, Vec<Row>)> {
    let exact = |row: &&WholeRow| {
        row.iter()
            .map(|&(at, value)| (at as usize, value.into()))
            .collect()
    };
    let rows: Vec<Row> = rows.iter().map(exact).collect();

    let (mut free, mut entries) = (vec![false; columns], vec![Row::new(); columns]);
    for vector in dependencies(row::transpose(&rows, columns))? {
        let name = vector[vector.len() - 1].0;
        free[name] = true;
        vector
            .into_iter()
            .for_each(|(column, value)| entries[column].push((name, value)));
    }
    Ok((free, entries))
}

impl Kernel {
    /// Of the matrix with these columns, each of which lists its entries by row.
    pub fn of_columns(columns: &[WholeRow], height: usize) -> Result<Self> {
        let (rows, mut relations) = (rows_of(columns, height), Relations::new(columns.len()));
        for row in (0..height).map(|row| rows.of(row)) {
            // Joining columns adds their entries, and the sum must fit.
            let size: i64 = row.iter().map(|entry| i64::from(entry.1).abs()).sum();
            if size > i32::MAX.into() {
                return Err(limits::EXACT_STEPS.exceeded());
            }
            relations.add(row);
        }
        relations.solve()
    }

    pub fn is_free(&self, column: usize) -> bool {
        self.free[column]
    }

    /// The column's entry in each basis vector, by the vector's free column.
    pub fn entries(&self, column: usize) -> &Row {
        &self.entries[self.root[column] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_modular_kernel_has_the_rank_of_rational_elimination() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..200 {
            let columns = random.usize(2..14);
            let mut draw = || -> WholeRow {
                let entries =
                    (0..columns as u32).map(|at| (at, [0, 0, 0, 1, -1][random.usize(..5)]));
                entries.filter(|entry| entry.1 != 0).collect()
            };
            let rows: Vec<WholeRow> = (0..columns - 1).map(|_| draw()).collect();
            let rows: Vec<&WholeRow> = rows.iter().collect();
            let mut relations = Relations::new(columns);
            rows.iter().for_each(|row| relations.add(row));
            let kernel = relations.solve().unwrap();
            let (free, _) = by_rationals(&rows, columns).unwrap();
            let nullity = (0..columns).filter(|&at| kernel.is_free(at)).count();
            assert_eq!(nullity, free.iter().filter(|free| **free).count());
            assert!(annuls(
                &(0..columns)
                    .map(|at| kernel.entries(at).clone())
                    .collect::<Vec<_>>(),
                &rows
            ));
        }
    }

    #[test]
    fn a_row_that_vanishes_modulo_the_prime_still_counts() {
        let mut relations = Relations::new(1);
        relations.add(&[(0, i32::MAX)]);
        assert!(!relations.solve().unwrap().is_free(0));
    }
}
