//! Runs statements from top to bottom. Scripts and the REPL both come through here.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::load::Cache;
use super::run::{Run, Step};
use super::state::State;
use super::transcript::Entry;
use crate::data::{Disk, Files, decode_text};
use crate::diagnostic::{Code, Diagnostic, Result, Source, Span, Watch, limits};
use crate::results::Outcome;
use crate::syntax::tree::{DataSource, Declaration, Statement, StatementKind, Word};
use crate::syntax::{Dialect, Script, parse};
use crate::tools::Record;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Run,
    /// Shows no outcome, and goes on after any error.
    Check,
    /// Records what each statement means, and evaluates nothing.
    Record,
    /// Tries a fix, and so offers none of its own.
    Trial,
}

/// Declarations and data, and the statements that run on them.
///
/// ```
/// let script = "factor A\ndata {\n 1: 3 5\n 2: 9 11\n}\ntest A: mu1 = mu2";
/// let run = cellmeans::Session::new().run("demo.anv", script);
/// assert!(run.render(cellmeans::Format::Text).contains("36.0000"));
/// ```
pub struct Session {
    pub(crate) files: Arc<dyn Files>,
    pub(crate) state: State,
    pub(crate) cache: Cache,
    pub(crate) mode: Mode,
    pub(crate) watch: Watch,
    /// Where else to look for a file that is not beside its script.
    pub(crate) fallbacks: Vec<PathBuf>,
    /// The statements that worked, and the states to which `undo` goes back.
    pub(crate) transcript: Vec<Entry>,
    pub(crate) earlier: Vec<(State, usize)>,
    pub(crate) record: Record,
}

/// A script that is running.
pub(crate) struct Frame<'a> {
    pub folder: &'a Path,
    /// It, and the scripts that include it.
    pub open: &'a [PathBuf],
    pub dialect: Dialect,
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

