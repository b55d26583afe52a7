//! Views of the design, the matrices and the residuals.

mod diagnose;
mod figures;
mod layout;
mod matrices;
mod residuals;

pub use diagnose::diagnose;
pub use figures::{differences_figures, means_figures, residual_figures};
pub use layout::{describe, layout};
pub use matrices::{
    cell_summaries, constraint_matrix, covariance_matrix, equation_matrix, incidence_matrix,
};
