//! A matrix whose columns come in blocks, with at most one entry per row in each block.

use std::rc::Rc;

use super::sparse_rows::SparseRows;

#[derive(Clone)]
pub struct Block {
    /// For each row, its column within the block.
    pub index: Rc<Vec<u32>>,
    pub width: usize,
    /// Each row's entry. Without them the block is an indicator: 1 on the leading rows, then 0.
    pub values: Option<Rc<Vec<f64>>>,
}

#[derive(Clone)]
pub struct Columns {
    pub blocks: Vec<Block>,
    /// How many rows the indicators cover.
    pub leading: usize,
}

const LANES: usize = 4;

/// Adds values to their sums. Neighbouring rows often share a sum, and would each wait for the one
/// before; spread over several copies of the sums, they do not.
fn in_lanes<'a>(sums: &mut [f64], values: impl Iterator<Item = (f64, &'a u32)>) {
    let mut lanes = vec![[0.0; LANES]; sums.len()];
    values
        .enumerate()
        .for_each(|(row, (value, &at))| lanes[at as usize][row % LANES] += value);
    sums.iter_mut()
        .zip(lanes)
        .for_each(|(sum, lanes)| *sum = lanes.iter().sum());
}

impl Columns {
    pub fn width(&self) -> usize {
        self.blocks.iter().map(|block| block.width).sum()
    }

    /// Each block with the number of its first column.
    pub fn placed(&self) -> impl Iterator<Item = (usize, &Block)> {
        self.blocks.iter().scan(0, |start, block| {
            Some((std::mem::replace(start, *start + block.width), block))
        })
    }

    /// `rows += scale * X coefficients`.
    pub fn expand(&self, coefficients: &[f64], scale: f64, rows: &mut [f64]) {
        for (start, block) in self.placed() {
            let own = &coefficients[start..start + block.width];
            let targets = rows.iter_mut().zip(block.index.iter());
            match &block.values {
                None => targets
                    .take(self.leading)
                    .for_each(|(row, &at)| *row += scale * own[at as usize]),
                Some(x) => targets
                    .zip(x.iter())
                    .for_each(|((row, &at), x)| *row += scale * x * own[at as usize]),
            }
        }
    }

    /// `X' (weights * rows)`.
    pub fn gather(&self, weights: &[f64], rows: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.width()];
        for (start, block) in self.placed() {
            let own = &mut sums[start..start + block.width];
            let sources = rows
                .iter()
                .zip(weights)
                .map(|(row, weight)| row * weight)
                .zip(block.index.iter());
            match &block.values {
                None if 4 * LANES * block.width < self.leading => {
                    in_lanes(own, sources.take(self.leading))
                }
                None => sources
                    .take(self.leading)
                    .for_each(|(row, &at)| own[at as usize] += row),
                Some(x) => sources
                    .zip(x.iter())
                    .for_each(|((row, &at), x)| own[at as usize] += row * x),
            }
        }
        sums
    }

    /// The weighted sum of squares of each column.
    pub fn squares(&self, weights: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.width()];
        for (start, block) in self.placed() {
            let (own, rows) = (&mut sums[start..], block.index.iter().zip(weights));
            match &block.values {
                None => rows
                    .take(self.leading)
                    .for_each(|(&at, weight)| own[at as usize] += weight),
                Some(x) => rows
                    .zip(x.iter())
                    .for_each(|((&at, weight), x)| own[at as usize] += weight * x * x),
            }
        }
        sums
    }

    /// How many columns are indicators. They come before those with values.
    pub fn indicator_width(&self) -> usize {
        let indicators = self.blocks.iter().filter(|block| block.values.is_none());
        indicators.map(|block| block.width).sum()
    }

    /// The first `height` rows, without the columns that are not `kept`.
    pub fn rows(&self, height: usize, kept: &[bool]) -> SparseRows {
        let mut rows = SparseRows::new(self.width());
        for row in 0..height {
            let indicator = if row < self.leading { 1.0 } else { 0.0 };
            let entries = self.placed().map(|(start, block)| {
                let value = block.values.as_ref().map_or(indicator, |x| x[row]);
                (start + block.index[row] as usize, value)
            });
            rows.push(entries.filter(|&(column, value)| kept[column] && value != 0.0));
        }
        rows
    }
}
