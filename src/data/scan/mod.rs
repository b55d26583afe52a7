//! From a chunk of text to its observations.

mod batch;
mod chunk;
mod dropped;
mod field_cache;
mod groups;
mod integer_sums;
mod levels;
mod numbers;
mod select;
mod shape;
mod weights;

pub use dropped::Dropped;
pub use levels::{FoundLevels, LevelDictionary, is_missing_label, label_in};
pub use numbers::{AMPLE_PROOFS, AmbiguousNumber, MarkEvidence, is_missing_number};
pub use select::{LabelSearch, LabelSearches};

use super::cells::Cells;
use super::number::DecimalMark;
use super::plan::Plan;
use super::table::{Fault, Records};
use batch::{Batch, undefined};
use chunk::{Chunk, Entry};
use field_cache::FieldCache;
use integer_sums::IntegerSums;
use select::Selector;

/// What all the workers of a pass have in common.
pub struct PassState {
    pub mark: DecimalMark,
    /// Whether the observations of a cell may be given as one group.
    pub may_pool: bool,
    pub dictionaries: Vec<LevelDictionary>,
    pub searches: LabelSearches,
}

/// What a chunk tells besides its observations. Lines count from the chunk's start.
#[derive(Default)]
pub struct ChunkNotes {
    pub lines: u64,
    /// The rows that are not blank.
    pub rows: u64,
    /// The observations that `where` let through.
    pub selected: u64,
    pub evidence: Vec<(String, MarkEvidence)>,
    pub dropped: Dropped,
    /// Whether some row of a summary stands for several observations and gives no spread.
    pub lacks_spread: bool,
}

/// One thread's means of scanning, kept from chunk to chunk.
pub struct Scanner<'a> {
    plan: &'a Plan<'a>,
    shared: &'a PassState,
    records: Records,
    caches: Vec<FieldCache<u32>>,
    selector: Selector<'a>,
    integer_sums: Option<IntegerSums>,
    pub batch: Batch,
}

impl<'a> Scanner<'a> {
    pub fn new(plan: &'a Plan<'a>, shared: &'a PassState) -> Self {
        let cells = Cells::new(plan.factors.len(), plan.formulas.len());
        Self {
            plan,
            shared,
            records: Records::default(),
            caches: plan.factors.iter().map(|_| FieldCache::default()).collect(),
            selector: Selector::new(shared),
            integer_sums: IntegerSums::new(plan).filter(|_| shared.may_pool),
            batch: Batch::new(cells),
        }
    }

    /// Leaves the chunk's complete observations in `batch`, or gives its first fault and that line.
    pub fn scan(&mut self, text: &[u8]) -> Result<ChunkNotes, (Fault, u64)> {
        let Self {
            plan,
            shared,
            records,
            caches,
            selector,
            integer_sums,
            batch,
        } = self;
        records.split(text, plan.header.separator);
        let chunk = Chunk {
            plan,
            text,
            records,
            bounds: &records.bounds,
        };
        if let Some(notes) = integer_sums
            .as_mut()
            .and_then(|integer_sums| integer_sums.scan(chunk, shared, &mut batch.cells))
        {
            return Ok(notes);
        }
        batch.cells.counts.clear();
        batch.cells.spread.clear();
        batch.cells.weights.clear();
        let mut notes = ChunkNotes {
            lines: records.line(records.len()),
            ..ChunkNotes::default()
        };
        notes.rows = batch.list_entries(chunk);
        if let Some(filter) = &plan.filter {
            selector.select(filter, chunk, batch, &mut notes);
        }
        notes.selected = batch.entries.len() as u64;
        let mut gaps = batch.read_levels(chunk, &shared.dictionaries, caches);
        batch.read_operands(chunk, shared.mark, &mut notes);
        gaps |= batch.compute(chunk);
        if let Some(summary) = plan.summary {
            batch.read_groups(chunk, summary, &mut notes);
        }
        if let Some((program, weight)) = plan.weight.as_ref().zip(plan.request.weight.as_ref()) {
            gaps |= batch.read_weights(chunk, program, &weight.name);
        }
        if let Some(fault) = batch.fault.take() {
            return Err(fault);
        }
        if gaps {
            batch.drop_incomplete(chunk, &mut notes.dropped);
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
