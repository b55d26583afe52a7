//! The inverse of a Cholesky factor, by halves, so that nearly all the work is in products.

use super::block::{Block, BlockMut};
use super::product::{add_product, subtract_product};
use crate::diagnostic::Result;
use crate::math::real::{Real, add_scaled};

const LARGEST_UNSPLIT: usize = 32;

/// Replaces A = LL', given by its lower triangle, with L⁻¹. Says whether A is positive definite;
/// if it is not, the entries are left meaningless.
pub fn invert_cholesky_factor<T: Real>(matrix: BlockMut<T>) -> Result<bool> {
    let order = matrix.rows;
    if order <= LARGEST_UNSPLIT {
        return Ok(invert_by_columns(matrix));
    }
    let first = (order / 2).next_multiple_of(8);
    let second = order - first;
    let (mut left, mut right) = matrix.split(first);

    if !invert_cholesky_factor(left.some_rows(0..first))? {
        return Ok(false);
    }
    let first_inverse = left.view().part(0..first, 0..first).lower();

    // L₂₁ = A₂₁L₁₁⁻ᵀ, and L₂₂ is the factor of A₂₂ - L₂₁L₂₁'.
    let mut below = vec![T::ZERO; second * first];
    add_product(
        BlockMut::new(&mut below, second, first),
        left.view().part(first..order, 0..first),
        first_inverse.transposed(),
    )?;
    let below = Block::new(&below, second, first);
    let corner = right.some_rows(first..order).lower();
    subtract_product(corner, below, below.transposed())?;
    if !invert_cholesky_factor(right.some_rows(first..order))? {
        return Ok(false);
    }

    // The block below the diagonal of L⁻¹ is -L₂₂⁻¹L₂₁L₁₁⁻¹.
    let mut partial = vec![T::ZERO; second * first];
    add_product(
        BlockMut::new(&mut partial, second, first),
        below,
        first_inverse,
    )?;
    (0..first).for_each(|column| left.column(column)[first..].fill(T::ZERO));
    (0..second).for_each(|column| right.column(column)[..first].fill(T::ZERO));
    subtract_product(
        left.some_rows(first..order),
        right.view().part(first..order, 0..second).lower(),
        Block::new(&partial, second, first),
    )?;
    Ok(true)
}

fn invert_by_columns<T: Real>(matrix: BlockMut<T>) -> bool {
    let (order, stride) = (matrix.rows, matrix.column_stride);
    let entries = matrix.entries;

    // L, with the reciprocals of its diagonal.
    for column in 0..order {
        let (earlier, current) = entries.split_at_mut(column * stride);
        current[..column].fill(T::ZERO);
        let current = &mut current[column..order];
        for other in 0..column {
            let source = &earlier[other * stride + column..];
            add_scaled(current, -source[0], source);
        }

        if !(f64::MIN_POSITIVE..f64::MAX).contains(&current[0].to_f64()) {
            return false;
        }
        let reciprocal = T::ONE / current[0].sqrt();
        current.iter_mut().for_each(|x| *x = *x * reciprocal);
        current[0] = reciprocal;
    }

    // Each column of L⁻¹, from those to its right.
    for column in (0..order.saturating_sub(1)).rev() {
        let (current, later) = entries[column * stride..].split_at_mut(stride);
        for other in (column + 1..order).rev() {
            let scale = -std::mem::take(&mut current[other]) * current[column];
            let source = &later[(other - column - 1) * stride + other..];
            add_scaled(&mut current[other..order], scale, source);
        }
    }
    true
}
