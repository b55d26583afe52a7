//! The cross-products of [Z X y], summed once so that no iteration need go back to the rows.
//!
//! R⁻¹ = Σ rₐEₐ, where only the coefficients rₐ depend on θ. So [Z X y]'R⁻¹[Z X y] = Σ rₐMₐ, and the
//! components Mₐ are kept here: one for each group of independent errors, or for each pair of
//! times in a pattern of visits, however many subjects share it.

use super::limits::EQUATION_ENTRIES;
use super::rows::Rows;
use crate::diagnostic::{Result, checkpoint};
use crate::math::buckets::Buckets;
use crate::math::multifrontal::Pattern;
use crate::math::real::{Real, add_scaled, sum};

/// A symmetric matrix Eₐ of ones and zeros.
pub struct Component {
    /// The places of its ones, in both triangles. A place listed twice holds a 2.
    pub pairs: Vec<(u32, u32)>,
    /// The pure error that goes with it.
    pub pure_ss: f64,
}

/// Every symmetric matrix here is a list of the entries of its lower triangle, in one pattern.
pub struct CrossProducts<T> {
    /// For each row, its columns in rising order. The diagonal is always there.
    pattern: Buckets<u32>,
    /// For each component, its entries' indices and values.
    components: Buckets<(u32, T)>,
}

impl<T: Real> CrossProducts<T> {
    pub fn new(rows: &Rows<T>, components: impl Iterator<Item = Component>) -> Result<Self> {
        let mut summation = Summation::new(rows);
        let mut starts = vec![0];
        for component in components {
            summation.add(&component)?;
            starts.push(summation.sums.len());
        }
        let Summation {
            row_of_sum,
            mut sums,
            ..
        } = summation;

        // The pattern is the union of the components'.
        let order = rows.unknowns() + 1;
        let by_row = Buckets::new(
            order,
            row_of_sum.iter().map(|&row| row as usize).zip(0u32..),
        );
        let (mut row_starts, mut columns) = (vec![0], Vec::new());
        let (mut seen, mut entry_of_column) = (vec![usize::MAX; order], vec![0; order]);
        for row in 0..order {
            let first = columns.len();
            let filled = by_row.of(row).iter().map(|&at| sums[at as usize].0);
            for column in filled.chain([row as u32]) {
                if std::mem::replace(&mut seen[column as usize], row) != row {
                    columns.push(column);
                }
            }
            columns[first..].sort_unstable();
            row_starts.push(columns.len());

            for (entry, &column) in columns.iter().enumerate().skip(first) {
                entry_of_column[column as usize] = entry as u32;
            }
            for &at in by_row.of(row) {
                let index = &mut sums[at as usize].0;
                *index = entry_of_column[*index as usize];
            }
        }

        Ok(Self {
            pattern: Buckets {
                starts: row_starts,
                items: columns,
            },
            components: Buckets {
                starts,
                items: sums,
            },
        })
    }

    /// The pattern without the response's row, which is last.
    pub fn pattern_of_unknowns(&self) -> Pattern<'_> {
        Pattern {
            starts: &self.pattern.starts[..self.pattern.keys()],
            columns: &self.pattern.items,
        }
    }

    /// How many numbers the components hold.
    pub fn size(&self) -> usize {
        self.components.items.len()
    }

    pub fn zeros(&self) -> Vec<T> {
        vec![T::ZERO; self.pattern.items.len()]
    }

    /// The index of a diagonal entry.
    pub fn diagonal(&self, row: usize) -> usize {
        self.pattern.starts[row + 1] - 1
    }

    /// The index of an entry that is in the pattern.
    pub fn entry(&self, row: usize, column: u32) -> usize {
        self.pattern.starts[row] + self.pattern.of(row).partition_point(|&at| at < column)
    }

    /// The columns of a row, with a matrix's entries there.
    pub fn row<'a>(&'a self, matrix: &'a [T], row: usize) -> impl Iterator<Item = (usize, T)> {
        let columns = self.pattern.of(row).iter().map(|&column| column as usize);
        columns.zip(matrix[self.pattern.starts[row]..].iter().copied())
    }

    /// Σ rₐMₐ, over the components given.
    pub fn combine(&self, coefficients: impl IntoIterator<Item = (usize, T)>) -> Vec<T> {
        let mut matrix = self.zeros();
        for (component, coefficient) in coefficients {
            for &(entry, value) in self.components.of(component) {
                matrix[entry as usize] += coefficient * value;
            }
        }
        matrix
    }

    /// tr(SMₐ) for each component. S may lack the response's row.
    pub fn traces(&self, matrix: &[T]) -> Vec<T> {
        let mut both_triangles: Vec<T> = matrix.iter().map(|&entry| entry + entry).collect();
        both_triangles.resize(self.pattern.items.len(), T::ZERO);
        for row in 0..self.pattern.keys() {
            let diagonal = &mut both_triangles[self.diagonal(row)];
            *diagonal = diagonal.times(0.5);
        }

        let trace = |component| {
            let entries = self.components.of(component).iter();
            sum(entries.map(|&(entry, value)| value * both_triangles[entry as usize]))
        };
        (0..self.components.keys()).map(trace).collect()
    }

    /// v'Mₐv for each component.
    pub fn quadratic_forms(&self, vector: &[T]) -> Vec<T> {
        let mut outer = Vec::with_capacity(self.pattern.items.len());
        for (row, &value) in vector.iter().enumerate() {
            let columns = self.pattern.of(row).iter();
            outer.extend(columns.map(|&column| value * vector[column as usize]));
        }
        self.traces(&outer)
    }

    /// Adds Mv to the product, for `count` interleaved vectors.
    pub fn add_product(&self, product: &mut [T], matrix: &[T], vectors: &[T], count: usize) {
        for row in 0..self.pattern.keys() {
            let (earlier, current) = product.split_at_mut(row * count);
            let (current, values) = (&mut current[..count], &vectors[row * count..][..count]);

            if count == 1 {
                let mut total = T::ZERO;
                for (column, entry) in self.row(matrix, row) {
                    total += entry * vectors[column];
                    if let Some(target) = earlier.get_mut(column) {
                        *target += entry * values[0];
                    }
                }
                current[0] += total;
                continue;
            }
            for (column, entry) in self.row(matrix, row).filter(|pair| pair.1 != T::ZERO) {
                add_scaled(current, entry, &vectors[column * count..]);
                add_scaled(&mut earlier[column * count..], entry, values);
            }
        }
    }

    /// Mv, for `count` interleaved vectors.
    pub fn product(&self, matrix: &[T], vectors: &[T], count: usize) -> Vec<T> {
        let mut product = vec![T::ZERO; vectors.len()];
        self.add_product(&mut product, matrix, vectors, count);
        product
    }
}

