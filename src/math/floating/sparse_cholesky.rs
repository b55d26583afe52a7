//! The factorisation S = L D L' of a sparse symmetric matrix, a row at a time along the
//! elimination tree (Liu 1990; Davis 2005), in approximate minimum degree order.

use super::sparse_rows::SparseRows;
use super::vector::{add_scaled, dot};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};
use crate::math::buckets::Buckets;

const NONE: usize = usize::MAX;

/// Where the entries of L will be, and what they will cost.
struct Plan {
    /// The original column at each position.
    order: Vec<usize>,
    /// By position, the entries at that position and before it.
    upper: Buckets<(usize, f64)>,
    parent: Vec<usize>,
    counts: Vec<usize>,
    steps: usize,
}

pub struct Cholesky {
    order: Vec<usize>,
    rows: Vec<Vec<u32>>,
    values: Vec<Vec<f64>>,
    /// 0 for a column that was dropped.
    inverse_pivots: Vec<f64>,
}

/// A fill-reducing order of the first `count` columns, without those that are empty.
fn minimum_degree(lower: &SparseRows, count: usize) -> Vec<usize> {
    let starts = &lower.starts[..=count];
    let columns = lower.columns[..starts[count]].iter();
    let columns: Vec<usize> = columns.map(|&column| column as usize).collect();
    match amd::order(count, starts, &columns, &amd::Control::default()) {
        Ok((order, ..)) => order,
        Err(_) => (0..count).collect(),
    }
}

impl Plan {
    fn new(lower: &SparseRows, independent: usize) -> Self {
        let mut order = match independent {
            ..=50 => (0..independent).collect(),
            _ => minimum_degree(lower, independent),
        };
        order.extend(independent..lower.height());

        let mut position = vec![NONE; order.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(at, &column)| position[column] = at);
        let upper = Buckets::new(
            order.len(),
            lower.entries().map(|(row, column, value)| {
                let (a, b) = (position[row], position[column]);
                (a.max(b), (a.min(b), value))
            }),
        );

        let (mut parent, mut counts) = (vec![NONE; order.len()], vec![0; order.len()]);
        let mut visited = vec![NONE; order.len()];
        for at in 0..order.len() {
            visited[at] = at;
            for &(mut node, _) in upper.of(at) {
                while visited[node] != at {
                    visited[node] = at;
                    counts[node] += 1;
                    parent[node] = parent[node].min(at);
                    node = parent[node];
                }
            }
        }

        let steps = counts.iter().map(|count| count * count / 2).sum();
        Self {
            order,
            upper,
            parent,
            counts,
            steps,
        }
    }

    /// Factors the matrix. A column whose pivot is at most `floor(column)` is dropped; where that
    /// is `None`, the column is known to be independent and a vanishing pivot is an error.
    fn factor(self, floor: impl Fn(usize) -> Option<f64>) -> Result<Cholesky> {
        let size = self.order.len();
        let mut rows: Vec<Vec<u32>> = self
            .counts
            .iter()
            .map(|&count| Vec::with_capacity(count))
            .collect();
        let mut values: Vec<Vec<f64>> = self
            .counts
            .iter()
            .map(|&count| Vec::with_capacity(count))
            .collect();

        let (mut inverse_pivots, mut work) = (vec![0.0; size], vec![0.0; size]);
        let (mut visited, mut reach) = (vec![NONE; size], Vec::new());

        for at in 0..size {
            checkpoint()?;
            visited[at] = at;
            for &(mut node, value) in self.upper.of(at) {
                work[node] = value;
                while std::mem::replace(&mut visited[node], at) != at {
                    reach.push(node);
                    node = self.parent[node];
                }
            }

            reach.sort_unstable();
            let diagonal = std::mem::take(&mut work[at]);
            let mut pivot = diagonal;
            for node in reach.drain(..) {
                let entry = std::mem::take(&mut work[node]);
                subtract_column(&mut work, entry, &rows[node], &values[node]);
                pivot -= entry * entry * inverse_pivots[node];
                rows[node].push(at as u32);
                values[node].push(entry * inverse_pivots[node]);
            }

            inverse_pivots[at] = match floor(self.order[at]) {
                Some(floor) if pivot <= floor => 0.0,
                None if pivot <= 1e-12 * diagonal.abs() => return Err(ill_conditioned()),
                _ => 1.0 / pivot,
            };
        }

        Ok(Cholesky {
            order: self.order,
            rows,
            values,
            inverse_pivots,
        })
    }
}

fn ill_conditioned() -> Diagnostic {
    Diagnostic::new(
        Code::NoConvergence,
        "the counts are too unequal for the fit to be accurate",
    )
    .with_help(
        "check the counts: some cells have about a trillion times as many observations as others",
    )
}

/// The rows of a column of L when they have no gap, as in the dense corner that ends most factors.
fn unbroken(rows: &[u32]) -> Option<std::ops::Range<usize>> {
    let (first, last) = (*rows.first()? as usize, *rows.last()? as usize);
    (last - first + 1 == rows.len()).then_some(first..last + 1)
}

fn subtract_column(work: &mut [f64], scale: f64, rows: &[u32], values: &[f64]) {
    match unbroken(rows) {
        Some(range) => add_scaled(&mut work[range], -scale, values),
        None => rows
            .iter()
            .zip(values)
            .for_each(|(&row, value)| work[row as usize] -= scale * value),
    }
}

impl Cholesky {
    /// Factors the matrix with this lower triangle, unless that takes more than `budget` steps.
    ///
    /// The last columns may depend on those before them. Each has one of `floors`, and is dropped
    /// if its pivot is no greater.
    pub fn new(lower: &SparseRows, floors: &[f64], budget: usize) -> Result<Option<Self>> {
        let independent = lower.height() - floors.len();
        let plan = Plan::new(lower, independent);
        let floor = |column: usize| column.checked_sub(independent).map(|at| floors[at]);

        (plan.steps <= budget)
            .then(|| plan.factor(floor))
            .transpose()
    }

    pub fn entries(&self) -> usize {
        self.order.len() + self.rows.iter().map(Vec::len).sum::<usize>()
    }

    pub fn dropped(&self) -> impl Iterator<Item = usize> {
        self.order
            .iter()
            .zip(&self.inverse_pivots)
            .filter(|pair| *pair.1 == 0.0)
            .map(|pair| *pair.0)
    }

    /// L⁻¹ b, by position.
    fn forward(&self, b: &[f64]) -> Vec<f64> {
        let mut work: Vec<f64> = self.order.iter().map(|&column| b[column]).collect();
        for at in 0..work.len() {
            let entry = work[at];
            if entry != 0.0 {
                subtract_column(&mut work, entry, &self.rows[at], &self.values[at]);
            }
        }
        work
    }

    /// b' S⁻¹ b.
    pub fn quadratic_form(&self, b: &[f64]) -> f64 {
        self.forward(b)
            .iter()
            .zip(&self.inverse_pivots)
            .map(|(entry, inverse)| entry * entry * inverse)
            .sum()
    }

    /// The solution of S x = b that is 0 on the columns left out or dropped.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut work = self.forward(b);
        let mut solution = vec![0.0; b.len()];

        for at in (0..work.len()).rev() {
            let (rows, values) = (&self.rows[at], &self.values[at]);
            let later = match unbroken(rows) {
                Some(range) => dot(&work[range], values),
                None => rows
                    .iter()
                    .zip(values)
                    .map(|(&row, value)| work[row as usize] * value)
                    .sum(),
            };
            work[at] = work[at] * self.inverse_pivots[at] - later;
            solution[self.order[at]] = work[at];
        }
        solution
    }
}
