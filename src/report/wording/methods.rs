//! A paragraph of methods, written from what a run really did.

use indexmap::IndexSet;

use super::choices::{adjective, adjustment_phrase, numeral, rounded};
use super::errors::covariance_phrase;
use crate::diagnostic::words::{count, list};
use crate::results::facts::{Adjustment, Setting, TableKind, Title};
use crate::results::{Captions, Method, Outcome, Table, Test};

fn model(setting: &Setting, captions: &Captions) -> Vec<String> {
    let terms = |names: &[String]| list(names.iter().map(|name| captions.in_prose(name)), 20);
    let responses = list(setting.responses.iter().map(|name| captions.of(name)), 6);

    let kind = if setting.random_terms.is_empty() {
        "linear"
    } else {
        "linear mixed"
    };
    let fixed = match setting.fixed_terms.as_slice() {
        [] => "a general mean".to_owned(),
        names => format!("fixed effects of {}", terms(names)),
    };
    let random = match setting.random_terms.as_slice() {
        [] => String::new(),
        names => format!(", and random effects of {}", terms(names)),
    };

    let repeated = setting
        .repeated
        .as_ref()
        .map(|(within, subject, covariance)| {
            format!(
                "Measures were repeated over {} within each {}, whose errors had {}.",
                terms(within),
                captions.in_prose(subject),
                covariance_phrase(*covariance)
            )
        });
    let sentences = [
        Some(format!(
            "The {} of {responses} were analysed by a {kind} model with {fixed}{random}.",
            count(setting.observations as usize, "observation")
        )),
        (!setting.constraints.is_empty()).then(|| {
            format!(
                "The cell means were constrained by `{}`.",
                setting.constraints.join("; ")
            )
        }),
        repeated,
        setting.variance_by.as_ref().map(|term| {
            format!(
                "Each level of {} had its own residual variance.",
                captions.in_prose(term)
            )
        }),
        setting
            .weight
            .as_ref()
            .map(|weight| format!("Observations were weighted by `{weight}`.")),
    ];
    sentences.into_iter().flatten().collect()
}

fn errors(method: Method) -> &'static str {
    match method {
        Method::LeastSquares => "Tests and standard errors used the residual mean square.",
        Method::Strata => {
            "Each effect was tested against the error of its own stratum, and comparisons across strata used Satterthwaite's degrees of freedom."
        }
        Method::KenwardRoger => {
            "Variances were estimated by REML, and standard errors and degrees of freedom by the method of Kenward and Roger."
        }
        Method::Satterthwaite => {
            "Variances were estimated by REML, and degrees of freedom by Satterthwaite's method."
        }
        Method::Welch => {
            "Tests and standard errors used each cell's own variance, by Welch's method."
        }
    }
}

fn of_table(table: &Table, captions: &Captions) -> Vec<String> {
    let kind = match table.title {
        Title::Table {
            kind: TableKind::Numbered(table_type),
            ..
        } => Some(format!(
            "Terms were tested by Type {} hypotheses.",
            numeral(table_type)
        )),
        Title::Table {
            kind: TableKind::Usual(weighting),
            ..
        } => Some(format!(
            "Terms were tested on {} marginal means.",
            adjective(weighting)
        )),
        Title::Trend { ref term, .. } => Some(format!(
            "Trends over {} were tested by orthogonal polynomials.",
            captions.in_prose(term)
        )),
        _ => None,
    };
    let error = match &table.error {
        Some(error) => format!("The error term was {}.", captions.in_prose(&error.source)),
        None => errors(table.method).to_owned(),
    };
    let is_corrected = table
        .rows
        .iter()
        .any(|row| matches!(&row.test, Test::Single(test) if test.sphericity.is_some()));
    let corrected = is_corrected.then(|| "Sphericity was examined by Mauchly's test, and allowed for by the Greenhouse-Geisser and Huynh-Feldt corrections.".to_owned());

    [Some(error), kind, corrected]
        .into_iter()
        .flatten()
        .collect()
}

fn of_result(outcome: &Outcome, captions: &Captions) -> Vec<String> {
    match outcome {
        Outcome::Test(table) | Outcome::Anova(table) => of_table(table, captions),
        Outcome::Estimate(found) | Outcome::Effects(found) => vec![errors(found.method).into()],
        Outcome::Means(found) => vec![
            errors(found.method).into(),
            "Means are estimated marginal means.".into(),
        ],
        Outcome::Compare(found) => {
            let (method, term) = (found.differences.method, captions.in_prose(&found.term));
            let more = if found.adjust == Adjustment::None {
                " for their number"
            } else {
                ""
            };
            vec![
                errors(method).into(),
                format!(
                    "Comparisons of {term} were {}{more}.",
                    adjustment_phrase(found.adjust, method)
                ),
            ]
        }
        Outcome::Variances(_) => vec!["Variance components were estimated by REML.".into()],
        Outcome::Predict(_) => {
            vec!["Random effects were estimated by best linear unbiased prediction.".into()]
        }
        _ => Vec::new(),
    }
}

/// A paragraph for each model that gave some result. `left_out` says which rows were not used.
pub fn methods(results: &[(&Setting, &Outcome, &Captions)], left_out: &[&str]) -> Vec<String> {
    let mut paragraphs = Vec::new();
    for alike in results.chunk_by(|a, b| a.0 == b.0) {
        let (setting, _, captions) = alike[alike.len() - 1];
        let done: IndexSet<String> = alike
            .iter()
            .flat_map(|(_, outcome, _)| of_result(outcome, captions))
            .collect();

        if !done.is_empty() {
            let level = format!("The level of significance was {}.", rounded(setting.alpha));
            paragraphs.push(
                model(setting, captions)
                    .into_iter()
                    .chain(done)
                    .chain([level])
                    .collect::<Vec<_>>()
                    .join(" "),
            );
        }
    }

    if !paragraphs.is_empty() {
        let left_out = left_out
            .iter()
            .map(|rows| format!("In reading the data, {rows}. "));
        paragraphs.push(
            left_out
                .chain([format!(
                    "The analysis was made with anv {}.",
                    env!("CARGO_PKG_VERSION")
                )])
                .collect(),
        );
    }
    paragraphs
}
