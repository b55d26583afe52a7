//! A model as its script declares it: named terms in their order, under named constraints.

use std::rc::Rc;

use super::{LinearFunction, LinearModel, ModelMatrices};
use crate::design::{Effect, FactorSet, Term};
use crate::diagnostic::Result;

pub struct DeclaredModel {
    pub effects: Vec<Effect>,
    pub linear: Rc<LinearModel>,
    /// The constraints, as they are shown beside a result.
    pub constraints: Vec<String>,
    /// For each equation, where it comes from.
    pub equation_names: Vec<String>,
}

fn terms(effects: &[Effect]) -> Vec<Term> {
    let named = effects.iter().map(|effect| effect.term);
    std::iter::once(Term::MEAN).chain(named).collect()
}

impl DeclaredModel {
    pub fn new(
        matrices: &Rc<ModelMatrices>,
        effects: Vec<Effect>,
        equations: Vec<LinearFunction>,
    ) -> Result<Self> {
        Ok(Self {
            linear: LinearModel::new(matrices, terms(&effects), Rc::new(equations))?,
            effects,
            constraints: Vec::new(),
            equation_names: Vec::new(),
        })
    }

    /// Other terms, under the same equations.
    pub fn with_effects(&self, effects: Vec<Effect>) -> Result<Self> {
        Ok(Self {
            linear: self.linear.with_terms(terms(&effects))?,
            effects,
            constraints: self.constraints.clone(),
            equation_names: self.equation_names.clone(),
        })
    }

    /// The terms that no other contains, as a `model` statement has them.
    pub fn formula(&self) -> String {
        let is_contained = |term: Term| {
            self.linear
                .matrix
                .terms()
                .any(|other| other != term && other.contains(term))
        };
        let outermost = self
            .effects
            .iter()
            .filter(|effect| !is_contained(effect.term));

        let names: Vec<&str> = outermost.map(|effect| effect.name.as_str()).collect();
        if names.is_empty() {
            "1".into()
        } else {
            names.join(" + ")
        }
    }

    /// The factors that some term has.
    pub fn factors(&self) -> FactorSet {
        self.effects
            .iter()
            .fold(0, |set, effect| set | effect.term.factors)
    }

    pub fn name(&self, term: Term) -> String {
        let own = self.effects.iter().find(|effect| effect.term == term);
        own.map_or_else(
            || self.linear.design().name(term),
            |effect| effect.name.clone(),
        )
    }
}
