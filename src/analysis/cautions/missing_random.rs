//! Designs that look as if they had an error which the script does not declare.

use crate::analysis::Question;
use crate::design::{Design, FactorSet, Term, is_subset, members, set_of};
use crate::inference::mixed::MixedLayout;
use crate::math::exact::row;
use crate::model::LinearFunction;
use crate::results::facts::{ErrorWarning, UnitsSeen, Warning};

/// A function that names more cells than this is judged by its subscripts alone.
const MOST_CELLS: usize = 20_000;

/// What a result compares.
pub enum Compared<'a> {
    Term { term: Term, by: FactorSet },
    Means { factors: FactorSet, by: FactorSet },
    Function(&'a LinearFunction),
}

/// Groups of rows, such as whole plots or subjects, that may share an error.
struct Units {
    /// Their combinations are the units.
    factors: FactorSet,
    /// The factors that have one level in a unit, and so are compared between units.
    between: FactorSet,
    /// The factor that only tells units apart. A result about it is not in doubt.
    own: FactorSet,
    /// `fixed` on any of these says that the residual is meant.
    silencers: FactorSet,
    /// The term to declare random.
    term: String,
    seen: UnitsSeen,
}

fn seen(design: &Design, factors: FactorSet) -> usize {
    design.filled.classes(factors).count()
}

/// The other factors that have one level among the rows that agree on `factors`, and several in all.
fn determined(design: &Design, factors: FactorSet) -> FactorSet {
    let units = seen(design, factors);
    let is_determined = |&factor: &usize| {
        (2..units).contains(&seen(design, 1 << factor))
            && seen(design, factors | 1 << factor) == units
    };

    set_of(members(design.all() & !factors).filter(is_determined))
}

/// Factors with several rows a level, nested in others: subjects in groups.
fn nested_units(question: &Question) -> impl Iterator<Item = Units> {
    let design = question.design();
    (0..design.width()).filter_map(move |factor| {
        let factors = design.parents[factor] | 1 << factor;
        let has_several_rows = question.model().frame.observations > seen(design, factors) as u64;
        let between = if has_several_rows {
            design.parents[factor] | determined(design, factors)
        } else {
            0
        };

        (between != 0).then(|| Units {
            factors,
            between,
            own: 1 << factor,
            silencers: 1 << factor,
            term: design.factors[factor].clone(),
            seen: UnitsSeen::Nested {
                within: question.factor_names(between),
            },
        })
    })
}

/// The model has U*A and A*B but not U*B: whole plots U*A, split for B.
fn split_plots(question: &Question) -> Vec<Units> {
    let (design, model) = (question.design(), &question.experiment.model);
    let leaves = |term: &Term| design.leaves(term.factors);
    let pairs: Vec<Term> = model
        .linear
        .terms
        .iter()
        .copied()
        .filter(|term| term.covariate.is_none() && leaves(term).count_ones() == 2)
        .collect();
    let first_named = |factor: FactorSet| {
        model
            .effects
            .iter()
            .position(|effect| effect.term.factors & factor != 0)
    };

    let mut found = Vec::new();
    for (whole, split) in pairs
        .iter()
        .flat_map(|whole| pairs.iter().map(move |split| (whole, split)))
    {
        let main = leaves(whole) & leaves(split);
        let (block, sub) = (leaves(whole) & !main, leaves(split) & !main);
        let crossing = Term::of(block | sub | design.ancestors(block | sub));

        if main.count_ones() == 1
            && !model.linear.has_term(crossing)
            && first_named(block) < first_named(sub)
        {
            found.push(Units {
                factors: whole.factors,
                between: main,
                own: block,
                silencers: block | sub,
                term: design.names(block).collect(),
                seen: UnitsSeen::SplitPlot {
                    whole_plots: model.name(*whole),
                    split_for: design.names(sub).collect(),
                },
            });
        }
    }
    found
}

/// The terms that an earlier command named after `against`.
fn earlier_errors(question: &Question) -> impl Iterator<Item = Units> {
    let design = question.design();
    let is_fixed =
        |effect: &&crate::design::Effect| question.experiment.model.linear.has_term(effect.term);

    question
        .units
        .earlier_against
        .iter()
        .filter(is_fixed)
        .map(move |effect| {
            let (factors, leaves) = (effect.term.factors, design.leaves(effect.term.factors));
            let own = if leaves.count_ones() == 1 { leaves } else { 0 };
            Units {
                factors,
                between: (factors | determined(design, factors)) & !own,
                own,
                silencers: leaves,
                term: effect.name.clone(),
                seen: UnitsSeen::EarlierAgainst,
            }
        })
}

