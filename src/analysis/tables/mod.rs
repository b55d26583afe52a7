//! Tests, and tables of them.

mod anova;
mod cell_rows;
mod explain;
mod multivariate;
mod readable;
mod reduction;
mod rows;
mod test;
mod type_four;
mod uneven;
mod usual;

pub use anova::{TableType, anova, type_three};
pub use explain::{explain_anova, explain_tests};
pub use reduction::reduction;
pub use rows::f_test;
pub use test::{Tested, is_identity, table_of, test_equations, test_term, whole_hypothesis};
pub use uneven::warn_if_uneven;
