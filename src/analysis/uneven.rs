//! Comparisons of averages that absent cells have left with different levels.

use super::Question;
use crate::design::{Average, Cell, Design, FactorSet, set_of};
use crate::model::{LinearFunction, Weighting};
use crate::results::facts::Warning;

/// Each average is set against the first of its equation, and against this many before it.
const NEIGHBOURS: usize = 16;

/// The factors that two averages are meant to run over alike, if they do not.
fn uneven(design: &Design, a: &Average, b: &Average) -> Option<FactorSet> {
    let (own, other) = (&a.selection, &b.selection);
    let compared = set_of((0..design.width()).filter(|&factor| own.0[factor] != other.0[factor]));
    let inner =
        set_of((0..design.width()).filter(|&factor| design.parents[factor] & compared != 0));
    let over =
        design.tied(compared) & !(compared | inner | design.ancestors(compared) | own.fixed());
    let covered = |average: &Average| {
        average
            .weights
            .margin(over)
            .cells(design.width())
            .collect::<Vec<Cell>>()
    };
    (own.named() == other.named() && over != 0 && covered(a) != covered(b)).then_some(over)
}

pub fn warn_if_uneven(question: &Question, equations: &[LinearFunction]) {
    let design = question.design();
    let is_by_data = matches!(
        question.weighting,
        Weighting::Modified | Weighting::Weighted
    );
    if is_by_data
        || design.is_regular()
        || question.has_warned(|warning| matches!(warning, Warning::UnevenMargins { .. }))
    {
        return;
    }

    for summands in equations.iter().map(|equation| &equation.summands) {
        let mut pairs = (1..summands.len()).flat_map(|at| {
            let earlier = [0]
                .into_iter()
                .chain(at.saturating_sub(NEIGHBOURS).max(1)..at);
            earlier.map(move |before| [&summands[before], &summands[at]])
        });

        if let Some((pair, over)) =
            pairs.find_map(|pair| Some((pair, uneven(design, &pair[0].average, &pair[1].average)?)))
        {
            return question.warn(Warning::UnevenMargins {
                means: pair.map(|side| design.mean_text(&side.average.selection, side.slope)),
                over: question.factor_names(over),
            });
        }
    }
}
