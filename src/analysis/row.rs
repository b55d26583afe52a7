//! A row of a table, before it meets its error.

use super::Question;
use crate::design::Term;
use crate::model::{LinearFunction, estimability};
use crate::results::facts::{Note, ReducedRow, Remark, Warning};

pub struct Row {
    pub source: String,
    /// The term that the row is about, if it is about one.
    pub term: Option<Term>,
    pub df: usize,
    /// The df that the hypothesis would have if all of it were estimable.
    pub asked: usize,
    /// A basis of what is tested; empty if it was not written out.
    pub equations: Vec<LinearFunction>,
    pub remarks: Vec<Remark>,
    /// For below the table.
    pub notes: Vec<Note>,
}

impl Row {
    pub fn new(source: &str, term: Option<Term>, df: usize) -> Self {
        Self {
            source: source.to_owned(),
            term,
            df,
            asked: df,
            equations: Vec::new(),
            remarks: Vec::new(),
            notes: Vec::new(),
        }
    }
}

/// Marks the rows that test less than was asked, and warns of them.
pub fn warn_if_reduced<'a>(question: &Question, rows: impl IntoIterator<Item = &'a mut Row>) {
    let mut reduced = Vec::new();
    for row in rows.into_iter().filter(|row| row.df < row.asked) {
        row.remarks.push(Remark::PartlyTestable {
            df: row.df,
            of: row.asked,
        });
        reduced.push(ReducedRow {
            source: row.source.clone(),
            df: row.df,
            asked: row.asked,
        });
    }

    if !reduced.is_empty() {
        question.warn(Warning::ReducedDf {
            rows: reduced,
            groups: estimability::groups(question.model()),
            nesting: estimability::undeclared_nesting(question.design()),
        });
    }
}
