//! Searle's reductions in sum of squares, R( ) and R*( ).

use std::rc::Rc;

use super::Question;
use super::multivariate::square;
use crate::design::{Effect, Term};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::least_squares::SumOfSquares;
use crate::model::estimability::{first_gaps, gap_list};
use crate::model::hypothesis::{at_zero, margins, usual};
use crate::model::{Averager, Hypothesis, LinearFunction, LinearModel};
use crate::results::Reduction;
use crate::results::facts::Note;

pub struct ReductionTerms {
    /// R*, under sum-to-zero restrictions.
    pub is_restricted: bool,
    pub added: Vec<Effect>,
    pub after: Vec<Effect>,
}

/// The drop in the residual sum of squares when `added` joins `after`.
fn plain(question: &Question, added: &[Term], after: &[Term]) -> Result<SumOfSquares> {
    let (model, fitter) = (question.model(), &question.experiment.fitter);
    let (smaller, larger) = (
        model.unconstrained(after.to_vec())?,
        model.unconstrained([after, added].concat())?,
    );
    let addition = Hypothesis::Addition {
        larger: larger.clone(),
        smaller,
    };
    if after.iter().any(|term| term.covariate.is_none()) {
        return fitter.fit(&larger)?.sum_of_squares(&addition);
    }

    // The smaller model has no mean, so the responses' own level counts.
    let summaries = &fitter.summaries;
    let mut uncentred = summaries.responses.clone();
    for (values, reference) in uncentred.iter_mut().zip(&summaries.references) {
        values[..model.frame.cells()]
            .iter_mut()
            .for_each(|value| *value += reference.high);
    }
    fitter
        .substituting(uncentred)
        .fit(&larger)?
        .sum_of_squares(&addition)
}

fn require_filled(question: &Question, terms: &[Term]) -> Result<()> {
    let design = question.design().without_holes()?;
    if !design.nests_everywhere() {
        let message =
            "R* needs every combination of a nested factor's parents, and some have no data";
        return Err(Diagnostic::new(Code::NotEstimable, message)
            .with_help("see what can be tested:\nexplain anova"));
    }

    let Some(term) = terms
        .iter()
        .find(|term| design.empty_count(term.factors) > 0.0)
    else {
        return Ok(());
    };
    let message = format!(
        "R* needs every cell of {} filled, and there is no data in {}",
        design.name(*term),
        gap_list(&design, &first_gaps(&design, term.factors, 1_000), 8)
    );
    Err(Diagnostic::new(Code::NotEstimable, message).with_help(
        "sum-to-zero restrictions over an empty cell have no one meaning; see what can be tested:\nexplain anova"))
}

/// The equations which say that these terms' sum-to-zero effects vanish.
fn vanishing(
    model: &Rc<LinearModel>,
    averager: &Averager,
    terms: impl Iterator<Item = Term>,
) -> Result<Vec<LinearFunction>> {
    // The general mean is an intercept, at 0 of every covariate.
    let origin: Vec<_> = (0..model.frame.covariates.len())
        .map(|at| (at, -model.frame.centre(at)))
        .collect();

    let mut equations = Vec::new();
    for term in terms {
        let cells = margins(averager.design(), term.factors)?;
        let own = usual(model, averager, term, &cells, term.factors, false)?.equations;
        match term {
            Term::MEAN => {
                equations.extend(own.into_iter().map(|equation| equation.shifted(&origin)))
            }
            _ => equations.extend(at_zero(model, term, own)),
        }
    }
    Ok(equations)
}

/// Under sum-to-zero restrictions, leaving a term out is its usual hypothesis.
fn restricted(question: &Question, added: &[Term], after: &[Term]) -> Result<SumOfSquares> {
    let (design, named) = (question.design(), [after, added].concat());
    require_filled(question, &named)?;

    let mut closure = Vec::new();
    for &term in &named {
        design.add_with_margins(&design.variables(term), &mut closure)?;
    }
    let terms: Vec<Term> = [Term::MEAN]
        .into_iter()
        .chain(closure.iter().map(|effect| effect.term))
        .collect();
    let full = question.model().unconstrained(terms.clone())?;

    let averager = Averager::ignoring_absence(&full)?;
    let omitted = vanishing(
        &full,
        &averager,
        terms.iter().copied().filter(|term| !named.contains(term)),
    )?;
    let tested = vanishing(
        &full,
        &averager,
        added.iter().copied().filter(|term| !after.contains(term)),
    )?;

    let model = full.sibling(terms, Rc::new(omitted))?;
    question
        .experiment
        .fitter
        .fit(&model)?
        .sum_of_squares(&Hypothesis::of_equations(&model, &tested)?)
}

fn names(effects: &[Effect]) -> String {
    effects
        .iter()
        .map(|effect| effect.name.as_str())
        .collect::<Vec<_>>()
        .join(", ")
}

/// Why a reduction is exactly 0, if it is.
fn zero_note(terms: &ReductionTerms, inside: &str, df: u64) -> Option<Note> {
    let covering = |effect: &Effect| {
        terms
            .after
            .iter()
            .find(|other| other.term != effect.term && other.term.covers(effect.term))
    };

    match terms
        .added
        .iter()
        .map(covering)
        .collect::<Option<Vec<_>>>()
        .filter(|_| !terms.is_restricted)
    {
        Some(covering) => Some(Note::AlreadySpanned {
            added: terms.added[0].name.clone(),
            by: covering[0].name.clone(),
            reduction: inside.to_owned(),
        }),
        None => (df == 0).then(|| Note::AddsNothing(names(&terms.added))),
    }
}

pub fn reduction(question: &Question, terms: &ReductionTerms) -> Result<Reduction> {
    let [added, after] = [&terms.added, &terms.after]
        .map(|effects| effects.iter().map(|effect| effect.term).collect::<Vec<_>>());
    let (star, sum) = match terms.is_restricted {
        true => ("*", restricted(question, &added, &after)?),
        false => ("", plain(question, &added, &after)?),
    };

    let inside = match after.is_empty() {
        true => names(&terms.added),
        false => format!("{} | {}", names(&terms.added), names(&terms.after)),
    };
    let mut notes: Vec<Note> = zero_note(terms, &inside, sum.df).into_iter().collect();
    notes.extend(
        (!question.model().equations.is_empty()).then_some(Note::ReductionIgnoresConstraints),
    );

    let (ss, sscp) = match *question.responses {
        [only] => (Some(sum.sscp[(only, only)]), None),
        _ => (None, Some(square(&sum.sscp))),
    };
    Ok(Reduction {
        name: format!("R{star}({inside})"),
        responses: question.response_names(),
        df: sum.df as f64,
        ss,
        sscp,
        notes,
    })
}
