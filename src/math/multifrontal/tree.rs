//! The order of elimination, and the tree of supernodes (Liu 1990; Ashcraft and Grimes 1989).

use crate::diagnostic::limits::Limit;
use crate::diagnostic::{Result, checkpoint};
use crate::math::buckets::Buckets;

pub(super) const NONE: usize = usize::MAX;

/// Where the lower triangle of a symmetric matrix is other than zero, by rows.
#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    /// Where each row begins in `columns`, and where the last one ends.
    pub starts: &'a [usize],
    /// Rising within each row.
    pub columns: &'a [u32],
}

impl Pattern<'_> {
    pub(super) fn order(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.order()).flat_map(|row| {
            let columns = &self.columns[self.starts[row]..self.starts[row + 1]];
            columns.iter().map(move |&column| (row, column as usize))
        })
    }
}

/// The supernodes, each after its descendants.
pub(super) struct Tree {
    /// The unknowns, in the order of their elimination.
    pub order: Vec<usize>,
    pub widths: Vec<usize>,
    pub parents: Vec<usize>,
    /// The multiplications in one factorisation.
    pub steps: usize,
}

impl Tree {
    pub fn new(pattern: Pattern, order: Option<Vec<usize>>, limit: Limit) -> Result<Self> {
        let order = order.unwrap_or_else(|| minimum_degree(pattern));
        let columns = Columns::new(pattern, &order, limit)?;
        let tops = columns.amalgamate();

        let supernodes = columns.postorder(&tops);
        let mut index = vec![NONE; order.len()];
        for (at, &top) in supernodes.iter().enumerate() {
            index[top] = at;
        }
        let members = Buckets::new(
            supernodes.len(),
            (tops.iter().zip(&order)).map(|(&top, &unknown)| (index[top], unknown)),
        );

        let parent = |&top: &usize| match columns.parents[top] {
            NONE => NONE,
            parent => index[tops[parent]],
        };
        Ok(Self {
            widths: members.starts.windows(2).map(|w| w[1] - w[0]).collect(),
            parents: supernodes.iter().map(parent).collect(),
            order: members.items,
            steps: columns.steps,
        })
    }
}

fn minimum_degree(pattern: Pattern) -> Vec<usize> {
    let order = pattern.order();
    let columns = &pattern.columns[..pattern.starts[order]];
    if order <= 30 {
        return (0..order).collect();
    }
    let columns: Vec<usize> = columns.iter().map(|&column| column as usize).collect();
    match amd::order(order, pattern.starts, &columns, &amd::Control::default()) {
        Ok((order, ..)) => order,
        Err(_) => (0..order).collect(),
    }
}

pub(super) fn inverse_permutation(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    for (at, &unknown) in order.iter().enumerate() {
        positions[unknown] = at;
    }
    positions
}

/// The elimination tree of single columns.
struct Columns {
    parents: Vec<usize>,
    /// The entries of the factor below the diagonal.
    heights: Vec<usize>,
    steps: usize,
}

impl Columns {
    fn new(pattern: Pattern, order: &[usize], limit: Limit) -> Result<Self> {
        let positions = inverse_permutation(order);
        let earlier = Buckets::new(
            order.len(),
            pattern.entries().map(|(row, column)| {
                let (a, b) = (positions[row], positions[column]);
                (a.max(b), a.min(b))
            }),
        );

        let (mut parents, mut heights) = (vec![NONE; order.len()], vec![0; order.len()]);
        let (mut visited, mut steps) = (vec![NONE; order.len()], 0);
        for row in 0..order.len() {
            visited[row] = row;
            for &(mut column) in earlier.of(row) {
                while visited[column] != row {
                    visited[column] = row;
                    heights[column] += 1;
                    steps += heights[column];
                    parents[column] = parents[column].min(row);
                    column = parents[column];
                }
            }
            if row % 256 == 0 {
                checkpoint()?;
            }
            limit.check(steps)?;
        }
        Ok(Self {
            parents,
            heights,
            steps,
        })
    }

    /// For each column, the last column of its supernode. A child joins its parent whenever one
    /// front, zeros and all, is quicker than two.
    fn amalgamate(&self) -> Vec<usize> {
        let size = self.parents.len();
        let children = Buckets::new(size, with_parents(self.parents.iter().copied()));
        let mut tops: Vec<usize> = (0..size).collect();
        let mut widths = vec![1; size];

        for parent in 0..size {
            let mut tallest_first = children.of(parent).to_vec();
            tallest_first.sort_by_key(|&child| std::cmp::Reverse(self.heights[child]));
            let height = self.heights[parent];
            for child in tallest_first {
                let alone = match children.of(child) {
                    [] => leaf_cost(self.heights[child]),
                    _ => cost(widths[child], self.heights[child]),
                };
                let apart = alone + cost(widths[parent], height);
                if cost(widths[child] + widths[parent], height) <= apart {
                    widths[parent] += widths[child];
                    tops[child] = parent;
                }
            }
        }

        for column in (0..size).rev() {
            tops[column] = tops[tops[column]];
        }
        tops
    }

    /// The supernodes' last columns, children before parents. The largest subtree goes first, so
    /// that few fronts wait in memory at once.
    fn postorder(&self, tops: &[usize]) -> Vec<usize> {
        let size = tops.len();
        let parent = |column: usize| match self.parents[column] {
            _ if tops[column] != column => NONE,
            NONE => size,
            parent => tops[parent],
        };
        let mut descendants = vec![1; size + 1];
        for (parent, child) in with_parents((0..size).map(parent)) {
            descendants[parent] += descendants[child];
        }
        let children = Buckets::new(size + 1, with_parents((0..size).map(parent)));

        let (mut reversed, mut stack) = (Vec::new(), vec![size]);
        while let Some(top) = stack.pop() {
            reversed.push(top);
            let first = stack.len();
            stack.extend(children.of(top));
            stack[first..].sort_by_key(|&child| std::cmp::Reverse(descendants[child]));
        }
        reversed[1..].iter().rev().copied().collect()
    }
}

/// Pairs of a parent and its child.
fn with_parents(
    parents: impl Iterator<Item = usize> + Clone,
) -> impl Iterator<Item = (usize, usize)> + Clone {
    parents.zip(0..).filter(|pair| pair.0 != NONE)
}

/// Roughly the nanoseconds to factor and invert one front.
fn cost(width: usize, height: usize) -> f64 {
    let (front, height) = ((width + height) as f64, height as f64);
    let operations = front.powi(3) - height.powi(3);
    400.0 + 3.0 * height * height + operations * (0.04 + 6.0 / front)
}

/// The same for a single column with no children, which needs no front of its own.
fn leaf_cost(height: usize) -> f64 {
    40.0 + 2.0 * (height * height) as f64
}
