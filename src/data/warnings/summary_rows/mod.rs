//! Totals, means and the like that stand among the observations.
//!
//! A word alone proves nothing, for `SD` may be short days and `Average` a grade. So a row is
//! pointed out when its numbers are that statistic of the rows above it, or when its label is out
//! of place: in a column of numbers, or once at an end of the table.

mod unmarked;

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::advice::{declare_to_keep, exclusion, shown_labels};
use super::statistics::{Marker, Statistic, WrittenNumber, is_margin};
use super::wide_columns::summarising_columns;
use crate::data::label::Label;
use crate::data::number::{DecimalMark, is_numeral};
use crate::data::plan::Plan;
use crate::data::plan::source::Source;
use crate::data::request::FactorColumn;
use crate::data::table::records::{Field, Record, Records};
use crate::diagnostic::{Code, Diagnostic};

/// The most kinds of marked row that are tested, the rows of each, and their columns.
const TESTED_KINDS: usize = 12;
const TESTED_ROWS: usize = 6;
const TESTED_COLUMNS: usize = 4;

struct Row<'t> {
    record: Record<'t>,
    line: u64,
    is_used: bool,
    is_marked: bool,
}

/// The rows in which one column names one statistic.
#[derive(Default)]
struct Kind {
    rows: Vec<usize>,
    /// Whether some row names it by a word that could mean something else.
    has_mistakable: bool,
    /// Whether some row's label says more than that word.
    has_partial: bool,
}

pub struct RowReview<'t> {
    plan: &'t Plan<'t>,
    mark: DecimalMark,
    rows: Vec<Row<'t>>,
    /// Some of the columns of responses, each with its number in every row.
    numbers: Vec<Vec<Option<WrittenNumber>>>,
}

impl<'t> RowReview<'t> {
    /// `used` holds the lines that gave observations, in order.
    pub fn warnings(
        plan: &'t Plan,
        mark: DecimalMark,
        text: &'t [u8],
        records: &'t Records,
        used: &[u64],
    ) -> Vec<Diagnostic> {
        let mut used = used.iter().peekable();
        let row = |(index, record)| {
            let line = plan.header.body.1 + 1 + records.line(index);
            Row {
                record,
                line,
                is_used: used.next_if_eq(&&line).is_some(),
                is_marked: false,
            }
        };
        let rows = records.iter(text).enumerate().map(row);
        let rows = rows
            .filter(|row| row.is_used || !row.record.is_blank())
            .collect();

        let mut review = Self {
            plan,
            mark,
            rows,
            numbers: Vec::new(),
        };
        let kinds = review.mark_rows();
        let columns = plan.response_columns().into_iter().take(TESTED_COLUMNS);
        review.numbers = columns.map(|column| review.numbers_in(column)).collect();

        let mut warnings = review.marked_rows(kinds);
        warnings.extend(review.unnumbered_rows().or_else(|| review.unmarked_foot()));
        warnings.extend(review.repeated_header());

        let used = review.rows.iter().filter(|row| row.is_used);
        let first: Vec<Record> = used.map(|row| row.record).take(20).collect();
        warnings.extend(summarising_columns(plan, mark, &first));
        warnings
    }

    fn number(&self, row: &Row, column: usize) -> Option<WrittenNumber> {
        WrittenNumber::parse(row.record.field(column), self.mark)
    }

    fn numbers_in(&self, column: usize) -> Vec<Option<WrittenNumber>> {
        self.rows
            .iter()
            .map(|row| self.number(row, column))
            .collect()
    }

    fn factor_in(&self, column: usize) -> Option<&FactorColumn> {
        let at = self
            .plan
            .factors
            .iter()
            .position(|&source| source == Source::Column(column))?;
        Some(&self.plan.request.factors[at])
    }

