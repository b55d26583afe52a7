//! `anv lsp`: the Language Server Protocol on standard input and output.
//!
//! The answers come from the library's `Editor`. This folder turns them into the protocol's messages.

mod messages;
mod server;
mod uri;

pub use server::serve;
