//! Ordinary least squares on X, and how X lies with respect to a partition of the cells.

use nalgebra::{DMatrix, DVector};

use super::partition::Partition;
use crate::diagnostic::{Result, checkpoint, limits};
use crate::inference::mixed::specification::FixedPart;
use crate::math::dense::{Block, BlockMut, add_product, invert_cholesky_factor, mirror_lower};
use crate::math::floating::{Sparse, sparse_dot};
use crate::math::probability::SplitMix;

/// Rounds of solving for what the last round left, which win back the digits that the normal
/// equations lose.
pub const REFINEMENTS: usize = 3;

/// A vector lies in the span of X when its residual is this much shorter than it. Rounding leaves
/// about 1e-15; one stray row among a million leaves about 1e-5.
const IN_SPAN: f64 = 1e-8;
const PROBES: usize = 2;

/// Inner products are weighted by the cells' counts, so they are those of the observations.
pub struct Regression<'a> {
    pub fixed: &'a FixedPart,
    pub weights: &'a [f64],
    /// (X'X)⁻¹.
    pub inverse: DMatrix<f64>,
}

impl<'a> Regression<'a> {
    /// `None` if X'X is singular to working precision.
    pub fn new(fixed: &'a FixedPart, weights: &'a [f64]) -> Result<Option<Self>> {
        limits::DENSE_ORDER.check(fixed.columns)?;
        let mut regression = Self {
            fixed,
            weights,
            inverse: DMatrix::zeros(0, 0),
        };

        let Some(inverse) = invert(regression.cross_products(None)?)? else {
            return Ok(None);
        };
        regression.inverse = inverse;
        Ok(Some(regression))
    }

    /// The least-squares coefficients of `values`.
    pub fn coefficients(&self, values: &[f64]) -> DVector<f64> {
        let mut coefficients = DVector::zeros(self.fixed.columns);
        for _ in 0..REFINEMENTS {
            let residuals = self.residuals(values, &coefficients);
            coefficients += &self.inverse * self.products_with(&residuals);
        }
        coefficients
    }

    pub fn residuals(&self, values: &[f64], coefficients: &DVector<f64>) -> Vec<f64> {
        let rows = self.fixed.rows.iter().zip(values);
        rows.map(|(row, value)| value - sparse_dot(row, coefficients.as_slice()))
            .collect()
    }

    /// X' times `values`.
    pub fn products_with(&self, values: &[f64]) -> DVector<f64> {
        let mut products = vec![0.0; self.fixed.columns];
        for ((row, value), weight) in self.fixed.rows.iter().zip(values).zip(self.weights) {
            for &(column, entry) in row {
                products[column] += weight * value * entry;
            }
        }
        DVector::from_vec(products)
    }

    pub fn sum_of_squares(&self, values: &[f64]) -> f64 {
        let rows = values.iter().zip(self.weights);
        rows.map(|(value, weight)| weight * value * value).sum()
    }

