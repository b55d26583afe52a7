//! From a chunk of text to its observations.

mod batch;
mod dropped;
mod express;
mod groups;
mod levels;
mod memo;
mod numbers;
mod select;
mod shape;
mod view;
mod weights;

pub use dropped::Dropped;
pub use levels::{Dictionary, Found, is_missing_label, label_in};
pub use numbers::{AMPLE_PROOFS, Doubt, Evidence, is_missing_number};
pub use select::{Sighting, Sightings};

use super::cells::Cells;
use super::number::Mark;
use super::plan::Plan;
use super::table::{Fault, Records};
use batch::{Batch, undefined};
use express::Express;
use memo::Memo;
use select::Selector;
use view::{Entry, View};

/// What all the workers of a pass have in common.
pub struct Shared {
    pub mark: Mark,
    /// Whether the observations of a cell may be given as one group.
    pub may_pool: bool,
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

/// One thread's means of scanning, kept from chunk to chunk.
pub struct Scanner<'a> {
    plan: &'a Plan<'a>,
    shared: &'a Shared,
    records: Records,
    memos: Vec<Memo<u32>>,
    selector: Selector<'a>,
    express: Option<Express>,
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
            express: Express::new(plan).filter(|_| shared.may_pool),
            batch: Batch::new(cells),
        }
    }

    /// Leaves the chunk's complete observations in `batch`, or gives its first fault and that line.
    pub fn scan(&mut self, text: &[u8]) -> Result<Notes, (Fault, u64)> {
        let Self {
            plan,
            shared,
            records,
            memos,
            selector,
            express,
            batch,
        } = self;
        records.split(text, plan.header.separator);
        let view = View {
            plan,
            text,
            records,
            bounds: &records.bounds,
        };
        if let Some(notes) = express
            .as_mut()
            .and_then(|express| express.scan(view, shared, &mut batch.cells))
        {
            return Ok(notes);
        }
        batch.cells.counts.clear();
        batch.cells.spread.clear();
        batch.cells.weights.clear();
        let mut notes = Notes {
            lines: records.line(records.len()),
            ..Notes::default()
        };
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
        if let Some((program, weight)) = plan.weight.as_ref().zip(plan.request.weight.as_ref()) {
            gaps |= batch.read_weights(view, program, &weight.name);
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
        self.batch
            .entries
            .iter()
            .map(|entry| self.records.line(entry.record as usize))
    }
}
