//! The record of a run: each statement, and what came of it.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::plan::{Action, PlannedStatement};
use crate::data::{Files, Input, Summary};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::results::facts::Setting;
use crate::results::{Outcome, Presentation};
use crate::syntax::tree::StatementKind;

/// What running a script or a line gave.
pub struct Run {
    pub(crate) name: String,
    pub(crate) steps: Vec<Step>,
    pub(crate) inputs: Vec<Input>,
    /// Every script and data file that the run names, read or not.
    pub(crate) named: Vec<PathBuf>,
    pub(crate) files: Arc<dyn Files>,
}

/// One statement, with its result if it is a command.
#[derive(Clone, Default)]
pub struct Step {
    /// `None` for closing comments, and for errors that belong to no statement.
    pub(crate) span: Option<Span>,
    pub(crate) prose: Vec<String>,
    pub(crate) presentation: Presentation,
    pub(crate) value: Option<Rc<Outcome>>,
    /// The model behind the result.
    pub(crate) setting: Option<Rc<Setting>>,
    /// Where `plot ... to` wants its picture.
    pub(crate) target: Option<PathBuf>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Perhaps with warnings.
    Success,
    /// An `expect` did not hold, and nothing else went wrong.
    Unexpected,
    /// There was an error.
    Error,
}

/// What messages call the script in a file.
pub(crate) fn name_of_script(path: &Path) -> String {
    if path == Path::new("-") {
        "<stdin>".into()
    } else {
        path.to_string_lossy().into_owned()
    }
}

impl Run {
    pub(crate) fn new(name: &str, files: &Arc<dyn Files>) -> Self {
        Self {
            name: name.to_owned(),
            steps: Vec::new(),
            inputs: Vec::new(),
            named: Vec::new(),
            files: files.clone(),
        }
    }

    pub(crate) fn fail(&mut self, error: Diagnostic) {
        self.steps.push(Step {
            diagnostics: vec![error],
            ..Step::default()
        });
    }

    /// Adds the files behind a summary to those that the run has read.
    pub(crate) fn note_inputs(&mut self, summary: Option<&Summary>) {
        for input in summary.iter().flat_map(|summary| &summary.inputs) {
            if !self.inputs.contains(input) {
                self.inputs.push(input.clone());
            }
        }
    }

    /// The result of each command, in order.
    pub fn results(&self) -> impl Iterator<Item = &Outcome> {
        self.steps.iter().filter_map(Step::result)
    }

    /// The statements in the order that they ran, those of included files too.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// All errors and warnings, in order.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.steps.iter().flat_map(|step| &step.diagnostics)
    }

    /// How the run ended.
    pub fn status(&self) -> Status {
        let errors = || {
            self.diagnostics()
                .filter(|diagnostic| diagnostic.is_error())
        };
        match errors().next() {
            None => Status::Success,
            Some(_) if errors().all(|error| error.is(Code::ExpectFailed)) => Status::Unexpected,
            Some(_) => Status::Error,
        }
    }

    /// Whether writing to `path` would replace one of the run's scripts or data files.
    pub(crate) fn reads(&self, path: &Path) -> bool {
        if !path.exists() {
            return false;
        }
        let parts = self.named.iter().flat_map(|named| {
            self.files
                .parts(named)
                .unwrap_or_else(|_| vec![named.clone()])
        });
        parts.into_iter().any(|part| is_same_file(&part, path))
    }
}

/// Whether both paths lead to one file, by symbolic or by hard links.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = Path::canonicalize;

    matches!((identity(one), identity(other)), (Ok(one), Ok(other)) if one == other)
}

impl Step {
    /// The step of a statement that has been resolved, but not evaluated.
    pub(crate) fn of(planned: &PlannedStatement) -> Self {
        let mut diagnostics = planned.warnings.clone();
        if let Action::FailedCommand(error) | Action::FailedDeclaration(error) = &planned.action {
            diagnostics.push(error.clone());
        }

        let is_command = matches!(planned.statement.kind, StatementKind::Command(..));
        Self {
            span: Some(planned.statement.span.clone()),
            presentation: planned.presentation.clone(),
            value: is_command.then(|| Rc::new(Outcome::Error)),
            diagnostics,
            ..Self::default()
        }
    }

    /// The command's result; `None` for a declaration.
    pub fn result(&self) -> Option<&Outcome> {
        self.value.as_deref()
    }

    /// The result's `kind`, as in the JSON; `None` for a declaration.
    pub fn kind(&self) -> Option<&'static str> {
        self.value.as_deref().map(Outcome::kind)
    }

    /// The line on which the statement starts, from 1.
    pub fn line(&self) -> Option<usize> {
        self.span.as_ref().map(Span::line)
    }

    /// The statement's errors and warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(crate) fn failed(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
