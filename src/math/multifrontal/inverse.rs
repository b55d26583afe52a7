//! The entries of Z = C⁻¹ where the factor is filled, from the root of the tree down.
//!
//! With Z₂₂ the part of Z in a front's corner, the block below the pivots is Z₂₁ = -Z₂₂K, and the
//! pivot block is Z₁₁ = A⁻¹ - K'Z₂₁.

use super::factor::Factor;
use super::front::Corners;
use crate::diagnostic::{Result, checkpoint};
use crate::math::dense::{Block, BlockMut, add_product, subtract_product};
use crate::math::real::{Real, add_scaled, dot};

pub struct SelectedInverse<T> {
    pub(super) storage: Vec<T>,
    /// Those in the plan's pattern, in its order.
    pub entries: Vec<T>,
}

impl<T: Real> Factor<T> {
    pub fn selected_inverse(&self) -> Result<SelectedInverse<T>> {
        let mut storage = vec![T::ZERO; self.storage.len()];
        let mut corners = Corners::new(&self.plan);
        let mut product = Vec::new();

        for (at, node) in self.plan.supernodes.iter().enumerate().rev() {
            if at % 1024 == 0 {
                checkpoint()?;
            }
            let (width, height) = (node.width, node.height);
            let (inverse, multipliers) = node.blocks(&self.storage);

            if node.is_single_leaf() {
                corners.multiply_in_parent(node, &storage, multipliers, &mut product);
                let (pivot, below) = node.blocks_mut(&mut storage);
                add_scaled(below, -T::ONE, &product);
                pivot[0] = inverse[0] * inverse[0] + dot(multipliers, &product);
                corners.hand_down(at, Vec::new());
                continue;
            }

            let inverse = Block::new(inverse, width, width).lower();
            let multipliers = Block::new(multipliers, height, width);
            let corner = corners.copy_from_parent(node, &storage);
            let (pivot, below) = node.blocks_mut(&mut storage);
            subtract_product(
                BlockMut::new(below, height, width),
                Block::new(&corner, height, height),
                multipliers,
            )?;
            let target = BlockMut::new(pivot, width, width).lower();
            add_product(target, inverse.transposed(), inverse)?;
            subtract_product(
                BlockMut::new(pivot, width, width).lower(),
                multipliers.transposed(),
                Block::new(below, height, width),
            )?;
            corners.hand_down(at, corner);
        }

        let entries = self.plan.gather(&storage);
        Ok(SelectedInverse { storage, entries })
    }
}
