//! Rows that summarise others, or repeat the header, with no known word to say so.

use super::{RowReview, TESTED_COLUMNS, TESTED_ROWS};
use crate::data::number::is_numeral;
use crate::data::warnings::statistics::Statistic;
use crate::diagnostic::{Code, Diagnostic};

const STATISTICS: [(Statistic, &str); 2] = [(Statistic::Sum, "total"), (Statistic::Mean, "mean")];

impl RowReview<'_> {
    /// A column that numbers the observations has a word or a gap where a group's mean stands.
    pub(super) fn unnumbered_rows(&self) -> Option<Diagnostic> {
        let unread = (self.plan.header.named().map(|(column, _)| column))
            .filter(|&column| !self.plan.used[column]);
        unread.take(TESTED_COLUMNS).find_map(|column| {
            let is_gap = |&row: &usize| !is_numeral(&self.rows[row].record.field(column).value());
            let gaps: Vec<usize> = (0..self.rows.len()).filter(is_gap).collect();
            let is_observed = |&row: &usize| self.rows[row].is_used && !self.rows[row].is_marked;
            if gaps.len() < 2 || !gaps.iter().all(is_observed) {
                return None;
            }

            let starts = || [0].into_iter().chain(gaps.iter().map(|gap| gap + 1));
            let (_, name) = STATISTICS.into_iter().find(|&(statistic, _)| {
                let chances = (gaps.iter().zip(starts()).take(TESTED_ROWS))
                    .map(|(&gap, start)| self.explains(statistic, gap, &Vec::from_iter(start..gap)));
                chances.product::<Option<f64>>().is_some_and(|chance| chance < 0.002)
            })?;

            let lines = self.plan.place.some_lines(gaps.iter().map(|&gap| self.rows[gap].line));
            let fact = format!("rows hold the {name}s of the groups above them, but are read as observations ({lines})");
            let help = "if they are none, delete them, or leave them out with `where`";
            Some(Diagnostic::new(Code::SuspectRows, fact).with_help(help))
        })
    }

    /// With no word to go by, the arithmetic must leave no room for an accident.
    pub(super) fn unmarked_foot(&self) -> Option<Diagnostic> {
        let fewest_above = if self.numbers.len() > 1 { 3 } else { 8 };
        let feet = self.rows.len().saturating_sub(3).max(fewest_above)..self.rows.len();
        for foot in feet.filter(|&foot| self.rows[foot].is_used && !self.rows[foot].is_marked) {
            let above: Vec<usize> = (0..foot).filter(|&row| !self.rows[row].is_marked).collect();
            for (statistic, name) in STATISTICS {
                if self
                    .explains(statistic, foot, &above)
                    .is_some_and(|chance| chance < 1e-5)
                {
                    let line = self.plan.place.some_lines([self.rows[foot].line]);
                    let fact = format!(
                        "a row holds the {name} of those above it, but is read as an \
                         observation ({line})"
                    );
                    let help = "if it is none, delete it, or leave it out with `where`";
                    return Some(Diagnostic::new(Code::SuspectRows, fact).with_help(help));
                }
            }
        }
        None
    }

    /// A header with words in it is passed over where it recurs; one of numbers might be data.
    pub(super) fn repeated_header(&self) -> Option<Diagnostic> {
        let header = self.plan.header;
        if header.named().count() < 3 || !header.named().any(|(_, heading)| heading.is_number()) {
            return None;
        }
        let repeats = self
            .rows
            .iter()
            .filter(|row| row.is_used && header.is_repeated_by(row.record));
        let lines: Vec<u64> = repeats.map(|row| row.line).collect();
        lines.first()?;

        let fact = format!(
            "a row equals the header, but is read as observations ({})",
            self.plan.place.some_lines(lines)
        );
        Some(
            Diagnostic::new(Code::SuspectRows, fact)
                .with_help("if it only repeats the headings, delete it"),
        )
    }
}
