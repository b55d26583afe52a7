//! Least squares in floating point, on columns whose independence is known beforehand.

mod columns;
mod covariance;
mod krylov;
mod least_squares;
mod orthogonalised;
mod sparse_cholesky;

pub use columns::{Block, Columns};
pub use krylov::residual_from_range;
pub use least_squares::{LeastSquares, Path, Solution};

/// Entries in rising order of column.
pub type Sparse = Vec<(usize, f64)>;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Independent partial sums let the compiler use vector instructions, and round less.
    let mut sums = [0.0; 8];
    let (chunks_a, chunks_b) = (a.chunks_exact(8), b.chunks_exact(8));
    let tail: f64 = chunks_a
        .remainder()
        .iter()
        .zip(chunks_b.remainder())
        .map(|(x, y)| x * y)
        .sum();
    for (x, y) in chunks_a.zip(chunks_b) {
        (0..8).for_each(|lane| sums[lane] += x[lane] * y[lane]);
    }
    sums.iter().sum::<f64>() + tail
}

pub fn sparse_dot(sparse: &[(usize, f64)], dense: &[f64]) -> f64 {
    sparse.iter().map(|&(at, value)| value * dense[at]).sum()
}

/// `target += scale * source`.
pub fn add_scaled(target: &mut [f64], scale: f64, source: &[f64]) {
    target
        .iter_mut()
        .zip(source)
        .for_each(|(target, source)| *target += scale * source);
}

/// Sorts the entries and adds those in the same column.
pub fn collect(mut entries: Sparse) -> Sparse {
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|later, first| {
        first.1 += if later.0 == first.0 { later.1 } else { 0.0 };
        later.0 == first.0
    });
    entries
}