    /// Whether each projector maps the span of X into itself. If one does not, it takes almost
    /// every vector of the span outside, so random vectors tell.
    pub fn is_invariant_under(&self, partitions: &[&Partition]) -> Result<bool> {
        let mut random = SplitMix::default();

        for _ in 0..PROBES {
            let noise = self.weights.iter();
            let noise = noise.map(|weight| (random.uniform() - 0.5) / weight.sqrt());
            let coefficients = self.coefficients(&noise.collect::<Vec<f64>>());
            let rows = self.fixed.rows.iter();
            let probe: Vec<f64> = rows
                .map(|row| sparse_dot(row, coefficients.as_slice()))
                .collect();
            let negligible = IN_SPAN.powi(2) * self.sum_of_squares(&probe);

            for partition in partitions {
                checkpoint()?;
                let image = partition.project(&probe, self.weights);
                let outside = self.residuals(&image, &self.coefficients(&image));
                if self.sum_of_squares(&outside) > negligible {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// X'PX, where P is the identity if there is no partition.
    pub fn cross_products(&self, partition: Option<&Partition>) -> Result<DMatrix<f64>> {
        let order = self.fixed.columns;
        let mut products = vec![0.0; order * order];

        self.for_each_class(partition, |count, mean| {
            for (place, &(column, entry)) in mean.iter().enumerate() {
                let target = &mut products[column * order..][..order];
                for &(row, other) in &mean[place..] {
                    target[row] += count * entry * other;
                }
            }
        })?;

        mirror_lower(&mut products, order);
        Ok(DMatrix::from_vec(order, order, products))
    }

    /// (X'X)⁻¹X'PX(X'X)⁻¹: the covariance that the coefficients would have if V were P.
    pub fn covariance_under(&self, partition: Option<&Partition>) -> Result<DMatrix<f64>> {
        let order = self.fixed.columns;
        let Some(classes) = partition.map(Partition::classes) else {
            return Ok(self.inverse.clone());
        };
        if classes > 2 * order {
            return sandwich(&self.inverse, &self.cross_products(partition)?);
        }

        // With few classes it is quicker to take a square root, which has a column for each.
        let mut root = DMatrix::zeros(order, classes);
        let mut class = 0;
        self.for_each_class(partition, |count, mean| {
            let mut target = root.column_mut(class);
            for &(column, entry) in mean {
                target.axpy(count.sqrt() * entry, &self.inverse.column(column), 1.0);
            }
            class += 1;
        })?;
        symmetric_product(order, block(&root), block(&root).transposed())
    }

    /// Gives `visit` each class's count and its mean row of X; with no partition, each row.
    fn for_each_class(
        &self,
        partition: Option<&Partition>,
        mut visit: impl FnMut(f64, &Sparse),
    ) -> Result<()> {
        let Some(partition) = partition else {
            for (row, &weight) in self.fixed.rows.iter().zip(self.weights) {
                checkpoint()?;
                visit(weight, row);
            }
            return Ok(());
        };

        let mut sums: Vec<Option<f64>> = vec![None; self.fixed.columns];
        let mut mean = Sparse::new();
        for (count, cells) in partition.members().iter() {
            checkpoint()?;
            mean.clear();
            for &cell in cells {
                for &(column, entry) in &self.fixed.rows[cell] {
                    let sum = sums[column].get_or_insert_with(|| {
                        mean.push((column, 0.0));
                        0.0
                    });
                    *sum += self.weights[cell] * entry;
                }
            }

            mean.sort_unstable_by_key(|entry| entry.0);
            for (column, entry) in &mut mean {
                *entry = sums[*column].take().unwrap_or_default() / count;
            }
            visit(count, &mean);
        }
        Ok(())
    }
}

/// The inverse of a positive definite matrix, or `None` if it is not one.
pub fn invert(mut matrix: DMatrix<f64>) -> Result<Option<DMatrix<f64>>> {
    let order = matrix.nrows();
    if !invert_cholesky_factor(BlockMut::new(matrix.as_mut_slice(), order, order))? {
        return Ok(None);
    }

    let factor = block(&matrix).lower();
    symmetric_product(order, factor.transposed(), factor).map(Some)
}

/// ABA, for symmetric A and B.
pub fn sandwich(outer: &DMatrix<f64>, inner: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let order = outer.nrows();
    let mut half = DMatrix::zeros(order, order);
    let target = BlockMut::new(half.as_mut_slice(), order, order);
    add_product(target, block(outer), block(inner))?;

    symmetric_product(order, block(&half), block(outer))
}

/// A product that is known to be symmetric, so that half of it is enough.
fn symmetric_product(order: usize, left: Block<f64>, right: Block<f64>) -> Result<DMatrix<f64>> {
    let mut product = DMatrix::zeros(order, order);
    let target = BlockMut::new(product.as_mut_slice(), order, order);
    add_product(target.lower(), left, right)?;

    mirror_lower(product.as_mut_slice(), order);
    Ok(product)
}

fn block(matrix: &DMatrix<f64>) -> Block<'_, f64> {
    Block::new(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}
