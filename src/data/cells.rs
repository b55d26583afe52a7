//! Counts, means and sums of squares and products by cell, and how they are pooled.
//!
//! Pooling sorts stably and then takes two passes over each cell. A cell's result thus depends only
//! on the order of its own entries, not on the numbers that its levels happened to be given.

use super::limits::CELL_VALUES;
use crate::diagnostic::Result;
use crate::math::wide::Wide;

/// A list of entries, each an observation or a group of them, laid out as in a `Summary`.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    pub factors: usize,
    pub variables: usize,
    pub levels: Vec<u32>,
    pub means: Vec<Wide>,
    /// Empty, as is `spread`, if the entries are single observations.
    pub counts: Vec<f64>,
    pub spread: Vec<f64>,
}

/// The entries in order of their levels, and where in that order each cell's run ends.
struct Runs {
    order: Vec<u32>,
    ends: Vec<u32>,
}

impl Cells {
    pub fn new(factors: usize, variables: usize) -> Self {
        Self { factors, variables, ..Self::default() }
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
    pub fn means_of(&self, entry: usize) -> &[Wide] {
        &self.means[entry * self.variables..][..self.variables]
    }

    pub fn append(&mut self, other: &Self) {
        self.levels.extend(&other.levels);
        self.means.extend(&other.means);
        self.counts.extend(&other.counts);
        self.spread.extend(&other.spread);
    }

    /// One entry for each cell, with the first factor varying slowest.
    pub fn pooled(&self) -> Result<Self> {
        let Runs { order, ends } = self.runs();
        CELL_VALUES.check(ends.len() * self.entry_size())?;
        let mut pooled = Self {
            levels: Vec::with_capacity(ends.len() * self.factors),
            means: Vec::with_capacity(ends.len() * self.variables),
            counts: Vec::with_capacity(ends.len()),
            spread: Vec::with_capacity(ends.len() * self.triangle()),
            ..*self
        };
        let mut start = 0;
        for end in ends {
            let members = &order[start..end as usize];
            pooled.levels.extend(self.levels_of(members[0] as usize).iter().copied());
            match (members, self.counts.is_empty()) {
                (&[only], _) => pooled.push_copy(self, only as usize),
                (_, true) => pooled.push_pool::<false>(self, members),
                (_, false) => pooled.push_pool::<true>(self, members),
            }
            start = end as usize;
        }
        Ok(pooled)
    }

    #[inline(always)]
    fn push_copy(&mut self, from: &Self, entry: usize) {
        let spread = |at: usize| from.spread.get(entry * from.triangle() + at).copied().unwrap_or(0.0);
        self.means.extend(from.means_of(entry).iter().copied());
        self.counts.push(from.counts.get(entry).copied().unwrap_or(1.0));
        self.spread.extend((0..from.triangle()).map(spread));
    }

    fn push_pool<const GROUPS: bool>(&mut self, from: &Self, members: &[u32]) {
        let members = || members.iter().map(|&entry| entry as usize);
        let count = |entry: usize| if GROUPS { from.counts[entry] } else { 1.0 };
        let value = |entry: usize, variable: usize| from.means[entry * from.variables + variable];
        let total: f64 = if GROUPS { members().map(count).sum() } else { members().len() as f64 };
        let first = self.means.len();
        // Measured from an anchor, equal values have exactly that mean.
        for (variable, &anchor) in from.means_of(members().next().unwrap_or(0)).iter().enumerate() {
            let sum = Wide::total(members().map(|entry| {
                let value = value(entry, variable);
                let mut step = Wide::sum(value.high, -anchor.high);
                step.low += value.low - anchor.low;
                if GROUPS { step * Wide::from(count(entry)) } else { step }
            }));
            self.means.push(anchor + sum / Wide::from(total));
        }
        let means = &self.means[first..];
        let pairs = (0..from.variables).flat_map(|row| (0..=row).map(move |column| (row, column)));
        for (at, (row, column)) in pairs.enumerate() {
            let sum = Wide::total(members().map(|entry| {
                let product = value(entry, row).minus(means[row]) * value(entry, column).minus(means[column]);
                let within = if GROUPS { from.spread[entry * from.triangle() + at] } else { 0.0 };
                Wide::from(count(entry) * product + within)
            }));
            self.spread.push(sum.high);
        }
        self.counts.push(total);
    }

    fn runs(&self) -> Runs {
        let size = |factor: usize| {
            let levels = self.levels.iter().skip(factor).step_by(self.factors);
            levels.max().map_or(1, |&level| u64::from(level) + 1)
        };
        let sizes: Vec<u64> = (0..self.factors).map(size).collect();
        let keys = (0..self.len()).map(|entry| {
            let digits = self.levels_of(entry).iter().zip(&sizes);
            digits.fold(0, |key, (&level, size)| key * size + u64::from(level))
        });
        let entry_bits = usize::BITS - self.len().leading_zeros();
        match sizes.iter().try_fold(1_u64, |space, &size| space.checked_mul(size)) {
            Some(space) if space <= 2 * self.len() as u64 => Runs::counted(keys, space as usize),
            Some(space) if space.leading_zeros() >= entry_bits => Runs::packed(keys, entry_bits),
            _ => Runs::compared(self),
        }
    }
}

impl Runs {
    /// For few possible cells: a counting sort.
    fn counted(keys: impl Iterator<Item = u64>, space: usize) -> Self {
        let keys: Vec<u32> = keys.map(|key| key as u32).collect();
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
    fn packed(keys: impl Iterator<Item = u64>, entry_bits: u32) -> Self {
        let mut words: Vec<u64> =
            keys.enumerate().map(|(entry, key)| key << entry_bits | entry as u64).collect();
        words.sort_unstable();
        let ends = ends(words.chunk_by(|a, b| a >> entry_bits == b >> entry_bits));
        Self { order: words.iter().map(|word| (word & ((1 << entry_bits) - 1)) as u32).collect(), ends }
    }

    fn compared(cells: &Cells) -> Self {
        let levels = |entry: &u32| cells.levels_of(*entry as usize);
        let mut order: Vec<u32> = (0..cells.len() as u32).collect();
        order.sort_by_key(levels);
        Self { ends: ends(order.chunk_by(|a, b| levels(a) == levels(b))), order }
    }
}

fn ends<'a, T: 'a>(runs: impl Iterator<Item = &'a [T]>) -> Vec<u32> {
    let advance = |end: &mut u32, run: &[T]| {
        *end += run.len() as u32;
        Some(*end)
    };
    runs.scan(0, advance).collect()
}

/// Gathers the cells of chunk after chunk, in memory that grows with the cells but not the rows.
pub struct Tally {
    pub cells: Cells,
    /// The count of entries at which they are next pooled.
    due: usize,
}

/// Fewer numbers than this are not worth pooling early.
const SMALL_TALLY: usize = 1 << 17;

impl Tally {
    pub fn new(cells: Cells) -> Self {
        Self { due: SMALL_TALLY / cells.entry_size(), cells }
    }

    pub fn add(&mut self, more: &Cells) -> Result<()> {
        self.cells.append(more);
        let (before, size) = (self.cells.len(), self.cells.entry_size());
        if before > self.due {
            self.cells = self.cells.pooled()?;
            let kept = self.cells.len();
            // Where nearly every row is a new cell, pooling again soon would gain nothing.
            let room = if 10 * kept > 9 * before { 64 * SMALL_TALLY } else { SMALL_TALLY };
            self.due = 2 * kept + room / size;
        }
        Ok(())
    }
}
