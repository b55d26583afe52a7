//! No damaged workbook or file of SPSS, Stata, SAS or Parquet panics, hangs or exhausts the memory.
#![no_main]

libfuzzer_sys::fuzz_target!(
    init: cellmeans_fuzz::allow_caught_panics(),
    |table: &[u8]| cellmeans_fuzz::init(table)
);
