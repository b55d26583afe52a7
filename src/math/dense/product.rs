//! C += AB and C -= AB.

use std::ops::Range;

use nalgebra::{DMatrixView, DMatrixViewMut, Dyn};

use super::block::{Block, BlockMut, Shape};
use crate::diagnostic::Result;
use crate::math::real::{Real, add_scaled, dot};
use crate::math::threads::share;

/// Below this many multiplications, plain loops beat a kernel that first packs its operands.
const SMALL: usize = 1_500;
/// From this many multiplications, a second thread repays its start.
const THREADED: usize = 6_000_000;
/// nalgebra takes its tuned kernel only when every dimension is at least this.
const KERNEL_SIDE: usize = 6;

#[inline]
pub fn add_product<T: Real>(target: BlockMut<T>, a: Block<T>, b: Block<T>) -> Result<()> {
    Product { sign: 1.0, a, b }.add_to(target)
}

#[inline]
pub fn subtract_product<T: Real>(target: BlockMut<T>, a: Block<T>, b: Block<T>) -> Result<()> {
    Product { sign: -1.0, a, b }.add_to(target)
}

#[derive(Clone, Copy)]
struct Product<'a, T> {
    sign: f64,
    a: Block<'a, T>,
    b: Block<'a, T>,
}

impl<T: Real> Product<'_, T> {
    fn size(&self) -> usize {
        self.a.rows * self.a.columns * self.b.columns
    }

    fn add_to(self, target: BlockMut<T>) -> Result<()> {
        debug_assert_eq!(
            (target.rows, self.a.columns, target.columns),
            (self.a.rows, self.b.rows, self.b.columns)
        );
        match self.size() {
            0 => {}
            1..SMALL => self.add_by_loops(target),
            SMALL..100_000 => self.add_tile(target),
            _ => self.add_by_strips(target)?,
        }
        Ok(())
    }

    fn add_by_strips(self, target: BlockMut<T>) -> Result<()> {
        let is_lower = target.shape == Shape::Lower;
        let width = tile_side(target.columns);
        let mut strips = Vec::new();
        let mut rest = target;
        while rest.columns > 0 {
            let (first, columns) = (self.b.columns - rest.columns, width.min(rest.columns));
            let (strip, others) = rest.split(columns);
            strips.push((first, strip));
            rest = others;
        }
        // The longest first, so that the threads finish together.
        if self.b.shape == Shape::Upper {
            strips.reverse();
        }

        let threads = if self.size() < THREADED {
            1
        } else {
            usize::MAX
        };
        share(strips, threads, |(first, strip)| {
            self.add_strip(strip, first, if is_lower { first } else { 0 });
        })
    }

    fn add_strip(self, mut strip: BlockMut<T>, first_column: usize, first_row: usize) {
        let columns = first_column..first_column + strip.columns;
        let height = match self.a.shape {
            Shape::Full => strip.rows,
            _ => tile_side(strip.rows),
        };

        for top in (first_row..strip.rows).step_by(height) {
            let rows = top..strip.rows.min(top + height);
            let inner = overlap(self.a.reach(&rows), self.b.transposed().reach(&columns));
            if !inner.is_empty() {
                let tile = Self {
                    sign: self.sign,
                    a: self.a.part(rows.clone(), inner.clone()),
                    b: self.b.part(inner, columns.clone()),
                };
                tile.add_tile(strip.some_rows(rows));
            }
        }
    }

    fn add_tile(self, target: BlockMut<T>) {
        let shortest = self.a.rows.min(self.a.columns).min(self.b.columns);
        if shortest >= KERNEL_SIDE
            && let (Some(a), Some(b)) = (to_nalgebra(self.a), to_nalgebra(self.b))
            && let Some(entries) = T::as_f64s_mut(target.entries)
        {
            let (rows, columns) = (Dyn(target.rows), Dyn(target.columns));
            let stride = Dyn(target.column_stride);
            DMatrixViewMut::from_slice_with_strides_generic(entries, rows, columns, Dyn(1), stride)
                .gemm(self.sign, &a, &b, 1.0);
        } else {
            self.add_by_loops(target);
        }
    }

    fn add_by_loops(self, mut target: BlockMut<T>) {
        let Self { sign, a, b } = self;
        let is_lower = target.shape == Shape::Lower;

        for column in 0..target.columns {
            let top = if is_lower { column } else { 0 };
            let target = &mut target.column(column)[top..];
            if a.row_stride == 1 {
                for inner in 0..a.columns {
                    let source = &a.entries[inner * a.column_stride + top..];
                    add_scaled(target, b.at(inner, column).times(sign), source);
                }
            } else if b.row_stride == 1 {
                let right = &b.entries[column * b.column_stride..][..b.rows];
                for (row, target) in (top..).zip(target) {
                    *target += dot(&a.entries[row * a.row_stride..], right).times(sign);
                }
            } else {
                for (row, target) in (top..).zip(target) {
                    for inner in 0..a.columns {
                        *target += a.at(row, inner) * b.at(inner, column).times(sign);
                    }
                }
            }
        }
    }
}

/// Small tiles follow a triangle closely; large ones are packed less often.
fn tile_side(length: usize) -> usize {
    (length / 6).clamp(48, 256).next_multiple_of(8)
}

fn overlap(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

fn to_nalgebra<T: Real>(block: Block<'_, T>) -> Option<DMatrixView<'_, f64, Dyn, Dyn>> {
    Some(DMatrixView::from_slice_with_strides_generic(
        T::as_f64s(block.entries)?,
        Dyn(block.rows),
        Dyn(block.columns),
        Dyn(block.row_stride),
        Dyn(block.column_stride),
    ))
}
