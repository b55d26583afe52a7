//! No script panics, hangs or exhausts the memory.
#![no_main]

use cellmeans_fuzz::{STEERS, render, run};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let script = String::from_utf8_lossy(bytes);
    cellmeans::is_unfinished(&script);
    render(&run(&script, STEERS), bytes.len());
});
