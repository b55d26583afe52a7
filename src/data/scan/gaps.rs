//! Takes out of a batch the observations that lack a value.

use super::batch::Batch;
use super::chunk::Chunk;
use super::dropped::Dropped;
use super::levels::MISSING;
use crate::data::limits::LOST_PLOTS;
use crate::math::double_double::DoubleDouble;

impl Batch {
    pub(super) fn drop_incomplete(&mut self, chunk: Chunk, dropped: &mut Dropped) {
        let mut gaps = Vec::new();
        for at in 0..self.entries.len() {
            let weight = self.cells.weights.get(at);
            if self.cells.levels_of(at).contains(&MISSING)
                || self.cells.means_of(at).iter().any(|mean| mean.is_nan())
                || weight.is_some_and(|&weight| weight.is_nan() || weight == 0.0)
            {
                self.note_gap(chunk, at, dropped);
                gaps.push(at);
            }
        }

        let (triangle, cells) = (self.cells.triangle(), &mut self.cells);
        remove(&mut self.entries, 1, &gaps);
        remove(&mut cells.levels, cells.factors, &gaps);
        remove(&mut cells.means, cells.variables, &gaps);
        remove(&mut cells.counts, 1, &gaps);
        remove(&mut cells.weights, 1, &gaps);
        remove(&mut cells.spread, triangle, &gaps);
        if chunk.plan.summary.is_some() {
            remove(&mut self.operands, chunk.plan.operands.len(), &gaps);
        }
    }

    fn note_gap(&self, chunk: Chunk, at: usize, dropped: &mut Dropped) {
        let (request, entry) = (chunk.plan.request, self.entries[at]);
        let (levels, values) = (self.cells.levels_of(at), self.cells.means_of(at));
        let weight = self.cells.weights.get(at).copied();

        let unlabelled = || (0..levels.len()).filter(|&factor| levels[factor] == MISSING);
        let unmeasured = request
            .variables()
            .zip(values)
            .filter(|(_, value)| value.is_nan());
        let unweighted = request
            .weight
            .iter()
            .filter(|_| weight.is_some_and(f64::is_nan));
        let variables = unmeasured.map(|(variable, _)| variable).chain(unweighted);
        let factors = unlabelled().map(|factor| request.factors[factor].name.as_str());
        dropped.note(
            chunk.line(entry),
            factors.chain(variables.map(|variable| variable.name.as_str())),
        );

        let is_measured = |values: &[DoubleDouble]| !values.iter().any(|value| value.is_nan());
        dropped.weightless += u64::from(is_measured(values) && weight == Some(0.0));
        for factor in unlabelled() {
            let mark = chunk.field(entry, chunk.plan.factors[factor]).value();
            *dropped
                .marks
                .entry((factor, mark.into_owned()))
                .or_default() += 1;
        }

        let covariates = &values[..request.covariates.len()];
        let is_placed = unlabelled().next().is_none() && is_measured(covariates);
        let is_lost = is_placed && !is_measured(values) && chunk.plan.summary.is_none();
        if is_lost && dropped.lost.len() <= LOST_PLOTS {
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
