//! The editor's one way into the interpreter.

use std::path::Path;
use std::sync::Arc;

use super::answers::answer;
use super::documents::Documents;
use crate::diagnostic::Source;
use crate::interpreter::Run;
use crate::interpreter::plan::Script;
use crate::interpreter::resolve::{Cells, Readings, Resolver};
use crate::syntax::Dialect;
use crate::syntax::tree::{Declaration, Statement, StatementKind};
use crate::tools::check::check;
use crate::tools::complete::completions;

/// Resolves one script again and again, each time from the top. A source's name is its path.
pub struct Checker {
    documents: Arc<Documents>,
    readings: Readings,
}

fn script(resolver: &mut Resolver, source: &Arc<Source>) -> Script {
    let path = Path::new(&source.name);
    let folder = path.parent().unwrap_or(Path::new(""));

    let mut script = resolver.script_of_text(source, folder, Dialect::Script);
    script.open.extend(path.canonicalize());
    script
}

impl Checker {
    pub fn new(documents: Arc<Documents>) -> Self {
        let readings = Readings::kept();
        Self {
            documents,
            readings,
        }
    }

    fn resolver(&self) -> Resolver {
        let mut resolver = Resolver::new(self.documents.clone(), Cells::ObservedOrPlanned);
        resolver.readings = self.readings.clone();
        resolver
    }

    pub fn check(&self, source: &Arc<Source>) -> Run {
        let mut resolver = self.resolver();
        let script = script(&mut resolver, source);

        let mut run = Run::new(&source.name, &resolver.files);
        check(&mut resolver, &script, &mut run);
        run
    }

    /// What is said of each of the script's own commands after this byte. Those before are only resolved.
    pub fn answers(&self, source: &Arc<Source>, after: usize) -> Vec<String> {
        let mut resolver = self.resolver();
        let script = script(&mut resolver, source);

        let mut paragraphs = Vec::new();
        resolver.walk(&script, &mut |planned, resolver| {
            if let Ok(planned) = planned
                && std::ptr::eq(planned.script, &script)
                && planned.statement.span.start > after
            {
                paragraphs.extend(answer(planned, resolver));
            }
            true
        });

        paragraphs.dedup();
        paragraphs
    }

    /// The completions of the statement that is being `typed` between two parts of a script.
    pub fn completions(
        &self,
        above: &Arc<Source>,
        below: &Arc<Source>,
        typed: &str,
    ) -> (usize, Vec<String>) {
        let mut resolver = self.resolver();
        resolver.cells = Cells::OfLayoutAlone;
        let above = script(&mut resolver, above);
        resolver.walk(&above, &mut |_, _| true);

        // Variables are usually declared above the data whose columns they name.
        if resolver.state.data.is_none() {
            let below = script(&mut resolver, below);
            let is_data = |statement: &&Statement| {
                matches!(
                    statement.kind,
                    StatementKind::Declaration(Declaration::Data(_))
                )
            };
            if let Some(data) = below.parsed.statements.iter().find(is_data) {
                resolver.resolve(data, &below);
            }
        }

        completions(&mut resolver, typed)
    }
}
