//! From a chunk of text to its observations.

mod batch;
mod block_sums;
pub mod blocks;
mod chunk;
pub mod dropped;
mod field_cache;
mod field_key;
pub mod fill;
mod gaps;
mod groups;
mod integer_sums;
pub mod levels;
pub mod notes;
mod numbered;
pub mod numbers;
mod order;
pub mod range;
pub mod scanner;
pub mod searches;
mod select;
mod shape;
pub mod state;
mod weights;