/// Whether the function's weights add up to something other than 0 in some unit.
fn has_weight_on_units(design: &Design, function: &LinearFunction, units: FactorSet) -> bool {
    if function.size() > MOST_CELLS {
        return true;
    }

    let mut weights = Vec::new();
    for summand in function
        .summands
        .iter()
        .filter(|summand| summand.slope.is_none())
    {
        let margin = summand.average.weights.margin(units);
        let cells = margin.cells(design.width()).enumerate();
        weights.extend(cells.map(|(at, cell)| (cell, &summand.scale * margin.weight(at))));
    }
    !row::collect(weights).is_empty()
}

impl Compared<'_> {
    /// The factors whose levels it sets apart.
    fn factors(&self) -> FactorSet {
        match self {
            Self::Term { term, .. } => term.factors,
            Self::Means { factors, .. } => *factors,
            Self::Function(function) => function
                .summands
                .iter()
                .fold(0, |set, summand| set | summand.average.selection.named()),
        }
    }

    fn crosses(&self, design: &Design, units: &Units) -> bool {
        let factors = self.factors();
        match self {
            Self::Term { term, by } => {
                let leaves = design.leaves(factors);
                term.covariate.is_none()
                    && is_subset(leaves, units.between)
                    && factors != units.factors
                    && (factors | by) & units.own == 0
            }
            Self::Means { by, .. } => {
                factors & units.between != 0 && (factors | by) & units.own == 0
            }
            Self::Function(function) => {
                factors & units.between != 0
                    && factors & units.own == 0
                    && has_weight_on_units(design, function, units.factors)
            }
        }
    }
}

/// The interactions of a random factor with what is compared, where its levels have the replicates
/// to show them and the model lacks them.
fn missing_interactions(
    question: &Question,
    layout: &MixedLayout,
    compared: &[Compared],
) -> Option<Warning> {
    let count = |factors: FactorSet| layout.design().filled.classes(factors).count();
    let is_declared = |factors: FactorSet| {
        let is_meant = |names: &Vec<String>| {
            layout
                .schema
                .names(layout.schema.leaves(factors))
                .all(|name| names.iter().any(|own| own == name))
        };
        question.units.meant_fixed.iter().any(is_meant)
            || layout.random.iter().any(|term| {
                term.levels.count() == count(factors)
                    && layout.determines(factors, term.levels.factors)
            })
    };

    layout.fitted().find_map(|subject| {
        let own = subject.effect.term.factors;
        let is_one_random_factor =
            layout.schema.leaves(own).count_ones() == 1 && !is_subset(own, layout.fixed_factors);
        if !is_one_random_factor
            || layout.units.frame.observations <= count(own | layout.fixed_factors) as u64
        {
            return None;
        }

        let mut missing = Vec::new();
        for one in compared
            .iter()
            .filter(|one| !matches!(one, Compared::Term { term, .. } if term.covariate.is_some()))
        {
            let within = members(layout.in_all_factors(one.factors()))
                .filter(|factor| !layout.determines(own, 1 << factor));
            let interaction = own | set_of(within);
            if !is_declared(interaction) && !missing.contains(&interaction) {
                missing.push(interaction);
            }
        }

        // The subject's name comes first, as in `subject*A`.
        let name = |&factors: &FactorSet| {
            let names = layout
                .schema
                .names(layout.schema.leaves(own))
                .chain(layout.schema.names(layout.schema.leaves(factors & !own)));
            names.collect::<Vec<_>>().join("*")
        };
        (!missing.is_empty()).then(|| {
            Warning::OfErrors(ErrorWarning::MissingInteractions {
                subject: subject.effect.name.clone(),
                terms: missing.iter().map(name).collect(),
            })
        })
    })
}

/// Warns if something is compared between units, but judged by the spread within them.
pub fn warn(question: &Question, compared: &[Compared]) {
    let design = question.design();
    if question.against.is_some() {
        return;
    }

    let is_meant = |factor: &usize| {
        question
            .units
            .meant_fixed
            .iter()
            .flatten()
            .any(|name| *name == design.factors[*factor])
    };
    let meant = set_of((0..design.width()).filter(is_meant));
    let mut candidates = nested_units(question)
        .chain(split_plots(question))
        .chain(earlier_errors(question));

    if let Some(units) = candidates.find(|units| {
        units.silencers & meant == 0 && compared.iter().any(|one| one.crosses(design, units))
    }) {
        question.warn(Warning::OfErrors(ErrorWarning::MissingRandom {
            term: units.term,
            seen: units.seen,
        }));
    }

    let layout = question
        .experiment
        .layout()
        .filter(|layout| layout.structure.serial().is_none());
    if let Some(warning) =
        layout.and_then(|layout| missing_interactions(question, layout, compared))
    {
        question.warn(warning);
    }
}
