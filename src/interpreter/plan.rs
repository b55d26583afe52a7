//! What each statement of a script means, with every name resolved and nothing evaluated.
//!
//! `run`, `check`, `diff`, the trial of a fix and the editor all read these values.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use crate::analysis::Question;
use crate::analysis::compare::Comparison;
use crate::analysis::reduction::ReductionTerms;
use crate::analysis::trend::Trend;
use crate::data::{Files, Request, Summary, read_rows};
use crate::design::Effect;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::inference::Observations;
use crate::model::LinearFunction;
use crate::results::facts::{Adjustment, Note, Setting, TableKind};
use crate::results::{Outcome, Presentation};
use crate::syntax::tree::{Comparator, Statement, Word};
use crate::syntax::{self, Dialect};

/// A parsed script, and where it stands.
pub struct Script {
    pub parsed: syntax::Script,
    pub dialect: Dialect,
    /// What its paths are relative to.
    pub folder: PathBuf,
    /// It, and the scripts that include it.
    pub open: Vec<PathBuf>,
}

pub struct PlannedStatement<'a> {
    pub statement: &'a Statement,
    /// The script that it stands in.
    pub script: &'a Script,
    pub presentation: Presentation,
    /// Those of the data, if this is the first command to use it.
    pub warnings: Vec<Diagnostic>,
    pub action: Action,
}

pub enum Action {
    /// It changes what later statements mean, and no more.
    Declaration,
    Include(Box<Script>),
    Command(Box<PlannedCommand>),
    Expect(PlannedExpect),
    /// A command that cannot be resolved. Nothing but an `expect` depends on it.
    FailedCommand(Diagnostic),
    /// A declaration is at fault, so that what follows may not mean what it should.
    FailedDeclaration(Diagnostic),
}

/// Where a command's result is left for `expect`.
pub type ResultSlot = Rc<OnceCell<Rc<Outcome>>>;

pub struct PlannedCommand {
    pub question: Question,
    pub command: Command,
    /// What was asked of the data; `None` if there is none.
    pub data: Option<Rc<Request>>,
    /// `None` for summary data, and where no outcome may be shown.
    pub rows: Option<RowSource>,
    /// What the reader of the data has to say, if this is the first command to use it.
    pub data_notes: Vec<Note>,
    pub setting: Rc<Setting>,
    pub result: ResultSlot,
}

/// The means to read the observations a second time.
pub struct RowSource {
    pub request: Rc<Request>,
    pub summary: Rc<Summary>,
    pub files: Arc<dyn Files>,
}

impl PlannedCommand {
    pub fn observations(&self) -> Result<Option<Observations>> {
        let read = |source: &RowSource| read_rows(&source.request, &*source.files, &source.summary);
        Ok(self
            .rows
            .as_ref()
            .map(read)
            .transpose()?
            .map(|rows| self.question.experiment.observations(rows)))
    }

    /// The command as it is evaluated where only the layout may speak.
    pub fn blind(mut self) -> Self {
        self.question.inferences.is_blind = true;
        if let Command::Plot {
            plot: Plot::Means { with_points, .. },
            ..
        } = &mut self.command
        {
            *with_points = false;
        }

        Self { rows: None, ..self }
    }

    /// Whether the layout alone has anything to say of it.
    pub fn can_be_blind(&self) -> bool {
        !matches!(
            self.command,
            Command::Variances
                | Command::Predict(_)
                | Command::Power { .. }
                | Command::Plot {
                    plot: Plot::Residuals | Plot::Predict(_) | Plot::Fit { .. },
                    ..
                }
        )
    }
}

pub enum Command {
    Test(Test),
    /// `whole` is the test's own statement, and `repeated` the modifiers that one to paste must repeat.
    ExplainTest {
        test: Test,
        whole: String,
        repeated: String,
    },
    Estimate(Estimate),
    Anova(TableKind),
    ExplainAnova {
        kind: TableKind,
        repeated: String,
    },
    Trend(Trend),
    ExplainTrend {
        trend: Trend,
        whole: String,
        repeated: String,
    },
    Power {
        of: Powered,
        target: f64,
    },
    Variances,
    /// The random term's index in the layout.
    Predict(usize),
    Reduction(ReductionTerms),
    Means(Means),
    Compare(Comparison),
    Effects,
    Impute,
    Diagnose,
    Show(View),
    Plot {
        plot: Plot,
        file: Option<PictureFile>,
    },
}

pub enum Powered {
    Table(TableKind),
    Test(Test),
}

pub struct Test {
    /// The name given, or else the term's.
    pub name: Option<String>,
    pub subject: Subject,
}

pub enum Subject {
    Term {
        effect: Effect,
        by: Option<Effect>,
    },
    /// With `partial`, their testable part.
    Equations {
        equations: Vec<Equation>,
        span: Span,
        partial: bool,
    },
}

pub struct Equation {
    /// The left side less the right.
    pub function: LinearFunction,
    pub sides: [(Span, Rc<LinearFunction>); 2],
}

pub struct Estimate {
    pub name: Option<String>,
    pub label: String,
    /// One, or with `for` one for each combination; each with its label.
    pub functions: Vec<(String, LinearFunction)>,
    pub adjustment: Adjustment,
    pub span: Span,
}

pub struct Means {
    pub effect: Effect,
    /// The factors of `by`, and then the term's.
    pub order: Vec<usize>,
}

pub enum View {
    Design,
    /// With `of_units`, that question's cells, since the term names a factor that is only random.
    Cells {
        by: Option<Effect>,
        of_units: Option<Box<Question>>,
    },
    W,
    G,
    /// All the equations of a test, under that test's own modifiers.
    H {
        name: String,
        question: Box<Question>,
        equations: Vec<LinearFunction>,
    },
    Covariance(Effect),
}

pub enum Plot {
    Means {
        means: Means,
        with_points: bool,
        letters: Option<Box<Comparison>>,
    },
    Compare(Comparison),
    Predict(usize),
    Fit {
        covariate: usize,
        groups: Effect,
    },
    Residuals,
    Design,
}

pub struct PictureFile {
    pub written: String,
    pub path: PathBuf,
}

pub struct PlannedExpect {
    pub result: ResultSlot,
    /// What follows the result's name in the target: `[row].field`.
    pub path: String,
    pub target: Span,
    pub comparator: Comparator,
    pub value: Word,
}
