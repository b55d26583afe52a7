//! The columns of wide data that summarise the others in each row.

use super::advice::{declare_to_keep, shown_labels, written_labels};
use super::statistics::{Marker, Statistic, WrittenNumber, is_margin};
use crate::data::number::DecimalMark;
use crate::data::plan::Plan;
use crate::data::request::FactorColumn;
use crate::data::table::header::Header;
use crate::data::table::records::Record;
use crate::diagnostic::{Code, Diagnostic};

struct WideRows<'t> {
    header: &'t Header,
    mark: DecimalMark,
    rows: &'t [Record<'t>],
    /// The levels whose headings name no statistic.
    plain: Vec<usize>,
}

/// Judges by some of the rows that were used.
pub fn summarising_columns(plan: &Plan, mark: DecimalMark, rows: &[Record]) -> Option<Diagnostic> {
    let (request, header, columns) = (plan.request, plan.header, &plan.wide.columns);
    let &[factor] = request.layout.wide_factors() else {
        return None;
    };
    let FactorColumn { name, levels, .. } = &request.factors[factor];
    if levels.is_some() || (request.filter.as_ref()).is_some_and(|filter| filter.names(name)) {
        return None;
    }

    let mut plain = columns.clone();
    plain.retain(|&column| Marker::of(header.heading(column)).is_none());
    let wide = WideRows {
        header,
        mark,
        rows,
        plain,
    };
    let (summaries, others): (Vec<usize>, Vec<usize>) =
        columns.iter().partition(|&&column| wide.is_summary(column));
    // The review of the levels points out the margins.
    summaries
        .iter()
        .find(|&&column| !is_margin(header.heading(column)))?;

    let heading = |&column: &usize| &header.headings[column];
    let found = shown_labels(summaries.iter().map(heading));
    let others = written_labels(others.iter().map(heading));
    let fact = format!("`{name}` has {found} among its levels, which may summarise the others");
    let help = format!("to read only the other columns, list them:\nfactor {name}: {others}");
    Some(Diagnostic::new(Code::SuspectValues, fact).with_helps([help, declare_to_keep(name)]))
}

impl WideRows<'_> {
    fn is_summary(&self, column: usize) -> bool {
        let has_digits =
            |&column: &usize| (self.header.heading(column)).contains(|c: char| c.is_ascii_digit());
        let is_series = self.plain.len() > 1 && self.plain.iter().all(has_digits);

        match Marker::of(self.header.heading(column)) {
            Some(marker) if marker.is_unmistakable && marker.is_whole && is_series => true,
            Some(marker) => self.chance(column, marker.statistic) < 0.02,
            None if Some(&column) != self.plain.last() => false,
            None => {
                (self.chance(column, Statistic::Sum)).min(self.chance(column, Statistic::Mean))
                    < 1e-5
            }
        }
    }

    /// The chance of an accident if, in nearly each row, a column is this statistic of the others;
    /// and else 1.
    fn chance(&self, column: usize, statistic: Statistic) -> f64 {
        let (mut given, mut chances) = (0, Vec::new());
        for row in self.rows {
            let number = |column: usize| WrittenNumber::parse(row.field(column), self.mark);
            let others = self.plain.iter().filter(|&&other| other != column);
            if let Some(own) = number(column) {
                let values = others.filter_map(|&other| Some(number(other)?.value));
                chances.extend(statistic.explains(own, &mut values.collect::<Vec<_>>()));
                given += 1;
            }
        }

        let is_regular = given >= 3 && 5 * chances.len() >= 4 * given;
        if is_regular {
            chances.iter().product()
        } else {
            1.0
        }
    }
}
