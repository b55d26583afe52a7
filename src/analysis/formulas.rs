//! The formulas of the responses and the covariates, and what follows from them.

use super::Scale;
use crate::data::Formula;
use crate::math::exact::Rational;
use crate::math::exact::rational::from_double_double;
use crate::model::rounded;

#[derive(Default)]
pub struct Formulas {
    /// Each response's formula, and that as it was written.
    pub responses: Vec<(Formula, String)>,
    pub covariates: Vec<Formula>,
}

/// The formula with a number wherever one of the known formulas stands in it.
fn substituted(formula: &Formula, known: &[(&Formula, Formula)]) -> Formula {
    if let Some((_, number)) = known.iter().find(|known| known.0 == formula) {
        return number.clone();
    }

    match formula {
        Formula::Column(_) | Formula::Number(_) => formula.clone(),
        Formula::Call(function, inner) => {
            Formula::Call(*function, Box::new(substituted(inner, known)))
        }
        Formula::Chain(first, rest) => Formula::Chain(
            Box::new(substituted(first, known)),
            rest.iter()
                .map(|(operator, operand)| (*operator, substituted(operand, known)))
                .collect(),
        ),
    }
}

impl Formulas {
    /// The scale of a response that is computed by steps that can be undone.
    pub fn scale(&self, response: usize) -> Option<Scale> {
        Scale::of(&self.responses.get(response)?.0)
    }

    /// The other covariates that are computed from those held at these values and from nothing else,
    /// each with its value there, or the reason that it has none.
    pub fn followers(&self, held: &[(usize, Rational)]) -> Vec<(usize, Result<Rational, String>)> {
        let known: Vec<_> = held
            .iter()
            .map(|(at, value)| (&self.covariates[*at], Formula::Number(rounded(value))))
            .collect();
        let others = self
            .covariates
            .iter()
            .enumerate()
            .filter(|(at, _)| held.iter().all(|own| own.0 != *at));

        let follower = |(at, formula): (usize, &Formula)| {
            let constant = substituted(formula, &known);
            let follows = constant.columns().is_empty() && !formula.columns().is_empty();
            follows.then(|| {
                (
                    at,
                    constant
                        .evaluate_at("", Default::default())
                        .map(from_double_double),
                )
            })
        };
        others.filter_map(follower).collect()
    }
}
