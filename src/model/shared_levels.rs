//! Comparisons of averages, cut down to the levels at which all of them have data.

use super::LinearFunction;
use crate::design::{Design, Selection};
use crate::math::exact::Rational;

/// Designs with more levels to look through get no such offer.
const MOST_LEVELS: usize = 200;

fn with_levels(selection: &Selection, factor: usize, levels: &[u32]) -> Selection {
    let mut selection = selection.clone();
    selection.0[factor] = Some(levels.to_vec());
    selection
}

/// The factor that the functions' means all average over, and that keeps the greatest share of its
/// levels; and the functions over those levels alone.
pub fn over_shared_levels(
    design: &Design,
    functions: &[LinearFunction],
) -> Option<(usize, Vec<LinearFunction>)> {
    let selections = || {
        functions
            .iter()
            .flat_map(|function| &function.summands)
            .map(|summand| &summand.average.selection)
    };
    let is_filled = |selection: Selection| {
        design.average(&selection).is_some_and(|average| {
            design.filled.matching(&selection).len() == average.weights.size()
        })
    };
    let shared = |factor: usize| {
        let is_shared = |&level: &u32| {
            selections().all(|selection| is_filled(with_levels(selection, factor, &[level])))
        };
        (
            factor,
            (0..design.labels[factor].len() as u32)
                .filter(is_shared)
                .collect::<Vec<_>>(),
        )
    };
    if functions.iter().any(|function| function.summands.len() < 2) {
        return None;
    }

    let averaged = (0..design.width()).filter(|&factor| {
        design.labels[factor].len() <= MOST_LEVELS
            && selections().all(|selection| selection.0[factor].is_none())
    });
    let share = |(factor, levels): &(usize, Vec<u32>)| {
        levels.len() * MOST_LEVELS / design.labels[*factor].len()
    };
    let (factor, levels) = averaged
        .map(shared)
        .filter(|found| !found.1.is_empty())
        .max_by_key(share)?;

    let cut = |function: &LinearFunction| {
        let mut parts = vec![(
            Rational::ONE,
            LinearFunction::constant(function.constant.clone()),
        )];
        for summand in &function.summands {
            let average =
                design.average(&with_levels(&summand.average.selection, factor, &levels))?;
            parts.push((
                summand.scale.clone(),
                LinearFunction::of(average, summand.slope),
            ));
        }
        Some(LinearFunction::sum(
            parts.iter().map(|(scale, part)| (scale.clone(), part)),
        ))
    };
    Some((factor, functions.iter().map(cut).collect::<Option<_>>()?))
}
