//! The observations that are left out because they lack a value.

use std::collections::{BTreeMap, BTreeSet};

use super::levels::MISSING;
use super::{Batch, Chunk};
use crate::data::limits::LOST_PLOTS;
use crate::math::double_double::DoubleDouble;

/// The count of lines that a warning names.
const NAMED_LINES: usize = 5;

#[derive(Default)]
pub struct Dropped {
    pub count: u64,
    /// The first few lines, each with the index of its file.
    pub lines: Vec<(usize, u64)>,
    /// Whether there are more lines than those.
    pub unlisted: bool,
    /// How many lack each factor or variable.
    pub lacking: BTreeMap<String, u64>,
    /// How many have a weight of 0.
    pub weightless: u64,
    /// The marks that were taken for a missing label, each with its factor.
    pub marks: BTreeSet<(usize, String)>,
    /// The levels and covariates of those that lack only responses: one past the limit at most.
    pub lost: Vec<(Vec<u32>, Vec<DoubleDouble>)>,
}

impl Dropped {
    pub fn note<'n>(&mut self, line: u64, lacking: impl Iterator<Item = &'n str>) {
        self.count += 1;
        if self.lines.last() != Some(&(0, line)) {
            self.lines.push((0, line));
        }
        for name in lacking {
            match self.lacking.get_mut(name) {
                Some(count) => *count += 1,
                None => _ = self.lacking.insert(name.to_owned(), 1),
            }
        }
    }

    /// Adds a later chunk's, whose lines `place` turns into those of a file.
    pub fn absorb(&mut self, mut later: Self, place: impl Fn(u64) -> (usize, u64)) {
        self.count += later.count;
        self.weightless += later.weightless;
        later.lines.sort_unstable();
        self.lines
            .extend(later.lines.iter().map(|&(_, line)| place(line)));
        self.lines.dedup();
        self.unlisted |= self.lines.len() > NAMED_LINES;
        self.lines.truncate(NAMED_LINES);
        later
            .lacking
            .into_iter()
            .for_each(|(name, count)| *self.lacking.entry(name).or_default() += count);
        self.marks.extend(later.marks);
        self.lost.extend(later.lost);
        self.lost.truncate(LOST_PLOTS + 1);
    }
}

impl Batch {
    pub(super) fn drop_incomplete(&mut self, chunk: Chunk, dropped: &mut Dropped) {
        let (factors, variables, triangle) = (
            self.cells.factors,
            self.cells.variables,
            self.cells.triangle(),
        );
        let mut gaps = Vec::new();
        for at in 0..self.entries.len() {
            if self.cells.levels_of(at).contains(&MISSING)
                || self.cells.means_of(at).iter().any(|mean| mean.is_nan())
                || (self.cells.weights.get(at))
                    .is_some_and(|&weight| weight.is_nan() || weight == 0.0)
            {
                self.note_gap(chunk, at, dropped);
                gaps.push(at);
            }
        }
        remove(&mut self.entries, 1, &gaps);
        remove(&mut self.cells.levels, factors, &gaps);
        remove(&mut self.cells.means, variables, &gaps);
        remove(&mut self.cells.counts, 1, &gaps);
        remove(&mut self.cells.weights, 1, &gaps);
        remove(&mut self.cells.spread, triangle, &gaps);
    }

    fn note_gap(&self, chunk: Chunk, at: usize, dropped: &mut Dropped) {
        let (request, entry) = (chunk.plan.request, self.entries[at]);
        let (levels, values) = (self.cells.levels_of(at), self.cells.means_of(at));
        let unlabelled = || (0..levels.len()).filter(|&factor| levels[factor] == MISSING);
        let factors = unlabelled().map(|factor| request.factors[factor].name.as_str());
        let variables = request
            .variables()
            .zip(values)
            .filter(|(_, value)| value.is_nan());
        let weight = self.cells.weights.get(at).copied();
        let unweighted = request
            .weight
            .iter()
            .filter(|_| weight.is_some_and(f64::is_nan));
        let variables = variables.map(|(variable, _)| variable).chain(unweighted);
        dropped.note(
            chunk.line(entry),
            factors.chain(variables.map(|variable| variable.name.as_str())),
        );
        let is_complete = !values.iter().any(|value| value.is_nan());
        dropped.weightless += u64::from(is_complete && weight == Some(0.0));

        for factor in unlabelled() {
            dropped.marks.insert((
                factor,
                chunk
                    .field(entry, chunk.plan.factors[factor])
                    .value()
                    .into_owned(),
            ));
        }
        let covariates = &values[..request.covariates.len()];
        let placed =
            unlabelled().next().is_none() && !covariates.iter().any(|value| value.is_nan());
        if placed
            && !is_complete
            && chunk.plan.summary.is_none()
            && dropped.lost.len() <= LOST_PLOTS
        {
            dropped.lost.push((levels.to_vec(), covariates.to_vec()));
        }
    }
}

/// Removes the rows `gaps`, which rise, from a table of this width.
fn remove<T: Copy>(table: &mut Vec<T>, width: usize, gaps: &[usize]) {
    if table.is_empty() {
        return;
    }
    for (before, &gap) in gaps.iter().enumerate() {
        let end = gaps
            .get(before + 1)
            .map_or(table.len(), |next| next * width);
        table.copy_within((gap + 1) * width..end, (gap - before) * width);
    }
    table.truncate(table.len() - gaps.len() * width);
}
