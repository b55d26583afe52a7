//! The declarations in force, as the REPL lists them.

use super::Resolver;
use super::state::{Errors, StatedTerm};
use crate::data::quoted;
use crate::diagnostic::words::{clipped, list};

impl Errors {
    /// Statements that would declare them.
    pub fn statements(&self) -> Vec<String> {
        let term = |stated: &StatedTerm| {
            stated
                .term
                .names
                .iter()
                .map(|word| word.text.as_str())
                .collect::<Vec<_>>()
                .join("*")
        };
        let alike = self
            .terms
            .chunk_by(|a, b| a.is_random == b.is_random)
            .map(|alike| {
                let terms: Vec<String> = alike.iter().map(|stated| term(stated)).collect();
                format!(
                    "{} {}",
                    if alike[0].is_random {
                        "random"
                    } else {
                        "fixed"
                    },
                    terms.join(", ")
                )
            });

        alike
            .chain(self.repeated.iter().map(|stated| stated.0.one_line()))
            .chain(self.variance_by.iter().map(|stated| stated.0.one_line()))
            .collect()
    }
}

impl Resolver {
    /// What is declared now, a line for each thing.
    pub fn describe(&self) -> Vec<String> {
        let (state, mut lines) = (&self.state, Vec::new());
        for (at, (name, factor)) in state.factors.iter().enumerate() {
            let parents: Vec<&str> = factor
                .parents
                .iter()
                .map(|parent| parent.text.as_str())
                .collect();
            let within = if parents.is_empty() {
                String::new()
            } else {
                format!(" in {}", parents.join("*"))
            };
            let labels = factor
                .levels
                .clone()
                .or_else(|| self.cache.labels(state).map(|labels| labels[at].clone()));
            let levels = labels.map_or(", with levels from the data".into(), |labels| {
                format!(": {}", list(labels.iter().map(|label| label.written()), 10))
            });
            lines.push(format!("factor {name}{within}{levels}"));
        }
        lines.extend(
            state
                .responses
                .values()
                .map(|variable| format!("response {}", variable.span.one_line())),
        );
        lines.extend(
            state
                .covariates
                .values()
                .map(|variable| format!("covariate {}", variable.span.one_line())),
        );
        lines.extend(
            state
                .weight
                .iter()
                .map(|weight| format!("weight {}", weight.1.span.one_line())),
        );
        lines.extend(
            state
                .labels
                .iter()
                .map(|(name, label)| format!("label {name} {}", quoted(label))),
        );
        lines.extend(state.data.iter().map(|data| data.tree.span.one_line()));
        lines.extend(state.within.iter().map(|within| within.span.one_line()));
        lines.extend(
            state
                .absent
                .iter()
                .map(|cells| format!("absent {}", cells.span.one_line())),
        );
        lines.extend(state.model.iter().map(|model| model.0.one_line()));
        lines.extend(state.errors.statements());
        lines.extend(
            state
                .constraints
                .iter()
                .map(|constraint| constraint.span.one_line()),
        );
        let bound = |name: &str| {
            Some(format!(
                "let {name} = {}",
                state.bindings.all[state.bindings.find(name, usize::MAX)?]
                    .as_ref()?
                    .span
                    .one_line()
            ))
        };
        lines.extend(state.bindings.names().filter_map(bound));
        lines.extend(
            (!state.tests.is_empty()).then(|| format!("tests: {}", list(state.tests.keys(), 12))),
        );
        lines.push(format!(
            "alpha {}, digits {}, style {}",
            state.alpha,
            state.presentation.digits,
            state.presentation.style.name()
        ));
        lines.iter().map(|line| clipped(line, 100)).collect()
    }
}
