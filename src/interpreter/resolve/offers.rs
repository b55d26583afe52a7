//! The lines that hints offer, made fit to paste under the declarations in force.
//!
//! A stage that knows nothing of the script offers `missing -999`, or `factor pen in diet`. The first
//! is no statement, and the second would lose the heading and levels that `pen` was declared with.

use super::Resolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::interpreter::plan::Script;
use crate::syntax::amend::{is_data_clause, redeclared, with_clause};
use crate::syntax::translate_model;
use crate::syntax::tree::{Declaration, Statement, StatementKind};

impl Resolver {
    /// Answers `C(site)`, `log(age)` and `Error(block)` in a model, which parse as nested terms.
    pub(super) fn with_translation(
        error: Diagnostic,
        statement: &Statement,
        script: &Script,
    ) -> Diagnostic {
        let is_model = matches!(
            statement.kind,
            StatementKind::Declaration(Declaration::Model(_))
        );
        let is_call = error.is(Code::UnknownName)
            && error.span().is_some_and(|span| span.text().contains('('));
        if !(is_model && is_call) {
            return error;
        }

        let statements = &script.parsed.statements;
        let earlier = statements.partition_point(|own| own.span.start < statement.span.start);
        error.with_helps(translate_model(&statement.span, &statements[..earlier]))
    }

    /// After this, the lines after a hint's first are whole statements.
    pub(crate) fn with_whole_offers(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.with_each_help(|hint| {
            let (words, offer) = hint.split_once('\n')?;

            Some(match self.whole_offer(offer) {
                Some(whole) => format!("{words}\n{whole}"),
                None => format!("{words} {offer}"),
            })
        })
    }

    /// `None` for what can only be quoted: a clause of a table in braces, or a list that is cut short.
    fn whole_offer(&self, offer: &str) -> Option<String> {
        if is_data_clause(offer) {
            let data = self
                .state
                .data
                .as_ref()
                .filter(|data| data.path.is_some())?;
            return with_clause(data.tree.span.text(), offer);
        }

        let lines: Vec<String> = offer
            .lines()
            .map(|line| self.whole_factor(line).unwrap_or_else(|| line.to_owned()))
            .collect();
        (!offer.ends_with("...")).then(|| lines.join("\n"))
    }

    fn whole_factor(&self, line: &str) -> Option<String> {
        let name = line.strip_prefix("factor ")?.split([' ', ':']).next()?;
        redeclared(line, &self.state.factors.get(name)?.name.span)
    }
}
