//! Effects under sum-to-zero restrictions: alternating sums of unweighted marginal means.
//!
//! The effect of A*B at (i, j) is mu[i,j] - mu[i,.] - mu[.,j] + mu[.,.].

use super::Estimator;
use crate::analysis::Question;
use crate::analysis::engine::{Averager, CoefficientFunction, LinearFunction};
use crate::design::{Cell, Effect, Selection, Term};
use crate::diagnostic::words::list;
use crate::diagnostic::{Result, checkpoint, limits};
use crate::math::exact::Rational;
use crate::results::{Estimate, Estimates};

fn function(averager: &Averager, term: Term, cell: &Cell) -> Result<LinearFunction> {
    let leaves = averager.design().leaves(term.factors);
    let mut means = Vec::new();
    for dropped in
        std::iter::successors(Some(leaves), |&set| (set != 0).then(|| (set - 1) & leaves))
    {
        let sign = if dropped.count_ones() % 2 == 0 {
            Rational::ONE
        } else {
            Rational::NEG_ONE
        };
        let average = averager.average(&Selection::of(cell, term.factors & !dropped))?;
        means.extend(average.map(|average| (sign, LinearFunction::of(average, term.covariate))));
    }
    Ok(LinearFunction::sum(
        means.iter().map(|(sign, mean)| (sign.clone(), mean)),
    ))
}

/// Whether no effect of the term can be estimated: in a full crossing, each has a share of every
/// combination of a term that covers it, and one of those has no data.
fn is_hopeless(question: &Question, averager: &Averager, term: Term) -> bool {
    let (fit, whole) = (question.fit(), averager.design());
    // Parents that lack a combination have no sum-to-zero effects, though those within them do.
    if !whole.nests_everywhere()
        && (term.factors == 0 || whole.leaves(term.factors) & !whole.nested() != 0)
    {
        return true;
    }
    let crossed =
        whole.nested() == 0 && (0..whole.width()).all(|factor| whole.count(1 << factor) > 1.0);
    crossed
        && fit.equations.is_empty()
        && fit
            .space
            .terms()
            .any(|other| other.covers(term) && whole.empty_count(other.factors) > 0.0)
}

pub fn effects(question: &Question) -> Result<Estimates> {
    let (design, fit, estimator) = (question.design(), question.fit(), Estimator::new(question)?);
    let averager = Averager::ignoring_absence(fit)?;
    let mean = Effect {
        term: Term::MEAN,
        name: "mean".into(),
        order: Vec::new(),
    };
    let effects: Vec<&Effect> = [&mean].into_iter().chain(&question.given.effects).collect();
    let count = effects
        .iter()
        .map(|effect| design.count(effect.term.factors))
        .sum::<f64>() as usize;
    limits::EQUATIONS.check(count)?;
    fit.space.solver.prepare(count)?;
    let (mut by_response, mut steps) = (vec![Vec::new(); question.responses.len()], 0);
    for effect in effects {
        let hopeless = is_hopeless(question, &averager, effect.term);
        for cell in design.combinations(&effect.order)? {
            checkpoint()?;
            let resolved = (!hopeless)
                .then(|| fit.resolve(&question.placed(function(&averager, effect.term, &cell)?)))
                .transpose()?;
            steps += resolved.as_ref().map_or(0, |resolved| {
                resolved.defect.len() + resolved.linear.entries.len()
            });
            limits::EXACT_STEPS.check(steps)?;
            let linear: Option<&CoefficientFunction> = resolved
                .as_ref()
                .filter(|resolved| resolved.is_estimable())
                .map(|resolved| &resolved.linear);
            let found = linear
                .map(|linear| {
                    fit.variance(&linear.entries)
                        .map(|variance| (linear, variance))
                })
                .transpose()?;
            let label = if effect.order.is_empty() {
                effect.name.clone()
            } else {
                design.labels_text(&cell, &effect.order)
            };
            for (rows, &response) in by_response.iter_mut().zip(&question.responses) {
                let row = estimator.row(label.clone(), response, found);
                let remark = row
                    .remark
                    .clone()
                    .or_else(|| found.is_none().then(|| "not estimable".into()));
                rows.push(Estimate {
                    source: Some(effect.name.clone()),
                    levels: Some(design.levels(&cell, &effect.order)),
                    remark,
                    ..row
                });
            }
        }
    }
    let rows = by_response.concat();
    let mut notes =
        vec!["Each term's effects sum to zero over the levels of each of its factors.".to_owned()];
    notes.extend(question.place_note());
    if rows.iter().any(|row| !row.estimable) {
        notes.push("An effect is measured from an average over the whole layout, so a cell that the model cannot supply loses it. `means` and `compare` need fewer cells.".into());
    }
    Ok(estimator.finish(
        format!("Effects on {}", list(question.response_names(), 6)),
        rows,
        notes,
    ))
}
