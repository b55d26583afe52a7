//! What is worth a second look in the data. Nothing here drops or changes a value.

mod advice;
pub mod causes;
pub mod copies;
mod datasets;
pub mod encoding;
pub mod levels;
pub mod missing_codes;
pub mod review;
pub mod selection;
mod sheets;
pub mod spelling;
mod statistics;
mod summary_rows;
mod wide_columns;
