//! `show`: the design, the cells and the matrices.

mod design;
mod matrices;

pub use design::{describe, layout};
pub use matrices::{
    cell_summaries, constraint_matrix, covariance_matrix, hypothesis_matrix, incidence_matrix,
};
