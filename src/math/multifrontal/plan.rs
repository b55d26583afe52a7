//! Where every entry of the factor will be. One plan serves all matrices of one pattern.

use std::ops::Range;

use super::tree::{NONE, Pattern, Tree, inverse_permutation};
use crate::diagnostic::Result;
use crate::diagnostic::limits::Limit;
use crate::math::buckets::Buckets;

pub(super) struct Supernode {
    /// The position of its first unknown in the order of elimination.
    pub first: usize,
    pub width: usize,
    pub height: usize,
    /// Where its rows begin in `Plan::rows` and `Plan::rows_in_parent`.
    first_row: usize,
    /// Where its two blocks begin in the storage.
    pub offset: usize,
    pub parent: usize,
    pub first_child: usize,
}

impl Supernode {
    pub fn storage(&self) -> Range<usize> {
        self.offset..self.offset + self.width * (self.width + self.height)
    }

    /// The pivot block, and the block below it.
    #[inline]
    pub fn blocks<'a, T>(&self, storage: &'a [T]) -> (&'a [T], &'a [T]) {
        storage[self.storage()].split_at(self.width * self.width)
    }

    #[inline]
    pub fn blocks_mut<'a, T>(&self, storage: &'a mut [T]) -> (&'a mut [T], &'a mut [T]) {
        storage[self.storage()].split_at_mut(self.width * self.width)
    }

    /// One unknown that nothing earlier touches, as is each level of the largest random term.
    pub fn is_single_leaf(&self) -> bool {
        self.width == 1 && self.first_child == NONE
    }

    fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.height
    }
}

pub struct Plan {
    pub(super) supernodes: Vec<Supernode>,
    /// The unknown at each position.
    pub(super) order: Vec<usize>,
    /// The positions of the rows below each pivot block, rising.
    rows: Vec<u32>,
    /// The same rows, counted within the parent's front.
    rows_in_parent: Vec<u32>,
    /// For each entry of the pattern, its place in the storage.
    pub(super) places: Vec<usize>,
    steps: usize,
}

impl Plan {
    /// Finds an order of elimination, if none is given. Fails as soon as the multiplications in a
    /// factorisation pass `limit`.
    pub fn new(pattern: Pattern, order: Option<Vec<usize>>, limit: Limit) -> Result<Self> {
        let tree = Tree::new(pattern, order, limit)?;
        let positions = inverse_permutation(&tree.order);
        let entries = Buckets::new(
            positions.len(),
            pattern.entries().zip(0..).map(|((row, column), entry)| {
                let (a, b) = (positions[row], positions[column]);
                (a.min(b), (a.max(b) as u32, entry))
            }),
        );
        let parents = tree.parents.iter().copied().zip(0..);
        let children = Buckets::new(tree.widths.len(), parents.filter(|pair| pair.0 != NONE));

        let mut plan = Self {
            supernodes: Vec::with_capacity(tree.widths.len()),
            order: tree.order,
            rows: Vec::new(),
            rows_in_parent: Vec::new(),
            places: vec![0; entries.items.len()],
            steps: tree.steps,
        };
        let mut in_front = vec![0; positions.len()];
        for (at, (&width, &parent)) in tree.widths.iter().zip(&tree.parents).enumerate() {
            plan.push_supernode(width, parent, children.of(at), &entries);
            plan.place_in_front(at, children.of(at), &entries, &mut in_front);
        }
        Ok(plan)
    }

    /// Its rows are those of its own entries and of its children, beyond its own unknowns.
    fn push_supernode(
        &mut self,
        width: usize,
        parent: usize,
        children: &[usize],
        entries: &Buckets<(u32, u32)>,
    ) {
        let first = (self.supernodes.last()).map_or(0, |last| last.first + last.width);
        let own = (first..first + width).flat_map(|column| entries.of(column));
        let inherited = children
            .iter()
            .flat_map(|&child| self.rows(&self.supernodes[child]));
        let mut rows: Vec<u32> = (own.map(|entry| entry.0).chain(inherited.copied()))
            .filter(|&row| row as usize >= first + width)
            .collect();
        rows.sort_unstable();
        rows.dedup();

        self.supernodes.push(Supernode {
            first,
            width,
            height: rows.len(),
            first_row: self.rows.len(),
            offset: self.storage(),
            parent,
            first_child: children.first().copied().unwrap_or(NONE),
        });
        self.rows.extend(rows);
        self.rows_in_parent.resize(self.rows.len(), 0);
    }

    fn place_in_front(
        &mut self,
        at: usize,
        children: &[usize],
        entries: &Buckets<(u32, u32)>,
        in_front: &mut [usize],
    ) {
        let node = &self.supernodes[at];
        let (first, width) = (node.first, node.width);
        let below = self.rows[node.rows()].iter().map(|&row| row as usize);
        for (index, position) in (first..first + width).chain(below).enumerate() {
            in_front[position] = index;
        }

        for &child in children {
            for row in self.supernodes[child].rows() {
                self.rows_in_parent[row] = in_front[self.rows[row] as usize] as u32;
            }
        }
        for column in 0..width {
            for &(row, entry) in entries.of(first + column) {
                let row = in_front[row as usize];
                self.places[entry as usize] = match row.checked_sub(width) {
                    None => node.offset + row + column * width,
                    Some(row) => node.offset + width * width + row + column * node.height,
                };
            }
        }
    }

    /// This order, for the matrix less some unknowns. Its factor fills no entry that this one does not.
    pub fn order_without(&self, removed: &Range<usize>) -> Vec<usize> {
        let kept = self.order.iter().filter(|at| !removed.contains(at));
        kept.map(|&at| at - if at < removed.start { 0 } else { removed.len() })
            .collect()
    }

    /// The multiplications in one factorisation.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// How many numbers a factor holds.
    pub fn storage(&self) -> usize {
        self.supernodes.last().map_or(0, |last| last.storage().end)
    }

    pub(super) fn rows(&self, node: &Supernode) -> &[u32] {
        &self.rows[node.rows()]
    }

    pub(super) fn rows_in_parent(&self, node: &Supernode) -> &[u32] {
        &self.rows_in_parent[node.rows()]
    }

    /// The storage of a matrix with these entries.
    pub(super) fn scatter<T: Copy + Default>(&self, entries: &[T]) -> Vec<T> {
        let mut storage = vec![T::default(); self.storage()];
        for (&place, &entry) in self.places.iter().zip(entries) {
            storage[place] = entry;
        }
        storage
    }

    /// The entries that are in the pattern.
    pub(super) fn gather<T: Copy>(&self, storage: &[T]) -> Vec<T> {
        self.places.iter().map(|&place| storage[place]).collect()
    }
}
