//! The analysis of variance of messy experiments, in terms of cell means.

mod data;
mod diagnostic;
mod math;
mod syntax;
