//! What a script asks of its data. Equal requests on unchanged files give equal summaries.

use std::cmp::Ordering;
use std::path::PathBuf;
use std::sync::Arc;

use super::formula::Formula;
use super::label::Label;
use crate::diagnostic::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub factors: Vec<FactorColumn>,
    pub covariates: Vec<Variable>,
    /// Never empty.
    pub responses: Vec<Variable>,
    /// Whether the data may lack the one response's column, as when only a design is checked.
    pub response_is_optional: bool,
    /// An observation's error variance is σ² over this.
    pub weight: Option<Variable>,
    pub layout: Layout,
    pub origin: Origin,
    pub options: Options,
    pub filter: Option<Condition>,
}

impl Request {
    /// The covariates, then the responses.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.covariates.iter().chain(&self.responses)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct FactorColumn {
    pub name: String,
    pub heading: String,
    /// Whether its label is the number of the row, `row()`, so that `heading` is not read.
    pub is_row_number: bool,
    /// The declared levels, if any, all distinct.
    pub levels: Option<Arc<[Label]>>,
}

/// A response, a covariate or a weight.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    pub formula: Formula,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Layout {
    Long,
    /// The other columns are the levels of the factors with these indices, which are distinct and
    /// stand in the order of their labels in a heading.
    Wide(Vec<usize>),
    Summary,
}

impl Layout {
    /// The factors whose labels are in the headings.
    pub fn wide_factors(&self) -> &[usize] {
        match self {
            Self::Wide(factors) => factors,
            Self::Long | Self::Summary => &[],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// A file, a folder of part files or a pattern. Messages use `shown`, the path as written.
    File { path: PathBuf, shown: String },
    /// A table in the script, header first, already split into values. Errors point at a row's span.
    Inline(Arc<[(Span, Vec<String>)]>),
}

/// The options of `data`, as written; the reader validates them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub sheet: Option<String>,
    pub decimal: Option<String>,
    pub separator: Option<String>,
    pub encoding: Option<String>,
    /// More values that mean missing.
    pub missing: Vec<Label>,
    /// The columns in which an empty value repeats the one above, by declared name or by heading.
    pub fill: Vec<String>,
}

/// A `where` condition. A column is named by a declared factor, covariate or response, or else by
/// its heading.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    /// The column equals one of the labels.
    In(String, Vec<Label>),
    /// The column compares with the label in one of these ways.
    Order(String, Vec<Ordering>, Label),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    /// Whether it tests a column by this name.
    pub fn names(&self, column: &str) -> bool {
        match self {
            Self::In(name, _) | Self::Order(name, ..) => name == column,
            Self::Not(inner) => inner.names(column),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.names(column)),
        }
    }
}
