//! What every kind of inference gives to the commands, for one response.

use nalgebra::DMatrix;

use super::Observations;
use crate::design::Term;
use crate::diagnostic::Result;
use crate::math::probability::f_tail;
use crate::model::{CoefficientFunction, Hypothesis};
use crate::results::facts::{Note, Remark, Warning};
use crate::results::{FTest, Levels, Method};

/// An estimable function's estimate. Its standard error is the root of `variance`.
#[derive(Clone, Copy, Default)]
pub struct Estimated {
    pub value: f64,
    /// `None` if the data give no error for it.
    pub variance: Option<f64>,
    /// Those of the variance.
    pub df: Option<f64>,
    /// The model or its constraints fix the value, whatever the data are.
    pub is_fixed: bool,
}

/// A line of error in an analysis of variance.
#[derive(Clone)]
pub struct ErrorLine {
    pub name: String,
    pub df: f64,
    /// `None` for summary data that gives no spread.
    pub ss: Option<f64>,
}

impl ErrorLine {
    pub fn mean_square(&self) -> Option<f64> {
        self.ss.filter(|_| self.df > 0.0).map(|ss| ss / self.df)
    }
}

#[derive(Clone, Default)]
pub struct HypothesisTest {
    pub df: f64,
    pub f: Option<f64>,
    pub error_df: Option<f64>,
    /// The hypothesis's sum of squares and its error, where F is a ratio of mean squares.
    pub ratio: Option<(f64, ErrorLine)>,
    /// Why there is no test, or what its error is.
    pub remark: Option<Remark>,
}

impl HypothesisTest {
    /// The ratio of the hypothesis's mean square to the error's.
    pub fn of_mean_squares(df: f64, ss: f64, error: ErrorLine) -> Self {
        let denominator = error.mean_square().filter(|&ms| ms > 0.0 && df > 0.0);

        Self {
            df,
            f: denominator.map(|ms| ss / df / ms),
            error_df: Some(error.df),
            ratio: Some((ss, error)),
            remark: None,
        }
    }

    pub fn p(&self) -> Option<f64> {
        Some(f_tail(self.f?, self.df, self.error_df?))
    }

    /// The test as a row of a result.
    pub fn result(&self, source: &str) -> FTest {
        let (ss, error) = self.ratio.as_ref().map(|(ss, error)| (*ss, error)).unzip();
        let error_ss = self.f.and(error).and_then(|error| error.ss);

        FTest {
            source: source.to_owned(),
            df: self.df,
            ss,
            ms: ss.filter(|_| self.df > 0.0).map(|ss| ss / self.df),
            f: self.f,
            p: self.p(),
            error_df: self.error_df,
            error_ms: error.and_then(ErrorLine::mean_square),
            partial_eta2: ss.zip(error_ss).map(|(ss, error_ss)| ss / (ss + error_ss)),
            ..FTest::default()
        }
    }
}

/// The errors that a table shows below its rows.
pub enum Errors {
    /// The residual, or the term after `against`.
    Single,
    /// Those of an orthogonal design, with the residual last.
    Strata(Vec<ErrorLine>),
    /// The estimated variances, by name.
    Variances(Vec<(String, f64)>),
}

/// One variance, and what is known of it.
#[derive(Clone, Default)]
pub struct VarianceComponent {
    pub source: String,
    /// Its group, under `variance by`.
    pub levels: Option<Levels>,
    /// `None` for a term that cannot be told from the fixed ones.
    pub estimate: Option<f64>,
    pub se: Option<f64>,
    /// Twice the fall in the log likelihood when a random term is dropped.
    pub likelihood_ratio: Option<f64>,
}

#[derive(Default)]
pub struct VarianceComponents {
    /// The random terms, then the residual or its groups.
    pub components: Vec<VarianceComponent>,
    /// The variance of an observation, where it is one number.
    pub total: Option<f64>,
    /// Of unstructured errors: the times' names, and their matrix.
    pub covariance: Option<(Vec<String>, DMatrix<f64>)>,
    /// Of autoregressive errors.
    pub correlation: Option<f64>,
}

/// The best linear unbiased predictions for the levels of one random term.
pub struct PredictedTerm {
    pub variance: f64,
    pub effects: Vec<f64>,
    pub error_variances: Vec<f64>,
    /// The mean prediction error variance of a difference.
    pub mean_difference_variance: f64,
    /// For each level, the sum of its effect and those of the random terms that it contains.
    pub totals: Vec<f64>,
    /// The fixed effects of the same fit, on the model's columns.
    pub coefficients: Vec<f64>,
}

/// Each observation less its fitted value, which holds the predicted random effects too.
pub struct Residuals<'a> {
    pub values: Vec<f64>,
    /// The variance of each observation's error.
    pub error_variances: Vec<f64>,
    /// The observations, less the rank of the fixed terms.
    pub df: u64,
    /// The variance of one row's residual.
    pub variance: Box<dyn Fn(usize) -> Result<f64> + 'a>,
    /// Whether that may be asked of every row.
    pub is_variance_cheap: bool,
}

/// The factors by which the df of a row within subjects are corrected, and Mauchly's W and p.
pub struct Epsilons {
    pub greenhouse_geisser: f64,
    pub huynh_feldt: f64,
    pub mauchly: Option<(f64, f64)>,
}

pub trait Inference {
    /// What has been used so far. An orthogonal design can turn to REML for some estimate.
    fn method(&self) -> Method;

    fn estimates(&self, functions: &[&CoefficientFunction]) -> Result<Vec<Estimated>>;

    /// For each pair of indices, the first function less the second. Only the differences need be
    /// estimable. An inference that can share work among many pairs does so.
    fn differences(
        &self,
        functions: &[&CoefficientFunction],
        pairs: &[(usize, usize)],
    ) -> Result<Vec<Estimated>> {
        let difference = |&(first, second): &(usize, usize)| {
            let function = functions[first].plus(-1.0, functions[second]);
            Ok(self.estimates(&[&function])?[0])
        };
        pairs.iter().map(difference).collect()
    }

    /// The covariances of the estimates; `None` if the data give no error for them.
    fn covariance(&self, functions: &[&CoefficientFunction]) -> Result<Option<DMatrix<f64>>>;

    fn test(&self, hypothesis: &Hypothesis) -> Result<HypothesisTest>;

    fn errors(&self) -> Result<Errors>;

    /// The variance of one observation; the mean of those of the groups or times, if they differ.
    fn total_variance(&self) -> Result<Option<f64>>;

    fn variance_components(&self) -> Result<VarianceComponents>;

    /// For the random term with this index in the layout; `None` if it has no variance to go by.
    fn predictions(&self, _term: usize) -> Result<Option<PredictedTerm>> {
        Ok(None)
    }

    /// For the row of this term, if it lies within subjects who are complete.
    fn epsilons(&self, _term: Term) -> Result<Option<Epsilons>> {
        Ok(None)
    }

    /// `None` if the fit is exact.
    fn residuals<'a>(&'a self, observations: &'a Observations) -> Result<Option<Residuals<'a>>>;

    /// What a reader of the results so far must be warned of, such as an error with no df.
    fn warnings(&self) -> Vec<Warning>;

    /// Where the standard errors come from, unless it is the residual.
    fn notes(&self) -> Vec<Note>;
}
