//! A grouping of a table's rows. Nesting, crossing and replication are all questions about these.

use std::hash::Hash;

use foldhash::HashMap;

#[derive(Clone, PartialEq)]
pub struct Partition {
    /// Each row's group. Groups are numbered as they first occur, so equal groupings are equal.
    pub groups: Vec<usize>,
    pub count: usize,
}

impl Partition {
    pub fn by<K: Hash + Eq>(keys: impl IntoIterator<Item = K>) -> Self {
        let mut numbers = HashMap::default();
        let mut groups = Vec::new();
        for key in keys {
            let next = numbers.len();
            groups.push(*numbers.entry(key).or_insert(next));
        }
        let count = numbers.len();
        Self { groups, count }
    }

    /// The combinations that occur of several groupings; of none, the whole table as one group.
    pub fn crossing<'a>(rows: usize, parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let whole = Self::by(std::iter::repeat_n((), rows));
        parts.into_iter().fold(whole, |all, part| all.cross(part))
    }

    pub fn cross(&self, other: &Self) -> Self {
        Self::by(self.groups.iter().zip(&other.groups))
    }

    pub fn rows(&self) -> usize {
        self.groups.len()
    }

    /// Whether each group lies within one group of `outer`.
    pub fn is_within(&self, outer: &Self) -> bool {
        self.count >= outer.count && self.cross(outer).count == self.count
    }

    /// The share of all combinations with `other` that occur.
    pub fn coverage(&self, other: &Self) -> f64 {
        self.cross(other).count as f64 / (self.count * other.count) as f64
    }

    /// Whether every combination with `other` occurs.
    pub fn meets_all(&self, other: &Self) -> bool {
        self.cross(other).count == self.count * other.count
    }

    pub fn has_single_rows(&self) -> bool {
        self.count == self.rows()
    }

    /// Whether nine groups in ten have several rows.
    pub fn is_replicated(&self) -> bool {
        10 * self.sizes().iter().filter(|&&size| size > 1).count() >= 9 * self.count
    }

    /// The counts of rows in the groups, from the least.
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.count];
        self.groups.iter().for_each(|&group| sizes[group] += 1);
        sizes.sort_unstable();
        sizes
    }

    /// For each group, the groups of `other` that it meets, in the order of the rows.
    pub fn members(&self, other: &Self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.count];
        let mut seen = 0;
        for (row, &pair) in self.cross(other).groups.iter().enumerate() {
            if pair == seen {
                members[self.groups[row]].push(other.groups[row]);
                seen += 1;
            }
        }
        members
    }
}
