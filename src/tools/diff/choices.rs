//! All that decides a command's numbers, besides the row spaces of its G and H and the data.

use super::row_space::{cell_key, is_small, term_key};
use crate::analysis::Question;
use crate::data::Label;
use crate::design::{Design, Effect, Term, members};
use crate::diagnostic::Result;
use crate::interpreter::plan::{Command, PlannedCommand, Powered, Subject, Test};
use crate::interpreter::resolve::state::State;
use crate::model::hypothesis::needs_type_four;
use crate::results::facts::{TableKind, TableType};
use crate::syntax::tree::Word;

#[derive(Clone, Copy, PartialEq)]
pub enum Aspect {
    /// What the statement itself chooses.
    Own,
    Variables,
    Layout,
    LevelOrder,
    Errors,
    Reading,
    Alpha,
}

impl Aspect {
    /// Why a statement changed although its text did not.
    pub fn reason(self) -> Option<&'static str> {
        Some(match self {
            Self::Own => "the order of the terms, or the cells, changed",
            Self::Variables => "the response, or a covariate's formula, changed",
            Self::Layout => "the nesting, or the cells that exist, changed",
            Self::LevelOrder => "the order of the levels changed",
            Self::Errors => "the random terms, the variances or the weights changed",
            Self::Reading => {
                "the values that mean missing, or the columns that are filled, changed"
            }
            Self::Alpha => "alpha changed",
        })
    }
}

/// Every command has the same aspects, in the same order.
pub type Choices = Vec<(Aspect, String)>;

fn sorted(items: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut items: Vec<String> = items.into_iter().collect();
    items.sort();
    items
}

/// Which cells exist, and how they are nested: these decide every average's weights.
fn layout(design: &Design) -> Result<String> {
    let nests = sorted((0..design.width()).map(|factor| {
        format!(
            "{} in {}",
            design.factors[factor],
            term_key(design, Term::of(design.parents[factor]))
        )
    }));

    let cells = match is_small(design) {
        true => sorted(
            design
                .existing_cells()?
                .iter()
                .map(|cell| cell_key(design, cell, design.all())),
        ),
        false => sorted(
            design
                .absent
                .iter()
                .map(|cells| design.mean_text(cells, None))
                .chain([design.count(design.all()).to_string()]),
        ),
    };
    Ok(format!("{nests:?} {cells:?}"))
}

fn level_order(design: &Design, factors: impl IntoIterator<Item = usize>) -> String {
    let levels = |factor: usize| {
        let labels: Vec<_> = design.labels[factor]
            .iter()
            .map(|label| label.key())
            .collect();
        format!("{} {labels:?}", design.factors[factor])
    };
    factors.into_iter().map(levels).collect()
}

/// The formulas of the responses asked about, and of the model's covariates.
fn variables(question: &Question, state: &State) -> String {
    let design = question.design();
    let default = crate::data::Formula::Column("y".into());
    let formula = |name: &String| {
        state
            .responses
            .get(name)
            .or(state.covariates.get(name))
            .map_or(&default, |variable| &variable.formula)
    };

    let responses: Vec<_> = question
        .responses
        .iter()
        .map(|&at| formula(&design.responses[at]))
        .collect();
    let used = (0..design.covariates.len())
        .filter(|&at| question.experiment.model.linear.has_covariate(at));
    let covariates = sorted(used.map(|at| {
        format!(
            "{} {:?}",
            design.covariates[at],
            formula(&design.covariates[at])
        )
    }));
    let columns = sorted(state.factors.values().map(|factor| {
        format!(
            "{} {} {}",
            factor.name.text, factor.heading, factor.is_row_number
        )
    }));
    format!("{responses:?} {covariates:?} {columns:?}")
}

fn terms(design: &Design, effects: &[Effect]) -> Vec<String> {
    effects
        .iter()
        .map(|effect| term_key(design, effect.term))
        .collect()
}

/// What is refused, and what is tested in part, where the equations are not all estimable.
fn extent(question: &Question, test: &Test) -> Result<String> {
    let design = question.design();
    Ok(match &test.subject {
        Subject::Term { by: Some(by), .. } => format!("by {}", term_key(design, by.term)),
        Subject::Term { .. } | Subject::Equations { partial: true, .. } => String::new(),
        Subject::Equations { equations, .. } => {
            let mut is_whole = true;
            for equation in equations {
                is_whole = is_whole
                    && question
                        .model()
                        .resolve(&question.placed(equation.function.clone()))?
                        .is_estimable();
            }
            if is_whole {
                String::new()
            } else {
                "refused".into()
            }
        }
    })
}

fn table(question: &Question, kind: TableKind) -> Result<(String, String)> {
    let (design, effects) = (question.design(), &question.given.effects);
    let rows = match kind {
        TableKind::Numbered(TableType::One) => terms(design, effects),
        _ => sorted(terms(design, effects)),
    };

    // Type IV compares each level with the last, where cells are empty.
    let mut ordered = 0;
    for effect in effects
        .iter()
        .filter(|_| kind == TableKind::Numbered(TableType::Four))
    {
        if needs_type_four(question.model(), effect.term)? {
            ordered |= effect.term.factors;
        }
    }
    Ok((
        format!("{kind:?} {rows:?}"),
        level_order(design, members(ordered)),
    ))
}

