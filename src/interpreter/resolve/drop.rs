//! `drop`. A name that the script has given wins over a word of the language.

use super::Resolver;
use super::state::{State, Version};
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::tree::Word;

/// Gives whether anything has this name.
fn drop_named(state: &mut State, name: &str) -> bool {
    let count = state.constraints.len();
    state
        .constraints
        .retain(|constraint| constraint.name.as_deref() != Some(name));

    if state.constraints.len() < count {
        state.model_version = Version::default();
    } else if state.factors.shift_remove(name).is_some()
        || state.responses.shift_remove(name).is_some()
        || state.covariates.shift_remove(name).is_some()
    {
        state.labels.shift_remove(name);
        state.layout_version = Version::default();
    } else if state.bindings.find(name, usize::MAX).is_some() {
        state.bindings.bind(name, None);
    } else {
        return state.tests.shift_remove(name).is_some()
            | state.results.shift_remove(name).is_some();
    }
    true
}

/// Gives whether the word is that of a kind of declaration.
fn drop_kind(state: &mut State, word: &str) -> bool {
    match word {
        "constraints" => state.constraints.clear(),
        "model" => state.model = None,
        "absent" => (state.absent, state.layout_version) = Default::default(),
        "random" => state.errors.terms.retain(|stated| !stated.is_random),
        "fixed" => state.errors.terms.retain(|stated| stated.is_random),
        "repeated" => state.errors.repeated = None,
        "variance" => state.errors.variance_by = None,
        "labels" => state.labels.clear(),
        _ if word == "weight" || state.weight.as_ref().is_some_and(|weight| weight.0 == word) => {
            (state.weight, state.layout_version) = Default::default()
        }
        _ => return false,
    }

    state.model_version = Version::default();
    true
}

impl Resolver {
    pub(super) fn drop(&mut self, word: &Word) -> Result<()> {
        if drop_named(&mut self.state, &word.text) || drop_kind(&mut self.state, &word.text) {
            return Ok(());
        }

        Err(Diagnostic::new(
            Code::UnknownName,
            format!("nothing is called `{}`", word.text),
        )
        .at(&word.span)
        .with_helps(suggestions(&word.text, "you can drop", &self.droppable())))
    }

    pub(crate) fn droppable(&self) -> Vec<&str> {
        let (state, errors) = (&self.state, &self.state.errors);
        let variables = state
            .factors
            .keys()
            .chain(state.responses.keys())
            .chain(state.covariates.keys())
            .map(String::as_str);
        let constraints = state
            .constraints
            .iter()
            .filter_map(|constraint| constraint.name.as_deref());
        let kinds = [
            ("constraints", !state.constraints.is_empty()),
            ("model", state.model.is_some()),
            ("absent", !state.absent.is_empty()),
            ("random", errors.terms.iter().any(|stated| stated.is_random)),
            ("fixed", errors.terms.iter().any(|stated| !stated.is_random)),
            ("repeated", errors.repeated.is_some()),
            ("variance", errors.variance_by.is_some()),
            ("weight", state.weight.is_some()),
            ("labels", !state.labels.is_empty()),
        ];

        constraints
            .chain(kinds.into_iter().filter(|kind| kind.1).map(|kind| kind.0))
            .chain(variables)
            .chain(state.bindings.names())
            .collect()
    }
}
