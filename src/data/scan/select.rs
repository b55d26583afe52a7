//! Applies `where` to the observations of a chunk.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use super::field_cache::FieldCache;
use super::levels::{LevelDictionary, as_decimal, is_missing_label, label_in};
use super::numbers::NumberReader;
use super::{Batch, Chunk, ChunkNotes, Entry, PassState, undefined};
use crate::data::number::DecimalMark;
use crate::data::plan::{Check, Filter};
use crate::data::table::{Fault, Field, shown};
use crate::data::{Label, locked, parse_number};
use crate::math::double_double::DoubleDouble;

/// The most labels kept to show what a column holds, and the most verdicts remembered.
const SHOWN_LABELS: usize = 500;
const REMEMBERED: usize = 100_000;

/// What each test of equality met, by its place in the condition.
#[derive(Default)]
pub struct LabelSearches(Mutex<BTreeMap<usize, LabelSearch>>);

pub struct LabelSearch {
    pub name: String,
    /// The test's labels that no row had.
    pub unmatched: Vec<Label>,
    /// Some of the labels that the rows had.
    pub seen: BTreeSet<String>,
}

impl LabelSearches {
    pub fn take(&self) -> Vec<LabelSearch> {
        std::mem::take(&mut *locked(&self.0))
            .into_values()
            .collect()
    }

    fn note(
        &self,
        (test, name): (usize, &str),
        labels: &[Label],
        met: &Label,
        matches: impl Fn(&Label) -> bool,
    ) {
        let mut all = locked(&self.0);
        let new = || LabelSearch {
            name: name.to_owned(),
            unmatched: labels.to_vec(),
            seen: BTreeSet::new(),
        };
        let search = all.entry(test).or_insert_with(new);
        search.unmatched.retain(|label| !matches(label));
        if !search.unmatched.is_empty() && !met.text().is_empty() {
            search.seen.insert(met.text().to_owned());
            if search.seen.len() > SHOWN_LABELS {
                search.seen.pop_last();
            }
        }
    }
}

/// A missing value is equal to nothing, and its order is unknown.
enum Verdict<'f> {
    Known(bool),
    /// With the name of what is missing.
    Unknown(&'f str),
    Faulty(Fault),
}

pub struct Selector<'a> {
    shared: &'a PassState,
    /// Per test of labels.
    caches: Vec<FieldCache<Option<bool>>>,
    /// Per test of numbers, with its name.
    readers: BTreeMap<usize, (String, NumberReader)>,
    operands: Vec<DoubleDouble>,
}

impl<'a> Selector<'a> {
    pub fn new(shared: &'a PassState) -> Self {
        Self {
            shared,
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
            Filter::Test(test, name, check) => {
                return match self.test((*test, name), check, chunk, entry) {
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

    fn test(
        &mut self,
        test: (usize, &str),
        check: &Check,
        chunk: Chunk,
        entry: Entry,
    ) -> Result<Option<bool>, Fault> {
        let shared = self.shared;
        match check {
            Check::Labels {
                source,
                factor,
                order,
                labels,
            } => {
                if self.caches.len() <= test.0 {
                    self.caches.resize_with(test.0 + 1, FieldCache::default);
                }
                let field = chunk.field(entry, *source);
                let column = Column {
                    dictionary: factor.map(|factor| &shared.dictionaries[factor]),
                    shared,
                };
                if let Some(verdict) = self.caches[test.0].get(field) {
                    return Ok(verdict);
                }
                let verdict = match order {
                    None => Ok(Some(column.is_among(field, labels, test))),
                    Some(order) => column
                        .compare(field, &labels[0])
                        .map(|found| Some(order.contains(&found?))),
                };
                let verdict =
                    verdict.inspect(|&verdict| self.caches[test.0].insert(field, verdict));
                verdict.map_err(|fault| fault.in_column(chunk.heading(entry, *source)))
            }
            Check::Numbers {
                operands,
                program,
                order,
                values,
            } => {
                let new = || (test.1.to_owned(), NumberReader::new(shared.mark));
                let (_, numbers) = self.readers.entry(test.0).or_insert_with(new);
                for (at, operand) in operands {
                    self.operands[*at] = numbers.read(chunk, entry, operand.source)?;
                }
                let value = program
                    .run(&self.operands)
                    .map_err(|reason| undefined(test.1, &reason))?
                    .high;
                Ok(match order {
                    None => Some(values.contains(&value)),
                    Some(order) => value
                        .partial_cmp(&values[0])
                        .map(|found| order.contains(&found)),
                })
            }
        }
    }
}

/// A column of labels, which may be a factor's.
struct Column<'a> {
    dictionary: Option<&'a LevelDictionary>,
    shared: &'a PassState,
}

impl Column<'_> {
    fn level(&self, text: &str) -> Option<u32> {
        self.dictionary?.declared_level(text)
    }

    fn is_among(&self, field: Field, labels: &[Label], test: (usize, &str)) -> bool {
        let text = field.value();
        let (met, level) = (as_decimal(&text, self.shared.mark), self.level(&text));
        let as_written = Label::new(&text);
        let matches = |label: &Label| {
            *label == met
                || *label == as_written
                || level.is_some() && self.level(label.text()) == level
        };
        self.shared.searches.note(test, labels, &met, matches);
        labels.iter().any(matches)
    }

    /// Numbers compare by value, declared words by their order, and other words naturally.
    fn compare(&self, field: Field, bound: &Label) -> Result<Option<Ordering>, Fault> {
        let text = field.value();
        let level = self.level(&text);
        let declared = self
            .dictionary
            .and_then(|dictionary| dictionary.declared.as_ref())
            .zip(level);
        let met = declared.map_or_else(
            || label_in(&text, self.shared.mark),
            |((labels, _), at)| labels[at as usize].clone(),
        );
        if level.is_none() && is_missing_label(met.text()) {
            return Ok(None);
        }
        let numbers = (parse_number(met.text()), parse_number(bound.text()));
        match (numbers, level, self.level(bound.text()), self.dictionary) {
            ((Some(met), Some(bound)), ..) => Ok(met.partial_cmp(&bound)),
            (_, Some(level), Some(bound), _) => Ok(Some(level.cmp(&bound))),
            (_, None, Some(_), Some(dictionary)) => Err(dictionary.undeclared(&text)),
            ((None, None), None, ..) => Ok(Some(met.cmp(bound))),
            _ => {
                let fault = Fault::new(format!(
                    "`where` cannot order {} and {}",
                    shown(&text),
                    shown(bound.text())
                ))
                .with_help(
                    "compare numbers with a number and levels with a level, or list what to keep with `in`",
                );
                Err(
                    if label_in(&text, DecimalMark::Comma).is_number() && !met.is_number() {
                        fault.of_mark()
                    } else {
                        fault
                    },
                )
            }
        }
    }
}
