//! The open scripts, and the answers about them.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::checker::Checker;
use super::documents::Documents;
use super::position::{Position, range};
use super::problems::Problem;
use super::{declarations, hover};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::syntax::keywords::{first_token, statement_keyword};
use crate::syntax::tree::{Command, Statement, StatementKind};
use crate::syntax::{Dialect, format, parse, unfinished_statement};

/// A hover is cut short after this many lines.
const HOVER_LINES: usize = 60;

/// The scripts that are open in a text editor.
///
/// Each is named by its path, to which the paths in it are relative. A script may be half typed,
/// and data is read again only when it, or what the script asks of it, has changed.
///
/// ```
/// let (mut editor, path) = (cellmeans::editor::Editor::new(), "trial.anv".as_ref());
/// editor.set_text(path, "factor diet: low, high\ntest deit\n");
/// assert_eq!(editor.problems(path)[0].fixes[0].text, "diet");
/// ```
#[derive(Default)]
pub struct Editor {
    documents: Arc<Documents>,
    /// One for each script, which keeps the data that it has read.
    checkers: HashMap<PathBuf, Checker>,
}

/// The script with only some of its statements. The rest is blank, so every place stays the same.
fn keeping<'a>(source: &Source, statements: impl IntoIterator<Item = &'a Statement>) -> String {
    let mut text = String::new();
    for Statement { span, .. } in statements {
        let skipped = source.text[text.len()..span.start].bytes();
        text.extend(skipped.map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        text += span.text();
    }
    text
}

/// Whether later statements can depend on it: a declaration, or a test, which `given` can name.
fn is_needed_later(statement: &&Statement) -> bool {
    matches!(
        statement.kind,
        StatementKind::Declaration(_) | StatementKind::Command(Command::Test(_), _)
    )
}

impl Editor {
    /// An editor with no script open.
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens a script, or replaces its text. A script that includes it sees this text too.
    pub fn set_text(&mut self, path: &Path, text: &str) {
        self.documents.set_text(path, text);
    }

    /// Forgets a script, and the data read for it.
    pub fn close(&mut self, path: &Path) {
        self.documents.close(path);
        self.checkers.remove(path);
    }

    fn checker(&mut self, path: &Path) -> &Checker {
        let new = || Checker::new(self.documents.clone());
        self.checkers.entry(path.to_owned()).or_insert_with(new)
    }

    /// What `anv check` finds in a script, from top to bottom.
    pub fn problems(&mut self, path: &Path) -> Vec<Problem> {
        let Some(source) = self.documents.opened(path) else {
            return Vec::new();
        };
        let script = parse(&source, Dialect::Script);
        let start = Span::new(&source, 0, 0);

        let mut problems = Vec::new();
        let mut sound_until = usize::MAX;
        for error in &script.errors {
            let place = error.span().unwrap_or(&start);
            let statement = script.garbled.iter().find(|own| error.lies_in(own));
            problems.push(Problem::within(error, place, statement.unwrap_or(place)));

            // Below a garbled declaration, most errors would only follow from it.
            let line = source
                .text
                .lines()
                .nth(place.line() - 1)
                .unwrap_or_default();
            let keyword =
                statement_keyword(first_token(statement.map_or(line.trim_start(), Span::text)));
            if !keyword.is_some_and(|keyword| keyword.is_command) {
                sound_until = sound_until.min(place.start);
            }
        }

        let sound = script
            .statements
            .iter()
            .filter(|own| own.span.start < sound_until);
        let checked = Source::new(&source.name, &keeping(&source, sound));
        let run = self.checker(path).check(&checked);

        // The steps of an included script follow that of its `include`.
        let is_own = |span: &&Span| Arc::ptr_eq(&span.source, &checked);
        let original = |span: &Span| Span::new(&source, span.start, span.end);
        let mut latest = start;
        for step in run.steps() {
            latest = step.span.as_ref().filter(is_own).map_or(latest, original);

            let located =
                |diagnostic: &Diagnostic| match diagnostic.span().filter(is_own).map(original) {
                    Some(place) => {
                        let mut spans = script.statements.iter().map(|own| &own.span);
                        let statement = spans.rfind(|own| own.start <= place.start);
                        Problem::within(diagnostic, &place, statement.unwrap_or(&place))
                    }
                    None => Problem::elsewhere(diagnostic, &latest),
                };
            problems.extend(step.diagnostics().iter().map(located));
        }

        problems.sort_by_key(|problem| problem.range.start);
        problems.dedup();
        problems
    }

    /// The words that fit at a place, and the part of a word that they would replace.
    pub fn completions(
        &mut self,
        path: &Path,
        position: Position,
    ) -> Option<(Range<Position>, Vec<String>)> {
        let source = self.documents.opened(path)?;
        let offset = position.offset(&source);
        let start = unfinished_statement(&source.text[..offset])?;

        let above = parse(&Source::new("", &source.text[..start]), Dialect::Script).statements;
        let above = Source::new(
            &source.name,
            &keeping(&source, above.iter().filter(is_needed_later)),
        );
        let below = source.text[offset..].split_once('\n').unwrap_or_default().1;
        let below = Source::new(&source.name, below);

        let (word, words) =
            self.checker(path)
                .completions(&above, &below, &source.text[start..offset]);
        Some((range(&Span::new(&source, start + word, offset)), words))
    }

    /// The mean or the command at a place, as equations in cell means with their df and error.
    pub fn hover(&mut self, path: &Path, position: Position) -> Option<(Range<Position>, String)> {
        let source = self.documents.opened(path)?;
        let offset = position.offset(&source);
        let statements = parse(&source, Dialect::Script).statements;

        let at = statements
            .iter()
            .position(|own| (own.span.start..own.span.end).contains(&offset))?;
        let (place, questions) = hover::questions(&statements[at], offset)?;

        let above = keeping(&source, statements[..at].iter().filter(is_needed_later));
        let asked = Source::new(&source.name, &format!("{above}\n{questions}"));
        let answers = self.checker(path).answers(&asked, above.len());
        let texts: Vec<String> = answers.iter().map(|text| shortened(text)).collect();

        (!texts.is_empty()).then(|| (range(&place), texts.join("\n\n")))
    }

    /// Where the name at a place is declared. A file's name leads to the start of that file.
    pub fn declaration(
        &self,
        path: &Path,
        position: Position,
    ) -> Option<(PathBuf, Range<Position>)> {
        let source = self.documents.opened(path)?;
        let offset = position.offset(&source);
        if let Some(file) = declarations::file_at(&source, offset) {
            return Some((file, Range::default()));
        }

        let found = declarations::declaration(&self.documents, &source, offset)?;
        Some((found.source.name.clone().into(), range(&found)))
    }

    /// The edit that `anv fmt` would make; `None` if there is none, or the script does not parse.
    pub fn formatting(&self, path: &Path) -> Option<(Range<Position>, String)> {
        let source = self.documents.opened(path)?;
        let formatted = format(&source).ok().filter(|text| *text != source.text)?;

        Some((range(&Span::new(&source, 0, source.text.len())), formatted))
    }
}

fn shortened(text: &str) -> String {
    let mut lines: Vec<&str> = text.trim_end().lines().take(HOVER_LINES + 1).collect();
    if lines.len() > HOVER_LINES {
        lines[HOVER_LINES] = "...";
    }
    lines.join("\n")
}
