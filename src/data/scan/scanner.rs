//! The steps from a chunk of text to its observations, in order.

use std::io::Write;

use super::batch::Batch;
use super::chunk::{Chunk, RowLabel};
use super::field_cache::FieldCache;
use super::integer_sums::IntegerSums;
use super::notes::ChunkNotes;
use super::select::Selector;
use super::state::PassState;
use crate::data::cells::Cells;
use crate::data::plan::Plan;
use crate::data::plan::source::Source;
use crate::data::table::place::Fault;
use crate::data::table::records::Records;
use crate::data::table::tokenizer::split_records;

/// One thread's means of scanning, kept from chunk to chunk.
pub struct Scanner<'a> {
    plan: &'a Plan<'a>,
    state: &'a PassState,
    records: Records,
    caches: Vec<FieldCache<u32>>,
    selector: Selector<'a>,
    integer_sums: Option<IntegerSums>,
    /// The count of rows so far, and for `row()` the number of each record of the chunk.
    rows: u64,
    row_labels: Vec<RowLabel>,
    pub batch: Batch,
}

impl<'a> Scanner<'a> {
    /// To number the rows on from `rows_before`, one scanner must be given every chunk.
    pub fn new(plan: &'a Plan<'a>, state: &'a PassState, rows_before: u64) -> Self {
        Self {
            plan,
            state,
            records: Records::default(),
            caches: plan.factors.iter().map(|_| FieldCache::default()).collect(),
            selector: Selector::new(state),
            integer_sums: IntegerSums::new(plan, state),
            rows: rows_before,
            row_labels: Vec::new(),
            batch: Batch::new(Cells::new(plan.factors.len(), plan.formulas.len())),
        }
    }

    /// Leaves the chunk's complete observations in `batch`, or gives its first fault and that line.
    pub fn scan(&mut self, text: &[u8]) -> Result<ChunkNotes, (Fault, u64)> {
        let (plan, state, batch) = (self.plan, self.state, &mut self.batch);
        split_records(text, plan.header.separator, &mut self.records);
        let records = &self.records;
        let mut chunk = Chunk {
            plan,
            text,
            records,
            bounds: &records.bounds,
            row_labels: &[],
        };

        batch.clear();
        if let Some(sums) = &mut self.integer_sums
            && let Some(notes) = sums.scan(chunk, state, &mut self.caches, &mut batch.cells)
        {
            return Ok(notes);
        }

        let mut notes = ChunkNotes {
            lines: records.line(records.len()),
            ..ChunkNotes::default()
        };
        batch.list_rows(chunk, &mut notes);
        if plan.factors.contains(&Source::RowNumber) {
            self.row_labels.resize(records.len(), RowLabel::default());
            for entry in &batch.entries {
                self.rows += 1;
                let label = &mut self.row_labels[entry.record as usize];
                *label = RowLabel::default();
                // Any count fits.
                _ = write!(&mut label[..], "{}", self.rows);
            }
            chunk.row_labels = &self.row_labels;
        }

        batch.spread_across(chunk);
        if let Some(filter) = &plan.filter {
            self.selector.select(filter, chunk, batch, &mut notes);
        }
        notes.selected = batch.entries.len() as u64;

        observe(batch, chunk, state, &mut self.caches, &mut notes)?;
        Ok(notes)
    }

    /// The line of each observation in `batch`, unless it holds groups of them.
    pub fn lines(&self) -> impl Iterator<Item = u64> {
        let entries = self.batch.entries.iter();
        entries.map(|entry| self.records.line(entry.record as usize))
    }

    /// The lines that gave an observation, in order.
    pub fn used_lines(&self) -> Vec<u64> {
        if self.batch.entries.is_empty() && self.batch.cells.len() > 0 {
            return (0..self.records.len())
                .map(|record| self.records.line(record))
                .collect();
        }
        let mut lines: Vec<u64> = self.lines().collect();
        lines.dedup();
        lines
    }
}

/// Reads the values of the entries, and leaves out those that lack one.
fn observe(
    batch: &mut Batch,
    chunk: Chunk,
    state: &PassState,
    caches: &mut [FieldCache<u32>],
    notes: &mut ChunkNotes,
) -> Result<(), (Fault, u64)> {
    let plan = chunk.plan;
    let mut has_gaps = batch.read_levels(chunk, &state.dictionaries, caches);
    batch.read_operands(chunk, state, notes);
    has_gaps |= batch.compute(chunk);
    if let Some(summary) = &plan.summary {
        batch.read_groups(chunk, summary, notes);
    }
    if let Some((formula, weight)) = plan.weight.as_ref().zip(plan.request.weight.as_ref()) {
        has_gaps |= batch.read_weights(chunk, formula, &weight.name);
    }
    if let Some(fault) = batch.fault.take() {
        return Err(fault);
    }

    if has_gaps {
        batch.drop_incomplete(chunk, &mut notes.dropped);
    }
    if plan.weight.is_some() {
        notes.unweighted_totals = batch.unweighted_totals(plan);
    }
    Ok(())
}