/// The command's own choices, and the order of the levels where that matters.
fn own(planned: &PlannedCommand) -> Result<(String, String)> {
    let (question, design) = (&planned.question, planned.question.design());
    let (weighting, key) = (question.weighting, |effect: &Effect| {
        term_key(design, effect.term)
    });

    let unordered = match &planned.command {
        Command::Test(test) => extent(question, test)?,
        Command::Anova(kind) => return table(question, *kind),
        Command::Power {
            of: Powered::Test(test),
            target,
        } => format!("{} {target}", extent(question, test)?),
        Command::Power {
            of: Powered::Table(kind),
            target,
        } => {
            return table(question, *kind).map(|(rows, order)| (format!("{rows} {target}"), order));
        }
        Command::Trend(trend) => {
            let own = format!(
                "{weighting:?} {} {} {:?}",
                key(&trend.effect),
                design.factors[trend.factor],
                trend.by.as_ref().map(key)
            );
            return Ok((own, level_order(design, [trend.factor])));
        }
        Command::Predict(term) => format!(
            "{:?}",
            question
                .experiment
                .layout()
                .map(|layout| term_key(layout.design(), layout.random[*term].effect.term))
        ),
        Command::Estimate(estimate) => format!("{:?}", estimate.adjustment),
        Command::Reduction(reduction) => {
            let [added, after] =
                [&reduction.added, &reduction.after].map(|effects| sorted(terms(design, effects)));
            format!("{} {added:?} {after:?}", reduction.is_restricted)
        }
        Command::Means(means) => {
            let factors = crate::design::set_of(means.order.iter().copied());
            format!(
                "{weighting:?} {}",
                term_key(
                    design,
                    Term {
                        factors,
                        ..means.effect.term
                    }
                )
            )
        }
        Command::Compare(comparison) => {
            let compared = comparison.compared();
            let control = comparison.control.as_ref().map(|cell| {
                cell_key(
                    design,
                    cell,
                    crate::design::set_of(compared.iter().copied()),
                )
            });
            let by = comparison.by.as_ref().map(key);
            // The order of two levels gives their difference its sign.
            let order = if control.is_none() {
                level_order(design, compared)
            } else {
                String::new()
            };
            return Ok((
                format!(
                    "{weighting:?} {} {by:?} {control:?} {:?} {}",
                    key(&comparison.effect),
                    comparison.adjustment,
                    comparison.together
                ),
                order,
            ));
        }
        Command::Effects | Command::Impute => {
            format!("{:?}", sorted(terms(design, &question.given.effects)))
        }
        Command::ExplainTest { .. }
        | Command::ExplainAnova { .. }
        | Command::ExplainTrend { .. }
        | Command::Variances
        | Command::Diagnose
        | Command::Show(_)
        | Command::Plot { .. } => String::new(),
    };
    Ok((unordered, String::new()))
}

/// The random terms, the covariance within subjects, the groups of variances and the weights.
fn errors(question: &Question, state: &State) -> String {
    let structure = question
        .experiment
        .layout()
        .filter(|layout| !layout.has_single_error())
        .map(|layout| {
            let (design, structure) = (layout.design(), &layout.structure);
            let key = |effect: &Effect| term_key(design, effect.term);
            let repeated = structure.repeated.as_ref().map(|repeated| {
                let mut within = repeated.within.clone();
                within.sort_by_key(|&factor| &design.factors[factor]);
                (
                    key(&repeated.subject),
                    repeated.covariance,
                    level_order(design, within),
                )
            });
            (
                sorted(structure.random.iter().map(key)),
                repeated,
                structure.variance_by.as_ref().map(key),
            )
        });

    format!(
        "{structure:?} {:?}",
        state.weight.as_ref().map(|weight| &weight.1.formula)
    )
}

fn reading(state: &State) -> String {
    let words = |words: &[Word]| {
        sorted(
            words
                .iter()
                .map(|word| Label::new(&word.text).key().to_owned()),
        )
    };
    let options = state
        .data
        .iter()
        .flat_map(|data| [words(&data.tree.missing), words(&data.tree.fill)]);

    options
        .enumerate()
        .filter(|(_, words)| !words.is_empty())
        .map(|option| format!("{option:?}"))
        .collect()
}

pub fn choices(planned: &PlannedCommand, state: &State) -> Result<Choices> {
    let (question, design) = (&planned.question, planned.question.design());
    let (own, level_order) = own(planned)?;

    let at = sorted(
        question
            .at
            .iter()
            .map(|(at, value)| format!("{}={value}", design.covariates[*at])),
    );
    // The mean square after `against` is of Type III, which depends on the other terms.
    let against = question.against.as_ref().map(|effect| {
        (
            term_key(design, effect.term),
            sorted(terms(design, &question.experiment.model.effects)),
        )
    });

    // Equations carry their own weights, if the design is small enough to list them.
    let is_listed =
        matches!(planned.command, Command::Test(_) | Command::Estimate(_)) && is_small(design);
    let has_intervals = matches!(
        planned.command,
        Command::Estimate(_)
            | Command::Means(_)
            | Command::Compare(_)
            | Command::Effects
            | Command::Variances
            | Command::Power { .. }
    ) || question.with_sizes;
    Ok(vec![
        (
            Aspect::Layout,
            if is_listed {
                String::new()
            } else {
                format!("{} {:?}", layout(design)?, question.weighting)
            },
        ),
        (
            Aspect::Own,
            format!("{own} {at:?} {against:?} {}", question.with_sizes),
        ),
        (Aspect::Errors, errors(question, state)),
        (Aspect::Reading, reading(state)),
        (Aspect::LevelOrder, level_order),
        (Aspect::Variables, variables(question, state)),
        (
            Aspect::Alpha,
            format!("{:?}", has_intervals.then_some(question.alpha)),
        ),
    ])
}
