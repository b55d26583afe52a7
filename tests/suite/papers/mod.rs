//! The figures printed in the five papers.

mod glenn;
mod missing_cells;
mod rao;
mod searle;
mod two_way;
