//! Plain dense least squares on the rows, sharing nothing with the engine.

use nalgebra::{DMatrix, DVector};

pub type Column = DVector<f64>;

/// What is left of a vector once an orthonormal basis is projected out.
pub fn rest(basis: &[Column], vector: &Column) -> Column {
    basis
        .iter()
        .chain(basis)
        .fold(vector.clone(), |left, unit| &left - unit * unit.dot(&left))
}

/// An orthonormal basis of what `columns` add to `basis`, by Gram and Schmidt.
pub fn beyond(basis: &[Column], columns: &[Column]) -> Vec<Column> {
    let mut all = basis.to_vec();
    for column in columns {
        let left = rest(&all, column);
        all.extend((left.norm() > 1e-9 * column.norm().max(1.0)).then(|| left.normalize()));
    }
    all.split_off(basis.len())
}

pub fn span(columns: &[Column]) -> Vec<Column> {
    beyond(&[], columns)
}

/// The df and the fall in the residual sum of squares when `added` joins `base`.
pub fn gain(base: &[Column], added: &[Column], y: &Column) -> (usize, f64) {
    let (smaller, larger) = (span(base), span(&[base, added].concat()));
    (
        larger.len() - smaller.len(),
        rest(&smaller, y).norm_squared() - rest(&larger, y).norm_squared(),
    )
}

/// The vectors that all the rows of a matrix annul.
pub fn null_space(matrix: &DMatrix<f64>) -> Vec<Column> {
    let rows: Vec<Column> = matrix.row_iter().map(|row| row.transpose()).collect();
    let units: Vec<Column> = DMatrix::identity(matrix.ncols(), matrix.ncols())
        .column_iter()
        .map(Column::from)
        .collect();
    beyond(&span(&rows), &units)
}
