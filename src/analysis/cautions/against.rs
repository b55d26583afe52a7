//! Whether the term after `against` can be the error of what is asked.
//!
//! Its combinations are units, such as whole plots or subjects. Its mean square measures how those
//! differ, so it serves only for functions that weigh all the cells of a unit alike.

use foldhash::HashMap;

use crate::analysis::Question;
use crate::design::{Cell, Design, FactorSet, Selection, members, projected, set_of};
use crate::math::exact::Rational;
use crate::model::LinearFunction;
use crate::results::facts::{Nesting, Warning};

/// A function that names more cells than this is judged by its subscripts alone.
const MOST_CELLS: usize = 20_000;

/// Those of the factors that vary within a unit.
pub fn varying(question: &Question, factors: FactorSet) -> FactorSet {
    let Some(units) = question.against.as_ref().map(|effect| effect.term.factors) else {
        return 0;
    };
    let seen = |factors: FactorSet| question.design().filled.classes(factors).count();
    set_of(members(factors & !units).filter(|factor| seen(units | 1 << factor) > seen(units)))
}

pub fn warn_of_factors(question: &Question, factors: FactorSet) {
    let varying = varying(question, factors);
    let Some(against) = question.against.as_ref().filter(|_| varying != 0) else {
        return;
    };

    // One factor that crosses another may only seem to, if its levels are numbered afresh.
    let is_one_factor = against.term.factors.count_ones() == 1;
    let parent = members(varying).find(|_| is_one_factor);
    let nesting = parent.map(|parent| Nesting {
        child: against.name.clone(),
        parent: question.design().factors[parent].clone(),
    });

    question.warn(Warning::WrongAgainst {
        units: against.name.clone(),
        factors: question.factor_names(varying),
        nesting,
    });
}

/// Whether the function gives one weight to all the cells that agree on `units`.
fn is_even(design: &Design, function: &LinearFunction, units: FactorSet) -> bool {
    let Some(Ok(cells)) = (function.size() <= MOST_CELLS).then(|| function.expanded(design)) else {
        return false;
    };
    let mut weights: HashMap<(Option<usize>, Cell), Vec<Rational>> = HashMap::default();
    for ((slope, cell), weight) in cells {
        weights
            .entry((slope, projected(&cell, units)))
            .or_default()
            .push(weight);
    }
    weights.iter().all(|((_, unit), weights)| {
        design
            .average(&Selection::of(unit, units))
            .is_some_and(|all| all.weights.size() == weights.len())
            && weights.iter().all(|weight| *weight == weights[0])
    })
}

pub fn warn_of_functions(question: &Question, functions: &[LinearFunction]) {
    if question.against.is_none() {
        return;
    }

    let (design, within) = (
        question.design(),
        varying(question, question.design().all()),
    );
    let named = |function: &LinearFunction| {
        function
            .summands
            .iter()
            .fold(0, |set, summand| set | summand.average.selection.named())
            & within
    };
    let uneven = |function: &&LinearFunction| {
        named(function) != 0 && !is_even(design, function, design.all() & !within)
    };
    warn_of_factors(question, functions.iter().find(uneven).map_or(0, named));
}
