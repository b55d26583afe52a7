//! Finding, reading and parsing scripts.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Resolver;
use crate::data::{Files, decode_text};
use crate::diagnostic::{Code, Diagnostic, Result, Source, limits};
use crate::interpreter::plan::Script;
use crate::syntax::tree::{Data, DataSource, Declaration, StatementKind, Word};
use crate::syntax::{Dialect, parse};

fn read_script(files: &dyn Files, path: &Path, shown: &str) -> Result<Arc<Source>> {
    let mut bytes = Vec::new();
    let most = 2 * limits::SCRIPT_BYTES.most as u64 + 4;
    if let Err(error) = files
        .open(path)
        .and_then(|file| file.take(most).read_to_end(&mut bytes))
    {
        let reason = match error.kind() {
            std::io::ErrorKind::NotFound => "there is no such file".to_owned(),
            std::io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
            _ => error.to_string(),
        };
        return Err(Diagnostic::new(
            Code::File,
            format!("cannot read {shown}: {reason}"),
        ));
    }
    if bytes.len() as u64 == most {
        return Err(limits::SCRIPT_BYTES.exceeded());
    }
    Ok(Source::new(shown, &decode_text(&bytes)))
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The comments above each statement, and last those below them all, without their `#`. An empty
/// line ends a paragraph. A comment within or beside a statement is part of that statement.
pub fn prose_of_statements(script: &Script) -> Vec<Vec<String>> {
    let spans = || {
        script
            .parsed
            .statements
            .iter()
            .map(|statement| &statement.span)
    };
    let ends = spans().map(|span| span.end + span.comment_after().len());
    let starts = spans().map(|span| span.start);
    let gaps = [0].into_iter().chain(ends).zip(starts.chain([usize::MAX]));

    let mut comments = script.parsed.comments.iter().peekable();
    let prose_before = |(start, end): (usize, usize)| {
        let mut prose = Vec::new();
        while let Some(comment) = comments.next_if(|comment| comment.start < end) {
            let line = match comment.text() {
                text if text.starts_with("#!") || comment.start < start => continue,
                // These may be headings.
                text if text.starts_with("## ") || text.starts_with("### ") => &text[1..],
                text => text.trim_start_matches('#'),
            };
            prose.push(line.trim().to_owned());

            let next_line = comment.source.text[comment.end..].lines().nth(1);
            prose.extend(
                next_line
                    .is_some_and(|next| next.trim().is_empty())
                    .then(String::new),
            );
        }
        prose
    };
    gaps.map(prose_before).collect()
}

impl Resolver {
    /// A path as a script in `folder` means it.
    pub fn locate(&self, folder: &Path, written: &str) -> PathBuf {
        let beside = if written == "-" {
            PathBuf::from("-")
        } else {
            folder.join(written)
        };
        let exists = |path: &PathBuf| self.files.stamp(path).is_some();
        if self.fallbacks.is_empty() || exists(&beside) {
            return beside;
        }

        self.fallbacks
            .iter()
            .map(|folder| folder.join(written))
            .find(exists)
            .unwrap_or(beside)
    }

    /// An outermost script, given as text.
    pub fn script_of_text(
        &mut self,
        source: &Arc<Source>,
        folder: &Path,
        dialect: Dialect,
    ) -> Script {
        self.includes = 0;
        self.parsed(source, folder, Vec::new(), dialect)
    }

    /// An outermost script in a file, which messages call `shown`.
    pub fn script_in_file(&mut self, path: &Path, shown: &str) -> Result<Script> {
        self.includes = 0;
        self.open(path, shown, &[])
    }

    fn open(&mut self, path: &Path, shown: &str, including: &[PathBuf]) -> Result<Script> {
        self.named.push(path.to_owned());
        let source = read_script(&*self.files, path, shown)?;

        let (folder, open) = (
            path.parent().unwrap_or(Path::new("")),
            [including, &[identity(path)]].concat(),
        );
        Ok(self.parsed(&source, folder, open, Dialect::Script))
    }

    /// It notes the files that the script names, so that no output replaces one, even if it never runs.
    fn parsed(
        &mut self,
        source: &Arc<Source>,
        folder: &Path,
        open: Vec<PathBuf>,
        dialect: Dialect,
    ) -> Script {
        let parsed = parse(source, dialect);
        for statement in &parsed.statements {
            if let StatementKind::Declaration(
                Declaration::Include(word)
                | Declaration::Data(Data {
                    source: DataSource::File(word),
                    ..
                }),
            ) = &statement.kind
            {
                self.named.push(self.locate(folder, &word.text));
            }
        }

        Script {
            parsed,
            dialect,
            folder: folder.to_owned(),
            open,
        }
    }

    pub(super) fn include(&mut self, word: &Word, script: &Script) -> Result<Script> {
        let path = self.locate(&script.folder, &word.text);
        if script.open.contains(&identity(&path)) {
            let message = format!(
                "{} is already running, so including it would never end",
                word.text
            );
            let error = Diagnostic::new(Code::IncludeCycle, message).at(&word.span);
            return Err(error.with_help("move what both scripts need to a third, and include that"));
        }
        self.includes += 1;
        limits::INCLUDES
            .check(self.includes + 1)
            .map_err(|error| error.at(&word.span))?;

        self.open(&path, &path.to_string_lossy(), &script.open)
            .map_err(|error| {
                let help = error
                    .is(Code::File)
                    .then(|| "a path is relative to the script that names it".to_owned());
                error.at(&word.span).with_helps(help)
            })
    }
}
