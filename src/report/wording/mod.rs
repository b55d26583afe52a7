//! The sentences for the facts in `results::facts`.
//!
//! Each fact gets its words as an implementation of `Display`, and each warning becomes a
//! `Diagnostic`. In a note, a pair of backticks marks a piece of script.

mod captions;
mod causes;
mod choices;
mod errors;
mod findings;
mod methods;
mod notes;
mod remarks;
mod titles;
mod warnings;

pub use choices::rounded;
pub use methods::methods;
