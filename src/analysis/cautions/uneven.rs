//! Comparisons of averages that absent or empty cells have left with different levels.

use crate::analysis::Question;
use crate::design::{Average, Cell, Design, FactorSet, set_of};
use crate::model::{LinearFunction, Weighting};
use crate::results::facts::Warning;

/// Each average is set against the first of its equation, and against this many before it.
const NEIGHBOURS: usize = 16;

/// The factors that two averages are meant to run over alike, if they do not. With `is_by_data`,
/// they skip empty cells as well as absent ones.
fn uneven(
    design: &Design,
    first: &Average,
    second: &Average,
    is_by_data: bool,
) -> Option<FactorSet> {
    let (own, other) = (&first.selection, &second.selection);
    let compared = set_of((0..design.width()).filter(|&factor| own.0[factor] != other.0[factor]));
    let nested =
        set_of((0..design.width()).filter(|&factor| design.parents[factor] & compared != 0));

    let at_risk = if is_by_data {
        design.all()
    } else {
        design.tied(compared)
    };
    let over = at_risk & !(compared | nested | design.ancestors(compared) | own.fixed());
    let covered = |average: &Average| {
        let mut cells: Vec<Cell> = average.weights.margin(over).cells(design.width()).collect();
        cells.sort_unstable();
        cells
    };

    (own.named() == other.named()
        && compared != 0
        && over != 0
        && covered(first) != covered(second))
    .then_some(over)
}

pub fn warn_if_uneven(question: &Question, equations: &[LinearFunction]) {
    let design = question.design();
    let skips_cells = matches!(
        question.weighting,
        Weighting::Modified | Weighting::Weighted
    ) && !question.averager.is_equal().unwrap_or(false);
    let is_by_data = skips_cells && design.empty_count(design.all()) > 0.0;
    if design.is_regular() && !is_by_data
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

        if let Some((pair, over)) = pairs.find_map(|pair| {
            Some((
                pair,
                uneven(design, &pair[0].average, &pair[1].average, is_by_data)?,
            ))
        }) {
            return question.warn(Warning::UnevenMargins {
                means: pair.map(|side| design.mean_text(&side.average.selection, side.slope)),
                over: question.factor_names(over),
                is_by_data,
            });
        }
    }
}
