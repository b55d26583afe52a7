//! Names and expressions to terms, cells and linear functions.

mod equations;
mod functions;
mod restrictions;
mod subscripts;
mod terms;

pub use functions::Lowering;
pub use restrictions::{Lowered, constrained};
pub use subscripts::{labels, level, selection};
pub use terms::{crossed, effect, factor, model_effects, unknown_factor};
