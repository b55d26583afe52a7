//! The hypothesis of each kind of row, in the form in which it is cheapest to test.

mod cell_rows;
mod projection;
mod readable;
mod routes;
mod table_types;
mod type_four;
mod usual;

pub use cell_rows::CellRows;
pub use readable::{fits_in_cells, readable, written};
pub use routes::Hypothesis;
pub use table_types::{
    adjusted_for, at_zero, interacting_covariates, is_balanced, needs_type_four, of_table_row,
    type_three,
};
pub use usual::{margins, usual};