    /// Finds the rows that name a statistic, and returns those that were used, by column.
    fn mark_rows(&mut self) -> BTreeMap<(usize, Statistic), Kind> {
        let width = self
            .rows
            .iter()
            .map(|row| row.record.len())
            .max()
            .unwrap_or(0);
        let mut is_searched = vec![true; width];
        let declared = (0..width).filter(|&column| {
            self.factor_in(column)
                .is_some_and(|factor| factor.levels.is_some())
        });
        for column in declared
            .chain(self.plan.number_columns())
            .filter(|&column| column < width)
        {
            is_searched[column] = false;
        }

        let (mut kinds, mut markers) = (BTreeMap::<_, Kind>::new(), HashMap::default());
        for (at, row) in self.rows.iter_mut().enumerate() {
            for (column, field) in row.record.fields().enumerate() {
                let is_word = || field.raw().iter().any(|&byte| byte >= b'A');
                if !is_searched[column] || !is_word() {
                    continue;
                }
                let Some(marker) = *markers
                    .entry(field.raw())
                    .or_insert_with(|| Marker::of(&field.value()))
                else {
                    continue;
                };

                // A word that may mean anything does not keep its rows out of the others' sums.
                row.is_marked |= marker.is_whole || marker.is_unmistakable;
                if row.is_used {
                    let kind = kinds.entry((column, marker.statistic)).or_default();
                    kind.rows.push(at);
                    kind.has_mistakable |= !marker.is_unmistakable;
                    kind.has_partial |= !marker.is_whole;
                }
            }
        }
        kinds
    }

    fn marked_rows(&self, kinds: BTreeMap<(usize, Statistic), Kind>) -> Vec<Diagnostic> {
        let mut suspects = BTreeMap::<usize, Vec<usize>>::new();
        let few = kinds
            .iter()
            .filter(|(_, kind)| 2 * kind.rows.len() <= self.rows.len());
        for (&(column, statistic), kind) in few.take(TESTED_KINDS) {
            if self.is_computed(kind, column, statistic) || self.is_out_of_place(kind, column) {
                suspects.entry(column).or_default().extend(&kind.rows);
            }
        }
        suspects
            .into_iter()
            .filter_map(|(column, rows)| self.warning(column, rows))
            .collect()
    }

    /// Whether most of these rows hold the statistic that they name, and not by accident.
    fn is_computed(&self, kind: &Kind, column: usize, statistic: Statistic) -> bool {
        // A statistic is written once; rows in a run with the same labels are replicates.
        let are_replicates = |pair: &[usize]| {
            let label = |row: usize, column: usize| self.rows[row].record.field(column).raw();
            let factors = self
                .plan
                .factors
                .iter()
                .filter_map(|source| source.column());
            pair[0] + 1 == pair[1]
                && factors
                    .chain([column])
                    .all(|at| label(pair[0], at) == label(pair[1], at))
        };
        if kind.rows.windows(2).any(are_replicates) {
            return false;
        }

        let tested = &kind.rows[..kind.rows.len().min(TESTED_ROWS)];
        let chance = |&row: &usize| {
            let groups = self.groups_above(row, column);
            groups
                .iter()
                .find_map(|group| self.explains(statistic, row, group))
        };

        let chances: Vec<f64> = tested.iter().filter_map(chance).collect();
        let is_telling = !kind.has_mistakable && !self.holds_grades(column);
        let threshold = if is_telling { 0.2 } else { 0.002 };
        3 * chances.len() >= 2 * tested.len() && chances.iter().product::<f64>() < threshold
    }

    /// Whether a column that the script does not read is filled with a few words, of which
    /// `Average` may be one.
    fn holds_grades(&self, column: usize) -> bool {
        let labels = self.unmarked_labels(column);
        let distinct: HashSet<&[u8]> = labels.iter().map(|field| field.raw()).collect();
        self.factor_in(column).is_none()
            && 3 * labels.len() >= self.rows.len()
            && distinct.len() < labels.len().max(4)
            && !labels.iter().all(|field| is_numeral(&field.value()))
    }

