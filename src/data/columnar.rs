//! The seam to files that store each column apart, whose rows can be summarised without text.

use crate::diagnostic::Result;

/// Such a file is made of parts, runs of rows that can be read side by side.
pub trait Columnar: Sync {
    fn rows(&self) -> u64;

    fn parts(&self) -> usize;

    fn holds_numbers(&self, column: usize) -> bool;

    /// Gives the rows of a part to `take`, a block at a time, for as long as it returns true.
    fn read_part(
        &self,
        part: usize,
        columns: &BlockColumns,
        take: &mut dyn FnMut(&mut RowBlock) -> bool,
    ) -> Result<()>;
}

/// The indices of the columns to read as labels, and of those to read as numbers.
pub struct BlockColumns {
    pub labels: Vec<usize>,
    pub numbers: Vec<usize>,
}

#[derive(Default)]
pub struct RowBlock {
    pub rows: usize,
    pub labels: Vec<CodedLabels>,
    pub numbers: Vec<ScaledNumbers>,
}

#[derive(Default)]
pub struct CodedLabels {
    /// Per row, an index into `texts`.
    pub codes: Vec<u32>,
    /// These only grow from block to block of a part. They need not be distinct, or all in use.
    pub texts: Vec<String>,
}

pub struct ScaledNumbers {
    /// NaN if missing, and infinite if a double cannot hold it.
    pub values: Vec<f64>,
    /// What they are to be divided by: decimals are given as whole numbers, which are exact.
    pub divisor: f64,
}
