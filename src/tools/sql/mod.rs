//! `anv sql`: one query that reduces a script's data to its cells, for `data summary` to read.

mod columns;
mod condition;
mod dialect;
mod formula;
mod output;
mod query;
mod refusal;
mod source;

use std::path::Path;
use std::sync::Arc;

pub use dialect::Dialect;

use crate::data::{Disk, Request};
use crate::diagnostic::{Diagnostic, Span, Watch};
use crate::interpreter::name_of_script;
use crate::interpreter::plan::{Action, Script};
use crate::interpreter::resolve::{Cells, Resolver};
use crate::syntax::tree::{Declaration, StatementKind};
use refusal::refusal;

/// The query that reduces a script's data to a row for each cell, with the columns that
/// `data summary` reads. The script's filters, formulas, missing values and weights hold in it.
///
/// The data need not be at hand. If it is, only its start is read, to see how it is written.
///
/// # Errors
/// Those in the script's declarations, or the reason that SQL cannot follow them.
pub fn sql(script: &Path, dialect: Dialect) -> Result<String, Vec<Diagnostic>> {
    let _in_force = Watch::default().start();
    let mut resolver = Resolver::new(Arc::new(Disk::default()), Cells::Observed);
    let script = resolver.script_in_file(script, &name_of_script(script));

    let mut uses = DataUses::default();
    uses.walk(&script.map_err(|error| vec![error])?, &mut resolver)?;
    if uses.request.is_none() {
        uses.note(&resolver, None).map_err(|error| vec![error])?;
    }
    let Some((request, span)) = uses.request else {
        let help = "name the rows, as in: data \"trial.parquet\"";
        return Err(vec![refusal("the script has no `data`", help)]);
    };
    query::query(&request, dialect, &*resolver.files).map_err(|error| vec![error.at(&span)])
}

/// What the commands of a script ask of its data. They are not resolved, which would read it all.
#[derive(Default)]
struct DataUses {
    /// The latest `data` statement.
    statement: Option<Span>,
    /// What the first command asks, and of which statement.
    request: Option<(Request, Span)>,
}

impl DataUses {
    fn walk(&mut self, script: &Script, resolver: &mut Resolver) -> Result<(), Vec<Diagnostic>> {
        if !script.parsed.errors.is_empty() {
            return Err(script.parsed.errors.clone());
        }

        for statement in &script.parsed.statements {
            let StatementKind::Declaration(declaration) = &statement.kind else {
                self.note(resolver, Some(&statement.span))
                    .map_err(|error| vec![error])?;
                continue;
            };
            if matches!(declaration, Declaration::Data(_)) {
                self.statement = Some(statement.span.clone());
            }
            match resolver.resolve(statement, script).action {
                Action::FailedDeclaration(error) => return Err(vec![error]),
                Action::Include(included) => self.walk(&included, resolver)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn note(&mut self, resolver: &Resolver, command: Option<&Span>) -> Result<(), Diagnostic> {
        let Some((request, statement)) = resolver.data_request()?.zip(self.statement.clone())
        else {
            return Ok(());
        };
        let (first, _) = self
            .request
            .get_or_insert_with(|| (request.clone(), statement));

        match command.filter(|_| *first != request) {
            Some(command) => {
                let reason = "this command reads the data in another way than those above it";
                Err(refusal(reason, "give each way a script of its own").at(command))
            }
            None => Ok(()),
        }
    }
}
