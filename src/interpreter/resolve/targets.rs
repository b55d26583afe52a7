//! The names by which `expect` finds a result.

use super::Resolver;
use crate::data::quoted;
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::interpreter::plan::{PlannedExpect, ResultSlot};
use crate::syntax::tree::{Command, Comparator, Estimate, Show, Subject, Test, Word};

/// The result's own name, as it is written.
fn written_name(command: &Command) -> Option<&str> {
    match command {
        Command::Test(Test {
            name: Some(name), ..
        })
        | Command::Estimate(Estimate {
            name: Some(name), ..
        }) => Some(&name.text),
        Command::Test(Test {
            subject: Subject::Term(term),
            ..
        }) => Some(term.span.text()),
        _ => None,
    }
}

/// The name for the latest result of this kind.
fn name_of_latest(command: &Command) -> Option<&'static str> {
    Some(match command {
        Command::Test(_) => "test",
        Command::Estimate(_) => "estimate",
        Command::Anova => "anova",
        Command::Reduction { .. } => "R",
        Command::Trend(_) => "trend",
        Command::PowerAnova | Command::PowerTest(_) => "power",
        Command::Variances => "variances",
        Command::Predict(_) => "predict",
        Command::Means(_) => "means",
        Command::Compare(_) => "compare",
        Command::Effects => "effects",
        Command::Impute => "impute",
        Command::Diagnose => "diagnose",
        Command::Show(Show::Design) => "design",
        _ => return None,
    })
}

impl Resolver {
    /// The place for a command's result, under each of its names.
    pub(super) fn reserve_result(
        &mut self,
        command: &Command,
        test_name: Option<String>,
    ) -> ResultSlot {
        let slot = ResultSlot::default();
        let names = written_name(command)
            .map(str::to_owned)
            .into_iter()
            .chain(test_name);

        self.state
            .results
            .extend(names.map(|name| (name, slot.clone())));
        self.state
            .latest
            .extend(name_of_latest(command).map(|kind| (kind, slot.clone())));
        slot
    }

    pub(super) fn expectation(
        &self,
        target: &Word,
        comparator: Comparator,
        value: &Word,
    ) -> Result<PlannedExpect> {
        let latest = self.state.latest.iter().map(|(kind, slot)| (*kind, slot));
        let all = latest.chain(
            self.state
                .results
                .iter()
                .map(|(name, slot)| (name.as_str(), slot)),
        );

        // The longest name that the target starts with is meant.
        let path_after = |name: &str| {
            let path = target
                .text
                .strip_prefix(name)
                .or_else(|| target.text.strip_prefix(&quoted(name)))?;
            (path.is_empty() || path.starts_with(['.', '['])).then_some(path)
        };
        let found = all
            .clone()
            .filter_map(|(name, slot)| Some((slot, path_after(name)?)));
        if let Some((slot, path)) = found.max_by_key(|found| std::cmp::Reverse(found.1.len())) {
            return Ok(PlannedExpect {
                result: slot.clone(),
                path: path.to_owned(),
                target: target.span.clone(),
                comparator,
                value: value.clone(),
            });
        }

        let name = target.text.split(['.', '[']).next().unwrap_or_default();
        let names: Vec<&str> = all.map(|entry| entry.0).collect();
        Err(Diagnostic::new(
            Code::UnknownName,
            format!("no result above is called `{name}`"),
        )
        .at(&target.span)
        .with_helps(suggestions(name, "there are", &names))
        .with_helps(
            names
                .is_empty()
                .then(|| "`expect` goes below the command that it checks".to_owned()),
        ))
    }
}
