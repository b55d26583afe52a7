//! Tests of the whole product, through the library's public surface and the `anv` binary.

mod accuracy;
mod advice;
mod architecture;
mod errors;
#[cfg(all(feature = "parquet", feature = "sas"))]
mod formats;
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
