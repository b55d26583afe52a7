//! Dense and sparse vectors.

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

/// Σ weight · a · b.
pub fn weighted_dot(weights: &[f64], a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 4];
    let ((weights, last_weights), (a, last_a), (b, last_b)) = (
        weights.as_chunks::<4>(),
        a.as_chunks::<4>(),
        b.as_chunks::<4>(),
    );
    for ((weight, x), y) in weights.iter().zip(a).zip(b) {
        (0..4).for_each(|lane| sums[lane] += weight[lane] * x[lane] * y[lane]);
    }

    let tail = last_weights.iter().zip(last_a).zip(last_b);
    sums.iter().sum::<f64>() + tail.map(|((weight, x), y)| weight * x * y).sum::<f64>()
}

pub fn scaled(mut vector: Vec<f64>, scale: f64) -> Vec<f64> {
    vector.iter_mut().for_each(|entry| *entry *= scale);
    vector
}

pub fn nonzero_entries(dense: &[f64]) -> Sparse {
    let entries = dense.iter().copied().enumerate();
    entries.filter(|entry| entry.1 != 0.0).collect()
}

pub fn densified(sparse: &[(usize, f64)], length: usize) -> Vec<f64> {
    let mut dense = vec![0.0; length];
    sparse.iter().for_each(|&(at, value)| dense[at] = value);
    dense
}
