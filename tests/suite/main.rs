//! Tests of the whole product, through the library's public surface and the `anv` binary.

mod accuracy;
mod advice;
mod architecture;
mod completion;
mod errors;
#[cfg(all(feature = "parquet", feature = "sas"))]
mod formats;
mod hints;
mod how_do_i;
mod language;
mod limits;
mod manual;
mod papers;
mod properties;
mod reports;
mod saving;
mod snapshots;
mod sql;
mod support;
mod syntax;
mod workflow;
