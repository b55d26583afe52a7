//! The error of a simulation whose successive draws are related, by the method of batch means.

pub const TARGET_ERROR: f64 = 1e-4;
/// The error is stated as this many standard errors, at the value of t where they are greatest.
pub const STANDARD_ERRORS: f64 = 4.0;
/// The batches needed to trust their spread.
pub const ENOUGH_BATCHES: usize = 32;

/// The running means and spreads of several estimates (Welford 1962).
pub struct BatchMeans {
    pub means: Vec<f64>,
    squares: Vec<f64>,
    batches: f64,
}

impl BatchMeans {
    pub fn new(estimates: usize) -> Self {
        Self {
            means: vec![0.0; estimates],
            squares: vec![0.0; estimates],
            batches: 0.0,
        }
    }

    pub fn record(&mut self, batch: impl IntoIterator<Item = f64>) {
        self.batches += 1.0;
        for ((mean, square), value) in self.means.iter_mut().zip(&mut self.squares).zip(batch) {
            let deviation = value - *mean;
            *mean += deviation / self.batches;
            *square += deviation * (value - *mean);
        }
    }

    pub fn worst_standard_error(&self) -> f64 {
        let worst = self.squares.iter().copied().fold(0.0, f64::max);
        (worst / (self.batches * (self.batches - 1.0).max(1.0))).sqrt()
    }
}
