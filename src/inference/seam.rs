//! What every kind of inference gives to the commands, for one response.

use nalgebra::DMatrix;

use crate::diagnostic::Result;
use crate::math::probability::f_tail;
use crate::model::{CoefficientFunction, Hypothesis};
use crate::results::FTest;
use crate::results::facts::{Note, Warning};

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
        }
    }
}

pub trait Inference {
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

    /// What a reader of any result must be warned of, such as an error with no df.
    fn warnings(&self) -> Result<Vec<Warning>>;

    /// Where the standard errors come from, unless it is the residual.
    fn notes(&self) -> Vec<Note>;
}
