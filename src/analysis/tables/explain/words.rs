//! A hypothesis as a statement, and as a phrase.

use crate::analysis::engine::Weighting;
use crate::data::Label;
use crate::design::{Design, Effect};
use crate::diagnostic::words::list;

pub fn supposing(without: &[String]) -> String {
    if without.is_empty() {
        String::new()
    } else {
        format!(", supposing no {}", list(without, 8))
    }
}

pub fn given_text(without: &[String]) -> String {
    let terms: Vec<String> = without.iter().map(|name| format!("no {name}")).collect();
    if terms.is_empty() {
        String::new()
    } else {
        format!(" given {}", terms.join(", "))
    }
}

pub fn statement(source: &str, equations: &[String], modifiers: &str) -> String {
    let name = Label::new(
        &source
            .replace(['*', '(', ' ', '='], "_")
            .replace([')', ','], ""),
    )
    .written();
    format!("test {name}: {}{modifiers}", equations.join(",\n  "))
}

pub fn meaning(design: &Design, effect: &Effect, weighting: Weighting) -> String {
    let (term, adjective) = (effect.term, weighting.adjective());
    let (leaves, within) = (design.leaves(term.factors), design.ancestors(term.factors));
    let adjective = if term.factors == design.all() {
        String::new()
    } else {
        format!("{adjective} ")
    };
    let names = list(design.names(leaves), 8);
    let within = if within == 0 {
        String::new()
    } else {
        format!(" within each {}", list(design.names(within), 8))
    };
    match (
        term.covariate.map(|at| &design.covariates[at]),
        leaves.count_ones(),
    ) {
        (Some(covariate), 0) => format!("the {adjective}average slope on {covariate} is 0"),
        (Some(covariate), 1) => {
            format!("the slope on {covariate} is the same at every level of {names}{within}")
        }
        (Some(covariate), _) => {
            format!("{names} do not interact in the slope on {covariate}{within}")
        }
        (None, 1) => format!("the {adjective}means of {names} are equal{within}"),
        (None, _) if adjective.is_empty() => format!("{names} do not interact{within}"),
        (None, _) => format!("{names} do not interact in their {adjective}means{within}"),
    }
}
