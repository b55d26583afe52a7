//! A sparse matrix stored by rows.

use crate::diagnostic::{Result, checkpoint};
use crate::math::buckets::Buckets;

#[derive(Clone)]
pub struct SparseRows {
    /// Where each row begins, and where the last one ends.
    pub(super) starts: Vec<usize>,
    /// Rising within each row.
    pub(super) columns: Vec<u32>,
    pub(super) values: Vec<f64>,
    width: usize,
}

/// Sums by column, which can be read out and cleared in the time that it took to add them.
struct Accumulator {
    sums: Vec<f64>,
    is_touched: Vec<bool>,
    touched: Vec<u32>,
}

impl Accumulator {
    fn new(width: usize) -> Self {
        Self {
            sums: vec![0.0; width],
            is_touched: vec![false; width],
            touched: Vec::new(),
        }
    }

    #[inline]
    fn add(&mut self, column: usize, value: f64) {
        self.sums[column] += value;
        if !std::mem::replace(&mut self.is_touched[column], true) {
            self.touched.push(column as u32);
        }
    }

    fn move_to(&mut self, matrix: &mut SparseRows) {
        self.touched.sort_unstable();
        matrix.push(self.touched.drain(..).map(|column| {
            self.is_touched[column as usize] = false;
            (
                column as usize,
                std::mem::take(&mut self.sums[column as usize]),
            )
        }));
    }
}

impl SparseRows {
    pub fn new(width: usize) -> Self {
        Self {
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
            width,
        }
    }

    /// Adds a row, whose entries are in rising order of column.
    pub fn push(&mut self, row: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in row {
            self.columns.push(column as u32);
            self.values.push(value);
        }
        self.starts.push(self.columns.len());
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let range = self.starts[row]..self.starts[row + 1];
        let entries = self.columns[range.clone()].iter().zip(&self.values[range]);
        entries.map(|(&column, &value)| (column as usize, value))
    }

    /// Each entry's row, column and value.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (0..self.height()).flat_map(|row| {
            self.row(row)
                .map(move |(column, value)| (row, column, value))
        })
    }

    pub fn transposed(&self) -> Self {
        let by_column = self
            .entries()
            .map(|(row, column, value)| (column, (row as u32, value)));
        let Buckets { starts, items } = Buckets::new(self.width, by_column);
        let (columns, values) = items.into_iter().unzip();

        Self {
            starts,
            columns,
            values,
            width: self.height(),
        }
    }

    /// The matrix with only these columns, which are in rising order, and none others in use.
    pub(super) fn renumbered(mut self, kept: &[usize]) -> Self {
        let mut positions = vec![0; self.width];
        (kept.iter().zip(0..)).for_each(|(&column, at)| positions[column] = at);

        (self.columns.iter_mut()).for_each(|column| *column = positions[*column as usize]);
        self.width = kept.len();
        self
    }

    /// Puts the rows of another matrix below these.
    pub(super) fn append(&mut self, other: &Self) {
        (0..other.height()).for_each(|row| self.push(other.row(row)));
    }

    /// M x.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let product = |row| self.row(row).map(|(at, value)| value * vector[at]).sum();
        (0..self.height()).map(product).collect()
    }

    /// M'y.
    pub fn transposed_times(&self, vector: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.width];
        for (row, &scale) in vector.iter().enumerate() {
            self.row(row)
                .for_each(|(at, value)| sums[at] += scale * value);
        }
        sums
    }

    /// For each group of rows, the sum of its rows times their `shares`.
    pub(super) fn grouped(
        &self,
        groups: &Buckets<u32>,
        shares: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let (mut sums, mut matrix) = (Accumulator::new(self.width), Self::new(self.width));
        for group in 0..groups.keys() {
            for &row in groups.of(group) {
                let share = shares(group, row as usize);
                self.row(row as usize)
                    .for_each(|(at, value)| sums.add(at, share * value));
            }
            sums.move_to(&mut matrix);
        }
        matrix
    }

    /// The lower triangle of M'WM, or `None` if it has more than `most` entries.
    pub(super) fn cross_products(&self, weights: &[f64], most: usize) -> Result<Option<Self>> {
        // A row with one entry adds only to the diagonal, and need not be looked up again.
        let mut diagonal = vec![0.0; self.width];
        let is_single = |row: usize| self.row(row).len() == 1;
        for row in (0..self.height()).filter(|&row| is_single(row)) {
            self.row(row)
                .for_each(|(at, value)| diagonal[at] += weights[row] * value * value);
        }

        let longer = self.entries().filter(|&(row, ..)| !is_single(row));
        let weighted = longer.map(|(row, at, value)| (at, (row, value * weights[row])));
        let by_column = Buckets::new(self.width, weighted);
        let (mut sums, mut lower) = (Accumulator::new(self.width), Self::new(self.width));

        for (column, square) in diagonal.into_iter().enumerate() {
            if column % 64 == 0 {
                checkpoint()?;
            }
            sums.add(column, square);
            for &(row, scale) in by_column.of(column) {
                let earlier = self.row(row).take_while(|entry| entry.0 <= column);
                earlier.for_each(|(at, value)| sums.add(at, scale * value));
            }

            sums.move_to(&mut lower);
            if lower.columns.len() > most {
                return Ok(None);
            }
        }
        Ok(Some(lower))
    }
}
