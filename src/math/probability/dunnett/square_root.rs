//! Square roots of a correlation matrix: matrices L with LL' equal to it.

use nalgebra::{DMatrix, DVector, SVD};

use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};

/// A variance this small is rounding error. Ignoring it moves a tail by less than its square root.
const NO_VARIANCE: f64 = 1e-10;
/// A matrix that is further than this from its factor's square has a negative eigenvalue.
const LARGEST_MISFIT: f64 = 1e-6;
/// Past this order, aligning takes longer than the sampling that it saves.
const MOST_ALIGNED: usize = 1_000;

/// A Cholesky factor that allows for singular matrices.
pub struct SquareRoot {
    /// Column j belongs to statistic j, and is 0 if the other statistics determine that one.
    columns: DMatrix<f64>,
    pivots: Vec<usize>,
    /// The largest covariance that the factor leaves unexplained.
    pub misfit: f64,
}

impl SquareRoot {
    pub fn new(correlation: &DMatrix<f64>) -> Result<Self> {
        let order = correlation.nrows();
        let mut factor = Self {
            columns: DMatrix::zeros(order, order),
            pivots: Vec::new(),
            misfit: 0.0,
        };

        let mut variances = correlation.diagonal();
        while variances.max() > NO_VARIANCE {
            // The given order, which the control's factor has too, is kept as far as is stable.
            let enough = 0.01 * variances.max();
            let pivot = variances
                .iter()
                .take_while(|&&variance| variance < enough)
                .count();

            let column = factor.unexplained(correlation, pivot)? / variances[pivot].sqrt();
            variances -= column.component_mul(&column);
            variances[pivot] = 0.0;
            factor.columns.set_column(pivot, &column);
            factor.pivots.push(pivot);
        }

        for j in (0..order).filter(|j| !factor.pivots.contains(j)) {
            factor.misfit = factor
                .misfit
                .max(factor.unexplained(correlation, j)?.amax());
        }
        if factor.misfit <= LARGEST_MISFIT {
            Ok(factor)
        } else {
            Err(not_a_correlation())
        }
    }

    /// The covariances of statistic `j`, given the pivots so far.
    fn unexplained(&self, correlation: &DMatrix<f64>, j: usize) -> Result<DVector<f64>> {
        checkpoint()?;
        let mut column = correlation.column(j).into_owned();
        for &pivot in &self.pivots {
            column.axpy(-self.columns[(j, pivot)], &self.columns.column(pivot), 1.0);
        }
        Ok(column)
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The square root with the fewest columns.
    pub fn narrow(self) -> DMatrix<f64> {
        self.columns.select_columns(&self.pivots)
    }

    /// The square root nearest to `control` (Schönemann 1966), with which the most sampling error cancels.
    pub fn aligned(self, control: &DMatrix<f64>) -> DMatrix<f64> {
        let (order, columns) = (control.nrows(), self.columns);
        let decompose =
            || (columns.transpose() * control).try_svd_unordered(true, true, 1e-6, 30 * order);
        match (order <= MOST_ALIGNED).then(decompose).flatten() {
            Some(SVD {
                u: Some(u),
                v_t: Some(v_t),
                ..
            }) => columns * u * v_t,
            _ => columns,
        }
    }
}

pub fn not_a_correlation() -> Diagnostic {
    Diagnostic::new(
        Code::Invalid,
        "the correlations of these comparisons cannot be computed accurately",
    )
    .with_help("choose an adjustment that does not use them, such as `sidak`")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_roots_square_to_a_singular_matrix() {
        // Unit vectors in three dimensions, of which the second all but repeats the first.
        let vectors = [
            [1.0, 0.0, 0.0],
            [1.0, 1e-7, 0.0],
            [1.0, 2.0, 0.0],
            [0.0, 1.0, -3.0],
            [1.0, 1.0, 1.0],
        ];
        let units =
            DMatrix::from_columns(&vectors.map(|v| DVector::from_row_slice(&v).normalize()));
        let matrix = units.transpose() * &units;
        let narrow = SquareRoot::new(&matrix).unwrap().narrow();
        let aligned = SquareRoot::new(&matrix)
            .unwrap()
            .aligned(&DMatrix::identity(5, 5));
        assert_eq!(narrow.ncols(), 3);
        assert!(
            (&aligned - aligned.transpose()).amax() < 1e-5,
            "the root nearest the identity is symmetric"
        );
        for root in [narrow, aligned] {
            assert!((&root * root.transpose() - &matrix).amax() < 1e-13);
        }
    }
}
