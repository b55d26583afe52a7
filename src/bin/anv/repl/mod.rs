//! Keys to a `Session`.

mod colour;
mod conversation;
mod editor;
mod examples;
mod help;
mod index;
mod meta;

pub use conversation::start;
