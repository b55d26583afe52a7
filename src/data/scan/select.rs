//! Applies `where` to the observations of a chunk.

use std::collections::BTreeMap;

use super::batch::{Batch, uncomputable};
use super::chunk::{Chunk, Entry};
use super::field_cache::FieldCache;
use super::notes::ChunkNotes;
use super::numbers::NumberReader;
use super::order::LabelTest;
use super::state::PassState;
use crate::data::plan::filter::{Comparison, Filter, LabelComparison, NumberComparison};
use crate::data::table::place::Fault;
use crate::math::double_double::DoubleDouble;

/// The most verdicts remembered for one test.
const REMEMBERED: usize = 100_000;

/// A missing value is equal to nothing, and its order is unknown.
enum Verdict<'f> {
    Known(bool),
    /// With the name of what is missing.
    Unknown(&'f str),
    Faulty(Fault),
}

pub struct Selector<'a> {
    state: &'a PassState,
    /// Per test of labels.
    caches: Vec<FieldCache<Option<bool>>>,
    /// Per test of numbers, with its name.
    readers: BTreeMap<usize, (String, NumberReader<'a>)>,
    operands: Vec<DoubleDouble>,
}

impl<'a> Selector<'a> {
    pub fn new(state: &'a PassState) -> Self {
        Self {
            state,
            caches: Vec::new(),
            readers: BTreeMap::new(),
            operands: Vec::new(),
        }
    }

    pub(super) fn select(
        &mut self,
        filter: &Filter,
        chunk: Chunk,
        batch: &mut Batch,
        notes: &mut ChunkNotes,
    ) {
        self.operands
            .resize(chunk.plan.operands.len() + 1, DoubleDouble::NAN);

        let mut kept = 0;
        for at in 0..batch.entries.len() {
            let entry = batch.entries[at];
            match self.judge(filter, chunk, entry) {
                Verdict::Known(keep) => {
                    batch.entries[kept] = entry;
                    kept += usize::from(keep);
                }
                Verdict::Unknown(name) => {
                    notes.dropped.note(chunk.line(entry), std::iter::once(name))
                }
                Verdict::Faulty(fault) => {
                    batch.stop(chunk, at, fault);
                    break;
                }
            }
        }
        batch.entries.truncate(kept);

        let readers = std::mem::take(&mut self.readers).into_values();
        notes
            .evidence
            .extend(readers.map(|(name, numbers)| (name, numbers.evidence)));
        self.caches
            .iter_mut()
            .filter(|cache| cache.len() > REMEMBERED)
            .for_each(|cache| *cache = FieldCache::default());
    }

    fn judge<'f>(&mut self, filter: &'f Filter, chunk: Chunk, entry: Entry) -> Verdict<'f> {
        let (parts, decisive) = match filter {
            Filter::All(parts) => (parts, false),
            Filter::Any(parts) => (parts, true),
            Filter::Not(inner) => {
                let verdict = self.judge(inner, chunk, entry);
                return if let Verdict::Known(truth) = verdict {
                    Verdict::Known(!truth)
                } else {
                    verdict
                };
            }
            Filter::Test(test, name, comparison) => {
                let test = (*test, name.as_str());
                let outcome = match comparison {
                    Comparison::Labels(labels) => self.test_labels(test, labels, chunk, entry),
                    Comparison::Numbers(numbers) => self.test_numbers(test, numbers, chunk, entry),
                };
                return match outcome {
                    Ok(truth) => truth.map_or(Verdict::Unknown(name), Verdict::Known),
                    Err(fault) => Verdict::Faulty(fault),
                };
            }
        };

        // Every part sees every row, so that a label is only called unmatched if it is.
        let rank = |verdict: &Verdict| match verdict {
            Verdict::Known(truth) => 3 * u8::from(*truth == decisive),
            Verdict::Faulty(_) => 2,
            Verdict::Unknown(_) => 1,
        };
        let verdicts = parts.iter().map(|part| self.judge(part, chunk, entry));
        verdicts.fold(Verdict::Known(!decisive), |best, next| {
            if rank(&next) > rank(&best) {
                next
            } else {
                best
            }
        })
    }

    fn test_labels(
        &mut self,
        test: (usize, &str),
        comparison: &LabelComparison,
        chunk: Chunk,
        entry: Entry,
    ) -> Result<Option<bool>, Fault> {
        if self.caches.len() <= test.0 {
            self.caches.resize_with(test.0 + 1, FieldCache::default);
        }
        let field = chunk.field(entry, comparison.source);
        if let Some(verdict) = self.caches[test.0].get(field) {
            return Ok(verdict);
        }

        let labels = LabelTest {
            comparison,
            state: self.state,
        };
        let verdict = match &comparison.order {
            None => Ok(Some(labels.is_among(field, test))),
            Some(ways) => labels.is_in_order(field, ways),
        };
        let verdict = verdict.inspect(|&verdict| self.caches[test.0].insert(field, verdict));
        verdict.map_err(|fault| fault.in_column(chunk.heading(entry, comparison.source)))
    }

    fn test_numbers(
        &mut self,
        (test, name): (usize, &str),
        comparison: &NumberComparison,
        chunk: Chunk,
        entry: Entry,
    ) -> Result<Option<bool>, Fault> {
        let state = self.state;
        let new = || {
            (
                name.to_owned(),
                NumberReader::new(state.mark, &state.missing),
            )
        };
        let (_, numbers) = self.readers.entry(test).or_insert_with(new);
        for &(at, source) in &comparison.operands {
            self.operands[at] = numbers.read(chunk, entry, source)?;
        }

        let value = comparison.formula.run(&self.operands);
        let value = value
            .map_err(|reason| uncomputable(name, &reason, &[]))?
            .high;
        Ok(match &comparison.order {
            None => Some(comparison.values.contains(&value)),
            Some(ways) => value
                .partial_cmp(&comparison.values[0])
                .map(|found| ways.contains(&found)),
        })
    }
}
