//! Variances and covariances of estimable functions of the coefficients, in units of σ².

use nalgebra::DMatrix;

use super::least_squares::LeastSquares;
use super::vector::{Sparse, add_scaled, sparse_dot};
use crate::diagnostic::{Result, Watch, checkpoint, limits};

impl LeastSquares {
    /// Splits a function into its part on the absorbed groups' means and its part on the other
    /// coefficients. The two are uncorrelated.
    fn split<'a>(&self, function: &'a Sparse) -> (&'a [(usize, f64)], Vec<f64>) {
        let groups = self.groups();
        let (absorbed, rest) =
            function.split_at(function.partition_point(|entry| entry.0 < groups));

        let mut others = vec![0.0; self.width() - groups];
        rest.iter()
            .for_each(|&(at, value)| others[at - groups] = value);
        if !self.equations.unknowns.is_empty() {
            let means = self.equations.means();
            for &(group, share) in absorbed {
                means
                    .row(group)
                    .for_each(|(at, mean)| others[at] -= share * mean);
            }
        }
        (absorbed, others)
    }

    /// Gets ready for this many functions, or refuses them.
    pub fn prepare(&self, functions: usize) -> Result<()> {
        if functions > 20 {
            self.equations.factor()?;
        }
        limits::FLOATING_STEPS.check(functions * self.equations.factor_entries().unwrap_or(0))
    }

    /// About how many steps one variance takes, if the system is factored.
    pub fn variance_steps(&self) -> Option<usize> {
        let entries = self.equations.factor_entries()?;
        Some(entries + (self.width() - self.groups()) + 4 * self.directions.len())
    }

    pub fn variance(&self, function: &Sparse) -> Result<f64> {
        let (absorbed, others) = self.split(function);
        let totals = &self.equations.totals;

        let of_groups = absorbed
            .iter()
            .map(|&(group, share)| share * share / totals[group]);
        let of_directions = (self.directions.iter())
            .map(|direction| sparse_dot(function, &direction.coefficients).powi(2));
        Ok(of_groups.chain(of_directions).sum::<f64>() + self.equations.quadratic_form(&others)?)
    }

    /// The covariance of each coefficient with the function: (X'WX)⁻ times it.
    pub fn covariances_with(&self, function: &Sparse) -> Result<Vec<f64>> {
        let (absorbed, others) = self.split(function);
        let mut with_others = self.equations.solve(&others, 0.0)?;

        let mut covariances = vec![0.0; self.groups()];
        if !self.equations.unknowns.is_empty() {
            add_scaled(
                &mut covariances,
                -1.0,
                &self.equations.means().times(&with_others),
            );
        }
        for &(group, share) in absorbed {
            covariances[group] += share / self.equations.totals[group];
        }
        covariances.append(&mut with_others);

        for direction in &self.directions {
            let overlap = sparse_dot(function, &direction.coefficients);
            add_scaled(&mut covariances, overlap, &direction.coefficients);
        }
        Ok(covariances)
    }

    pub fn covariance(&self, functions: &[&Sparse]) -> Result<DMatrix<f64>> {
        limits::DENSE_ORDER.check(functions.len())?;
        self.prepare(functions.len())?;

        let watch = Watch::current();
        let mut matrix = DMatrix::zeros(functions.len(), functions.len());
        for (column, function) in functions.iter().enumerate() {
            checkpoint()?;
            watch.report(column as u64, functions.len() as u64);

            let covariances = self.covariances_with(function)?;
            for (row, other) in functions.iter().enumerate().skip(column) {
                matrix[(row, column)] = sparse_dot(other, &covariances);
            }
        }

        matrix.fill_upper_triangle_with_lower_triangle();
        Ok(matrix)
    }
}
