//! The result of `power`.

use serde::Serialize;

use super::df;
use super::facts::{Note, Remark, Title};

/// The chance that each test rejects, if the data are the truth.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\npower anova"));
/// let Some(Outcome::Power(power)) = run.results().last() else { panic!() };
/// assert_eq!(power.rows[0].n_needed, Some(3));
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Power {
    pub(crate) title: Title,
    pub(crate) responses: Vec<String>,
    /// With several responses, the rows of each in turn.
    pub rows: Vec<PowerRow>,
    pub(crate) notes: Vec<Note>,
}

/// The power of one test.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PowerRow {
    /// The term, or the name of the hypothesis.
    pub source: String,
    /// The response's name.
    pub response: String,
    /// The hypothesis's degrees of freedom.
    #[serde(serialize_with = "df::serialize")]
    pub df: f64,
    /// The error's.
    #[serde(serialize_with = "df::serialize")]
    pub error_df: f64,
    /// The hypothesis's sum of squares over the variance.
    pub noncentrality: f64,
    /// With the counts that the data have.
    pub power: Option<f64>,
    /// The least count in each filled cell that reaches the target; `None` if the hypothesis is true.
    pub n_needed: Option<u64>,
    pub(crate) remarks: Vec<Remark>,
}
