//! The analysis of variance of messy experiments, in terms of cell means.

mod analysis;
mod data;
mod design;
mod diagnostic;
mod math;
mod report;
mod syntax;
