//! Ways in which a correct number could mislead: what is compared, and against which error.

mod against;
mod left_out;
mod missing_random;
mod uneven;

pub use against::varying;
pub use left_out::warn_of_df_left_out;
pub use uneven::warn_if_uneven;

use super::Question;
use crate::design::{FactorSet, Term};
use crate::math::exact::rational::is_negative;
use crate::model::LinearFunction;
use crate::results::facts::{Note, Remark};
use missing_random::Compared;

/// For the contrasts of some terms, at each level of the factors in `by`.
pub fn of_terms(question: &Question, terms: &[Term], by: FactorSet) {
    against::warn_of_factors(
        question,
        terms.iter().fold(by, |set, term| set | term.factors),
    );
    missing_random::warn(
        question,
        &terms
            .iter()
            .map(|&term| Compared::Term { term, by })
            .collect::<Vec<_>>(),
    );
}

/// For means that may differ in any of `factors`, at each level of those in `by`.
pub fn of_means(question: &Question, factors: FactorSet, by: FactorSet) {
    against::warn_of_factors(question, factors | by);
    missing_random::warn(question, &[Compared::Means { factors, by }]);
}

/// For functions that a user wrote.
pub fn of_functions(question: &Question, functions: &[LinearFunction]) {
    /// The equations of one statement are alike, so a few stand for all.
    const MOST_EXAMINED: usize = 50;

    warn_if_uneven(question, functions);
    against::warn_of_functions(question, functions);
    missing_random::warn(
        question,
        &functions
            .iter()
            .take(MOST_EXAMINED)
            .map(Compared::Function)
            .collect::<Vec<_>>(),
    );
}

/// That means are set against each other with weights that do not add up alike, as in `a + b = c`.
pub fn contrast_note(functions: &[LinearFunction]) -> Option<Note> {
    let is_lopsided = |function: &LinearFunction| {
        let signs = || {
            function
                .summands
                .iter()
                .filter(|summand| summand.slope.is_none())
                .map(|summand| is_negative(&summand.scale))
        };
        signs().any(|is| is)
            && signs().any(|is| !is)
            && !function.level().is_zero()
            && function.constant.is_zero()
    };
    functions
        .iter()
        .any(is_lopsided)
        .then_some(Note::NotAContrast)
}

/// That a function involves a mean with no observation of its own.
pub fn modelled_remark(question: &Question, function: &LinearFunction) -> Option<Remark> {
    let filled = &question.design().filled;
    let is_unobserved = function
        .summands
        .iter()
        .any(|summand| filled.matching(&summand.average.selection).is_empty());

    is_unobserved.then_some(if function.summands.len() == 1 {
        Remark::RestsOnModel
    } else {
        Remark::PartRestsOnModel
    })
}
