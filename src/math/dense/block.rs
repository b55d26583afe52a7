//! Borrowed rectangles of a matrix that is stored by columns.

use std::ops::Range;

/// Where a square block is other than zero. The zeros are stored too.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Full,
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
pub struct Block<'a, T> {
    pub(super) entries: &'a [T],
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// One of the two strides is 1.
    pub(super) row_stride: usize,
    pub(super) column_stride: usize,
    pub(super) shape: Shape,
}

pub struct BlockMut<'a, T> {
    pub(super) entries: &'a mut [T],
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) column_stride: usize,
    pub(super) shape: Shape,
}

impl<'a, T: Copy> Block<'a, T> {
    #[inline]
    pub fn new(entries: &'a [T], rows: usize, columns: usize) -> Self {
        Self {
            entries,
            rows,
            columns,
            row_stride: 1,
            column_stride: rows,
            shape: Shape::Full,
        }
    }

    /// Promises that the entries above the diagonal are zeros.
    #[inline]
    pub fn lower(self) -> Self {
        Self {
            shape: Shape::Lower,
            ..self
        }
    }

    #[inline]
    pub fn transposed(self) -> Self {
        Self {
            entries: self.entries,
            rows: self.columns,
            columns: self.rows,
            row_stride: self.column_stride,
            column_stride: self.row_stride,
            shape: match self.shape {
                Shape::Full => Shape::Full,
                Shape::Lower => Shape::Upper,
                Shape::Upper => Shape::Lower,
            },
        }
    }

    #[inline]
    pub(super) fn at(&self, row: usize, column: usize) -> T {
        self.entries[row * self.row_stride + column * self.column_stride]
    }

    /// Neither range may be empty.
    pub(super) fn part(self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let start = rows.start * self.row_stride + columns.start * self.column_stride;
        Self {
            entries: &self.entries[start..],
            rows: rows.len(),
            columns: columns.len(),
            shape: Shape::Full,
            ..self
        }
    }

    /// The columns in which these rows may be other than zero.
    pub(super) fn reach(&self, rows: &Range<usize>) -> Range<usize> {
        match self.shape {
            Shape::Full => 0..self.columns,
            Shape::Lower => 0..rows.end,
            Shape::Upper => rows.start..self.columns,
        }
    }
}

impl<'a, T: Copy> BlockMut<'a, T> {
    #[inline]
    pub fn new(entries: &'a mut [T], rows: usize, columns: usize) -> Self {
        Self {
            entries,
            rows,
            columns,
            column_stride: rows,
            shape: Shape::Full,
        }
    }

    /// Asks only for the lower triangle. Anything may be written above the diagonal.
    #[inline]
    pub fn lower(self) -> Self {
        Self {
            shape: Shape::Lower,
            ..self
        }
    }

    pub(super) fn view(&self) -> Block<'_, T> {
        Block {
            column_stride: self.column_stride,
            ..Block::new(self.entries, self.rows, self.columns)
        }
    }

    #[inline]
    pub(super) fn column(&mut self, column: usize) -> &mut [T] {
        &mut self.entries[column * self.column_stride..][..self.rows]
    }

    pub(super) fn some_rows(&mut self, rows: Range<usize>) -> BlockMut<'_, T> {
        BlockMut {
            entries: &mut self.entries[rows.start..],
            rows: rows.len(),
            columns: self.columns,
            column_stride: self.column_stride,
            shape: Shape::Full,
        }
    }

    /// The first `columns` columns, and the others.
    pub(super) fn split(self, columns: usize) -> (Self, Self) {
        let end = (columns * self.column_stride).min(self.entries.len());
        let (left, right) = self.entries.split_at_mut(end);
        let piece = |entries, columns| Self {
            entries,
            rows: self.rows,
            columns,
            column_stride: self.column_stride,
            shape: Shape::Full,
        };
        (piece(left, columns), piece(right, self.columns - columns))
    }
}
