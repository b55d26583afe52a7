//! The random terms and the groups of a mixed model, as they fall on the data.

use std::rc::Rc;

use super::repeated::Visits;
use crate::data::Label;
use crate::design::{Classes, Design, Effect, FactorSet, Schema, Term, members, set_of};
use crate::diagnostic::Result;
use crate::inference::CellSummaries;
use crate::inference::least_squares::Fitter;
use crate::inference::scattered;
use crate::model::{ErrorStructure, LinearModel};
use crate::results::facts::{ErrorNote, Note, WithinCovariance};

/// What the data make of a declared random term.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// It has a variance of its own, the one with this index in the fit.
    Fitted(usize),
    /// It groups the rows as the term with this index does.
    SameAs(usize),
    /// It has a level for each row.
    Residual,
    /// The fixed terms fit its levels exactly.
    Confounded,
}

pub struct RandomEffect {
    pub effect: Effect,
    /// Its levels, as classes of the units.
    pub levels: Rc<Classes>,
    pub standing: Standing,
}

pub struct MixedLayout {
    pub structure: ErrorStructure,
    /// All the declared variables, with their nesting.
    pub schema: Schema,
    /// The fixed factors among them.
    pub fixed_factors: FactorSet,
    /// The summaries by all the factors. Their cells are called units here.
    pub units: Rc<CellSummaries>,
    /// For each unit, its cell of the fixed factors.
    pub fixed_cell: Rc<Vec<u32>>,
    /// As `structure` has them.
    pub random: Vec<RandomEffect>,
    pub visits: Option<Visits>,
}

/// The coefficients of the fixed terms that fit scattered effects of a random term's levels, if
/// they do so exactly.
pub fn fitted_by_fixed_terms(
    levels: &Classes,
    fixed_cell: &[u32],
    model: &Rc<LinearModel>,
    fitter: &Fitter,
) -> Result<Option<Vec<f64>>> {
    let mut level_of_cell = vec![None; model.frame.cells()];
    for (&cell, &level) in fixed_cell.iter().zip(levels.index.iter()) {
        if *level_of_cell[cell as usize].get_or_insert(level) != level {
            return Ok(None);
        }
    }

    let effects = scattered(0, levels.count());
    let mut values: Vec<f64> = level_of_cell
        .into_iter()
        .flatten()
        .map(|level| 1.0 + effects[level as usize])
        .collect();
    values.resize(model.frame.weights.len(), 0.0);

    let fit = fitter.substituting(vec![values]).fit(model)?;
    let is_exact = fit.solutions[0]
        .residuals
        .iter()
        .all(|residual| residual.abs() < 1e-9);
    Ok(is_exact.then(|| fit.solutions[0].coefficients.clone()))
}

impl MixedLayout {
    /// `model` is that of the fixed terms, on the `pooled` summaries of the fixed factors.
    pub fn new(
        structure: ErrorStructure,
        (schema, fixed_factors): (Schema, FactorSet),
        units: Rc<CellSummaries>,
        (pooled, model): (&Rc<CellSummaries>, &Rc<LinearModel>),
    ) -> Result<Self> {
        let fixed_cell = units.design().filled.classes(fixed_factors).index.clone();
        let mut layout = Self {
            structure,
            schema,
            fixed_factors,
            units,
            fixed_cell,
            random: Vec::new(),
            visits: None,
        };

        if let Some(repeated) = &layout.structure.repeated {
            let in_model =
                layout.in_all_factors(model.terms.iter().fold(0, |set, term| set | term.factors));
            layout.visits = Some(Visits::new(
                repeated,
                &layout.schema,
                &layout.units,
                in_model,
            )?);
        }

        let fitter = Fitter::new(pooled.clone());
        for effect in layout.structure.random.clone() {
            let levels = layout.design().filled.classes(effect.term.factors);
            let standing = layout.standing(&levels, model, &fitter)?;
            layout.random.push(RandomEffect {
                effect,
                levels,
                standing,
            });
        }
        Ok(layout)
    }

    /// That of the term after those sorted out so far.
    fn standing(
        &self,
        levels: &Classes,
        model: &Rc<LinearModel>,
        fitter: &Fitter,
    ) -> Result<Standing> {
        let is_alike = |earlier: &RandomEffect| {
            earlier.levels.count() == levels.count()
                && self.determines(levels.factors, earlier.levels.factors)
        };

        Ok(if levels.count() as u64 == self.units.frame.observations {
            Standing::Residual
        } else if let Some(earlier) = self.random.iter().position(is_alike) {
            Standing::SameAs(earlier)
        } else if fitted_by_fixed_terms(levels, &self.fixed_cell, model, fitter)?.is_some() {
            Standing::Confounded
        } else {
            Standing::Fitted(self.fitted().count())
        })
    }

