//! The results about random terms: their variances, and their levels' predictions.

use serde::Serialize;

use super::facts::{Note, Title};
use super::{Levels, Square};

/// The estimated variances.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nrandom A\nvariances"));
/// let Some(Outcome::Variances(variances)) = run.results().last() else { panic!() };
/// assert_eq!(variances.rows[0].estimate.map(f64::round), Some(17.0));
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Variances {
    pub(crate) title: Title,
    pub(crate) responses: Vec<String>,
    pub(crate) confidence: f64,
    /// For each response in turn: the random terms, then the residual or its groups.
    pub rows: Vec<VarianceRow>,
    /// The first response's, under `using unstructured`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub covariance: Option<Square>,
    /// The first response's, under `using ar1`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub correlation: Option<f64>,
    /// Those of every response.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub within_subjects: Vec<WithinSubjects>,
    pub(crate) notes: Vec<Note>,
}

/// One variance.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct VarianceRow {
    /// The random term, or `Residual`.
    pub source: String,
    /// The response's name.
    pub response: String,
    /// Its group, under `variance by`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<Levels>,
    /// `None` for a term that cannot be told from the fixed ones.
    pub estimate: Option<f64>,
    /// Its standard error; `None` at a variance of 0.
    pub se: Option<f64>,
    /// The lower limit of Satterthwaite's interval.
    pub lower: Option<f64>,
    /// The upper limit.
    pub upper: Option<f64>,
    /// Its share of an observation's variance, from 0 to 1.
    pub share: Option<f64>,
    /// The likelihood-ratio statistic for leaving the term out.
    pub chi2: Option<f64>,
    /// Half its upper tail on 1 df.
    pub p: Option<f64>,
}

/// How one response's errors are related within a subject.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WithinSubjects {
    /// The response's name.
    pub response: String,
    /// The names of the covariance matrix's rows.
    pub times: Vec<String>,
    /// Under `using unstructured`.
    pub covariance: Option<Square>,
    /// That of neighbouring times, under `using ar1`.
    pub correlation: Option<f64>,
}

/// The best linear unbiased predictions for a random term's levels.
///
/// ```
/// # use cellmeans::{Session, results::*};
/// # let data = "factor A\ndata {\n low: 3 5\n high: 9 11\n}";
/// let run = Session::new().run("demo.anv", &format!("{data}\nrandom A\npredict A"));
/// let Some(Outcome::Predict(predictions)) = run.results().last() else { panic!() };
/// assert!((predictions.rows[0].effect - 3.0 * 17.0 / 18.0).abs() < 1e-6);
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Predictions {
    pub(crate) title: Title,
    pub(crate) responses: Vec<String>,
    /// For each response in turn, in the order of the levels.
    pub rows: Vec<Prediction>,
    /// The first response's, as Cullis, Smith and Coombes define it; `None` at a variance of 0.
    pub heritability: Option<f64>,
    /// That of each response.
    pub heritabilities: Vec<Option<f64>>,
    pub(crate) notes: Vec<Note>,
}

/// The prediction for one level.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The level's labels.
    pub label: String,
    /// The response's name.
    pub response: String,
    /// The level, by factor.
    pub levels: Levels,
    /// Its predicted effect.
    pub effect: f64,
    /// The root of that prediction's error variance.
    pub se: f64,
    /// Its predicted mean; `None` if the fixed terms give no general mean.
    pub estimate: Option<f64>,
    /// One less the error variance over the term's variance.
    pub reliability: Option<f64>,
}
