//! Searle's reductions in sum of squares, R( ) and R*( ).

use std::rc::Rc;

use super::anova::at_zero;
use super::usual::{margins, usual};
use crate::analysis::engine::{Averager, Fit, Hypothesis, LinearFunction, SumOfSquares};
use crate::analysis::estimability::{Gap, gap_list};
use crate::analysis::question::square;
use crate::analysis::{Model, Question};
use crate::design::{Effect, Term};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::results::Reduction;

/// The drop in the residual sum of squares when `added` joins `after`.
fn plain(question: &Question, added: &[Term], after: &[Term]) -> Result<SumOfSquares> {
    let sample = &question.fit().sample;
    let fit = |terms: Vec<Term>| Fit::new(sample, terms, Rc::default());
    let (smaller, larger) = (fit(after.to_vec())?, fit([after, added].concat())?);
    if after.iter().any(|term| term.covariate.is_none()) || smaller.rank() == larger.rank() {
        return larger.gain_over(&smaller);
    }
    // The smaller model has no mean, so the responses' own level counts.
    let mut gains = Vec::new();
    for (values, reference) in sample.responses.iter().zip(&sample.references) {
        let raw: Vec<f64> = values
            .iter()
            .enumerate()
            .map(|(row, value)| {
                value
                    + if row < sample.cells() {
                        reference.high
                    } else {
                        0.0
                    }
            })
            .collect();
        let (small, large) = (
            smaller.space.solver.solve(&raw)?,
            larger.space.solver.solve(&raw)?,
        );
        gains.push(
            small
                .residuals
                .iter()
                .zip(&large.residuals)
                .map(|(a, b)| a - b)
                .collect::<Vec<f64>>(),
        );
    }
    Ok(SumOfSquares {
        df: (larger.rank() - smaller.rank()) as u64,
        sscp: sample.products(&gains),
    })
}

fn require_filled(question: &Question, terms: &[Term]) -> Result<()> {
    let design = question.design().without_holes()?;
    if !design.nests_everywhere() {
        let error = Diagnostic::new(
            Code::NotEstimable,
            "R* needs every combination of a nested factor's parents, and some have no data",
        );
        return Err(error.with_help("see what can be tested:\nexplain anova"));
    }
    let Some(term) = terms
        .iter()
        .find(|term| design.empty_count(term.factors) > 0.0)
    else {
        return Ok(());
    };
    let crossing = design.crossing(term.factors);
    let empty = crossing
        .cells(design.width())
        .filter(|cell| !design.filled.has(cell, term.factors));
    let gaps: Vec<Gap> = empty
        .take(1_000)
        .map(|cell| Gap {
            cell,
            factors: term.factors,
        })
        .collect();
    let message = format!(
        "R* needs every cell of {} filled, and there is no data in {}",
        design.name(*term),
        gap_list(&design, &gaps, 8)
    );
    Err(Diagnostic::new(Code::NotEstimable, message).with_help("sum-to-zero restrictions over an empty cell have no one meaning; see what can be tested:\nexplain anova"))
}

/// Under sum-to-zero restrictions, leaving a term out is its usual hypothesis.
fn restricted(question: &Question, added: &[Term], after: &[Term]) -> Result<SumOfSquares> {
    let (sample, named) = (&question.fit().sample, [after, added].concat());
    require_filled(question, &named)?;
    let mut closure = Vec::new();
    named.iter().try_for_each(|&term| {
        sample
            .design
            .add_with_margins(&sample.design.variables(term), &mut closure)
    })?;
    let full = Model::new(sample, closure, Vec::new())?.fit;
    let averager = Averager::ignoring_absence(&full)?;
    let vanishing = |terms: Vec<Term>| -> Result<Vec<LinearFunction>> {
        let mut equations = Vec::new();
        for term in terms {
            let cells = margins(averager.design(), term.factors)?;
            equations.extend(at_zero_all(
                &full,
                term,
                usual(&full, &averager, term, &cells, term.factors, false)?.equations,
            ));
        }
        Ok(equations)
    };
    let omitted = vanishing(
        full.terms
            .iter()
            .copied()
            .filter(|term| !named.contains(term))
            .collect(),
    )?;
    let tested = vanishing(
        added
            .iter()
            .copied()
            .filter(|term| !after.contains(term))
            .collect(),
    )?;
    Fit::new(sample, full.terms.clone(), Rc::new(omitted))?.evaluate(&Hypothesis::Equations(tested))
}

/// The general mean is an intercept, at 0 of every covariate.
fn at_zero_all(fit: &Fit, term: Term, equations: Vec<LinearFunction>) -> Vec<LinearFunction> {
    if term != Term::MEAN {
        return at_zero(fit, term, equations);
    }
    let shifts: Vec<_> = (0..fit.sample.covariates.len())
        .map(|at| (at, -fit.sample.centre(at)))
        .collect();
    equations
        .into_iter()
        .map(|equation| equation.shifted(&shifts))
        .collect()
}

pub fn reduction(
    question: &Question,
    star: bool,
    added: &[Effect],
    after: &[Effect],
) -> Result<Reduction> {
    let terms = |effects: &[Effect]| effects.iter().map(|effect| effect.term).collect::<Vec<_>>();
    let names = |effects: &[Effect]| {
        effects
            .iter()
            .map(|effect| effect.name.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let inside = if after.is_empty() {
        names(added)
    } else {
        format!("{} | {}", names(added), names(after))
    };
    let sum = if star { restricted } else { plain }(question, &terms(added), &terms(after))?;
    let mut notes = Vec::new();
    let covering = added.iter().map(|effect| {
        after
            .iter()
            .find(|other| other.term != effect.term && other.term.covers(effect.term))
    });
    match covering.collect::<Option<Vec<_>>>().filter(|_| !star) {
        Some(covering) => notes.push(format!(
            "This is exactly 0: the columns of {} already span those of {}. `R*({inside})` imposes sum-to-zero restrictions first, which gives Yates' weighted squares of means.",
            covering[0].name, added[0].name
        )),
        None if sum.df == 0 => notes.push(format!("This is exactly 0: in this design, {} adds nothing to the other terms.", names(added))),
        None => {}
    }
    if !question.fit().equations.is_empty() {
        notes.push(
            "A reduction depends only on the terms that it names, not on the constraints.".into(),
        );
    }
    let (ss, sscp) = match *question.responses {
        [only] => (Some(sum.sscp[(only, only)]), None),
        _ => (None, Some(square(&sum.sscp))),
    };
    Ok(Reduction {
        name: format!("R{}({inside})", if star { "*" } else { "" }),
        responses: question.response_names(),
        df: sum.df,
        ss,
        sscp,
        notes,
    })
}
