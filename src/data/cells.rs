//! Counts, means and sums of squares and products by cell, and how they are pooled.
//!
//! Pooling sorts stably and then takes two passes over each cell. A cell's result thus depends only
//! on the order of its own entries, not on the numbers that its levels happened to be given.

use super::limits::CELL_VALUES;
use crate::diagnostic::Result;
use crate::math::double_double::DoubleDouble;

/// A list of entries, each an observation or a group of them, laid out as in a `Summary`.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    pub factors: usize,
    pub variables: usize,
    pub levels: Vec<u32>,
    pub means: Vec<DoubleDouble>,
    /// Empty, as is `spread`, if the entries are single observations.
    pub counts: Vec<f64>,
    pub spread: Vec<f64>,
    /// The sum of each entry's weights; empty if there are none. Weighted entries have `counts`.
    pub weights: Vec<f64>,
}

/// The entries in order of their levels, and where in that order each cell's run ends.
struct Runs {
    order: Vec<u32>,
    ends: Vec<u32>,
}

impl Cells {
    pub fn new(factors: usize, variables: usize) -> Self {
        Self {
            factors,
            variables,
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.means.len() / self.variables
    }

    /// The length of one entry's triangle in `spread`.
    pub fn triangle(&self) -> usize {
        self.variables * (self.variables + 1) / 2
    }

    /// The count of numbers that one pooled entry takes.
    pub fn entry_size(&self) -> usize {
        self.factors.div_ceil(2) + 1 + 2 * self.variables + self.triangle()
    }

    #[inline(always)]
    pub fn levels_of(&self, entry: usize) -> &[u32] {
        &self.levels[entry * self.factors..][..self.factors]
    }

    #[inline(always)]
    pub fn means_of(&self, entry: usize) -> &[DoubleDouble] {
        &self.means[entry * self.variables..][..self.variables]
    }

    /// Makes room for the levels and means of more entries. Until it is written, it takes no memory.
    pub(super) fn reserve(&mut self, entries: usize) {
        self.levels.reserve(entries * self.factors);
        self.means.reserve(entries * self.variables);
    }

    pub fn append(&mut self, other: &Self) {
        let has_groups = !(self.counts.is_empty() && other.counts.is_empty());
        if has_groups {
            self.make_groups();
        }

        self.levels.extend(&other.levels);
        self.means.extend(&other.means);
        self.counts.extend(&other.counts);
        self.spread.extend(&other.spread);
        self.weights.extend(&other.weights);
        if has_groups {
            self.make_groups();
        }
    }

    /// One entry for each cell, with the first factor varying slowest.
    pub fn pooled(&self) -> Result<Self> {
        let Runs { order, ends } = self.runs();
        CELL_VALUES.check(ends.len() * self.entry_size())?;

        // Most cells of a sparse layout have one entry, so all start as a copy of their first.
        let runs = || {
            [0].iter()
                .chain(&ends)
                .zip(&ends)
                .map(|(&start, &end)| &order[start as usize..end as usize])
        };
        let firsts: Vec<u32> = runs().map(|members| members[0]).collect();
        let mut pooled = self.gathered(&firsts);
        pooled.make_groups();

        for (cell, members) in runs().enumerate().filter(|(_, members)| members.len() > 1) {
            match self.counts.is_empty() {
                true => pooled.pool::<false>(cell, self, members),
                false => pooled.pool::<true>(cell, self, members),
            }
        }
        Ok(pooled)
    }

    /// A copy of these entries.
    pub(super) fn gathered(&self, entries: &[u32]) -> Self {
        Self {
            levels: gather(&self.levels, self.factors, entries),
            means: gather(&self.means, self.variables, entries),
            counts: gather(&self.counts, 1, entries),
            spread: gather(&self.spread, self.triangle(), entries),
            weights: gather(&self.weights, 1, entries),
            ..*self
        }
    }

    /// Gives single observations the counts and the spread that groups have.
    fn make_groups(&mut self) {
        self.counts.resize(self.len(), 1.0);
        self.spread.resize(self.len() * self.triangle(), 0.0);
    }

    fn pool<const GROUPS: bool>(&mut self, cell: usize, from: &Self, members: &[u32]) {
        let members = || members.iter().map(|&entry| entry as usize);
        let is_weighted = !from.weights.is_empty();
        let weights = if is_weighted {
            &from.weights
        } else {
            &from.counts
        };
        let value = |entry: usize, variable: usize| from.means[entry * from.variables + variable];

        self.counts[cell] = match GROUPS {
            true => members().map(|entry| from.counts[entry]).sum(),
            false => members().len() as f64,
        };
        let mut total = DoubleDouble::from(self.counts[cell]);
        if is_weighted {
            total = DoubleDouble::total(members().map(|entry| weights[entry].into()));
            self.weights[cell] = total.high;
        }

        let means = &mut self.means[cell * from.variables..][..from.variables];
        // Measured from the first, equal values have exactly that mean.
        for (variable, mean) in means.iter_mut().enumerate() {
            let anchor = *mean;
            let sum = DoubleDouble::total(members().map(|entry| {
                let value = value(entry, variable);
                let mut step = DoubleDouble::sum(value.high, -anchor.high);
                step.low += value.low - anchor.low;
                if GROUPS {
                    step * DoubleDouble::from(weights[entry])
                } else {
                    step
                }
            }));
            *mean = anchor + sum / total;
        }

        let pairs = (0..from.variables).flat_map(|row| (0..=row).map(move |column| (row, column)));
        for (at, (row, column)) in pairs.enumerate() {
            let (row_mean, column_mean) = (means[row], means[column]);
            let sum = DoubleDouble::total(members().map(|entry| {
                let product =
                    value(entry, row).minus(row_mean) * value(entry, column).minus(column_mean);
                DoubleDouble::from(if GROUPS {
                    weights[entry] * product + from.spread[entry * from.triangle() + at]
                } else {
                    product
                })
            }));
            self.spread[cell * from.triangle() + at] = sum.high;
        }
    }

    /// For each factor, one more than its highest level.
    pub(super) fn sizes(&self) -> Vec<u64> {
        let size = |factor: usize| {
            let levels = self
                .levels
                .chunks_exact(self.factors)
                .map(|levels| levels[factor]);
            u64::from(levels.fold(0, u32::max)) + 1
        };
        (0..self.factors).map(size).collect()
    }

    fn runs(&self) -> Runs {
        let sizes = self.sizes();
        let entry_bits = usize::BITS - self.len().leading_zeros();
        match sizes
            .iter()
            .try_fold(1_u64, |space, &size| space.checked_mul(size))
        {
            Some(space) if space <= 2 * self.len() as u64 + 1 => {
                Runs::counted(&self.keys(&sizes), space as usize)
            }
            Some(space) if space.leading_zeros() >= entry_bits => {
                Runs::packed(self.keys(&sizes), entry_bits)
            }
            _ => Runs::compared(self),
        }
    }

    /// Each entry's levels as the digits of one number.
    fn keys(&self, sizes: &[u64]) -> Vec<u64> {
        let mut keys = vec![0; self.len()];
        for (factor, size) in sizes.iter().enumerate() {
            for (key, levels) in keys.iter_mut().zip(self.levels.chunks_exact(sizes.len())) {
                *key = *key * size + u64::from(levels[factor]);
            }
        }
        keys
    }
}

/// These rows of a table of this width.
fn gather<T: Copy>(table: &[T], width: usize, rows: &[u32]) -> Vec<T> {
    match width {
        _ if table.is_empty() => Vec::new(),
        1 => rows.iter().map(|&row| table[row as usize]).collect(),
        2 => rows
            .iter()
            .flat_map(|&row| table.as_chunks::<2>().0[row as usize])
            .collect(),
        _ => {
            let mut gathered = Vec::with_capacity(rows.len() * width);
            rows.iter()
                .for_each(|&row| gathered.extend(&table[row as usize * width..][..width]));
            gathered
        }
    }
}

impl Runs {
    /// For few possible cells: a counting sort.
    fn counted(keys: &[u64], space: usize) -> Self {
        let mut next = vec![0_u32; space];
        keys.iter().for_each(|&key| next[key as usize] += 1);
        let (mut ends, mut end) = (Vec::new(), 0);
        for slot in next.iter_mut().filter(|count| **count > 0) {
            (*slot, end) = (end, end + *slot);
            ends.push(end);
        }

        let mut order = vec![0; keys.len()];
        for (entry, &key) in keys.iter().enumerate() {
            order[next[key as usize] as usize] = entry as u32;
            next[key as usize] += 1;
        }
        Self { order, ends }
    }

    /// For keys that fit one word together with the entry's index.
    fn packed(mut words: Vec<u64>, entry_bits: u32) -> Self {
        words
            .iter_mut()
            .zip(0..)
            .for_each(|(word, entry)| *word = *word << entry_bits | entry);
        words.sort_unstable();

        let ends = ends(words.chunk_by(|a, b| a >> entry_bits == b >> entry_bits));
        Self {
            order: words
                .iter()
                .map(|word| (word & ((1 << entry_bits) - 1)) as u32)
                .collect(),
            ends,
        }
    }

    fn compared(cells: &Cells) -> Self {
        let levels = |entry: &u32| cells.levels_of(*entry as usize);
        let mut order: Vec<u32> = (0..cells.len() as u32).collect();
        order.sort_by_key(levels);
        Self {
            ends: ends(order.chunk_by(|a, b| levels(a) == levels(b))),
            order,
        }
    }
}

fn ends<'a, T: 'a>(runs: impl Iterator<Item = &'a [T]>) -> Vec<u32> {
    let advance = |end: &mut u32, run: &[T]| {
        *end += run.len() as u32;
        Some(*end)
    };
    runs.scan(0, advance).collect()
}
