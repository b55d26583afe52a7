//! The derivative of the selected inverse, by differentiating each step that made it (Smith 1995).
//!
//! It is -C⁻¹ dC C⁻¹, so it gives tr(C⁻¹ dC C⁻¹ M) for any M of the same pattern, at the cost of
//! a few factorisations, although that trace involves every entry of C⁻¹.

use super::factor::Factor;
use super::front::Corners;
use super::inverse::SelectedInverse;
use super::plan::Supernode;
use crate::diagnostic::{Result, checkpoint};
use crate::math::dense::{Block, BlockMut, add_product, mirror_lower, subtract_product};
use crate::math::real::{Real, add_scaled, dot};

impl<T: Real> Factor<T> {
    /// The entries of -C⁻¹ dC C⁻¹ in the pattern, given those of dC.
    pub fn inverse_derivative(&self, inverse: &SelectedInverse<T>, change: &[T]) -> Result<Vec<T>> {
        let mut storage = self.plan.scatter(change);
        self.differentiate_factor(inverse, &mut storage)?;
        self.differentiate_inverse(inverse, &mut storage)?;
        Ok(self.plan.gather(&storage))
    }

    /// Turns dA and dB into d(A⁻¹) and dK. With E = dB - K dA, the corner loses EK' + K dB', and
    /// dK = EA⁻¹.
    fn differentiate_factor(&self, inverse: &SelectedInverse<T>, storage: &mut [T]) -> Result<()> {
        let mut corners = Corners::new(&self.plan);
        let mut excess = Vec::new();

        for (at, node) in self.plan.supernodes.iter().enumerate() {
            if at % 1024 == 0 {
                checkpoint()?;
            }
            let (width, height) = (node.width, node.height);
            let multipliers = Block::new(node.blocks(&self.storage).1, height, width);
            let (pivot, below) = node.blocks_mut(storage);
            let is_zero = |block: &[T]| block.iter().all(|&entry| entry == T::ZERO);
            if node.is_single_leaf() && is_zero(pivot) && is_zero(below) {
                continue;
            }

            mirror_lower(pivot, width);
            excess.clear();
            excess.extend_from_slice(below);
            let target = BlockMut::new(&mut excess, height, width);
            subtract_product(target, multipliers, Block::new(pivot, width, width))?;
            let excess = Block::new(&excess, height, width);

            let mut corner = corners.take(at);
            for (left, right) in [
                (excess, multipliers),
                (multipliers, Block::new(below, height, width)),
            ] {
                let target = BlockMut::new(&mut corner, height, height).lower();
                subtract_product(target, left, right.transposed())?;
            }

            let pivot_inverse = self.pivot_inverse(node, inverse)?;
            below.fill(T::ZERO);
            add_product(
                BlockMut::new(below, height, width),
                excess,
                Block::new(&pivot_inverse, width, width),
            )?;
            differentiate_pivot_inverse(pivot, &pivot_inverse, width)?;
            corners.add_to_parent(node, storage, &corner);
        }
        Ok(())
    }

    /// A⁻¹, in both triangles.
    fn pivot_inverse(&self, node: &Supernode, inverse: &SelectedInverse<T>) -> Result<Vec<T>> {
        let width = node.width;
        let mut entries = inverse.storage[node.offset..][..width * width].to_vec();
        // At a root, that block of C⁻¹ is A⁻¹ already.
        if node.height > 0 {
            let factor = Block::new(node.blocks(&self.storage).0, width, width).lower();
            entries.fill(T::ZERO);
            let target = BlockMut::new(&mut entries, width, width).lower();
            add_product(target, factor.transposed(), factor)?;
        }
        mirror_lower(&mut entries, width);
        Ok(entries)
    }

    /// dZ₂₁ = -dZ₂₂K - Z₂₂dK, and dZ₁₁ = d(A⁻¹) - dK'Z₂₁ - K'dZ₂₁.
    fn differentiate_inverse(&self, inverse: &SelectedInverse<T>, storage: &mut [T]) -> Result<()> {
        let (mut corners, mut changes) = (Corners::new(&self.plan), Corners::new(&self.plan));
        let (mut first, mut second) = (Vec::new(), Vec::new());

        for (at, node) in self.plan.supernodes.iter().enumerate().rev() {
            if at % 1024 == 0 {
                checkpoint()?;
            }
            let (width, height) = (node.width, node.height);
            let multipliers = node.blocks(&self.storage).1;
            let inverse_below = node.blocks(&inverse.storage).1;

            if node.is_single_leaf() {
                let slopes = node.blocks(storage).1;
                changes.multiply_in_parent(node, storage, multipliers, &mut first);
                corners.multiply_in_parent(node, &inverse.storage, slopes, &mut second);
                add_scaled(&mut first, T::ONE, &second);
                let (pivot, below) = node.blocks_mut(storage);
                pivot[0] += dot(multipliers, &first) - dot(below, inverse_below);
                (below.iter_mut().zip(&first)).for_each(|(entry, &x)| *entry = -x);
                corners.hand_down(at, Vec::new());
                changes.hand_down(at, Vec::new());
                continue;
            }

            let corner = corners.copy_from_parent(node, &inverse.storage);
            let change = changes.copy_from_parent(node, storage);
            let (pivot, below) = node.blocks_mut(storage);
            let slopes = below.to_vec();
            let tall = |entries| Block::new(entries, height, width);

            below.fill(T::ZERO);
            for (left, right) in [(&change, multipliers), (&corner, &slopes)] {
                let left = Block::new(left, height, height);
                subtract_product(BlockMut::new(below, height, width), left, tall(right))?;
            }
            for (left, right) in [(&slopes[..], inverse_below), (multipliers, below)] {
                let target = BlockMut::new(pivot, width, width).lower();
                subtract_product(target, tall(left).transposed(), tall(right))?;
            }
            corners.hand_down(at, corner);
            changes.hand_down(at, change);
        }
        Ok(())
    }
}

/// Replaces dA with the lower triangle of -A⁻¹ dA A⁻¹.
fn differentiate_pivot_inverse<T: Real>(
    change: &mut [T],
    inverse: &[T],
    width: usize,
) -> Result<()> {
    if width == 1 {
        change[0] = -inverse[0] * change[0] * inverse[0];
        return Ok(());
    }

    // A⁻¹dA. The change in one random term's variance often fills few entries, or few columns.
    let column = |at: usize| at * width..(at + 1) * width;
    let filled = change.iter().filter(|&&entry| entry != T::ZERO).count();
    let (mut left, mut right) = (Vec::new(), Vec::new());
    if filled * 20 > width * width {
        left.resize(width * width, T::ZERO);
        add_product(
            BlockMut::new(&mut left, width, width),
            Block::new(inverse, width, width),
            Block::new(change, width, width),
        )?;
    } else {
        for at in (0..width).filter(|&at| change[column(at)].iter().any(|&x| x != T::ZERO)) {
            let start = left.len();
            left.resize(start + width, T::ZERO);
            right.extend_from_slice(&inverse[column(at)]);
            for (row, &entry) in change[column(at)].iter().enumerate() {
                if entry != T::ZERO {
                    add_scaled(&mut left[start..], entry, &inverse[column(row)]);
                }
            }
        }
    }

    let columns = left.len() / width;
    let right = if right.is_empty() { inverse } else { &right };
    change.fill(T::ZERO);
    subtract_product(
        BlockMut::new(change, width, width).lower(),
        Block::new(&left, width, columns),
        Block::new(right, width, columns).transposed(),
    )
}