pub(crate) fn read_script(files: &dyn Files, path: &Path, shown: &str) -> Result<Arc<Source>> {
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

/// The comments before `end`, as prose. A blank line after a comment ends a paragraph.
fn take_prose(
    comments: &mut std::iter::Peekable<std::slice::Iter<Span>>,
    end: usize,
) -> Vec<String> {
    let mut prose = Vec::new();
    while let Some(comment) = comments.next_if(|comment| comment.start < end) {
        let line = match comment.text() {
            text if text.starts_with("#!") => continue,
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
}

impl Session {
    /// A session on the real file system.
    pub fn new() -> Self {
        Self::with_files(Arc::new(Disk::default()))
    }

    /// A session that gets its scripts and data from `files`.
    pub fn with_files(files: Arc<dyn Files>) -> Self {
        let (state, cache, watch, fallbacks, transcript, earlier, record) = Default::default();
        Self {
            files,
            state,
            cache,
            mode: Mode::Run,
            watch,
            fallbacks,
            transcript,
            earlier,
            record,
        }
    }

    /// A handle through which another thread follows this session's work, or stops it.
    pub fn watch(&self) -> Watch {
        self.watch.clone()
    }

    /// Runs a script. Its paths are relative to the working folder, and messages call it `name`.
    pub fn run(&mut self, name: &str, text: &str) -> Run {
        self.undoable(name, |session, run| {
            session.source(
                &Source::new(name, text),
                &Frame {
                    folder: Path::new(""),
                    open: &[],
                    dialect: Dialect::Script,
                },
                run,
            );
        })
    }

    /// Runs the script in a file; `-` is standard input.
    pub fn run_file(&mut self, path: &Path) -> Run {
        let name = if path == Path::new("-") {
            "<stdin>".into()
        } else {
            path.to_string_lossy()
        };
        self.undoable(&name, |session, run| {
            if let Err(error) = session.file(path, &name, &[], run) {
                run.fail(error);
            }
        })
    }

    /// Runs what was typed at a prompt. A bare function is an `estimate` and a bare equation a
    /// `test`, and a statement that fails leaves the state as it was.
    pub fn enter(&mut self, text: &str) -> Run {
        self.undoable("input", |session, run| {
            session.source(
                &Source::new("input", text),
                &Frame {
                    folder: Path::new(""),
                    open: &[],
                    dialect: Dialect::Interactive,
                },
                run,
            );
        })
    }

    /// Resolves the names in a script and finds each test's df, showing no outcome. Without `data`,
    /// every existing cell counts as filled. The session itself does not change.
    pub fn check_file(&self, path: &Path) -> Run {
        let mut session = Self {
            mode: Mode::Check,
            watch: self.watch(),
            ..Self::with_files(self.files.clone())
        };
        let mut run = session.run_file(path);
        if !run.diagnostics().any(Diagnostic::is_error)
            && let Err(error) = session.check_declarations()
        {
            run.fail(error);
        }
        run
    }

    /// Reads the data that no command has needed, as in a design file for others to include.
    fn check_declarations(&mut self) -> Result<()> {
        if self.state.data.is_none() || self.state.factors.is_empty() {
            return Ok(());
        }
        match self.sample() {
            // The scripts that include it may name the response.
            Err(error)
                if self.state.responses.is_empty() && error.message().contains("no column `y`") =>
            {
                Ok(())
            }
            Ok(_) if self.state.model.is_some() || !self.state.constraints.is_empty() => {
                self.model().map(drop)
            }
            sample => sample.map(drop),
        }
    }

    fn undoable(&mut self, name: &str, work: impl FnOnce(&mut Self, &mut Run)) -> Run {
        let (mut run, before) = (
            Run::new(name, &self.files),
            (self.state.clone(), self.transcript.len()),
        );
        self.watch.start();
        work(self, &mut run);
        if self.transcript.len() > before.1 {
            self.earlier.push(before);
        }
        run
    }

    /// A path as the script means it.
    pub(crate) fn locate(&self, folder: &Path, written: &str) -> PathBuf {
        let beside = if written == "-" {
            PathBuf::from("-")
        } else {
            folder.join(written)
        };
        let exists = |path: &PathBuf| self.files.stamp(path).is_some();
        match self.fallbacks.is_empty() || exists(&beside) {
            true => beside,
            false => self
                .fallbacks
                .iter()
                .map(|folder| folder.join(written))
                .find(exists)
                .unwrap_or(beside),
        }
    }

    /// Gives whether the run may go on.
    fn file(&mut self, path: &Path, shown: &str, open: &[PathBuf], run: &mut Run) -> Result<bool> {
        run.named.push(path.to_owned());
        let source = read_script(&*self.files, path, shown)?;
        let open = [open, &[identity(path)]].concat();
        Ok(self.source(
            &source,
            &Frame {
                folder: path.parent().unwrap_or(Path::new("")),
                open: &open,
                dialect: Dialect::Script,
            },
            run,
        ))
    }

    fn include(&mut self, word: &Word, frame: &Frame, run: &mut Run) -> Result<bool> {
        let path = self.locate(frame.folder, &word.text);
        if frame.open.contains(&identity(&path)) {
            let error = Diagnostic::new(
                Code::IncludeCycle,
                format!(
                    "{} is already running, so including it would never end",
                    word.text
                ),
            );
            return Err(error.with_help("move what both scripts need to a third, and include that"));
        }
        limits::INCLUDES.check(
            1 + run
                .steps
                .iter()
                .filter_map(|step| step.span.as_ref())
                .filter(|span| span.text().starts_with("include"))
                .count(),
        )?;
        let beside = |error: Diagnostic| {
            if error.is(Code::File) {
                error.with_help("a path is relative to the script that names it")
            } else {
                error
            }
        };
        self.file(&path, &path.to_string_lossy(), frame.open, run)
            .map_err(beside)
    }

    /// Notes the files that a script names, so that no output replaces one, even if it never runs.
    fn note_files(&self, script: &Script, frame: &Frame, run: &mut Run) {
        for statement in &script.statements {
            if let StatementKind::Declaration(
                Declaration::Include(word)
                | Declaration::Data(crate::syntax::tree::Data {
                    source: DataSource::File(word),
                    ..
                }),
            ) = &statement.kind
            {
                run.named.push(self.locate(frame.folder, &word.text));
            }
        }
    }

    pub(crate) fn source(&mut self, source: &Arc<Source>, frame: &Frame, run: &mut Run) -> bool {
        let script = parse(source, frame.dialect);
        self.note_files(&script, frame, run);
        script
            .errors
            .iter()
            .for_each(|error| run.fail(error.clone()));
        // A check goes on past a garbled command, since nothing else depends on one.
        if !script.errors.is_empty() && (self.mode != Mode::Check || script.lacks_declarations) {
            return false;
        }
        let mut comments = script.comments.iter().peekable();
        for statement in &script.statements {
            let prose = take_prose(&mut comments, statement.span.start);
            if !self.statement(statement, prose, frame, run) {
                return false;
            }
        }
        let prose = take_prose(&mut comments, usize::MAX);
        run.steps.extend((!prose.is_empty()).then(|| Step {
            prose,
            ..Step::default()
        }));
        true
    }

    fn statement(
        &mut self,
        statement: &Statement,
        prose: Vec<String>,
        frame: &Frame,
        run: &mut Run,
    ) -> bool {
        let before = (frame.dialect == Dialect::Interactive).then(|| self.state.clone());
        let (first, kept) = (run.steps.len(), self.transcript.len());
        run.steps.push(Step {
            span: Some(statement.span.clone()),
            prose: prose.clone(),
            digits: self.state.digits,
            ..Step::default()
        });
        let outcome = match &statement.kind {
            StatementKind::Declaration(Declaration::Include(word)) => self
                .include(word, frame, run)
                .map_err(|error| error.at(&word.span)),
            StatementKind::Declaration(declaration) => self
                .declare(declaration, &statement.span, frame.folder)
                .map(|()| true),
            StatementKind::Command(command, modifiers) => {
                run.steps[first].value = Some(Rc::new(Outcome::Error));
                self.command(
                    statement,
                    command,
                    modifiers,
                    frame.folder,
                    &mut run.steps[first],
                )
            }
        };
        let goes_on = outcome.unwrap_or_else(|error| {
            let error = error.at(&statement.span);
            if !run.diagnostics().any(|earlier| *earlier == error) {
                run.steps[first].diagnostics.push(error);
            }
            self.mode == Mode::Check
        });
        if let Some(summary) = self.cache.summary() {
            let new: Vec<_> = summary
                .inputs
                .iter()
                .filter(|input| !run.inputs.contains(input))
                .cloned()
                .collect();
            run.inputs.extend(new);
        }
        // An `include` stands for its statements, unless one failed and the others stay in force.
        let failed = run.steps[first..].iter().any(Step::failed);
        if !failed || before.is_some() {
            self.transcript.truncate(kept);
        }
        match before.filter(|_| failed) {
            Some(before) => self.state = before,
            None => self.transcript.extend((!failed).then(|| Entry {
                statement: statement.clone(),
                prose,
                folder: frame.folder.to_owned(),
            })),
        }
        goes_on
            && !run.steps[first]
                .diagnostics
                .iter()
                .any(|diagnostic| diagnostic.is(Code::Interrupted))
    }
}
