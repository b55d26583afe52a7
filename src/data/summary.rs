//! What is left of the rows after one pass.

use std::path::PathBuf;
use std::sync::Arc;

use super::label::Label;
use crate::diagnostic::Diagnostic;
use crate::math::double_double::DoubleDouble;

/// The filled cells, in order of their levels with the first factor varying slowest.
///
/// The *variables* are the covariates followed by the responses.
#[derive(Debug, Default)]
pub struct Summary {
    /// Per factor: the declared levels, or those of the rows used in natural order.
    pub labels: Vec<Arc<[Label]>>,
    /// Per cell, one index into `labels` for each factor.
    pub levels: Vec<u32>,
    /// Per cell, its number of observations: a whole number of at least 1.
    pub counts: Vec<f64>,
    /// Per cell, the sum of its observations' weights, if a weight is requested. The means and the
    /// spread are then weighted.
    pub weights: Option<Vec<f64>>,
    /// If there are weights, each variable's plain mean over all the observations.
    pub unweighted_means: Option<Vec<DoubleDouble>>,
    /// Per cell, the mean of each variable.
    pub means: Vec<DoubleDouble>,
    /// Per cell, the lower triangle by rows of the variables' sums of squares and products about
    /// their means. `None` for summary data that gives no spread though some count exceeds 1.
    pub spread: Option<Vec<f64>>,
    /// Where that is `None`, the part of it that lies between the rows of a cell.
    pub spread_of_rows: Vec<f64>,
    /// How many rows were used.
    pub rows: u64,

    /// The rows that have every factor and covariate but lack a response, in the data's order.
    pub lost: Vec<LostPlot>,
    /// Whether there were too many lost plots to keep.
    pub lost_overflow: bool,
    pub inputs: Vec<Input>,
    pub warnings: Vec<Diagnostic>,
    /// Sentences for the first result that say how the table was understood.
    pub notes: Vec<String>,
    /// Each declared name whose column the file describes, with that description.
    pub variable_labels: Vec<(String, String)>,
    /// Whether the optional response has no column, so that its values here are all 0.
    pub lacks_response: bool,
    /// Whether numbers were read with a decimal comma.
    pub decimal_comma: bool,
    /// Whether `where` read dates with the month first.
    pub month_first: bool,
}

/// Its labels need not be among the levels: a whole block may be lost.
#[derive(Clone, Debug)]
pub struct LostPlot {
    pub labels: Vec<Label>,
    pub covariates: Vec<DoubleDouble>,
}

/// A file that was read.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub path: PathBuf,
    pub shown: String,
    /// The rows below the header that are not blank, used or not.
    pub rows: u64,
}

/// The rows used, from a second pass, in the data's order.
#[derive(Debug, Default)]
pub struct Rows {
    /// Per row, the index of its cell in the summary.
    pub cells: Vec<u32>,
    /// Per row, each variable minus its cell's mean.
    pub deviations: Vec<f64>,
    /// Per row, its weight, if a weight is requested. The deviations are not scaled by it.
    pub weights: Option<Vec<f64>>,
    /// Per row, the index of its file among the summary's inputs (0 for inline data) and its line.
    pub places: Vec<(u32, u64)>,
}
