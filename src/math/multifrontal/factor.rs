//! The factorisation, and the solution of Cx = b.

use std::sync::Arc;

use super::front::Corners;
use super::plan::{Plan, Supernode};
use crate::diagnostic::{Result, checkpoint};
use crate::math::dense::{Block, BlockMut, add_product, invert_cholesky_factor, subtract_product};
use crate::math::real::{Real, add_scaled};

/// Up to this width, a supernode is solved for in place, without the dense kernels.
const NARROW: usize = 8;

/// For each supernode, L⁻¹ in its pivot block and K below it.
pub struct Factor<T> {
    pub(super) plan: Arc<Plan>,
    pub(super) storage: Vec<T>,
}

impl<T: Real> Factor<T> {
    /// Factors the matrix with these entries, in the order of the plan's pattern, if it is
    /// positive definite to working precision.
    pub fn new(plan: &Arc<Plan>, entries: &[T]) -> Result<Option<Self>> {
        let mut storage = plan.scatter(entries);
        let mut corners = Corners::new(plan);
        let mut scaled = Vec::new();

        for (at, node) in plan.supernodes.iter().enumerate() {
            if at % 1024 == 0 {
                checkpoint()?;
            }
            let (width, height) = (node.width, node.height);
            let (pivot, below) = node.blocks_mut(&mut storage);
            if !invert_cholesky_factor(BlockMut::new(pivot, width, width))? {
                return Ok(None);
            }
            scaled.clear();

            if node.is_single_leaf() {
                scaled.extend(below.iter().map(|&entry| entry * pivot[0]));
                (below.iter_mut().zip(&scaled)).for_each(|(entry, &x)| *entry = x * pivot[0]);
                corners.add_columns(node, &mut storage, |column| (-scaled[column], &scaled));
                continue;
            }

            // With Y = BL⁻ᵀ, the corner loses YY', and K = YL⁻¹.
            let inverse = Block::new(pivot, width, width).lower();
            scaled.resize(height * width, T::ZERO);
            add_product(
                BlockMut::new(&mut scaled, height, width),
                Block::new(below, height, width),
                inverse.transposed(),
            )?;
            let scaled = Block::new(&scaled, height, width);
            below.fill(T::ZERO);
            add_product(BlockMut::new(below, height, width), scaled, inverse)?;

            let mut corner = corners.take(at);
            let target = BlockMut::new(&mut corner, height, height).lower();
            subtract_product(target, scaled, scaled.transposed())?;
            corners.add_to_parent(node, &mut storage, &corner);
        }

        let plan = Arc::clone(plan);
        Ok(Some(Self { plan, storage }))
    }

    /// For each unknown, the pivot of its elimination. Their product is the determinant.
    pub fn pivots(&self) -> Vec<f64> {
        let mut pivots = vec![0.0; self.plan.order.len()];
        for node in &self.plan.supernodes {
            let diagonal = node.blocks(&self.storage).0.iter().step_by(node.width + 1);
            for (&unknown, entry) in self.plan.order[node.first..].iter().zip(diagonal) {
                pivots[unknown] = entry.to_f64().powi(-2);
            }
        }
        pivots
    }

    /// Multiplies `count` vectors by C⁻¹. They are interleaved: first the `count` values of the
    /// first unknown. Any values after those of the last unknown are left alone.
    pub fn solve(&self, vectors: &mut [T], count: usize) -> Result<()> {
        let mut work = Vec::with_capacity(self.plan.order.len() * count);
        for &unknown in &self.plan.order {
            work.extend_from_slice(&vectors[unknown * count..][..count]);
        }

        for node in &self.plan.supernodes {
            self.eliminate(node, &mut work, count)?;
        }
        checkpoint()?;
        for node in self.plan.supernodes.iter().rev() {
            self.substitute(node, &mut work, count)?;
        }

        for (&unknown, values) in self.plan.order.iter().zip(work.chunks(count)) {
            vectors[unknown * count..][..count].copy_from_slice(values);
        }
        Ok(())
    }

