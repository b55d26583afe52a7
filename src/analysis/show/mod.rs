//! `show`: the design, the cells and the matrices.

mod cells;
mod design;
mod matrices;

pub use cells::cell_summaries;
pub use design::{describe, layout};
pub use matrices::{constraint_matrix, covariance_matrix, hypothesis_matrix, incidence_matrix};
