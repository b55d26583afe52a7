//! The declared variables, before any level is known, and the terms that they make.

use super::term::{Effect, FactorSet, Term, Variable, members, renumbered, set_of};
use crate::diagnostic::{Result, limits};

#[derive(Clone, Debug, Default)]
pub struct Schema {
    pub factors: Vec<String>,
    /// For each factor, those that it is nested in, directly or not.
    pub parents: Vec<FactorSet>,
    pub covariates: Vec<String>,
    pub responses: Vec<String>,
    /// The declared factors that are only in random terms, and so are not among `factors`.
    pub random_factors: Vec<String>,
}

impl Schema {
    pub fn all(&self) -> FactorSet {
        set_of(0..self.factors.len())
    }

    /// The schema of these factors alone, which must hold their parents. The others are random.
    pub fn with_only(&self, kept: FactorSet) -> Self {
        Self {
            factors: self.names(kept).map(str::to_owned).collect(),
            parents: members(kept)
                .map(|factor| renumbered(self.parents[factor], kept))
                .collect(),
            random_factors: self.names(self.all() & !kept).map(str::to_owned).collect(),
            ..self.clone()
        }
    }

    /// The same factors, with none nested.
    pub fn crossed(&self) -> Self {
        Self {
            parents: vec![0; self.factors.len()],
            ..self.clone()
        }
    }

    pub fn nested(&self) -> FactorSet {
        set_of((0..self.factors.len()).filter(|&factor| self.parents[factor] != 0))
    }

    pub fn ancestors(&self, factors: FactorSet) -> FactorSet {
        members(factors).fold(0, |set, factor| set | self.parents[factor])
    }

    /// The factors of a set in which no other of the set is nested.
    pub fn leaves(&self, factors: FactorSet) -> FactorSet {
        factors & !self.ancestors(factors)
    }

    pub fn depth(&self, factor: usize) -> usize {
        members(self.parents[factor])
            .map(|parent| 1 + self.depth_below(parent))
            .max()
            .unwrap_or(0)
    }

    /// The length of the longest chain of parents, by peeling leaves; recursion would be exponential.
    fn depth_below(&self, factor: usize) -> usize {
        std::iter::successors(Some(self.parents[factor]), |&set| Some(self.ancestors(set)))
            .take_while(|&set| set != 0)
            .count()
    }

    pub fn names(&self, factors: FactorSet) -> impl Iterator<Item = &str> {
        members(factors).map(|factor| self.factors[factor].as_str())
    }

    /// The term with these variables, of which at most one is a covariate.
    pub fn effect(&self, variables: &[Variable]) -> Effect {
        let (mut order, mut covariate) = (Vec::new(), None);
        for variable in variables {
            match *variable {
                Variable::Covariate(index) => covariate = Some(index),
                Variable::Factor(factor) => {
                    let mut line: Vec<usize> =
                        members(self.parents[factor]).chain([factor]).collect();
                    line.sort_by_key(|&member| self.depth(member));
                    line.retain(|member| !order.contains(member));
                    order.append(&mut line);
                }
            }
        }
        let factors = set_of(order.iter().copied());
        let inner = self.ancestors(factors);
        let shown = variables.iter().filter_map(|variable| match *variable {
            Variable::Covariate(index) => Some(self.covariates[index].as_str()),
            Variable::Factor(factor) => {
                (inner >> factor & 1 == 0).then(|| self.factors[factor].as_str())
            }
        });
        let mut name = shown.collect::<Vec<_>>().join("*");
        if inner != 0 {
            name = format!(
                "{name}({})",
                self.names(inner).collect::<Vec<_>>().join("*")
            );
        }
        Effect {
            term: Term { covariate, factors },
            name: if name.is_empty() { "mu".into() } else { name },
            order,
        }
    }

    pub fn variables(&self, term: Term) -> Vec<Variable> {
        members(term.factors)
            .map(Variable::Factor)
            .chain(term.covariate.map(Variable::Covariate))
            .collect()
    }

    pub fn name(&self, term: Term) -> String {
        self.effect(&self.variables(term)).name
    }

    /// Adds a term to a model, after those of its margins that are not there yet, lowest order first.
    pub fn add_with_margins(
        &self,
        variables: &[Variable],
        effects: &mut Vec<Effect>,
    ) -> Result<()> {
        let mut all: Vec<Variable> = Vec::new();
        for &variable in variables {
            let line = self
                .effect(&[variable])
                .order
                .into_iter()
                .map(Variable::Factor);
            let new: Vec<Variable> = line.chain([variable]).collect();
            new.into_iter()
                .for_each(|member| all.extend((!all.contains(&member)).then_some(member)));
        }
        // Parents come first in `all`, so each margin grows from a smaller one by a later variable.
        let mut order: Vec<(Vec<usize>, FactorSet)> = vec![(Vec::new(), 0)];
        let mut next = 0;
        while let Some((chosen, factors)) = order.get(next).cloned() {
            for (position, variable) in all
                .iter()
                .enumerate()
                .skip(chosen.last().map_or(0, |last| last + 1))
            {
                let grown = match *variable {
                    Variable::Factor(factor) if self.parents[factor] & !factors != 0 => continue,
                    Variable::Factor(factor) => factors | 1 << factor,
                    Variable::Covariate(_) => factors,
                };
                order.push(([&chosen[..], &[position]].concat(), grown));
            }
            limits::TERMS.check(order.len() - 1)?;
            next += 1;
        }
        let present: foldhash::HashSet<Term> = effects.iter().map(|effect| effect.term).collect();
        let effect = |(chosen, _): &(Vec<usize>, FactorSet)| {
            self.effect(&chosen.iter().map(|&at| all[at]).collect::<Vec<_>>())
        };
        effects.extend(
            order[1..]
                .iter()
                .map(effect)
                .filter(|effect| !present.contains(&effect.term)),
        );
        limits::TERMS.check(effects.len())
    }

    /// Every factor crossed with every other, and a slope for each covariate.
    pub fn full_model(&self) -> Result<Vec<Effect>> {
        let mut effects = Vec::new();
        self.add_with_margins(&self.variables(Term::of(self.all())), &mut effects)?;
        effects.extend(
            (0..self.covariates.len()).map(|index| self.effect(&[Variable::Covariate(index)])),
        );
        Ok(effects)
    }
}
