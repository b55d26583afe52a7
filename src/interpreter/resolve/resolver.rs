//! The declarations in force, and the meaning of each statement under them.

use std::path::PathBuf;
use std::sync::Arc;

use super::cache::Cache;
use super::readings::Readings;
use super::state::State;
use crate::data::Files;
use crate::diagnostic::Diagnostic;
use crate::interpreter::plan::{Action, PlannedStatement, Script};
use crate::syntax::error_in_script;
use crate::syntax::keywords::statement_keyword;
use crate::syntax::tree::{Command, Declaration, Statement, StatementKind};

/// Which cells count as filled.
#[derive(Clone, Copy, PartialEq)]
pub enum Cells {
    /// Those of the data, without which nothing can be asked.
    Observed,
    /// Without `data`, every cell that exists: the experiment is still being planned.
    ObservedOrPlanned,
    /// So too when the data's file is not at hand, and the levels are declared.
    AtHandOrPlanned,
    /// Those of the data, even if no response is declared and it has no column `y`.
    OfLayoutAlone,
}

#[derive(Clone)]
pub struct Resolver {
    pub files: Arc<dyn Files>,
    pub state: State,
    pub cache: Cache,
    pub readings: Readings,
    pub cells: Cells,
    /// Where else to look for a file that is not beside its script.
    pub fallbacks: Vec<PathBuf>,
    /// Every script and data file named since this was last emptied, read or not.
    pub named: Vec<PathBuf>,
    /// How many scripts have been included since the outermost began.
    pub(super) includes: usize,
}

impl Resolver {
    pub fn new(files: Arc<dyn Files>, cells: Cells) -> Self {
        Self {
            files,
            state: State::default(),
            cache: Cache::default(),
            readings: Readings::default(),
            cells,
            fallbacks: Vec::new(),
            named: Vec::new(),
            includes: 0,
        }
    }

    /// What the statement means here. A declaration takes effect at once.
    pub fn resolve<'a>(
        &mut self,
        statement: &'a Statement,
        script: &'a Script,
    ) -> PlannedStatement<'a> {
        let statement = self.reading(statement);
        let failed = |error: Diagnostic| {
            Action::FailedDeclaration(Self::with_translation(
                error.at(&statement.span),
                statement,
                script,
            ))
        };

        let mut warnings = Vec::new();
        let action = match &statement.kind {
            StatementKind::Declaration(Declaration::Include(word)) => self
                .include(word, script)
                .map_or_else(failed, |included| Action::Include(Box::new(included))),
            StatementKind::Declaration(declaration) => self
                .declare(declaration, &statement.span, &script.folder)
                .map_or_else(failed, |()| Action::Declaration),
            StatementKind::Command(
                Command::Expect {
                    target,
                    comparator,
                    value,
                },
                _,
            ) => self
                .expectation(target, comparator, value)
                .map_or_else(Action::FailedCommand, Action::Expect),
            StatementKind::Command(command, modifiers) => {
                let experiment = self.experiment();
                warnings.append(&mut self.cache.warnings);
                experiment.map_or_else(failed, |experiment| {
                    self.command(&experiment, statement, command, modifiers, &script.folder)
                })
            }
        };

        let whole = |diagnostic| self.with_whole_offers(diagnostic);
        let reworded = |error| whole(self.unfinished_statement(statement).unwrap_or(error));
        let warnings = warnings.into_iter().map(whole).collect();
        let action = match action {
            Action::FailedDeclaration(error) => Action::FailedDeclaration(reworded(error)),
            Action::FailedCommand(error) => Action::FailedCommand(reworded(error)),
            action => action,
        };

        let mut presentation = self.state.presentation.clone();
        if matches!(action, Action::Command(_)) {
            presentation.captions = self.captions();
        }

        PlannedStatement {
            statement,
            script,
            presentation,
            warnings,
            action,
        }
    }

    /// At the prompt, a name that `let` has given wins over a keyword that it could also be.
    fn reading<'a>(&self, statement: &'a Statement) -> &'a Statement {
        let first = statement
            .span
            .text()
            .split(|c: char| !c.is_alphanumeric())
            .next()
            .unwrap_or_default();
        let is_bound = || self.state.bindings.find(first, usize::MAX).is_some();

        statement
            .as_bare
            .as_deref()
            .filter(|_| is_bound())
            .unwrap_or(statement)
    }

    /// At the prompt, `predict` alone parses as a function. If none has that name, the statement was meant.
    fn unfinished_statement(&self, statement: &Statement) -> Option<Diagnostic> {
        let first = statement.span.text().split([' ', '=']).next()?;
        statement_keyword(first)
            .filter(|_| self.state.bindings.find(first, usize::MAX).is_none())?;
        error_in_script(&statement.span)
    }

    /// Hands `read` the plan of each statement in turn, those of included scripts too, for as long as
    /// it says to go on. A script with syntax errors comes first itself, as an `Err`. Gives whether the end
    /// was reached.
    ///
    /// The plan is read as it is made, so a long script holds no more than one model at a time.
    pub fn walk(
        &mut self,
        script: &Script,
        read: &mut impl FnMut(Result<PlannedStatement, &Script>, &mut Self) -> bool,
    ) -> bool {
        if !script.parsed.errors.is_empty() && !read(Err(script), self) {
            return false;
        }

        script.parsed.statements.iter().all(|statement| {
            let mut planned = self.resolve(statement, script);
            match std::mem::replace(&mut planned.action, Action::Declaration) {
                Action::Include(included) => read(Ok(planned), self) && self.walk(&included, read),
                action => read(Ok(PlannedStatement { action, ..planned }), self),
            }
        })
    }
}
