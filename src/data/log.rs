//! What a pass has learnt besides its observations.

use std::collections::BTreeMap;

use super::dataset::LevelOrder;
use super::label::Label;
use super::plan::Plan;
use super::scan::dropped::Dropped;
use super::scan::notes::ChunkNotes;
use super::scan::numbers::{AmbiguousNumber, MarkEvidence};
use super::scan::range::ValueRange;
use super::summary::Input;
use super::table::place::{Cure, Place};
use super::table::records::Separator;
use crate::diagnostic::{Code, Diagnostic};
use crate::math::double_double::DoubleDouble;

/// A table's index among those read, and a line in it.
pub type Position = (usize, u64);

/// The notes of all the chunks so far.
#[derive(Default)]
pub struct PassLog {
    pub inputs: Vec<Input>,
    /// The tables that are not blank, each with its separator.
    pub tables: Vec<(Place, Separator)>,
    pub rows: u64,
    pub selected: u64,
    pub dropped: Dropped,
    pub lacks_spread: bool,
    pub lacks_response: bool,
    /// If there are weights, each variable's plain total over the observations.
    pub unweighted_totals: Vec<DoubleDouble>,

    /// By column; the ambiguous numbers have moved to `ambiguous`.
    pub evidence: BTreeMap<String, MarkEvidence>,
    /// By column and by whether it was taken for thousands, the first ambiguous number.
    pub ambiguous: BTreeMap<(String, bool), (Position, AmbiguousNumber)>,
    /// Whether a label such as `0,5` was met in text that is not separated by commas.
    pub comma_labels: bool,
    /// Where the pass failed, if another reading would have got past that value.
    pub curable: Option<(Cure, Position)>,

    /// What files of typed columns say of the declared names, and of each factor's order.
    pub variable_labels: Vec<(String, String)>,
    pub level_orders: BTreeMap<usize, LevelOrder>,
    /// The labels in the headings that declared levels passed over.
    pub unread_labels: Vec<Label>,
    /// By column.
    pub ranges: BTreeMap<String, ValueRange>,
    /// Whether some table was too long for its rows to be examined for totals.
    pub has_long_table: bool,
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<String>,
    /// What may lie behind an error, should one come.
    pub hints: Vec<String>,
}

impl PassLog {
    /// Takes what is known of a table before its rows, and returns its index.
    pub fn begin(&mut self, plan: &Plan) -> usize {
        self.lacks_response |= plan.lacks_response;
        if self.variable_labels.is_empty() {
            self.variable_labels = plan.variable_labels();
        }
        for (factor, &source) in plan.factors.iter().enumerate() {
            if let Some(column) = plan.stored(source) {
                self.level_orders
                    .entry(factor)
                    .or_default()
                    .merge(&LevelOrder::of(column));
            }
        }
        let unread = plan.wide.unread.iter().flat_map(|(_, labels)| labels);
        self.unread_labels
            .extend(unread.map(|label| Label::new(label)));

        self.tables
            .push((plan.place.clone(), plan.header.separator));
        self.tables.len() - 1
    }

    /// Adds the notes of the chunk that starts here.
    pub fn absorb(&mut self, notes: ChunkNotes, (table, line): Position) {
        let place = |within: u64| (table, line + within);
        self.rows += notes.rows;
        self.selected += notes.selected;
        self.lacks_spread |= notes.lacks_spread;
        self.dropped.absorb(notes.dropped, place);
        for (column, range) in notes.ranges {
            self.ranges.entry(column).or_default().absorb(range, place);
        }

        self.unweighted_totals
            .resize(notes.unweighted_totals.len(), DoubleDouble::default());
        for (total, more) in self
            .unweighted_totals
            .iter_mut()
            .zip(notes.unweighted_totals)
        {
            *total += more;
        }

        for (column, more) in notes.evidence {
            for (number, grouped) in more.ambiguous.into_iter().zip([false, true]) {
                if let Some(number) = number {
                    let first = self.ambiguous.entry((column.clone(), grouped));
                    first.or_insert((place(number.line), number));
                }
            }
            let evidence = self.evidence.entry(column).or_default();
            evidence.proofs += more.proofs;
            evidence.thousands += more.thousands;
            evidence.hundreds += more.hundreds;
        }
    }

    /// Adds to an error in the data what may lie behind it.
    pub fn explain(&self, error: Diagnostic) -> Diagnostic {
        let is_of_data = error.is(Code::Data) || error.is(Code::UnknownLevel);
        error.with_helps(self.hints.iter().take(4).filter(|_| is_of_data).cloned())
    }

    /// `trial.csv, line 4`.
    pub fn place_of(&self, (table, line): Position) -> String {
        self.tables[table].0.some_lines([line])
    }
}
