//! Effects under sum-to-zero restrictions: alternating sums of unweighted marginal means.
//!
//! The effect of A*B at (i, j) is mu[i,j] - mu[i,.] - mu[.,j] + mu[.,.].

use super::estimate::{estimates, rows};
use super::{Question, cautions};
use crate::design::{Cell, Effect, Selection, Term};
use crate::diagnostic::{Result, checkpoint, limits};
use crate::math::exact::Rational;
use crate::model::{Averager, CoefficientFunction, LinearFunction};
use crate::results::facts::{Note, Title};
use crate::results::{Estimate, Estimates};

fn function(averager: &Averager, term: Term, cell: &Cell) -> Result<LinearFunction> {
    let leaves = averager.design().leaves(term.factors);
    let mut means: Vec<(Rational, LinearFunction)> = Vec::new();
    for (dropped, sign) in crate::design::subsets(leaves) {
        let average = averager.average(&Selection::of(cell, term.factors & !dropped))?;
        means.extend(
            average.map(|average| (sign.into(), LinearFunction::of(average, term.covariate))),
        );
    }
    Ok(LinearFunction::sum(
        means.iter().map(|(sign, mean)| (sign.clone(), mean)),
    ))
}

/// Whether no effect of the term can be estimated: in a full crossing, each has a share of every
/// combination of a term that covers it, and one of those has no data.
fn is_hopeless(question: &Question, averager: &Averager, term: Term) -> bool {
    let (model, whole) = (question.model(), averager.design());
    // Parents that lack a combination have no sum-to-zero effects, though those within them do.
    if !whole.nests_everywhere()
        && (term.factors == 0 || whole.leaves(term.factors) & !whole.nested() != 0)
    {
        return true;
    }
    let crossed =
        whole.nested() == 0 && (0..whole.width()).all(|factor| whole.count(1 << factor) > 1.0);
    crossed
        && model.equations.is_empty()
        && model
            .matrix
            .terms()
            .any(|other| other.covers(term) && whole.empty_count(other.factors) > 0.0)
}

/// The function of each effect, `None` where it is not estimable.
fn functions(
    question: &Question,
    levels: &[(&Effect, Vec<Cell>)],
) -> Result<Vec<Option<CoefficientFunction>>> {
    let averager = Averager::ignoring_absence(question.model())?;

    let (mut functions, mut steps) = (Vec::new(), 0);
    for (effect, cells) in levels {
        if is_hopeless(question, &averager, effect.term) {
            functions.resize(functions.len() + cells.len(), None);
            continue;
        }

        for cell in cells {
            checkpoint()?;
            let resolved = question.model().resolve(&question.placed(function(
                &averager,
                effect.term,
                cell,
            )?))?;
            steps += resolved.defect.len() + resolved.function.entries.len();
            limits::EXACT_STEPS.check(steps)?;
            functions.push(resolved.is_estimable().then_some(resolved.function));
        }
    }
    Ok(functions)
}

pub fn effects(question: &Question) -> Result<Estimates> {
    let design = question.design();
    cautions::of_terms(
        question,
        &question
            .given
            .effects
            .iter()
            .map(|effect| effect.term)
            .collect::<Vec<_>>(),
        0,
    );

    let mean = Effect {
        term: Term::MEAN,
        name: "mean".into(),
        order: Vec::new(),
    };
    let effects = || [&mean].into_iter().chain(&question.given.effects);
    limits::EQUATIONS.check(
        effects()
            .map(|effect| design.count(effect.term.factors))
            .sum::<f64>() as usize,
    )?;
    let levels = effects()
        .map(|effect| Ok((effect, design.combinations(&effect.order)?)))
        .collect::<Result<Vec<_>>>()?;

    let functions = functions(question, &levels)?;
    let functions: Vec<_> = functions.iter().map(Option::as_ref).collect();
    let mut all = Vec::new();
    for &response in &question.responses {
        let places = levels
            .iter()
            .flat_map(|(effect, cells)| cells.iter().map(move |cell| (effect, cell)));
        all.extend(
            rows(question, response, &functions)?
                .into_iter()
                .zip(places)
                .map(|(row, (effect, cell))| Estimate {
                    label: if effect.order.is_empty() {
                        effect.name.clone()
                    } else {
                        design.labels_text(cell, &effect.order)
                    },
                    source: Some(effect.name.clone()),
                    levels: Some(design.levels(cell, &effect.order)),
                    ..row
                }),
        );
    }

    let mut notes = vec![Note::EffectsSumToZero];
    notes.extend(question.place_note());
    notes.extend(
        all.iter()
            .any(|row| !row.estimable)
            .then_some(Note::EffectsLost),
    );
    estimates(
        question,
        Title::Effects(question.response_names()),
        all,
        notes,
    )
}
