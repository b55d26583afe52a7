//! From a chunk of text to its observations.
//!
//! The work goes a column at a time. A step that meets a fault cuts the list of observations short
//! there, so the fault that remains at the end is the chunk's first.

mod dropped;
mod groups;
mod levels;
mod numbers;
mod select;
mod shape;

pub use dropped::Dropped;
pub use levels::{Dictionary, Found, is_missing_label, label_in};
pub use numbers::{Doubt, Evidence, is_missing_number};
pub use select::{Sighting, Sightings};

use super::cells::Cells;
use super::limits::{MAGNITUDE, WIDE_VALUES};
use super::number::Mark;
use super::plan::{Plan, Source};
use super::table::{Fault, Field, Records};
use crate::math::wide::Wide;
use levels::{MISSING, Memo};
use numbers::Numbers;
use select::Selector;

/// What all the workers of a pass have in common.
pub struct Shared {
    pub mark: Mark,
    pub dictionaries: Vec<Dictionary>,
    pub sightings: Sightings,
}

/// What a chunk tells besides its observations. Lines count from the chunk's start.
#[derive(Default)]
pub struct Notes {
    pub lines: u64,
    /// The rows that are not blank.
    pub rows: u64,
    /// The observations that `where` let through.
    pub selected: u64,
    pub evidence: Vec<(String, Evidence)>,
    pub dropped: Dropped,
    /// Whether some row of a summary stands for several observations and gives no spread.
    pub lacks_spread: bool,
}

/// An observation: a record, and in wide data a column of it.
#[derive(Clone, Copy)]
struct Entry {
    record: u32,
    column: u32,
}

/// A chunk, split into records.
#[derive(Clone, Copy)]
struct View<'t> {
    plan: &'t Plan<'t>,
    text: &'t [u8],
    records: &'t Records,
}

impl<'t> View<'t> {
    #[inline(always)]
    fn field(self, entry: Entry, source: Source) -> Field<'t> {
        let record = self.records.get(self.text, entry.record as usize);
        match source {
            Source::Column(column) => record.field(column),
            Source::Own => record.field(entry.column as usize),
            Source::Heading => Field::new(&self.plan.header.raw[entry.column as usize]),
        }
    }

    fn line(self, entry: Entry) -> u64 {
        self.records.line(entry.record as usize)
    }

    fn heading(self, entry: Entry, source: Source) -> &'t str {
        let column = if let Source::Column(column) = source { column } else { entry.column as usize };
        self.plan.header.headings[column].text()
    }
}

/// The observations of a chunk as they take shape.
pub struct Batch {
    entries: Vec<Entry>,
    /// Per entry, the number from each operand.
    operands: Vec<Wide>,
    pub cells: Cells,
    fault: Option<(Fault, u64)>,
}

impl Batch {
    #[cold]
    fn stop(&mut self, view: View, at: usize, fault: Fault) {
        self.fault = Some((fault, view.line(self.entries[at])));
        self.entries.truncate(at);
    }
}

/// One thread's means of scanning, kept from chunk to chunk.
pub struct Scanner<'a> {
    plan: &'a Plan<'a>,
    shared: &'a Shared,
    records: Records,
    memos: Vec<Memo<u32>>,
    selector: Selector<'a>,
    pub batch: Batch,
}

impl<'a> Scanner<'a> {
    pub fn new(plan: &'a Plan<'a>, shared: &'a Shared) -> Self {
        let cells = Cells::new(plan.factors.len(), plan.programs.len());
        Self {
            plan,
            shared,
            records: Records::default(),
            memos: plan.factors.iter().map(|_| Memo::default()).collect(),
            selector: Selector::new(shared),
            batch: Batch { entries: Vec::new(), operands: Vec::new(), cells, fault: None },
        }
    }

    /// Leaves the chunk's complete observations in `batch`, or gives its first fault and that line.
    pub fn scan(&mut self, text: &[u8]) -> Result<Notes, (Fault, u64)> {
        let Self { plan, shared, records, memos, selector, batch } = self;
        records.split(text, plan.header.separator);
        let view = View { plan, text, records };
        let mut notes = Notes { lines: records.line(records.len()), ..Notes::default() };
        notes.rows = batch.list_entries(view);
        if let Some(filter) = &plan.filter {
            selector.select(filter, view, batch, &mut notes);
        }
        notes.selected = batch.entries.len() as u64;
        let mut gaps = batch.read_levels(view, &shared.dictionaries, memos);
        batch.read_operands(view, shared.mark, &mut notes);
        gaps |= batch.compute(view);
        if let Some(grouping) = plan.grouping {
            batch.read_groups(view, grouping, &mut notes);
        }
        if let Some(fault) = batch.fault.take() {
            return Err(fault);
        }
        if gaps {
            batch.drop_incomplete(view, &mut notes.dropped);
        }
        Ok(notes)
    }

