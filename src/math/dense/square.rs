//! A square matrix that owns its entries.

use std::ops::{Index, IndexMut};

use super::block::{Block, BlockMut};
use super::cholesky::invert_cholesky_factor;
use super::product::add_product;
use crate::diagnostic::Result;
use crate::math::real::{Real, dot};

#[derive(Clone)]
pub struct Square<T> {
    order: usize,
    entries: Vec<T>,
}

impl<T: Real> Square<T> {
    pub fn zeros(order: usize) -> Self {
        let entries = vec![T::ZERO; order * order];
        Self { order, entries }
    }

    pub fn from_fn(order: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(order * order);
        for column in 0..order {
            entries.extend((0..order).map(|row| entry(row, column)));
        }
        Self { order, entries }
    }

    pub fn order(&self) -> usize {
        self.order
    }

    pub fn block(&self) -> Block<'_, T> {
        Block::new(&self.entries, self.order, self.order)
    }

    pub fn block_mut(&mut self) -> BlockMut<'_, T> {
        BlockMut::new(&mut self.entries, self.order, self.order)
    }

    pub fn column(&self, column: usize) -> &[T] {
        &self.entries[column * self.order..][..self.order]
    }

    /// These rows and columns.
    pub fn select(&self, indices: &[usize]) -> Self {
        Self::from_fn(indices.len(), |i, j| self[(indices[i], indices[j])])
    }

    /// Sets an entry and its mirror image.
    pub fn set_both(&mut self, row: usize, column: usize, value: T) {
        self[(row, column)] = value;
        self[(column, row)] = value;
    }

    /// A'x.
    pub fn transpose_times(&self, vector: &[T]) -> Vec<T> {
        (0..self.order)
            .map(|column| dot(self.column(column), vector))
            .collect()
    }

    /// A'B.
    pub fn cross(&self, other: &Self) -> Result<Self> {
        let mut product = Self::zeros(self.order);
        add_product(
            product.block_mut(),
            self.block().transposed(),
            other.block(),
        )?;
        Ok(product)
    }

    /// L⁻¹, where A = LL', if A is positive definite.
    pub fn inverse_factor(mut self) -> Result<Option<Self>> {
        Ok(invert_cholesky_factor(self.block_mut())?.then_some(self))
    }

    /// A⁻¹, if A is positive definite.
    pub fn inverse(self) -> Result<Option<Self>> {
        let factor = self.inverse_factor()?;
        factor.map(|factor| factor.cross(&factor)).transpose()
    }
}

impl<T> Index<(usize, usize)> for Square<T> {
    type Output = T;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.entries[row + column * self.order]
    }
}

impl<T> IndexMut<(usize, usize)> for Square<T> {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.entries[row + column * self.order]
    }
}

/// Copies the lower triangle of a square matrix to its upper one.
pub fn mirror_lower<T: Copy>(entries: &mut [T], order: usize) {
    // A band of columns at a time, which stays in the cache.
    for band in (0..order).step_by(16) {
        for row in band..order {
            for column in band..row.min(band + 16) {
                entries[column + row * order] = entries[row + column * order];
            }
        }
    }
}
