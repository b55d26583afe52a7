//! No table of text panics, hangs or exhausts the memory. Its length chooses how it is read.
#![no_main]

use cellmeans_fuzz::{init, render, run};

const SCRIPTS: [&str; 7] = [
    "factor A, B\ndata \"t\"\nshow cells",
    "factor A\nresponse y = log(y)\ncovariate x\ndata \"t\" where B > 1 or A != a\nanova",
    "factor A, B\ndata \"t\" missing -999, \"n.d.\" fill A\nanova\ndiagnose",
    "factor A, B\ndata wide B \"t\"\nshow cells",
    "factor A, B\nfactor id = row()\ndata wide A, B \"t\"\nshow design",
    "factor A\ndata summary \"t\"\nanova",
    "factor A: a, b\nweight x\ndata \"t\" decimal \",\"\nmeans A",
];

libfuzzer_sys::fuzz_target!(|table: &[u8]| {
    match SCRIPTS.get(table.len() % (SCRIPTS.len() + 1)) {
        Some(script) => drop(render(&run(script, table), table.len())),
        None => init(table),
    }
});
