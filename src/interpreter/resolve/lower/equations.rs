//! Chains of expressions to equations, repeated as `for` says.

use std::rc::Rc;

use super::{Lowering, factor, labels};
use crate::data::Label;
use crate::design::is_subset;
use crate::diagnostic::{Result, checkpoint, limits};
use crate::interpreter::plan::Equation;
use crate::model::LinearFunction;
use crate::syntax::tree::{Domain, Expression, Group, Word};

impl Lowering<'_> {
    /// Every combination of the `for` variables, less those that nesting rules out.
    fn repetitions<'g>(&self, repeats: &'g [(Word, Domain)]) -> Result<Vec<Vec<(&'g str, Label)>>> {
        let design = self.design;
        let (mut all, mut factors) = (vec![(Vec::new(), vec![0; design.width()])], 0);
        for (name, domain) in repeats {
            let (factor, labels): (_, Vec<Label>) = match domain {
                Domain::Levels(levels) => (
                    None,
                    labels(levels)?.into_iter().map(|entry| entry.0).collect(),
                ),
                Domain::Factor(word) => {
                    let factor = factor(design, word)?;
                    (Some(factor), design.labels[factor].to_vec())
                }
            };
            limits::EQUATIONS.check(all.len() * labels.len())?;
            factors |= factor.map_or(0, |factor| 1 << factor);
            let grown = |(bound, cell): &(Vec<(&'g str, Label)>, Vec<u32>),
                         (level, label): (usize, &Label)| {
                let mut cell = cell.clone();
                factor
                    .into_iter()
                    .for_each(|factor| cell[factor] = level as u32);
                let nest = factor
                    .filter(|&factor| design.parents[factor] != 0)
                    .map(|factor| design.parents[factor] | 1 << factor);
                let exists =
                    nest.is_none_or(|nest| !is_subset(nest, factors) || design.exists(&cell, nest));
                exists.then(|| {
                    (
                        [&bound[..], &[(name.text.as_str(), label.clone())]].concat(),
                        cell,
                    )
                })
            };
            all = all
                .iter()
                .flat_map(|earlier| {
                    labels
                        .iter()
                        .enumerate()
                        .filter_map(|label| grown(earlier, label))
                })
                .collect();
        }
        Ok(all.into_iter().map(|entry| entry.0).collect())
    }

    /// The function for each combination of the `for` variables, each under a label such as `dose=2`.
    pub fn functions_for(
        &self,
        expression: &Expression,
        repeats: &[(Word, Domain)],
        scope: usize,
    ) -> Result<Vec<(String, LinearFunction)>> {
        let named =
            |((variable, domain), (_, label)): (&(Word, Domain), &(&str, Label))| match domain {
                Domain::Factor(factor) => format!("{}={}", factor.text, label.text()),
                Domain::Levels(_) => format!("{}={}", variable.text, label.text()),
            };

        let function = |bound: Vec<(&str, Label)>| {
            checkpoint()?;
            let label = repeats
                .iter()
                .zip(&bound)
                .map(named)
                .collect::<Vec<_>>()
                .join(", ");
            Ok((label, self.function_with(expression, scope, &bound)?))
        };
        self.repetitions(repeats)?
            .into_iter()
            .map(function)
            .collect()
    }

    pub fn equations(&self, groups: &[Group], scope: usize) -> Result<Vec<Equation>> {
        let mut equations = Vec::new();
        for group in groups {
            for bound in self
                .repetitions(&group.repeats)
                .map_err(|error| error.at(&group.span))?
            {
                for chain in &group.chains {
                    checkpoint()?;
                    limits::EQUATIONS
                        .check(equations.len() + chain.len() - 1)
                        .map_err(|error| error.at(&group.span))?;
                    let side = |side: &Expression| {
                        Ok((
                            side.span.clone(),
                            Rc::new(self.function_with(side, scope, &bound)?),
                        ))
                    };
                    let sides = chain.iter().map(side).collect::<Result<Vec<_>>>()?;
                    equations.extend(sides.windows(2).map(|pair| Equation {
                        function: pair[0].1.minus(&pair[1].1),
                        sides: [pair[0].clone(), pair[1].clone()],
                    }));
                }
            }
        }
        Ok(equations)
    }
}
