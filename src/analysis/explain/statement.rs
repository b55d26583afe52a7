//! A hypothesis as a statement to paste, and as the facts of a phrase.

use crate::analysis::{Question, Row};
use crate::data::Label;
use crate::design::Term;
use crate::model::Weighting;
use crate::results::Explained;
use crate::results::facts::Meaning;

/// The modifier that takes these terms out, after a space.
pub fn given_text(without: &[String]) -> String {
    if without.is_empty() {
        String::new()
    } else {
        format!(" given no {}", without.join(", no "))
    }
}

pub fn statement(source: &str, equations: &[String], modifiers: &str) -> String {
    let name = source
        .replace(['*', '(', ' ', '='], "_")
        .replace([')', ','], "");
    format!(
        "test {}: {}{modifiers}",
        Label::new(&name).written(),
        equations.join(",\n  ")
    )
}

pub fn meaning(question: &Question, term: Term, weighting: Weighting) -> Meaning {
    let design = question.design();
    Meaning {
        factors: question.factor_names(design.leaves(term.factors)),
        within: question.factor_names(design.ancestors(term.factors)),
        covariate: term.covariate.map(|at| design.covariates[at].clone()),
        weighting: (term.factors != design.all()).then_some(weighting),
        at_zero: Vec::new(),
        without: Vec::new(),
        is_partial: false,
    }
}

/// A row of which nothing is explained yet.
pub fn blank(row: &Row) -> Explained {
    Explained {
        source: row.source.clone(),
        df: row.df as f64,
        remarks: row.remarks.clone(),
        ..Explained::default()
    }
}
