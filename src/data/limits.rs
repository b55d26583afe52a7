//! The sizes of data past which reading is refused.

use crate::diagnostic::limits::Limit;

pub const LINE_BYTES: Limit = Limit::new(
    4 << 20,
    "bytes in a line of data",
    "check that the file is a table of text, and that each quote in it is closed",
);
pub const LABEL_BYTES: Limit = Limit::new(
    1_000,
    "bytes in a label",
    "check that the factor is read from the right column",
);
pub const WORKBOOK_BYTES: Limit = Limit::new(512 << 20, "bytes in an unpacked workbook", AS_CSV);
pub const SHEET_BYTES: Limit = Limit::new(128 << 20, "bytes of values in a sheet", AS_CSV);
pub const SHEET_CELLS: Limit = Limit::new(
    10_000_000,
    "cells in the used ranges of an ods workbook",
    "delete stray cells far from the table, or save the sheet as CSV",
);
pub const PART_BYTES: Limit = Limit::new(
    256 << 20,
    "bytes in one part of an SPSS, Stata, SAS or Parquet file",
    "the file may be damaged; if it is not, write it again with smaller pages or fewer \
     long strings",
);
pub const WIDE_VALUES: Limit = Limit::new(
    10_000_000,
    "values in the short rows of a wide sheet",
    AS_CSV,
);
pub const FILLED_BYTES: Limit = Limit::new(
    256 << 20,
    "bytes in a stretch of rows with their labels filled in",
    "check that `fill` names columns of short labels",
);
pub const CELL_VALUES: Limit = Limit::new(
    200_000_000,
    "numbers in the summaries of the filled cells",
    "declare fewer factors, or analyse the responses in smaller sets",
);
pub const KEPT_ROWS: Limit = Limit::new(
    20_000_000,
    "rows examined one by one",
    "examine a part of the data with `where`",
);
pub const KEPT_VALUES: Limit = Limit::new(
    100_000_000,
    "values examined one by one",
    "examine a part of the data with `where`",
);

/// Past this much text, rows are not examined one by one for totals and means.
pub const EXAMINED_BYTES: usize = 1 << 20;
/// Past this many, lost plots are counted but not kept.
pub const LOST_PLOTS: usize = 10_000;
/// Values up to this size can be squared and summed; so can values down to its reciprocal.
pub const MAGNITUDE: f64 = 1e100;
/// The largest `n` in summary data, below which an `f64` counts exactly.
pub const GROUP_SIZE: f64 = 1e15;

const AS_CSV: &str = "save the sheet as CSV, which may be of any size";
