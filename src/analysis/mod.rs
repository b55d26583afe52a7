//! One file or folder a command: hypotheses and an inference to a result.
//!
//! Nothing here knows of syntax, of sentences, or which inference it has.

mod adjust;
pub mod anova;
pub mod compare;
pub mod diagnose;
pub mod effects;
pub mod estimate;
pub mod explain;
pub mod impute;
pub mod means;
mod multivariate;
pub mod plot;
mod question;
pub mod reduction;
mod row;
pub mod show;
mod table;
pub mod test;
mod uneven;
mod wrong_error;

pub use question::{Modifiers, Question};
pub use row::Row;
