//! From a chunk of text to its observations.
//!
//! The work goes a column at a time. A step that meets a fault cuts the list of observations short
//! there, so the fault that remains at the end is the chunk's first.

mod dropped;
mod groups;
mod levels;
mod memo;
mod numbers;
mod select;
mod shape;

pub use dropped::Dropped;
pub use levels::{Dictionary, Found, is_missing_label, label_in};
pub use numbers::{AMPLE_PROOFS, Doubt, Evidence, is_missing_number};
pub use select::{Sighting, Sightings};

use super::cells::Cells;
use super::limits::{MAGNITUDE, WIDE_VALUES};
use super::number::{Mark, Short};
use super::plan::{Operand, Plan, Source};
use super::table::{Fault, Field, Records, starts_filled};
use crate::math::wide::Wide;
use levels::MISSING;
use memo::Memo;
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
    /// The record's range among the bounds of fields, kept here to spare a look-up.
    first: u32,
    width: u32,
}

/// A chunk, split into records.
#[derive(Clone, Copy)]
struct View<'t> {
    plan: &'t Plan<'t>,
    text: &'t [u8],
    records: &'t Records,
    bounds: &'t [u32],
}

impl<'t> View<'t> {
    #[inline(always)]
    fn field(self, entry: Entry, source: Source) -> Field<'t> {
        let column = match source {
            Source::Column(column) => column,
            Source::Own => entry.column as usize,
            Source::Heading => return Field::new(&self.plan.header.raw[entry.column as usize]),
        };
        if column < entry.width as usize {
            Field::at(self.text, self.bounds, entry.first as usize + column)
        } else {
            Field::new(b"")
        }
    }

    /// The inner loop: converts fields into every `stride`-th slot until one needs more care, and
    /// returns the count of those done.
    #[inline(never)]
    fn fill<T>(
        self,
        source: Source,
        entries: &[Entry],
        (slots, stride): (&mut [T], usize),
        mut convert: impl FnMut(Field) -> Option<T>,
    ) -> usize {
        // A loop of its own for the usual source keeps the choice out of it.
        match source {
            Source::Column(column) => fill(
                entries,
                slots,
                stride,
                #[inline(always)]
                |entry| convert(self.field(entry, Source::Column(column))),
            ),
            _ => fill(entries, slots, stride, |entry| convert(self.field(entry, source))),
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

#[inline(always)]
fn fill<T>(
    entries: &[Entry],
    slots: &mut [T],
    stride: usize,
    mut convert: impl FnMut(Entry) -> Option<T>,
) -> usize {
    for (at, &entry) in entries.iter().enumerate() {
        let Some(value) = convert(entry) else { return at };
        slots[at * stride] = value;
    }
    entries.len()
}

/// The observations of a chunk as they take shape.
pub struct Batch {
    entries: Vec<Entry>,
    /// Per entry, the number from each operand.
    operands: Vec<Wide>,
    shorts: Vec<Short>,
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
            batch: Batch {
                entries: Vec::new(),
                operands: Vec::new(),
                shorts: Vec::new(),
                cells,
                fault: None,
            },
        }
    }

    /// Leaves the chunk's complete observations in `batch`, or gives its first fault and that line.
    pub fn scan(&mut self, text: &[u8]) -> Result<Notes, (Fault, u64)> {
        let Self { plan, shared, records, memos, selector, batch } = self;
        records.split(text, plan.header.separator);
        let view = View { plan, text, records, bounds: &records.bounds };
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
    #[inline(never)]
    fn list_entries(&mut self, view: View) -> u64 {
        let View { plan, text, records, bounds } = view;
        self.fault = records.unclosed.then(|| (shape::unclosed_quote(), records.line(records.len())));
        let entry = |(record, ends): (usize, &[u32])| Entry {
            record: record as u32,
            column: 0,
            first: ends[0],
            width: ends[1] - ends[0],
        };
        self.entries.clear();
        self.entries.extend(records.firsts.windows(2).enumerate().map(entry));
        let width = shape::plain_width(plan);
        let is_plain = |entry: &Entry| {
            Some(entry.width as usize) == width
                && starts_filled(&text[bounds[entry.first as usize] as usize..])
        };
        if !self.entries.iter().all(is_plain) {
            self.entries
                .retain(|entry| is_plain(entry) || !records.get(text, entry.record as usize).is_blank());
            let odd =
                self.entries.iter().enumerate().filter(|(_, entry)| Some(entry.width as usize) != width);
            let mut faults = odd.filter_map(|(at, entry)| {
                Some((at, shape::check(plan, records.get(text, entry.record as usize)).err()?))
            });
            if let Some((at, fault)) = faults.next() {
                self.stop(view, at, fault);
            }
        }
        let rows = self.entries.len();
        if let Err(exceeded) = WIDE_VALUES.check(rows * plan.wide.len()) {
            self.stop(view, 0, Fault::limit(&exceeded));
        } else if !plan.wide.is_empty() {
            let across =
                |&row: &Entry| plan.wide.iter().map(move |&column| Entry { column: column as u32, ..row });
            self.entries = self.entries.iter().flat_map(across).collect();
        }
        rows as u64
    }

    /// Returns whether any label is missing.
    fn read_levels(&mut self, view: View, dictionaries: &[Dictionary], memos: &mut [Memo<u32>]) -> bool {
        let factors = memos.len();
        self.cells.levels.resize(self.entries.len() * factors, 0);
        for (factor, (memo, dictionary)) in memos.iter_mut().zip(dictionaries).enumerate() {
            let (source, mut at) = (view.plan.factors[factor], 0);
            while at < self.entries.len() {
                let levels = &mut self.cells.levels[at * factors + factor..];
                at += view.fill(source, &self.entries[at..], (levels, factors), memo.finder());
                let Some(&entry) = self.entries.get(at) else { break };
                let field = view.field(entry, source);
                match dictionary.level(field).inspect(|&level| memo.insert(field, level)) {
                    Ok(level) => self.cells.levels[at * factors + factor] = level,
                    Err(fault) => self.stop(view, at, fault.in_column(view.heading(entry, source))),
                }
                at += 1;
            }
        }
        self.cells.levels.iter().fold(false, |gaps, &level| gaps | (level == MISSING))
    }

    fn read_operands(&mut self, view: View, mark: Mark, notes: &mut Notes) {
        let width = view.plan.operands.len();
        self.shorts.resize(self.entries.len(), Short::default());
        self.operands.resize(self.entries.len() * width, Wide::NAN);
        for (index, Operand { source, name }) in view.plan.operands.iter().enumerate() {
            let (mut numbers, mut at) = (Numbers::new(mark), 0);
            while at < self.entries.len() {
                let (entries, values) = (&self.entries[at..], &mut self.operands[at * width + index..]);
                at += numbers.read_run(view, *source, entries, &mut self.shorts, (values, width));
                let Some(&entry) = self.entries.get(at) else { break };
                match numbers.read(view, entry, *source) {
                    Ok(value) => self.operands[at * width + index] = value,
                    Err(fault) => self.stop(view, at, fault),
                }
                at += 1;
            }
            notes.evidence.push((name.clone(), numbers.evidence));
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
