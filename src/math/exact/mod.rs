//! Linear algebra over the rationals, where rank needs no tolerance.

mod echelon;
mod kernel;
mod modular;
pub mod rational;
pub mod row;
mod short_basis;

pub use echelon::{BAND, Echelon, Inserted, TAGS, dependencies, rationed};
pub use kernel::{Kernel, Relations, first_basis};
pub use rational::Rational;
pub use row::{Row, WholeRow};
pub use short_basis::short_basis;
