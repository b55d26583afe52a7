//! The counts and spreads in the rows of summary data.

use super::batch::Batch;
use super::chunk::{Chunk, Entry};
use super::notes::ChunkNotes;
use crate::data::limits::{GROUP_SIZE, MAGNITUDE};
use crate::data::plan::source::Operand;
use crate::data::plan::summary_columns::{SpreadColumn, SummaryColumns};
use crate::data::table::place::{Fault, shown};
use crate::math::double_double::DoubleDouble;

/// The numbers in one row of a summary.
struct SummaryRow<'r> {
    chunk: Chunk<'r>,
    entry: Entry,
    operands: &'r [DoubleDouble],
    lacks_mean: bool,
}

impl Batch {
    pub(super) fn read_groups(
        &mut self,
        chunk: Chunk,
        columns: &SummaryColumns,
        notes: &mut ChunkNotes,
    ) {
        let (width, triangle) = (chunk.plan.operands.len(), self.cells.triangle());
        self.cells.spread.resize(self.entries.len() * triangle, 0.0);

        for at in 0..self.entries.len() {
            let row = SummaryRow {
                chunk,
                entry: self.entries[at],
                operands: &self.operands[at * width..][..width],
                lacks_mean: self.cells.means_of(at).iter().any(|mean| mean.is_nan()),
            };
            match row.read(columns, &mut self.cells.spread[at * triangle..][..triangle]) {
                Ok(count) => {
                    notes.lacks_spread |= count > 1.0 && columns.spreads.is_empty();
                    self.cells.counts.push(count);
                }
                Err(fault) => return self.stop(chunk, at, fault),
            }
        }
    }
}

impl SummaryRow<'_> {
    /// Returns the row's count, and fills in its sums of squares and products. A covariate with no
    /// spread of its own is constant within the row.
    fn read(&self, columns: &SummaryColumns, products: &mut [f64]) -> Result<f64, Fault> {
        let count = self.operands[columns.count].high;
        if self.lacks_mean && (count == 0.0 || count.is_nan()) {
            return Ok(0.0);
        }
        if count.fract() != 0.0 || !(1.0..=GROUP_SIZE).contains(&count) {
            let help =
                "n counts the observations behind the row's mean: a whole number from 1 to 1e15";
            return Err(self.refusal(columns.count, "is not a count", help));
        }
        if self.lacks_mean {
            return Ok(count);
        }

        let slot = |(row, column): (usize, usize)| row * (row + 1) / 2 + column;
        for spread in &columns.spreads {
            products[slot(spread.pair)] = self.covariance(spread, count)? * (count - 1.0);
        }

        for &SpreadColumn {
            operand,
            pair: (row, column),
            ..
        } in &columns.spreads
        {
            let bound = products[slot((row, row))].sqrt() * products[slot((column, column))].sqrt();
            // A constant's variance may be 0 where rounding has left a trace in its covariances.
            if bound > 0.0 && products[slot((row, column))].abs() > bound * (1.0 + 1e-6) {
                let help =
                    "a covariance is no larger than the product of the two standard deviations";
                return Err(self.refusal(operand, "implies a correlation beyond 1", help));
            }
        }
        Ok(count)
    }

    fn covariance(&self, column: &SpreadColumn, count: f64) -> Result<f64, Fault> {
        let given = self.operands[column.operand].high;
        let covariance = if column.is_deviation {
            given * given
        } else {
            given
        };

        let (flaw, help) = if given.is_nan() && count == 1.0 {
            return Ok(0.0);
        } else if given.is_nan() {
            (
                "",
                "only a row with n = 1 may lack it; or remove the column and give `within`",
            )
        } else if given < 0.0 && column.pair.0 == column.pair.1 {
            (
                "is negative",
                "a standard deviation or a variance is 0 or more",
            )
        } else if covariance.abs() > MAGNITUDE * MAGNITUDE {
            (
                "is too large to analyse",
                "correct the value, or use a larger unit",
            )
        } else {
            return Ok(covariance);
        };
        Err(self.refusal(column.operand, flaw, help))
    }

    fn refusal(&self, operand: usize, flaw: &str, help: &str) -> Fault {
        let Operand { name, source, .. } = &self.chunk.plan.operands[operand];
        let text = shown(&self.chunk.field(self.entry, *source).value());
        let fact = match self.operands[operand].is_nan() {
            true => format!("{name} is missing"),
            false => format!("{name} is {text}, which {flaw}"),
        };
        Fault::new(fact)
            .in_column(self.chunk.heading(self.entry, *source))
            .with_help(help)
    }
}
