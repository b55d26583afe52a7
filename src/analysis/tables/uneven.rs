//! Comparisons of averages that absent cells have left with different levels.

use crate::analysis::Question;
use crate::analysis::engine::{LinearFunction, Weighting};
use crate::design::{Average, Cell, Design, FactorSet, set_of};
use crate::diagnostic::words::list;
use crate::diagnostic::{Code, Diagnostic};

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
    let by_data = matches!(
        question.averager.weighting,
        Weighting::Modified | Weighting::Weighted
    );
    if by_data
        || design.is_regular()
        || question
            .warnings
            .borrow()
            .iter()
            .any(|warning| warning.is(Code::UnevenMargins))
    {
        return;
    }
    for summands in equations.iter().map(|equation| &equation.summands) {
        let mut pairs = (1..summands.len()).flat_map(|at| {
            [0].into_iter()
                .chain(at.saturating_sub(NEIGHBOURS).max(1)..at)
                .map(move |before| (&summands[before], &summands[at]))
        });
        if let Some((a, b, over)) =
            pairs.find_map(|(a, b)| Some((a, b, uneven(design, &a.average, &b.average)?)))
        {
            let ([a, b], over) = (
                [a, b].map(|side| design.mean_text(&side.average.selection, side.slope)),
                list(design.names(over), 6),
            );
            let message = format!(
                "{a} and {b} average different levels of {over}, since some cells do not exist"
            );
            let help = format!(
                "their difference includes some effect of {over}; to avoid that, list in braces only levels that exist on both sides"
            );
            return question.warn(Diagnostic::new(Code::UnevenMargins, message).with_help(help));
        }
    }
}
