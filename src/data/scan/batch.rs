//! The steps that fill in the observations of a chunk, a column at a time.
//!
//! A step that meets a fault cuts the list of observations short there, so the fault that remains
//! at the end is the chunk's first.

use super::field_cache::FieldCache;
use super::levels::MISSING;
use super::numbers::NumberReader;
use super::{Chunk, ChunkNotes, Entry, LevelDictionary, shape};
use crate::data::cells::Cells;
use crate::data::limits::{MAGNITUDE, WIDE_VALUES};
use crate::data::number::{DecimalMark, ShortDecimal};
use crate::data::plan::Operand;
use crate::data::table::{Fault, starts_filled};
use crate::math::double_double::DoubleDouble;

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

    /// Returns the count of rows.
    #[inline(never)]
    pub(super) fn list_entries(&mut self, chunk: Chunk) -> u64 {
        let Chunk {
            plan,
            text,
            records,
            bounds,
        } = chunk;
        self.fault = records
            .unclosed
            .then(|| (shape::unclosed_quote(), records.line(records.len())));
        let entry = |(record, ends): (usize, &[u32])| Entry {
            record: record as u32,
            column: 0,
            first: ends[0],
            width: ends[1] - ends[0],
        };
        self.entries.clear();
        self.entries
            .extend(records.firsts.windows(2).enumerate().map(entry));
        let width = shape::plain_width(plan);
        let is_plain = |entry: &Entry| {
            Some(entry.width as usize) == width
                && starts_filled(&text[bounds[entry.first as usize] as usize..])
        };
        if !self.entries.iter().all(is_plain) {
            self.entries.retain(|entry| {
                is_plain(entry) || !records.get(text, entry.record as usize).is_blank()
            });
            let odd = self
                .entries
                .iter()
                .enumerate()
                .filter(|(_, entry)| Some(entry.width as usize) != width);
            let mut faults = odd.filter_map(|(at, entry)| {
                Some((
                    at,
                    shape::check(plan, records.get(text, entry.record as usize)).err()?,
                ))
            });
            if let Some((at, fault)) = faults.next() {
                self.stop(chunk, at, fault);
            }
        }
        let rows = self.entries.len();
        if let Err(exceeded) = WIDE_VALUES.check(rows * plan.wide.len()) {
            self.stop(chunk, 0, Fault::limit(&exceeded));
        } else if !plan.wide.is_empty() {
            let across = |&row: &Entry| {
                plan.wide.iter().map(move |&column| Entry {
                    column: column as u32,
                    ..row
                })
            };
            self.entries = self.entries.iter().flat_map(across).collect();
        }
        rows as u64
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
                let levels = &mut self.cells.levels[at * factors + factor..];
                at += chunk.fill(
                    source,
                    &self.entries[at..],
                    (levels, factors),
                    cache.finder(),
                );
                let Some(&entry) = self.entries.get(at) else {
                    break;
                };
                let field = chunk.field(entry, source);
                match dictionary
                    .level(field)
                    .inspect(|&level| cache.insert(field, level))
                {
                    Ok(level) => self.cells.levels[at * factors + factor] = level,
                    Err(fault) => {
                        self.stop(chunk, at, fault.in_column(chunk.heading(entry, source)))
                    }
                }
                at += 1;
            }
        }
        self.cells
            .levels
            .iter()
            .fold(false, |gaps, &level| gaps | (level == MISSING))
    }

    pub(super) fn read_operands(
        &mut self,
        chunk: Chunk,
        mark: DecimalMark,
        notes: &mut ChunkNotes,
    ) {
        let width = chunk.plan.operands.len();
        self.shorts
            .resize(self.entries.len(), ShortDecimal::default());
        self.operands
            .resize(self.entries.len() * width, DoubleDouble::NAN);
        for (index, Operand { source, name }) in chunk.plan.operands.iter().enumerate() {
            let (mut numbers, mut at) = (NumberReader::new(mark), 0);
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
        }
    }

    /// Fills in the variables, and returns whether any is missing.
    pub(super) fn compute(&mut self, chunk: Chunk) -> bool {
        let plan = chunk.plan;
        let name = |variable: usize| {
            plan.request
                .variables()
                .nth(variable)
                .map_or("", |found| &found.name)
        };
        if plan.is_direct() {
            std::mem::swap(&mut self.cells.means, &mut self.operands);
        } else {
            self.cells.means.clear();
            let width = plan.operands.len();
            'rows: for at in 0..self.entries.len() {
                for (variable, program) in plan.formulas.iter().enumerate() {
                    match program.run(&self.operands[at * width..][..width]) {
                        Ok(value) => self.cells.means.push(value),
                        Err(reason) => {
                            self.stop(chunk, at, undefined(name(variable), &reason));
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
            let fact = format!(
                "`{}` is {:e}, which is too large to analyse",
                name(at % variables),
                means[at].high
            );
            self.stop(
                chunk,
                at / variables,
                Fault::new(fact).with_help("correct the value, or use a larger unit"),
            );
        }
        true
    }
}

pub fn undefined(name: &str, reason: &str) -> Fault {
    Fault::new(format!("`{name}` cannot be computed: {reason}"))
        .with_help("correct the value, change the formula, or leave such rows out with `where`")
}