    /// The line of each observation in `batch`.
    pub fn lines(&self) -> impl Iterator<Item = u64> {
        self.batch.entries.iter().map(|entry| self.records.line(entry.record as usize))
    }
}

impl Batch {
    /// Returns the count of rows.
    fn list_entries(&mut self, view: View) -> u64 {
        let View { plan, text, records } = view;
        self.entries.clear();
        self.fault = records.unclosed.then(|| (shape::unclosed_quote(), records.line(records.len())));
        let (width, mut rows) = (shape::plain_width(plan), 0);
        for (index, record) in records.iter(text).enumerate() {
            if record.is_blank() {
                continue;
            }
            if Some(record.len()) != width
                && let Err(fault) = shape::check(plan, record)
            {
                self.fault = Some((fault, records.line(index)));
                break;
            }
            rows += 1;
            let entry = |column: usize| Entry { record: index as u32, column: column as u32 };
            if plan.wide.is_empty() {
                self.entries.push(entry(0));
            } else if let Err(exceeded) = WIDE_VALUES.check(self.entries.len()) {
                self.fault = Some((Fault::limit(&exceeded), records.line(index)));
                self.entries.clear();
                break;
            } else {
                self.entries.extend(plan.wide.iter().copied().map(entry));
            }
        }
        rows
    }

    /// Returns whether any label is missing.
    fn read_levels(&mut self, view: View, dictionaries: &[Dictionary], memos: &mut [Memo<u32>]) -> bool {
        let factors = memos.len();
        self.cells.levels.resize(self.entries.len() * factors, 0);
        let mut gaps = false;
        for (factor, (memo, dictionary)) in memos.iter_mut().zip(dictionaries).enumerate() {
            let source = view.plan.factors[factor];
            let rows = self.entries.iter().zip(self.cells.levels.chunks_exact_mut(factors));
            let done = rows.enumerate().try_for_each(|(at, (&entry, levels))| {
                let field = view.field(entry, source);
                let level = memo.get(field, || dictionary.level(field)).map_err(|fault| (at, fault))?;
                levels[factor] = level;
                gaps |= level == MISSING;
                Ok(())
            });
            if let Err((at, fault)) = done {
                self.stop(view, at, Fault::in_column(fault, view.heading(self.entries[at], source)));
            }
        }
        gaps
    }

    fn read_operands(&mut self, view: View, mark: Mark, notes: &mut Notes) {
        let width = view.plan.operands.len();
        self.operands.resize(self.entries.len() * width, Wide::NAN);
        for (index, operand) in view.plan.operands.iter().enumerate() {
            let mut numbers = Numbers::new(mark, view.plan.in_sheet);
            let rows = self.entries.iter().zip(self.operands.chunks_exact_mut(width));
            let done = rows.enumerate().try_for_each(|(at, (&entry, operands))| {
                operands[index] = numbers.read(view, entry, operand.source).map_err(|fault| (at, fault))?;
                Ok(())
            });
            if let Err((at, fault)) = done {
                self.stop(view, at, fault);
            }
            notes.evidence.push((operand.name.clone(), numbers.evidence));
        }
    }

    /// Fills in the variables, and returns whether any is missing.
    fn compute(&mut self, view: View) -> bool {
        let plan = view.plan;
        let name = |variable: usize| plan.request.variables().nth(variable).map_or("", |found| &found.name);
        if plan.is_direct() {
            std::mem::swap(&mut self.cells.means, &mut self.operands);
        } else {
            self.cells.means.clear();
            let width = plan.operands.len();
            'rows: for at in 0..self.entries.len() {
                for (variable, program) in plan.programs.iter().enumerate() {
                    match program.run(&self.operands[at * width..][..width]) {
                        Ok(value) => self.cells.means.push(value),
                        Err(reason) => {
                            self.stop(view, at, undefined(name(variable), &reason));
                            break 'rows;
                        }
                    }
                }
            }
        }
        let variables = self.cells.variables;
        self.cells.means.truncate(self.entries.len() * variables);
        let means = &self.cells.means;
        if means.iter().all(|value| value.high.abs() <= MAGNITUDE) {
            return false;
        }
        if let Some(at) = means.iter().position(|value| value.high.abs() > MAGNITUDE) {
            let fact =
                format!("`{}` is {:e}, which is too large to analyse", name(at % variables), means[at].high);
            self.stop(
                view,
                at / variables,
                Fault::new(fact).with_help("correct the value, or use a larger unit"),
            );
        }
        true
    }
}

fn undefined(name: &str, reason: &str) -> Fault {
    Fault::new(format!("`{name}` cannot be computed: {reason}"))
        .with_help("correct the value, change the formula, or leave such rows out with `where`")
}
