//! The steps that fill in the observations of a chunk, a column at a time.
//!
//! A step that meets a fault cuts the list of observations short there, so the fault that remains
//! at the end is the chunk's first.

use std::ops::Range;

use super::chunk::{Chunk, Entry};
use super::field_cache::FieldCache;
use super::levels::{LevelDictionary, MISSING};
use super::notes::ChunkNotes;
use super::numbers::NumberReader;
use super::range::ValueRange;
use super::shape;
use super::state::PassState;
use crate::data::cells::Cells;
use crate::data::limits::{MAGNITUDE, WIDE_VALUES};
use crate::data::missing::is_usual_code;
use crate::data::number::ShortDecimal;
use crate::data::plan::source::{Operand, Source};
use crate::data::table::decode::UTF_8_MARK;
use crate::data::table::place::Fault;
use crate::data::table::records::{Record, starts_filled};
use crate::math::double_double::DoubleDouble;

/// How many labels are looked up together, where there are many levels or new ones.
const BLOCK: usize = 256;

/// The observations of a chunk as they take shape.
pub struct Batch {
    pub(super) entries: Vec<Entry>,
    /// Per entry, the number from each operand.
    pub(super) operands: Vec<DoubleDouble>,
    shorts: Vec<ShortDecimal>,
    pub cells: Cells,
    pub(super) fault: Option<(Fault, u64)>,
}

impl Batch {
    pub fn new(cells: Cells) -> Self {
        Self {
            entries: Vec::new(),
            operands: Vec::new(),
            shorts: Vec::new(),
            cells,
            fault: None,
        }
    }

    #[cold]
    pub(super) fn stop(&mut self, chunk: Chunk, at: usize, fault: Fault) {
        self.fault = Some((fault, chunk.line(self.entries[at])));
        self.entries.truncate(at);
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.cells.counts.clear();
        self.cells.spread.clear();
        self.cells.weights.clear();
    }

    /// Makes an entry of each record that is a row of data.
    #[inline(never)]
    pub(super) fn list_rows(&mut self, chunk: Chunk, notes: &mut ChunkNotes) {
        let Chunk {
            plan,
            text,
            records,
            bounds,
            ..
        } = chunk;
        let unclosed = || (shape::unclosed_quote(), records.line(records.len()));
        self.fault = records.unclosed.then(unclosed);

        let entry = |(record, ends): (usize, &[u32])| Entry {
            record: record as u32,
            column: 0,
            first: ends[0],
            width: ends[1] - ends[0],
        };
        self.entries
            .extend(records.firsts.windows(2).enumerate().map(entry));

        let (written, width) = (&plan.header.written[..], shape::plain_width(plan));
        let first_byte = written.first().copied().unwrap_or(b'\n');
        let is_plain = |entry: &Entry| {
            let row = &text[bounds[entry.first as usize] as usize..];
            Some(entry.width as usize) == width
                && starts_filled(row)
                && (row[0] != first_byte || !row.starts_with(written))
        };
        if !self.entries.iter().all(is_plain) {
            self.sift_rows(chunk, is_plain, notes);
        }
        notes.rows = self.entries.len() as u64;
    }

    /// Passes over blank records and repeats of the header, and stops at one of the wrong width.
    fn sift_rows(
        &mut self,
        chunk: Chunk,
        is_plain: impl Fn(&Entry) -> bool,
        notes: &mut ChunkNotes,
    ) {
        let (plan, header) = (chunk.plan, chunk.plan.header);
        let record = |entry: &Entry| chunk.records.get(chunk.text, entry.record as usize);
        // Files that were joined end to end may each bring a byte-order mark.
        let is_header = |record: Record| {
            let raw = record.raw();
            !header.written.is_empty()
                && (raw.strip_prefix(UTF_8_MARK).unwrap_or(raw)).starts_with(&header.written)
                && header.is_repeated_by(record)
        };
        self.entries.retain(|entry| {
            if is_plain(entry) {
                return true;
            }
            let repeats = is_header(record(entry));
            notes
                .repeated_headers
                .extend(repeats.then(|| chunk.line(*entry)));
            !repeats && !record(entry).is_blank()
        });

        let width = shape::plain_width(plan);
        let mut odd = (self.entries.iter().enumerate())
            .filter(|(_, entry)| Some(entry.width as usize) != width);
        let fault =
            odd.find_map(|(at, entry)| Some((at, shape::check(plan, record(entry)).err()?)));
        if let Some((at, fault)) = fault {
            self.stop(chunk, at, fault);
        }
    }

