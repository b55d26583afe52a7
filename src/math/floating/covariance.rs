//! Variances and covariances of estimable functions of the coefficients, in units of σ².

use nalgebra::DMatrix;

use super::{LeastSquares, Sparse, add_scaled, dot, sparse_dot};
use crate::diagnostic::{Result, Watch, checkpoint, limits};

impl LeastSquares {
    /// Splits a function into its part on the absorbed groups' means and its part on the other
    /// coefficients. The two are uncorrelated.
    fn split<'a>(&self, function: &'a Sparse) -> (&'a [(usize, f64)], Vec<f64>) {
        let groups = self.totals.len();
        let (absorbed, others) =
            function.split_at(function.partition_point(|entry| entry.0 < groups));
        let mut rest = vec![0.0; self.width() - groups];
        others
            .iter()
            .for_each(|&(at, value)| rest[at - groups] = value);
        for &(group, share) in absorbed.iter().filter(|_| self.width() > groups) {
            self.means()[group]
                .iter()
                .for_each(|&(at, mean)| rest[at] -= share * mean);
        }
        (absorbed, rest)
    }

    /// Gets ready for this many functions, or refuses them.
    pub fn prepare(&self, functions: usize) -> Result<()> {
        if functions > 20 {
            self.insist_on_factor()?;
        }
        limits::FLOATING_STEPS
            .check(functions * self.factor.get().map_or(0, |factor| factor.entries()))
    }

    /// About how many steps one variance takes, if the system is factored.
    pub fn variance_steps(&self) -> Option<usize> {
        self.factor.get().map(|factor| {
            factor.entries() + (self.width() - self.totals.len()) + 4 * self.directions.len()
        })
    }

    pub fn variance(&self, function: &Sparse) -> Result<f64> {
        let (absorbed, rest) = self.split(function);
        let own: f64 = absorbed
            .iter()
            .map(|&(group, share)| share * share / self.totals[group])
            .sum();
        let sloped: f64 = self
            .directions
            .iter()
            .map(|direction| sparse_dot(function, &direction.coefficients).powi(2))
            .sum();
        Ok(own
            + sloped
            + match self.factor.get() {
                Some(factor) => factor.quadratic_form(&rest),
                None => dot(&rest, &self.solve_rest(&rest, 0.0)?),
            })
    }

    /// The covariance of each coefficient with the function: (X'WX)⁻ times it.
    pub fn covariances_with(&self, function: &Sparse) -> Result<Vec<f64>> {
        let (absorbed, rest) = self.split(function);
        let mut rest = self.solve_rest(&rest, 0.0)?;
        let mut all: Vec<f64> = match rest.is_empty() {
            true => vec![0.0; self.totals.len()],
            false => self
                .means()
                .iter()
                .map(|mean| -sparse_dot(mean, &rest))
                .collect(),
        };
        absorbed
            .iter()
            .for_each(|&(group, share)| all[group] += share / self.totals[group]);
        all.append(&mut rest);
        for direction in &self.directions {
            add_scaled(
                &mut all,
                sparse_dot(function, &direction.coefficients),
                &direction.coefficients,
            );
        }
        Ok(all)
    }

    pub fn covariance(&self, functions: &[&Sparse]) -> Result<DMatrix<f64>> {
        limits::DENSE_ORDER.check(functions.len())?;
        self.prepare(functions.len())?;
        let watch = Watch::current();
        let mut matrix = DMatrix::zeros(functions.len(), functions.len());
        for (column, function) in functions.iter().enumerate() {
            checkpoint()?;
            watch.report(column as u64, functions.len() as u64);
            let with = self.covariances_with(function)?;
            for (row, other) in functions.iter().enumerate().skip(column) {
                matrix[(row, column)] = sparse_dot(other, &with);
            }
        }
        matrix.fill_upper_triangle_with_lower_triangle();
        Ok(matrix)
    }
}
