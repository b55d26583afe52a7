//! Where a name is declared.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::documents::Documents;
use crate::diagnostic::{Source, Span};
use crate::syntax::tree::{
    Command, Data, DataSource, Declaration, Level, Statement, StatementKind, Word,
};
use crate::syntax::{Dialect, parse};

/// How many scripts are searched, which also ends a cycle of `include`.
const MOST_SCRIPTS: usize = 50;

/// The name or label that touches this byte.
pub fn word_at(source: &Arc<Source>, offset: usize) -> Span {
    let is_boundary = |c: char| !c.is_alphanumeric() && c != '_' && c != '.';
    let (before, after) = source.text.split_at(offset);

    let start = before.trim_end_matches(|c| !is_boundary(c)).len();
    let end = offset + after.find(is_boundary).unwrap_or(after.len());
    Span::new(source, start, end)
}

/// The word that names the file which a statement reads.
fn file_named(statement: &Statement) -> Option<&Word> {
    match &statement.kind {
        StatementKind::Declaration(
            Declaration::Include(file)
            | Declaration::Data(Data {
                source: DataSource::File(file),
                ..
            }),
        ) => Some(file),
        _ => None,
    }
}

fn beside(file: &Word) -> PathBuf {
    Path::new(&file.span.source.name)
        .with_file_name("")
        .join(&file.text)
}

/// The file whose name is at this byte.
pub fn file_at(source: &Arc<Source>, offset: usize) -> Option<PathBuf> {
    let statements = parse(source, Dialect::Script).statements;
    let mut files = statements.iter().filter_map(file_named);

    let file = files.find(|file| (file.span.start..file.span.end).contains(&offset))?;
    Some(beside(file)).filter(|path| path.is_file())
}

/// The names that a statement declares, and the levels that it lists.
fn declared(statement: &Statement) -> Vec<&Word> {
    match &statement.kind {
        StatementKind::Declaration(declaration) => match declaration {
            Declaration::Factors(factors) => {
                let levels = factors
                    .iter()
                    .flat_map(|factor| factor.levels.iter().flatten());
                let labels = levels.filter_map(|level| match level {
                    Level::Label(label) => Some(label),
                    Level::Range(..) => None,
                });
                labels
                    .chain(factors.iter().map(|factor| &factor.name))
                    .collect()
            }
            Declaration::Responses(all) | Declaration::Covariates(all) => {
                all.iter().map(|variable| &variable.name).collect()
            }
            Declaration::Weight(variable) => vec![&variable.name],
            Declaration::Let(name, _) | Declaration::Constraint(Some(name), _) => vec![name],
            _ => Vec::new(),
        },
        StatementKind::Command(Command::Test(test), _) => test.name.iter().collect(),
        StatementKind::Command(Command::Estimate(estimate), _) => estimate.name.iter().collect(),
        StatementKind::Command(..) => Vec::new(),
    }
}

/// The latest declaration, up to this byte, of the name that stands there.
pub fn declaration(documents: &Documents, source: &Arc<Source>, offset: usize) -> Option<Span> {
    let word = word_at(source, offset);

    // In `expect gap.p`, the name ends at the dot.
    let names = [word.text(), word.text().split('.').next()?];
    let is_result = source.text[..word.start].trim_end().ends_with("expect");

    names.into_iter().find_map(|name| {
        let mut search = Search {
            documents,
            name,
            is_result,
            scripts: 0,
        };
        search.latest(source, offset)
    })
}

struct Search<'a> {
    documents: &'a Documents,
    name: &'a str,
    /// A test may share its name with a factor. Only `expect` means the test.
    is_result: bool,
    scripts: usize,
}

impl Search<'_> {
    fn latest(&mut self, source: &Arc<Source>, end: usize) -> Option<Span> {
        self.scripts += 1;
        let statements = parse(source, Dialect::Script).statements;
        let mut result = None;

        for statement in statements.iter().rev().filter(|own| own.span.start <= end) {
            if let StatementKind::Declaration(Declaration::Include(file)) = &statement.kind
                && self.scripts < MOST_SCRIPTS
                && let Some(included) = self.documents.script(&beside(file))
                && let Some(found) = self.latest(&included, usize::MAX)
            {
                return Some(found);
            }

            let Some(word) = declared(statement)
                .into_iter()
                .rfind(|word| word.text == self.name)
            else {
                continue;
            };
            if self.is_result || matches!(statement.kind, StatementKind::Declaration(_)) {
                return Some(word.span.clone());
            }
            result.get_or_insert(word.span.clone());
        }

        result
    }
}
