//! What a script asks of its data. Equal requests on unchanged files give equal summaries.

use std::cmp::Ordering;
use std::path::PathBuf;
use std::sync::Arc;

use super::Label;
use crate::diagnostic::Span;
use crate::math::double_double::DoubleDouble;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub factors: Vec<FactorColumn>,
    pub covariates: Vec<Variable>,
    /// Never empty.
    pub responses: Vec<Variable>,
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
    /// The declared levels, if any, all distinct.
    pub levels: Option<Arc<[Label]>>,
}

/// A response or a covariate.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    pub formula: Formula,
}

/// Arithmetic on columns.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Column(String),
    Number(DoubleDouble),
    /// A first operand and the steps applied to it from left to right; flat, so that a long sum
    /// needs no deep recursion.
    Chain(Box<Formula>, Vec<(Operator, Formula)>),
    Call(Function, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Log,
    Log10,
    Sqrt,
    Exp,
    Asin,
    Logit,
}

impl Function {
    pub const NAMED: [(&str, Self); 6] = [
        ("log", Self::Log),
        ("log10", Self::Log10),
        ("sqrt", Self::Sqrt),
        ("exp", Self::Exp),
        ("asin", Self::Asin),
        ("logit", Self::Logit),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Long,
    /// The other columns are the levels of the factor with this index.
    Wide(usize),
    Summary,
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
