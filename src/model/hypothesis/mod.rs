//! The hypothesis of each kind of row, in the form in which it is cheapest to test.

mod cell_rows;
mod containment;
mod form;
mod projection;
mod readable;
mod routes;
mod table_types;
mod type_four;
mod usual;

pub use cell_rows::CellRows;
pub use containment::{at_zero, interacting_covariates};
pub use form::Hypothesis;
pub use readable::{fits_in_cells, readable, written};
#[cfg(test)]
pub use routes::Route;
pub use routes::{is_balanced, type_three};
pub use table_types::{adjusted_for, needs_type_four, of_table_row};
pub use usual::{margins, usual};
