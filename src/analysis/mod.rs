//! One file or folder a command: hypotheses and an inference to a result.
//!
//! Nothing here knows of syntax, of sentences, or which inference it has.

mod adjust;
pub mod anova;
mod cautions;
pub mod compare;
pub mod diagnose;
pub mod effects;
pub mod estimate;
pub mod explain;
mod formulas;
pub mod impute;
mod lack_of_fit;
pub mod means;
mod multivariate;
pub mod plot;
pub mod power;
pub mod predict;
mod question;
pub mod reduction;
mod row;
mod scale;
pub mod show;
mod sizes;
mod table;
pub mod test;
pub mod trend;
pub mod variances;

pub use formulas::Formulas;
pub use question::{DeclaredUnits, Modifiers, Question};
pub use row::Row;
pub use scale::Scale;
