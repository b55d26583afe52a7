//! The passage of a front's corner S to its parent's front, and back.

use super::plan::{Plan, Supernode};
use super::tree::NONE;
use crate::math::real::Real;

/// The corners of the fronts that are in use. The other two blocks are in the storage.
pub(super) struct Corners<'a, T> {
    plan: &'a Plan,
    corners: Vec<Vec<T>>,
}

/// Three parts of a front, each stored by columns.
type Front<'a, T> = (&'a [T], &'a [T], &'a [T]);

impl<'a, T: Real> Corners<'a, T> {
    pub fn new(plan: &'a Plan) -> Self {
        let corners = vec![Vec::new(); plan.supernodes.len()];
        Self { plan, corners }
    }

    /// What the children of a supernode have added to its corner.
    pub fn take(&mut self, at: usize) -> Vec<T> {
        let mut corner = std::mem::take(&mut self.corners[at]);
        corner.resize(self.plan.supernodes[at].height.pow(2), T::ZERO);
        corner
    }

    /// Adds the lower triangle of a corner to the parent's front.
    pub fn add_to_parent(&mut self, node: &Supernode, storage: &mut [T], corner: &[T]) {
        self.add_columns(node, storage, |column| {
            (T::ONE, &corner[column * node.height..][..node.height])
        });
    }

    /// The same for a corner whose columns are multiples of vectors.
    #[inline]
    pub fn add_columns<'b>(
        &mut self,
        node: &Supernode,
        storage: &mut [T],
        column_of: impl Fn(usize) -> (T, &'b [T]),
    ) {
        let Some(parent) = self.plan.supernodes.get(node.parent) else {
            return;
        };
        let (width, height) = (parent.width, parent.height);
        let (pivot, below) = parent.blocks_mut(storage);
        let corner = &mut self.corners[node.parent];
        corner.resize(height * height, T::ZERO);

        let rows = self.plan.rows_in_parent(node);
        let split = rows.partition_point(|&row| (row as usize) < width);
        for (column, &place) in rows.iter().enumerate() {
            let (place, (scale, values)) = (place as usize, column_of(column));
            let add = |target: &mut [T], from: usize, to: usize, shift: usize| {
                for (&row, &value) in rows[from..to].iter().zip(&values[from..to]) {
                    target[row as usize - shift] += scale * value;
                }
            };
            if column < split {
                add(&mut pivot[place * width..], column, split, 0);
                add(&mut below[place * height..], split, rows.len(), width);
            } else {
                let target = &mut corner[(place - width) * height..];
                add(target, column, rows.len(), width);
            }
        }
    }

    /// A supernode's corner, in both triangles, out of its parent's front.
    pub fn copy_from_parent(&self, node: &Supernode, storage: &[T]) -> Vec<T> {
        let height = node.height;
        let mut corner = vec![T::ZERO; height * height];
        self.visit(node, storage, |row, column, value| {
            corner[row + column * height] = value;
            corner[column + row * height] = value;
        });
        corner
    }

    /// The product of a supernode's corner, as it is in its parent's front, and a vector.
    pub fn multiply_in_parent(
        &self,
        node: &Supernode,
        storage: &[T],
        vector: &[T],
        product: &mut Vec<T>,
    ) {
        product.clear();
        product.resize(node.height, T::ZERO);
        let Some(parent) = self.plan.supernodes.get(node.parent) else {
            return;
        };
        let (width, height) = (parent.width, parent.height);
        let (pivot, below, corner) = self.front(node.parent, storage);

        let rows = self.plan.rows_in_parent(node);
        let split = rows.partition_point(|&row| (row as usize) < width);
        for (column, &place) in rows.iter().enumerate() {
            let (place, scale) = (place as usize, vector[column]);
            let mut spread = |source: &[T], from: usize, to: usize, shift: usize| {
                let mut total = T::ZERO;
                let others = vector[from..to].iter().zip(&mut product[from..to]);
                for (&row, (&other, product)) in rows[from..to].iter().zip(others) {
                    let value = source[row as usize - shift];
                    *product += value * scale;
                    total += value * other;
                }
                total
            };
            let total = if column < split {
                let source = &pivot[place * width..];
                source[place] * scale
                    + spread(source, column + 1, split, 0)
                    + spread(&below[place * height..], split, rows.len(), width)
            } else {
                let source = &corner[(place - width) * height..];
                source[place - width] * scale + spread(source, column + 1, rows.len(), width)
            };
            product[column] += total;
        }
    }

    /// On the way down the tree: keeps a corner for the supernode's children, and lets its
    /// parent's go once no other child needs it.
    pub fn hand_down(&mut self, at: usize, corner: Vec<T>) {
        let node = &self.plan.supernodes[at];
        if node.first_child != NONE {
            self.corners[at] = corner;
        }
        if node.parent != NONE && self.plan.supernodes[node.parent].first_child == at {
            self.corners[node.parent] = Vec::new();
        }
    }

    fn front<'b>(&'b self, at: usize, storage: &'b [T]) -> Front<'b, T> {
        let (pivot, below) = self.plan.supernodes[at].blocks(storage);
        (pivot, below, &self.corners[at])
    }

    /// Each entry in the lower triangle of a supernode's corner, as it is in its parent's front.
    fn visit(&self, node: &Supernode, storage: &[T], mut entry: impl FnMut(usize, usize, T)) {
        let Some(parent) = self.plan.supernodes.get(node.parent) else {
            return;
        };
        let (width, height) = (parent.width, parent.height);
        let (pivot, below, corner) = self.front(node.parent, storage);

        let rows = self.plan.rows_in_parent(node);
        let split = rows.partition_point(|&row| (row as usize) < width);
        for (column, &place) in rows.iter().enumerate() {
            let place = place as usize;
            let mut read = |source: &[T], from: usize, to: usize, shift: usize| {
                for (row, &index) in (from..to).zip(&rows[from..to]) {
                    entry(row, column, source[index as usize - shift]);
                }
            };
            if column < split {
                read(&pivot[place * width..], column, split, 0);
                read(&below[place * height..], split, rows.len(), width);
            } else {
                let source = &corner[(place - width) * height..];
                read(source, column, rows.len(), width);
            }
        }
    }
}