    /// The design of all the factors. It knows the labels and the units, but not the nesting.
    pub fn design(&self) -> &Design {
        self.units.design()
    }

    /// Whether the rows that agree on the first factors all agree on the others.
    pub fn determines(&self, factors: FactorSet, others: FactorSet) -> bool {
        let count = |factors: FactorSet| self.design().filled.classes(factors).count();
        count(factors | others) == count(factors)
    }

    /// A set of the fixed factors, numbered among all the factors.
    pub fn in_all_factors(&self, factors: FactorSet) -> FactorSet {
        let numbered = members(self.fixed_factors).enumerate();
        set_of(
            numbered
                .filter(|(fixed, _)| factors >> fixed & 1 == 1)
                .map(|(_, factor)| factor),
        )
    }

    pub fn term_in_all_factors(&self, term: Term) -> Term {
        Term {
            factors: self.in_all_factors(term.factors),
            ..term
        }
    }

    /// The random terms that have a variance of their own, in the order of the fit.
    pub fn fitted(&self) -> impl Iterator<Item = &RandomEffect> {
        self.random
            .iter()
            .filter(|term| matches!(term.standing, Standing::Fitted(_)))
    }

    /// The random terms that are neither another's double nor the residual.
    pub fn distinct(&self) -> impl Iterator<Item = &RandomEffect> {
        self.random
            .iter()
            .filter(|term| matches!(term.standing, Standing::Fitted(_) | Standing::Confounded))
    }

    pub fn has_single_error(&self) -> bool {
        self.distinct().next().is_none()
            && self.structure.serial().is_none()
            && self.structure.variance_by.is_none()
    }

    /// A random term that moves several subjects alike from one time to another, as `site*time`
    /// does. The subjects' covariances then say nothing of the sphericity of a row's error.
    pub fn shared_by_visits(&self) -> Option<&RandomEffect> {
        let subjects = self.visits.as_ref()?.subjects.factors;
        self.fitted().find(|term| {
            let factors = term.levels.factors;
            !self.determines(factors, subjects) && !self.determines(subjects, factors)
        })
    }

    /// The groups that have a residual variance each.
    pub fn groups(&self) -> Rc<Classes> {
        self.design().filled.classes(
            self.structure
                .variance_by
                .as_ref()
                .map_or(0, |by| by.term.factors),
        )
    }

    /// A unit as `site=a, year=2`, by some of its factors.
    pub fn named_unit(&self, unit: u32, factors: FactorSet) -> String {
        self.design()
            .named_text(&self.design().filled.cell(unit as usize, factors), factors)
    }

    /// What became of the declared terms, and of the subjects.
    pub fn notes(&self) -> Vec<Note> {
        let of_term = |term: &RandomEffect| match term.standing {
            Standing::SameAs(first) => Some(Note::OfErrors(ErrorNote::SameGrouping {
                term: term.effect.name.clone(),
                first: self.random[first].effect.name.clone(),
            })),
            Standing::Residual => Some(Note::OfErrors(ErrorNote::IsResidual(
                term.effect.name.clone(),
            ))),
            Standing::Fitted(_) | Standing::Confounded => None,
        };

        // What `repeated` implies was never written, so it needs no excuse.
        let is_implied = |term: &RandomEffect| {
            let spherical = self.structure.repeated.as_ref();
            spherical
                .filter(|_| self.structure.serial().is_none())
                .is_some_and(|repeated| term.effect.term.contains(repeated.subject.term))
        };
        self.random
            .iter()
            .filter(|term| !is_implied(term))
            .filter_map(of_term)
            .chain(self.visits.iter().flat_map(Visits::notes))
            .chain(self.lags_note())
            .collect()
    }

    /// The order along which `ar1` counts its lags. Words that were not declared are in no order of time.
    fn lags_note(&self) -> Option<Note> {
        let repeated = self.structure.serial()?;
        let (design, factor) = (self.design(), repeated.within[0]);

        (repeated.covariance == WithinCovariance::Autoregressive).then(|| Note::LevelOrder {
            factor: design.factors[factor].clone(),
            is_of_lags: true,
            levels: design.labels[factor].iter().map(Label::written).collect(),
        })
    }
}