/// So many of the last columns are summed in a table. They are those of y and X, which most rows fill.
const TABLED_COLUMNS: usize = 128;

/// Sums each component, in time that depends on its own size only.
struct Summation<'a, T> {
    rows: &'a Rows<T>,
    row_of_sum: Vec<u32>,
    /// Columns and values.
    sums: Vec<(u32, T)>,
    first_tabled: u32,
    /// For each place in the table, where its latest sum is.
    latest_in_table: Vec<usize>,
    /// The same for each row, in the column in hand.
    latest_in_column: Vec<usize>,
    /// For each column, its index among those of the component in hand.
    index: Vec<usize>,
}

impl<'a, T: Real> Summation<'a, T> {
    fn new(rows: &'a Rows<T>) -> Self {
        let order = rows.unknowns() + 1;
        let tabled = order.min(TABLED_COLUMNS);
        Self {
            rows,
            row_of_sum: Vec::new(),
            sums: Vec::new(),
            first_tabled: (order - tabled) as u32,
            latest_in_table: vec![usize::MAX; tabled * TABLED_COLUMNS],
            latest_in_column: vec![usize::MAX; order],
            index: vec![usize::MAX; order],
        }
    }

    fn add(&mut self, component: &Component) -> Result<()> {
        self.add_tabled(&component.pairs);
        if self.first_tabled > 0 {
            self.add_by_columns(&component.pairs)?;
        }
        if component.pure_ss != 0.0 {
            let response = self.rows.unknowns() as u32;
            self.row_of_sum.push(response);
            self.sums.push((response, T::from(component.pure_ss)));
        }
        EQUATION_ENTRIES.check(self.sums.len())?;
        checkpoint()
    }

    /// A row's entries before the tabled columns, and in them.
    fn split(&self, row: u32) -> [&'a [(u32, f64)]; 2] {
        let entries = self.rows.row(row as usize);
        let untabled = entries.iter().take_while(|x| x.0 < self.first_tabled);
        entries.split_at(untabled.count()).into()
    }

    fn weight(&self, (row, partner): (u32, u32)) -> T {
        self.rows.root_weights[row as usize] * self.rows.root_weights[partner as usize]
    }

    fn add_tabled(&mut self, pairs: &[(u32, u32)]) {
        let first = self.sums.len();
        for &pair in pairs {
            let (weight, others) = (self.weight(pair), self.split(pair.1)[1]);
            for &(row, x) in self.split(pair.0)[1] {
                let start = (row - self.first_tabled) as usize * TABLED_COLUMNS;
                for &(column, z) in others.iter().take_while(|other| other.0 <= row) {
                    let place = start + (column - self.first_tabled) as usize;
                    let latest = &mut self.latest_in_table[place];
                    if !(first..self.sums.len()).contains(latest) {
                        *latest = self.sums.len();
                        self.row_of_sum.push(row);
                        self.sums.push((column, T::ZERO));
                    }
                    self.sums[*latest].1 += weight.times(x).times(z);
                }
            }
        }
    }

    /// Each of the other columns is a sum of multiples of rows of [Z X y] (Gustavson 1978).
    fn add_by_columns(&mut self, pairs: &[(u32, u32)]) -> Result<()> {
        let mut used = Vec::new();
        for &(row, _) in pairs {
            for &(column, _) in self.split(row)[0] {
                if self.index[column as usize] == usize::MAX {
                    self.index[column as usize] = used.len();
                    used.push(column);
                }
            }
        }

        let this = &*self;
        let multiples = pairs.iter().flat_map(|&pair| {
            let (weight, entries) = (this.weight(pair), this.split(pair.0)[0].iter());
            entries.map(move |&(at, x)| (this.index[at as usize], (pair.1, weight.times(x))))
        });
        let multiples = Buckets::new(used.len(), multiples);

        for (at, &column) in used.iter().enumerate() {
            self.index[column as usize] = usize::MAX;
            self.add_column(column, multiples.of(at));
            EQUATION_ENTRIES.check(self.sums.len())?;
            checkpoint()?;
        }
        Ok(())
    }

    fn add_column(&mut self, column: u32, multiples: &[(u32, T)]) {
        let first = self.sums.len();
        for &(partner, scale) in multiples {
            let entries = self.rows.row(partner as usize).iter().rev();
            for &(row, value) in entries.take_while(|entry| entry.0 >= column) {
                let latest = &mut self.latest_in_column[row as usize];
                if !(first..self.sums.len()).contains(latest) {
                    *latest = self.sums.len();
                    self.row_of_sum.push(row);
                    self.sums.push((column, T::ZERO));
                }
                self.sums[*latest].1 += scale.times(value);
            }
        }
    }
}
