//! Whole statements.

use super::builder::Builder;
use crate::diagnostic::{Result, Source, Span};
use crate::syntax::grammar::{Children, Pair, Rule, recognise};
use crate::syntax::tree::{Command, Statement, StatementKind, Subject, Test};

/// Whether the text is one statement, with no syntax error.
pub fn is_valid(text: &str) -> bool {
    let source = Source::new("", text);
    let whole = &Span::new(&source, 0, source.text.len());

    recognise(Rule::statement, whole.text())
        .is_ok_and(|pair| Builder { whole }.statement(pair).is_ok())
}

impl Builder<'_> {
    pub fn statement(&self, pair: Pair) -> Result<Statement> {
        let pair = Children::of(pair).at(0);
        let kind = match self.declaration(pair.clone())? {
            Some(declaration) => StatementKind::Declaration(declaration),
            None => {
                let (command, modifiers) = self.command(pair)?;
                StatementKind::Command(command, modifiers)
            }
        };

        Ok(Statement {
            span: self.whole.clone(),
            kind,
            implied: None,
            as_bare: None,
        })
    }

    /// A line of the REPL without its keyword: equations are a test, and a function an estimate.
    pub fn bare(&self, pair: Pair) -> Result<Statement> {
        let parts = Children::of(pair);
        let (implied, command) = match parts.find(Rule::equations) {
            Some(pair) => {
                let subject = Subject::Equations(self.equations(pair)?);
                (
                    "test",
                    Command::Test(Test {
                        name: None,
                        subject,
                    }),
                )
            }
            None => {
                let estimate = self.estimate(&parts, parts.at(0))?;
                ("estimate", Command::Estimate(estimate))
            }
        };

        Ok(Statement {
            span: self.whole.clone(),
            kind: StatementKind::Command(command, self.modifiers(&parts)?),
            implied: Some(implied),
            as_bare: None,
        })
    }
}
