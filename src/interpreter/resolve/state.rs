//! What the statements so far have declared. It is cheap to copy, which makes undoing simple.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexMap;

use crate::data::{Formula, Label};
use crate::diagnostic::Span;
use crate::inference::Within;
use crate::interpreter::plan::ResultSlot;
use crate::results::Presentation;
use crate::syntax::tree::{self, Expression, Modifier, Restriction, Subscripts, Word};

/// Changes whenever what it stands for does, so that work done from that can be kept.
#[derive(Clone, Copy, PartialEq)]
pub struct Version(usize);

impl Default for Version {
    fn default() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

pub struct Factor {
    pub name: Word,
    pub heading: String,
    pub is_row_number: bool,
    pub parents: Vec<Word>,
    pub levels: Option<Arc<[Label]>>,
}

pub struct Variable {
    pub formula: Formula,
    /// The formula as it was written, or else the name.
    pub written: String,
    pub span: Span,
}

pub struct Data {
    pub tree: tree::Data,
    /// The file, if the data is in one.
    pub path: Option<PathBuf>,
}

pub struct StatedWithin {
    pub within: Within,
    pub span: Span,
    /// The responses when it was declared, so that one can be dropped later.
    pub responses: Vec<String>,
}

pub struct Constraint {
    pub name: Option<String>,
    pub restriction: Restriction,
    pub span: Span,
    /// How many bindings came before it.
    pub scope: usize,
}

/// A term after `random` or `fixed`.
pub struct StatedTerm {
    pub term: tree::Term,
    pub is_random: bool,
}

/// What has been declared of the errors.
#[derive(Clone, Default)]
pub struct Errors {
    /// In order: a later word on a term overrules an earlier one.
    pub terms: Vec<Rc<StatedTerm>>,
    pub repeated: Option<Rc<(Span, tree::Repeated)>>,
    pub variance_by: Option<Rc<(Span, tree::Term)>>,
}

impl Errors {
    /// Whether nothing has been said of any error but the one residual.
    pub fn is_empty(&self) -> bool {
        self.terms.iter().all(|stated| !stated.is_random)
            && self.repeated.is_none()
            && self.variance_by.is_none()
    }
}

pub struct NamedTest {
    pub subject: tree::Subject,
    pub modifiers: Vec<Modifier>,
    pub scope: usize,
}

/// The `let` statements in order. A function keeps the meaning that its names had where it was written.
#[derive(Clone, Default)]
pub struct Bindings {
    /// `None` where a name was dropped.
    pub all: Vec<Option<Rc<Expression>>>,
    by_name: IndexMap<String, Vec<usize>>,
}

impl Bindings {
    pub fn bind(&mut self, name: &str, expression: Option<Rc<Expression>>) {
        self.by_name
            .entry(name.to_owned())
            .or_default()
            .push(self.all.len());
        self.all.push(expression);
    }

    /// The binding of a name among the first `scope`.
    pub fn find(&self, name: &str, scope: usize) -> Option<usize> {
        self.by_name
            .get(name)?
            .iter()
            .copied()
            .rfind(|&at| at < scope)
            .filter(|&at| self.all[at].is_some())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name
            .keys()
            .map(String::as_str)
            .filter(|name| self.find(name, usize::MAX).is_some())
    }
}

#[derive(Clone)]
pub struct State {
    pub factors: IndexMap<String, Rc<Factor>>,
    pub responses: IndexMap<String, Rc<Variable>>,
    pub covariates: IndexMap<String, Rc<Variable>>,
    pub weight: Option<(String, Rc<Variable>)>,
    pub data: Option<Rc<Data>>,
    pub within: Option<Rc<StatedWithin>>,
    /// Whether `within` came after the latest `data`, and so must be meant for it.
    pub within_is_newer: bool,
    pub absent: Vec<Rc<Subscripts>>,
    /// Of all the above.
    pub layout_version: Version,
    pub model: Option<Rc<(Span, Vec<tree::ModelPart>)>>,
    pub constraints: Vec<Rc<Constraint>>,
    pub errors: Errors,
    /// Of the model, the constraints and the errors.
    pub model_version: Version,
    /// The terms that commands on these data have named after `against`.
    pub earlier_against: Vec<tree::Term>,
    pub labels: IndexMap<String, String>,
    /// Dropped ones too, which `given` can still name.
    pub named_constraints: IndexMap<String, Rc<Constraint>>,
    pub bindings: Bindings,
    pub tests: IndexMap<String, Rc<NamedTest>>,
    /// For `expect`: the results by name, and the latest of each kind.
    pub results: IndexMap<String, ResultSlot>,
    pub latest: IndexMap<&'static str, ResultSlot>,
    pub alpha: f64,
    pub presentation: Presentation,
    /// Where the statements behind this state start in the transcript.
    pub first_entry: usize,
}

impl Default for State {
    fn default() -> Self {
        Self {
            factors: IndexMap::new(),
            responses: IndexMap::new(),
            covariates: IndexMap::new(),
            weight: None,
            data: None,
            within: None,
            within_is_newer: false,
            absent: Vec::new(),
            layout_version: Version::default(),
            model: None,
            constraints: Vec::new(),
            errors: Errors::default(),
            model_version: Version::default(),
            earlier_against: Vec::new(),
            labels: IndexMap::new(),
            named_constraints: IndexMap::new(),
            bindings: Bindings::default(),
            tests: IndexMap::new(),
            results: IndexMap::new(),
            latest: IndexMap::new(),
            alpha: 0.05,
            presentation: Presentation::default(),
            first_entry: 0,
        }
    }
}

impl State {
    pub fn scope(&self) -> usize {
        self.bindings.all.len()
    }
}