    /// In wide data, turns each row into an entry for each level.
    pub(super) fn spread_across(&mut self, chunk: Chunk) {
        let columns = &chunk.plan.wide.columns;
        if let Err(exceeded) = WIDE_VALUES.check(self.entries.len() * columns.len()) {
            self.stop(chunk, 0, Fault::limit(&exceeded));
        } else if !columns.is_empty() {
            let across = |&row: &Entry| {
                columns.iter().map(move |&column| Entry {
                    column: column as u32,
                    ..row
                })
            };
            self.entries = self.entries.iter().flat_map(across).collect();
        }
    }

    /// Returns whether any label is missing.
    pub(super) fn read_levels(
        &mut self,
        chunk: Chunk,
        dictionaries: &[LevelDictionary],
        caches: &mut [FieldCache<u32>],
    ) -> bool {
        let factors = caches.len();
        self.cells.levels.resize(self.entries.len() * factors, 0);

        for (factor, (cache, dictionary)) in caches.iter_mut().zip(dictionaries).enumerate() {
            let (source, mut at) = (chunk.plan.factors[factor], 0);
            while at < self.entries.len() {
                if !cache.is_large() {
                    let levels = &mut self.cells.levels[at * factors + factor..];
                    let entries = &self.entries[at..];
                    at += chunk.fill(source, entries, (levels, factors), cache.finder());
                }
                let block = at..self.entries.len().min(at + BLOCK);
                at = block.end;
                self.read_block(chunk, factor, block, dictionary, cache);
            }
        }

        let levels = self.cells.levels.iter();
        levels.fold(false, |gaps, &level| gaps | (level == MISSING))
    }

    /// Finds one factor's levels in a few entries, and asks the dictionary for all new ones at once.
    fn read_block(
        &mut self,
        chunk: Chunk,
        factor: usize,
        block: Range<usize>,
        dictionary: &LevelDictionary,
        cache: &mut FieldCache<u32>,
    ) {
        let (source, factors) = (chunk.plan.factors[factor], self.cells.factors);
        let entries = &self.entries[block.clone()];
        let fields = || entries.iter().map(|&entry| chunk.field(entry, source));
        cache.fetch(fields());

        let (mut places, mut new_fields) = (Vec::new(), Vec::new());
        for (at, field) in block.zip(fields()) {
            match cache.get(field) {
                Some(level) => self.cells.levels[at * factors + factor] = level,
                None => {
                    places.push(at);
                    new_fields.push(field);
                }
            }
        }
        if places.is_empty() {
            return;
        }

        let (levels, fault) = dictionary.levels(&new_fields);
        for ((at, &field), &level) in places.iter().zip(&new_fields).zip(&levels) {
            self.cells.levels[at * factors + factor] = level;
            if cache.get(field).is_none() {
                cache.insert(field, level);
            }
        }

        if let Some(fault) = fault {
            let at = places[levels.len()];
            let lacking = chunk.plan.wide.lacking.clone();
            let fault = fault.with_helps(lacking.filter(|_| matches!(source, Source::Heading(_))));
            let heading = chunk.heading(self.entries[at], source);
            self.stop(chunk, at, fault.in_column(heading));
        }
    }

