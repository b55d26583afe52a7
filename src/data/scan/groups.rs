//! The counts and spreads in the rows of summary data.

use super::{Batch, Chunk, ChunkNotes};
use crate::data::limits::{GROUP_SIZE, MAGNITUDE};
use crate::data::plan::SummaryColumns;
use crate::data::table::{Fault, shown};

impl Batch {
    pub(super) fn read_groups(
        &mut self,
        chunk: Chunk,
        summary: SummaryColumns,
        notes: &mut ChunkNotes,
    ) {
        for at in 0..self.entries.len() {
            let (count, squares) = match self.group(chunk, summary, at) {
                Ok(group) => group,
                Err(fault) => return self.stop(chunk, at, fault),
            };
            notes.lacks_spread |= count > 1.0 && summary.spread.is_none();
            self.cells.counts.push(count);
            // The one response comes last; a covariate is constant within a row.
            self.cells
                .spread
                .extend(std::iter::repeat_n(0.0, self.cells.triangle() - 1).chain([squares]));
        }
    }

    /// A row's count and its sum of squares.
    fn group(&self, chunk: Chunk, summary: SummaryColumns, at: usize) -> Result<(f64, f64), Fault> {
        let operands = &chunk.plan.operands;
        let value = |operand: usize| self.operands[at * operands.len() + operand].high;
        let refuse = |operand: usize, flaw: &str, help: &str| {
            let (entry, source) = (self.entries[at], operands[operand].source);
            let fact = match value(operand).is_nan() {
                true => format!("{} is missing", operands[operand].name),
                false => format!(
                    "{} is {}, which {flaw}",
                    operands[operand].name,
                    shown(&chunk.field(entry, source).value())
                ),
            };
            Err(Fault::new(fact)
                .in_column(chunk.heading(entry, source))
                .with_help(help))
        };
        let count = value(summary.count);
        let lacks_mean = self.cells.means_of(at).iter().any(|mean| mean.is_nan());
        if lacks_mean && (count == 0.0 || count.is_nan()) {
            return Ok((0.0, 0.0));
        }
        if count.fract() != 0.0 || !(1.0..=GROUP_SIZE).contains(&count) {
            let help =
                "n counts the observations behind the row's mean: a whole number from 1 to 1e15";
            return refuse(summary.count, "is not a count", help);
        }
        let Some((operand, squared)) = summary.spread.filter(|_| !lacks_mean) else {
            return Ok((count, 0.0));
        };
        let spread = value(operand);
        let variance = if squared { spread } else { spread * spread };
        if spread.is_nan() && count == 1.0 {
            Ok((count, 0.0))
        } else if spread.is_nan() {
            refuse(
                operand,
                "",
                "only a row with n = 1 may lack it; or remove the column and give `within`",
            )
        } else if spread < 0.0 {
            refuse(
                operand,
                "is negative",
                "a standard deviation or a variance is 0 or more",
            )
        } else if variance > MAGNITUDE * MAGNITUDE {
            refuse(
                operand,
                "is too large to analyse",
                "correct the value, or use a larger unit",
            )
        } else {
            Ok((count, variance * (count - 1.0)))
        }
    }
}