    fn unmarked_labels(&self, column: usize) -> Vec<Field<'t>> {
        let rows = self.rows.iter().filter(|row| !row.is_marked);
        let fields = rows.map(|row| row.record.field(column));
        fields.filter(|field| !field.is_blank()).collect()
    }

    /// What a marked row may summarise: the run of rows above it, those above that share its other
    /// labels, or all those above.
    fn groups_above(&self, row: usize, marked_column: usize) -> [Vec<usize>; 3] {
        let is_marked = |&above: &usize| self.rows[above].is_marked;
        let run = (0..row)
            .rev()
            .skip_while(is_marked)
            .take_while(|above| !is_marked(above));
        let all: Vec<usize> = (0..row).filter(|above| !is_marked(above)).collect();

        let label = |row: usize, column: usize| self.rows[row].record.field(column).raw();
        let columns = self
            .plan
            .factors
            .iter()
            .filter_map(|source| source.column());
        let columns: Vec<usize> = columns.filter(|&column| column != marked_column).collect();
        let is_alike = |above: &usize| {
            columns
                .iter()
                .all(|&column| label(*above, column) == label(row, column))
        };
        [
            run.collect(),
            all.iter().copied().filter(is_alike).collect(),
            all,
        ]
    }

    /// The chance of an accident, if most of the row's numbers are this statistic of the group.
    fn explains(&self, statistic: Statistic, row: usize, group: &[usize]) -> Option<f64> {
        let (mut given, mut chances) = (0, Vec::new());
        for column in &self.numbers {
            if let Some(number) = column[row] {
                let values = group.iter().filter_map(|&row| Some(column[row]?.value));
                chances.extend(statistic.explains(number, &mut values.collect::<Vec<_>>()));
                given += 1;
            }
        }
        (2 * chances.len() > given).then(|| chances.iter().product())
    }

    fn is_out_of_place(&self, kind: &Kind, column: usize) -> bool {
        let labels = self.unmarked_labels(column);
        if kind.has_partial || labels.len() < 4.max(self.rows.len() / 2) {
            return false;
        }

        let distinct: HashSet<&[u8]> = labels.iter().map(|field| field.raw()).collect();
        let is_apart = |rows: &[Row]| rows.iter().all(|row| row.is_marked || !row.is_used);
        let first = kind.rows[0];
        let (is_at_head, is_at_foot) =
            (is_apart(&self.rows[..first]), is_apart(&self.rows[first..]));
        if kind.has_mistakable {
            // A real treatment would be replicated as the others are.
            let is_lone = kind.rows.len() == 1 && labels.len() >= 3 * distinct.len();
            return is_lone && self.factor_in(column).is_some() && (is_at_head || is_at_foot);
        }

        let is_among_numbers = labels.iter().all(|field| is_numeral(&field.value()));
        let is_rare = kind.rows.len() == 1 || 2 * kind.rows.len() * distinct.len() < labels.len();
        is_among_numbers || is_rare && is_at_foot && !self.holds_grades(column)
    }

    fn warning(&self, column: usize, mut rows: Vec<usize>) -> Option<Diagnostic> {
        let (factor, header) = (self.factor_in(column), self.plan.header);
        let label = |row: usize| Label::new(&self.rows[row].record.field(column).value());
        // The review of the levels points these out.
        rows.retain(|&row| factor.is_none() || !is_margin(label(row).text()));
        rows.sort_unstable();
        let labels: IndexSet<Label> = rows.iter().map(|&row| label(row)).collect();
        let labels = Vec::from_iter(labels);

        let lines = self
            .plan
            .place
            .some_lines(rows.iter().map(|&row| self.rows[row].line));
        let (marked, pronoun) = match (rows.len(), shown_labels(&labels)) {
            (0, _) => return None,
            (1, labels) => (
                format!(
                    "the row marked {labels} seems to summarise others, but is read as an \
                     observation"
                ),
                "it",
            ),
            (_, labels) => (
                format!(
                    "the rows marked {labels} seem to summarise others, but are read as \
                     observations"
                ),
                "them",
            ),
        };

        let heading = header
            .headings
            .get(column)
            .map(Label::text)
            .filter(|text| !text.is_empty());
        let help = match factor.map(|factor| factor.name.as_str()).or(heading) {
            Some(name) => format!(
                "to leave {pronoun} out, {}",
                exclusion(self.plan.request, name, &labels)
            ),
            None => format!(
                "delete {pronoun}, or give column {} a heading that `where` can name",
                column + 1
            ),
        };
        let keep = factor.map(|factor| declare_to_keep(&factor.name));
        Some(
            Diagnostic::new(Code::SuspectRows, format!("{marked} ({lines})"))
                .with_help(help)
                .with_helps(keep),
        )
    }
}
