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
mod usual;

pub use anova::{Kind, anova, type_three};
pub use explain::{explain_anova, explain_tests};
pub use readable::readable;
pub use reduction::reduction;
pub use rows::f_test;
pub use test::{Tested, table_of, test_equations, test_term, warn_if_uneven};
pub use usual::{margins, usual};
