//! The spread within the cells: the rows that covariates add, and the pure error that they leave.

use nalgebra::DMatrix;

use crate::data::Summary;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::math::double_double::DoubleDouble;

/// Within a cell, a variable that keeps less than this share of its spread is taken as determined.
const DETERMINED: f64 = 1e-14;

/// The within-cell error of a published table.
#[derive(Clone, Debug)]
pub struct Within {
    pub df: u64,
    pub sscp: DMatrix<f64>,
}

#[derive(Default)]
pub struct Swept {
    /// The cell of each row that was added.
    pub cells: Vec<u32>,
    /// `None` for summary data that gives no spread.
    pub pure: Option<DMatrix<f64>>,
    pub df: u64,
    /// For each cell, its part of each response's pure error.
    pub of_cells: Vec<f64>,
    /// For each variable, how much rounding may have cost the spread that it has left.
    pub doubts: Vec<f64>,
    /// For each covariate, the spread that the covariates before it leave.
    pub left: Vec<f64>,
}

impl Swept {
    /// Sweeps the covariates out of a cell's sums of products, and gives the rows that they make.
    fn sweep(&mut self, spread: &mut DMatrix<f64>, count: f64) -> Vec<Vec<f64>> {
        let (before, mut rows) = (spread.diagonal(), Vec::<Vec<f64>>::new());
        for at in 0..before.len() {
            let (left, room) = (spread[(at, at)], (rows.len() as f64) < count - 1.0);
            let kept = room && left > DETERMINED * before[at];
            if room && !rows.is_empty() {
                self.doubts[at] += before[at] * if kept { 2.0 * f64::EPSILON } else { DETERMINED };
            }

            if !kept {
                spread.row_mut(at).fill(0.0);
                spread.column_mut(at).fill(0.0);
            } else if at < self.left.len() {
                let row = spread.column(at) / left.sqrt();
                *spread -= &row * row.transpose();
                rows.push(row.iter().copied().collect());
                self.left[at] += left;
            }
        }
        rows
    }

    /// Appends the rows to the columns of the variables.
    pub fn new(
        summary: &Summary,
        covariates: usize,
        columns: &mut [Vec<f64>],
        within: Option<&Within>,
    ) -> Result<Self> {
        let (variables, responses) = (columns.len(), columns.len() - covariates);
        let mut swept = Self {
            doubts: vec![0.0; variables],
            left: vec![0.0; covariates],
            of_cells: vec![0.0; summary.counts.len() * responses],
            ..Self::default()
        };
        let (mut pure, mut matrix) = (
            vec![DoubleDouble::default(); responses * responses],
            DMatrix::zeros(variables, variables),
        );

        let spread = summary.spread.as_ref().unwrap_or(&summary.spread_of_rows);
        let triangles = spread
            .chunks_exact(variables * (variables + 1) / 2)
            .zip(&summary.counts)
            .enumerate();
        for (cell, (triangle, &count)) in triangles.filter(|entry| *entry.1.1 > 1.0) {
            for (row, column) in
                (0..variables).flat_map(|row| (0..variables).map(move |column| (row, column)))
            {
                matrix[(row, column)] =
                    triangle[row.max(column) * (row.max(column) + 1) / 2 + row.min(column)];
            }
            for row in if covariates > 0 {
                swept.sweep(&mut matrix, count)
            } else {
                Vec::new()
            } {
                columns
                    .iter_mut()
                    .zip(row)
                    .for_each(|(column, value)| column.push(value));
                swept.cells.push(cell as u32);
            }

            let left = matrix.view((covariates, covariates), (responses, responses));
            (0..responses).for_each(|at| swept.of_cells[cell * responses + at] = left[(at, at)]);
            pure.iter_mut()
                .zip(left.iter())
                .for_each(|(sum, value)| *sum += DoubleDouble::from(*value));
        }

        let pure = DMatrix::from_iterator(responses, responses, pure.iter().map(|sum| sum.high));
        (swept.df, swept.pure) = error(summary, swept.cells.len() as u64, pure, within)?;
        if summary.spread.is_none() || within.is_some() {
            swept.of_cells.clear();
        }
        Ok(swept)
    }
}

/// The df and the sums of the pure error, given those that the summary itself shows.
fn error(
    summary: &Summary,
    added: u64,
    shown: DMatrix<f64>,
    within: Option<&Within>,
) -> Result<(u64, Option<DMatrix<f64>>)> {
    let (observations, cells) = (
        summary.counts.iter().sum::<f64>() as u64,
        summary.counts.len() as u64,
    );
    let whole = (observations - cells).saturating_sub(added);
    let Some(within) = within else {
        return Ok((whole, summary.spread.is_some().then_some(shown)));
    };
    let (pooled, of_rows) = (
        summary.rows.saturating_sub(cells),
        observations.saturating_sub(summary.rows),
    );

    // Where rows of one cell are pooled, only the df can say whether `within` has their differences.
    match within.df {
        df if pooled == 0 || df == whole && added == 0 => Ok((df, Some(within.sscp.clone()))),
        df if df == of_rows => Ok((whole, Some(shown + &within.sscp))),
        df => Err(Diagnostic::new(Code::Data, format!("some rows of the summary share a cell, and `within df {df}` does not say whether it includes their differences"))
            .with_help(format!("give the error within the rows, on {of_rows} df; or declare the factor that tells those rows apart"))),
    }
}
