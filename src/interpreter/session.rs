//! Runs statements from top to bottom. Scripts and the REPL both come through here.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::evaluate::expect;
use super::fixes::outcome_with_fixes;
use super::plan::{Action, Command, PlannedStatement, Script};
use super::resolve::{Cells, Resolver, prose_of_statements};
use super::run::{Run, Step, name_of_script};
use super::transcript::{Entry, Transcript};
use crate::data::{Disk, Files};
use crate::diagnostic::{Code, Result, Source, Watch};
use crate::results::Outcome;
use crate::syntax::Dialect;
use crate::syntax::tree::Statement;

/// Declarations and data, and the statements that run on them.
///
/// ```
/// let script = "factor A\ndata {\n 1: 3 5\n 2: 9 11\n}\ntest A: mu1 = mu2";
/// let run = cellmeans::Session::new().run("demo.anv", script);
/// assert!(run.render(cellmeans::Format::Text).contains("36.0000"));
/// ```
pub struct Session {
    pub(crate) resolver: Resolver,
    pub(crate) watch: Watch,
    transcript: Transcript,
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

impl Session {
    /// A session on the real file system.
    pub fn new() -> Self {
        Self::with_files(Arc::new(Disk::default()))
    }

    /// A session that gets its scripts and data from `files`.
    pub fn with_files(files: Arc<dyn Files>) -> Self {
        Self {
            resolver: Resolver::new(files, Cells::Observed),
            watch: Watch::default(),
            transcript: Transcript::default(),
        }
    }

    /// A handle through which another thread follows this session's work, or stops it.
    pub fn watch(&self) -> Watch {
        self.watch.clone()
    }

    /// Runs a script. Its paths are relative to the working folder, and messages call it `name`.
    pub fn run(&mut self, name: &str, text: &str) -> Run {
        self.run_text(name, text, Dialect::Script)
    }

    /// Runs the script in a file; `-` is standard input.
    pub fn run_file(&mut self, path: &Path) -> Run {
        let name = name_of_script(path);
        let script = self.resolver.script_in_file(path, &name);
        self.run_undoably(&name, script)
    }

    /// Runs what was typed at a prompt. A bare function is an `estimate` and a bare equation a
    /// `test`, and a statement that fails leaves the state as it was.
    pub fn enter(&mut self, text: &str) -> Run {
        self.run_text("input", text, Dialect::Interactive)
    }

    /// Takes back the latest call that ran any statement, and gives the statements taken back.
    pub fn undo(&mut self) -> Option<Vec<String>> {
        self.transcript.undo(&mut self.resolver.state)
    }

    /// Forgets every declaration and statement. `undo` brings them back.
    pub fn reset(&mut self) {
        self.transcript.reset(&mut self.resolver.state);
    }

    /// The statements that worked, as a formatted script that gives the same results from `path`.
    ///
    /// # Errors
    /// If those statements read the file at `path`, which saving would replace.
    pub fn script(&self, path: &Path) -> Result<String> {
        self.transcript.script(&self.resolver.state, path)
    }

    /// What is declared now, a line for each thing.
    pub fn describe(&self) -> Vec<String> {
        self.resolver.describe()
    }

    fn run_text(&mut self, name: &str, text: &str, dialect: Dialect) -> Run {
        let script = self
            .resolver
            .script_of_text(&Source::new(name, text), Path::new(""), dialect);
        self.run_undoably(name, Ok(script))
    }

    fn run_undoably(&mut self, name: &str, script: Result<Script>) -> Run {
        let (state, entries) = (self.resolver.state.clone(), self.transcript.entries.len());
        let mut run = Run::new(name, &self.resolver.files);
        let _in_force = self.watch.start();

        match script {
            Ok(script) => _ = self.run_script(&script, &mut run),
            Err(error) => run.fail(error),
        }

        if self.transcript.entries.len() > entries {
            self.transcript.earlier.push((state, entries));
        }
        run.named = std::mem::take(&mut self.resolver.named);
        run
    }

    /// Gives whether the run may go on.
    fn run_script(&mut self, script: &Script, run: &mut Run) -> bool {
        if !script.parsed.errors.is_empty() {
            script
                .parsed
                .errors
                .iter()
                .for_each(|error| run.fail(self.resolver.with_whole_offers(error.clone())));
            return false;
        }

        let mut prose = prose_of_statements(script);
        let closing = prose.pop().unwrap_or_default();
        let mut statements = script.parsed.statements.iter().zip(prose);
        let goes_on =
            statements.all(|(statement, prose)| self.run_statement(statement, prose, script, run));

        if goes_on && !closing.is_empty() {
            run.steps.push(Step {
                prose: closing,
                ..Step::default()
            });
        }
        goes_on
    }

    /// Runs a statement, and keeps it in the transcript if it works.
    fn run_statement(
        &mut self,
        statement: &Statement,
        prose: Vec<String>,
        script: &Script,
        run: &mut Run,
    ) -> bool {
        let before = (script.dialect == Dialect::Interactive).then(|| self.resolver.state.clone());
        let (first, kept) = (run.steps.len(), self.transcript.entries.len());

        let planned = self.resolver.resolve(statement, script);
        let entry = Entry {
            statement: planned.statement.clone(),
            prose: prose.clone(),
            folder: script.folder.clone(),
        };
        let goes_on = self.carry_out(planned, prose, run);
        run.note_inputs(self.resolver.cache.summary());

        // An `include` stands for its statements, unless one failed and the others stay in force.
        match (run.steps[first..].iter().any(Step::failed), before) {
            (false, _) => _ = self.transcript.entries.splice(kept.., [entry]),
            (true, Some(before)) => {
                self.transcript.entries.truncate(kept);
                self.resolver.state = before;
            }
            (true, None) => {}
        }

        goes_on
            && !run.steps[first]
                .diagnostics
                .iter()
                .any(|diagnostic| diagnostic.is(Code::Interrupted))
    }

    fn carry_out(&mut self, planned: PlannedStatement, prose: Vec<String>, run: &mut Run) -> bool {
        let mut step = Step {
            prose,
            ..Step::of(&planned)
        };

        match &planned.action {
            Action::Command(command) => {
                let (outcome, diagnostics) =
                    outcome_with_fixes(&self.resolver, planned.statement, command);
                if let (
                    Command::Plot {
                        file: Some(file), ..
                    },
                    Outcome::Plot(_),
                ) = (&command.command, &*outcome)
                {
                    step.target = Some(file.path.clone());
                }
                step.value = Some(outcome);
                step.setting = Some(command.setting.clone());
                step.diagnostics.extend(diagnostics);
            }
            Action::Expect(planned) => match expect(planned) {
                Ok((expectation, failure)) => {
                    step.value = Some(Rc::new(Outcome::Expect(expectation)));
                    step.diagnostics.extend(failure);
                }
                Err(error) => step.diagnostics.push(error),
            },
            Action::Declaration
            | Action::Include(_)
            | Action::FailedCommand(_)
            | Action::FailedDeclaration(_) => {}
        }
        run.steps.push(step);

        match &planned.action {
            Action::Include(included) => self.run_script(included, run),
            Action::FailedDeclaration(_) => false,
            _ => true,
        }
    }
}
