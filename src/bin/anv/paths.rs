//! What a path on the command line or at the prompt stands for.

use std::path::Path;

/// Whether a file that was given as a script has the ending of a table.
pub fn is_data(file: &Path) -> bool {
    let ending = file
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    [
        "csv", "tsv", "xlsx", "xls", "ods", "gz", "sav", "dta", "sas7bdat", "xpt", "parquet",
    ]
    .contains(&ending.as_str())
}
