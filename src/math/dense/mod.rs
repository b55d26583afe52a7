//! Dense products and Cholesky's factorisation, in either precision.
//!
//! Large problems are cut into tiles that skip the zeros of triangular matrices. Threads share the
//! tiles, and nalgebra multiplies each with the vector instructions that the processor has. The
//! tiles do not depend on the number of threads, so neither does the result.

mod block;
mod cholesky;
mod product;
mod square;
#[cfg(test)]
mod tests;

pub use block::{Block, BlockMut};
pub use cholesky::invert_cholesky_factor;
pub use product::{add_product, subtract_product};
pub use square::{Square, mirror_lower};