    pub(super) fn read_operands(
        &mut self,
        chunk: Chunk,
        state: &PassState,
        notes: &mut ChunkNotes,
    ) {
        let width = chunk.plan.operands.len();
        self.shorts
            .resize(self.entries.len(), ShortDecimal::default());
        self.operands
            .resize(self.entries.len() * width, DoubleDouble::NAN);

        for (index, Operand { source, name, .. }) in chunk.plan.operands.iter().enumerate() {
            let (mut numbers, mut at) = (NumberReader::new(state.mark, &state.missing), 0);
            while at < self.entries.len() {
                let (entries, values) = (
                    &self.entries[at..],
                    &mut self.operands[at * width + index..],
                );
                at += numbers.read_run(chunk, *source, entries, &mut self.shorts, (values, width));
                let Some(&entry) = self.entries.get(at) else {
                    break;
                };
                match numbers.read(chunk, entry, *source) {
                    Ok(value) => self.operands[at * width + index] = value,
                    Err(fault) => self.stop(chunk, at, fault),
                }
                at += 1;
            }

            notes.evidence.push((name.clone(), numbers.evidence));
            notes
                .ranges
                .push((name.clone(), self.range_of(chunk, index)));
        }
    }

    fn range_of(&self, chunk: Chunk, operand: usize) -> ValueRange {
        let mut range = ValueRange::default();
        let (width, mut at) = (chunk.plan.operands.len(), 0);
        let values = &self.operands[..self.entries.len() * width];
        let mut values = values.iter().skip(operand).step_by(width);
        while let Some(inside) = values.position(|value| range.excludes(value.high)) {
            at += inside;
            range.admit(
                self.operands[at * width + operand].high,
                chunk.line(self.entries[at]),
            );
            at += 1;
        }
        range
    }

    /// Fills in the variables, and returns whether any is missing.
    pub(super) fn compute(&mut self, chunk: Chunk) -> bool {
        if chunk.plan.is_direct() {
            std::mem::swap(&mut self.cells.means, &mut self.operands);
        } else {
            self.run_formulas(chunk);
        }

        let variables = self.cells.variables;
        self.cells.means.truncate(self.entries.len() * variables);
        let means = &self.cells.means;
        if means.iter().all(|value| value.high.abs() <= MAGNITUDE) {
            return false;
        }

        if let Some(at) = means.iter().position(|value| value.high.abs() > MAGNITUDE) {
            let (name, value) = (variable_name(chunk, at % variables), means[at].high);
            let fault = Fault::new(format!(
                "`{name}` is {value:e}, which is too large to analyse"
            ))
            .with_help("correct the value, or use a larger unit");
            self.stop(chunk, at / variables, fault);
        }
        true
    }

    fn run_formulas(&mut self, chunk: Chunk) {
        self.cells.means.clear();
        let width = chunk.plan.operands.len();
        for at in 0..self.entries.len() {
            let operands = &self.operands[at * width..][..width];
            for (variable, formula) in chunk.plan.formulas.iter().enumerate() {
                match formula.run(operands) {
                    Ok(value) => self.cells.means.push(value),
                    Err(reason) => {
                        let fault = uncomputable(variable_name(chunk, variable), &reason, operands);
                        return self.stop(chunk, at, fault);
                    }
                }
            }
        }
    }
}

fn variable_name<'t>(chunk: Chunk<'t>, variable: usize) -> &'t str {
    let found = chunk.plan.request.variables().nth(variable);
    found.map_or("", |found| &found.name)
}

pub fn uncomputable(name: &str, reason: &str, operands: &[DoubleDouble]) -> Fault {
    let mut values = operands.iter().map(|operand| operand.high);
    let code = values.find(|&value| value < 0.0 && is_usual_code(value));
    Fault::new(format!("`{name}` cannot be computed: {reason}"))
        .with_helps(
            code.map(|code| {
                format!("if {code} means a missing value, add to `data`:\nmissing {code}")
            }),
        )
        .with_help("correct the value, change the formula, or leave such rows out with `where`")
}
