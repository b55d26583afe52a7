//! No damaged workbook or file of SPSS, Stata, SAS or Parquet panics, hangs or exhausts the memory.
#![no_main]

libfuzzer_sys::fuzz_target!(|table: &[u8]| cellmeans_fuzz::init(table));
