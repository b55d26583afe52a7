//! The not-estimable error, and the cells that are its cause.

use foldhash::HashSet;

use crate::analysis::Question;
use crate::analysis::test::whole_hypothesis;
use crate::design::Effect;
use crate::diagnostic::words::{clipped, list};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::interpreter::plan::Equation;
use crate::model::LinearFunction;
use crate::model::estimability::{self, Gap};

/// Only so many equations are searched for empty cells.
const MOST_SEARCHED: usize = 200;
const MOST_GAPS: usize = 100_000;
/// Of the empty cells that the model does not need by name, no more are listed.
const MOST_UNNAMED: usize = 600;
/// The hypothesis of a term is not written out in a design with more cells.
const MOST_CELLS: f64 = 200_000.0;

/// Why a command has no result.
pub struct Failure {
    pub error: Diagnostic,
    /// The empty cells that it needs, if a change of the script may get round them.
    pub gaps: Option<Vec<Gap>>,
    /// A hint to follow any fixes.
    pub last_help: Option<String>,
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self {
            error,
            gaps: None,
            last_help: None,
        }
    }
}

impl Failure {
    /// An error for which fixes are to be tried if something is not estimable.
    pub fn worth_fixing(error: Diagnostic) -> Self {
        Self {
            gaps: error.is(Code::NotEstimable).then(Vec::new),
            ..error.into()
        }
    }

    fn at(self, span: &Span) -> Self {
        Self {
            error: self.error.at(span),
            ..self
        }
    }
}

fn distinct(mut gaps: Vec<Gap>) -> Vec<Gap> {
    gaps.sort();
    gaps.dedup();
    gaps
}

/// `subject` is one of the functions in `all`, or a side of one.
fn failure(
    question: &Question,
    fact: &str,
    subject: &LinearFunction,
    all: &[LinearFunction],
) -> Result<Failure> {
    let (model, design, all) = (
        question.model(),
        question.design(),
        &all[..all.len().min(MOST_SEARCHED)],
    );
    let cause = estimability::cause(model, &question.placed(subject.clone()))?;

    let mut gaps = Vec::new();
    for function in all {
        gaps.extend(estimability::gaps(model, function)?);
        if gaps.len() > MOST_GAPS {
            break;
        }
    }
    let mut gaps = distinct(gaps);

    let named: HashSet<Gap> = estimability::gaps(model, subject)?.into_iter().collect();
    let others: Vec<Gap> = gaps
        .iter()
        .filter(|gap| !named.contains(gap))
        .cloned()
        .collect();
    let more = match others.is_empty() {
        true => String::new(),
        false => format!(
            "; the rest also needs {}",
            estimability::gap_list(design, &others, 20)
        ),
    };

    if gaps.is_empty() {
        let empty = all
            .iter()
            .flat_map(|function| estimability::empty_cells(design, function));
        gaps = distinct(empty.take(MOST_UNNAMED).collect());
    }
    let error = Diagnostic::new(Code::NotEstimable, format!("{fact}: {cause}{more}"))
        .with_helps(cause.help());
    Ok(Failure {
        gaps: Some(gaps),
        ..error.into()
    })
}

/// Of the function written at `span`, which is one of `all` or a side of one.
pub fn of_function(
    question: &Question,
    span: &Span,
    subject: &LinearFunction,
    all: &[LinearFunction],
) -> Result<Failure> {
    let fact = format!("{} cannot be estimated", clipped(&span.one_line(), 60));
    let mut failure = failure(question, &fact, subject, all)?.at(span);

    let design = question.design();
    if let [only] = subject.summands.as_slice()
        && (2..=1_000).contains(&subject.size())
    {
        let cells = only
            .average
            .weights
            .cells(design.width())
            .map(|cell| design.cell_text(&cell, design.all()));
        failure.error = failure
            .error
            .with_label(format!("averages {}", list(cells, 4)));
    }
    Ok(failure)
}

pub fn of_equations(question: &Question, equations: &[Equation]) -> Result<Failure> {
    let model = question.model();
    let mut lost = Vec::new();
    for equation in equations {
        if lost.len() < MOST_SEARCHED
            && !model
                .resolve(&question.placed(equation.function.clone()))?
                .is_estimable()
        {
            lost.push(equation);
        }
    }
    let first = lost.first().copied().unwrap_or(&equations[0]);
    let all: Vec<LinearFunction> = lost
        .iter()
        .map(|equation| equation.function.clone())
        .collect();

    // A side is named if it needs a cell that the whole equation needs.
    let needed: HashSet<Gap> = estimability::gaps(model, &first.function)?
        .into_iter()
        .collect();
    for (span, side) in &first.sides {
        let own = estimability::gaps(model, side)?;
        if !own.is_empty() && own.iter().all(|gap| needed.contains(gap)) {
            return of_function(question, span, side, &all);
        }
    }

    let span = first.sides[0].0.to(&first.sides[1].0);
    let fact = format!("{} cannot be tested", clipped(&span.one_line(), 60));
    Ok(failure(question, &fact, &first.function, &all)?.at(&span))
}

pub fn of_term(question: &Question, effect: &Effect) -> Result<Failure> {
    let (design, fact) = (
        question.design(),
        format!("no part of {} can be tested", effect.name),
    );
    let equations = match design.count(design.all()) <= MOST_CELLS {
        true => whole_hypothesis(question, effect.term, None).unwrap_or_default(),
        false => Vec::new(),
    };

    match equations.first() {
        Some(first) => failure(question, &fact, first, &equations),
        None => {
            let message = format!("{fact}: every contrast needs a cell that has no data");
            Ok(Failure::worth_fixing(Diagnostic::new(
                Code::NotEstimable,
                message,
            )))
        }
    }
}