    /// Takes K times a supernode's values from the rows below it.
    fn eliminate(&self, node: &Supernode, work: &mut [T], count: usize) -> Result<()> {
        let (width, height, end) = (node.width, node.height, node.first + node.width);
        let (own, later) = work[node.first * count..].split_at_mut(width * count);
        let multipliers = node.blocks(&self.storage).1;
        let starts = (self.plan.rows(node).iter()).map(|&row| (row as usize - end) * count);

        if width == 1 && count == 1 {
            for (start, &multiplier) in starts.zip(multipliers) {
                later[start] -= multiplier * own[0];
            }
            return Ok(());
        }
        if width <= NARROW {
            for (row, start) in starts.enumerate() {
                let target = &mut later[start..][..count];
                for column in 0..width {
                    let multiplier = multipliers[row + column * height];
                    add_scaled(target, -multiplier, &own[column * count..]);
                }
            }
            return Ok(());
        }

        let mut change = vec![T::ZERO; height * count];
        add_product(
            BlockMut::new(&mut change, height, count),
            Block::new(multipliers, height, width),
            Block::new(own, count, width).transposed(),
        )?;
        for (row, start) in starts.enumerate() {
            for (vector, value) in later[start..][..count].iter_mut().enumerate() {
                *value -= change[row + vector * height];
            }
        }
        Ok(())
    }

    /// A supernode's solution is A⁻¹ times its values, less K' times the solution below it.
    fn substitute(&self, node: &Supernode, work: &mut [T], count: usize) -> Result<()> {
        let (width, height, end) = (node.width, node.height, node.first + node.width);
        let (own, later) = work[node.first * count..].split_at_mut(width * count);
        let (inverse, multipliers) = node.blocks(&self.storage);
        let starts = (self.plan.rows(node).iter()).map(|&row| (row as usize - end) * count);

        if width == 1 && count == 1 {
            let mut solution = own[0] * inverse[0] * inverse[0];
            for (start, &multiplier) in starts.zip(multipliers) {
                solution -= multiplier * later[start];
            }
            own[0] = solution;
            return Ok(());
        }
        if width <= NARROW {
            divide_by_pivots(inverse, width, own, count);
            for (row, start) in starts.enumerate() {
                let source = &later[start..][..count];
                for column in 0..width {
                    let multiplier = multipliers[row + column * height];
                    add_scaled(&mut own[column * count..], -multiplier, source);
                }
            }
            return Ok(());
        }

        let inverse = Block::new(inverse, width, width).lower();
        let mut scratch = vec![T::ZERO; (2 * width + height) * count];
        let (half, rest) = scratch.split_at_mut(width * count);
        let (solution, below) = rest.split_at_mut(width * count);
        for (row, start) in starts.enumerate() {
            for (vector, &value) in later[start..][..count].iter().enumerate() {
                below[row + vector * height] = value;
            }
        }

        let values = Block::new(own, count, width).transposed();
        add_product(BlockMut::new(half, width, count), inverse, values)?;
        add_product(
            BlockMut::new(solution, width, count),
            inverse.transposed(),
            Block::new(half, width, count),
        )?;
        subtract_product(
            BlockMut::new(solution, width, count),
            Block::new(multipliers, height, width).transposed(),
            Block::new(below, height, count),
        )?;

        for (row, values) in own.chunks_mut(count).enumerate() {
            for (vector, value) in values.iter_mut().enumerate() {
                *value = solution[row + vector * width];
            }
        }
        Ok(())
    }
}

/// Multiplies interleaved vectors by L⁻¹, and then by its transpose.
fn divide_by_pivots<T: Real>(inverse: &[T], width: usize, values: &mut [T], count: usize) {
    let scale = |values: &mut [T], row: usize| {
        let diagonal = inverse[row * (width + 1)];
        values.iter_mut().for_each(|x| *x = *x * diagonal);
    };
    for row in (0..width).rev() {
        let (earlier, current) = values[..(row + 1) * count].split_at_mut(row * count);
        scale(current, row);
        for other in 0..row {
            let entry = inverse[row + other * width];
            add_scaled(current, entry, &earlier[other * count..]);
        }
    }
    for row in 0..width {
        let (current, later) = values[row * count..].split_at_mut(count);
        scale(current, row);
        for other in row + 1..width {
            let entry = inverse[other + row * width];
            add_scaled(current, entry, &later[(other - row - 1) * count..]);
        }
    }
}
