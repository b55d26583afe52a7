//! The multifrontal factorisation of a sparse positive definite matrix C (Duff and Reid 1983), the
//! entries of C⁻¹ where the factor is filled (Takahashi, Fagan and Chin 1973), and their derivatives.
//!
//! The unknowns are gathered into supernodes. When its turn comes, a supernode's unknowns and the
//! later ones that they touch make a small dense matrix, its front:
//!
//! ```text
//!     A  B'       A: the pivot block, `width` square
//!     B  S        B: the block below it, `height` by `width`
//! ```
//!
//! Eliminating it gives L⁻¹, where A = LL', and the multipliers K = BA⁻¹, and adds S - KB' to the
//! front of its parent. So the levels of a large random term go first, one at a time, and what they
//! leave dense is one front, worked by the dense kernels.
//!
//! C, its factor and its inverse are all stored alike: each supernode's two blocks, in turn.

mod derivative;
mod factor;
mod front;
mod inverse;
mod plan;
#[cfg(test)]
mod tests;
mod tree;

pub use factor::Factor;
pub use inverse::SelectedInverse;
pub use plan::Plan;
pub use tree::Pattern;
