//! Each statement of a plan as an item that can be set against one of another script.

use std::rc::Rc;

use super::choices::{Aspect, Choices, choices};
use super::row_space::{RowSpace, cell_key, is_small};
use crate::analysis::Question;
use crate::analysis::test::whole_hypothesis;
use crate::data::Label;
use crate::design::{FactorSet, set_of};
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Result, Source, Span};
use crate::interpreter::plan::{Command, PlannedCommand, Powered, Subject, Test};
use crate::interpreter::resolve::state::{Factor, State};
use crate::interpreter::resolve::{DeclaredRestriction, Resolver};
use crate::model::{DeclaredModel, LinearFunction};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Role {
    Constraint,
    Test,
    Estimate,
    #[default]
    Other,
}

#[derive(Default)]
pub struct Item {
    pub role: Role,
    /// What pairs it with an item of the other script.
    pub name: Option<String>,
    pub text: String,
    pub own: RowSpace,
    /// The constraints of its error term, and those of its numerator.
    pub model: Rc<RowSpace>,
    pub given: Rc<RowSpace>,
    pub choices: Choices,
}

/// A statement in the one layout, on one line.
fn text(span: &Span) -> String {
    let line = span.one_line();
    match crate::syntax::format(&Source::new("", &line)) {
        Ok(text) => Span::new(&Source::new("", &text), 0, text.len()).one_line(),
        Err(_) => line,
    }
}

pub fn of_restriction(restriction: &DeclaredRestriction) -> Result<Item> {
    let mut without_cells = restriction.design.random_factors.clone();
    without_cells.sort();

    Ok(Item {
        choices: vec![(Aspect::Errors, format!("{without_cells:?}"))],
        role: Role::Constraint,
        name: restriction.name.clone(),
        text: text(&restriction.span),
        own: RowSpace::of_model(
            &restriction.design,
            &restriction.effects,
            &restriction.equations,
        )?,
        ..Item::default()
    })
}

fn equations(question: &Question, test: &Test) -> Result<Vec<LinearFunction>> {
    match &test.subject {
        Subject::Equations { equations, .. } => Ok(equations
            .iter()
            .map(|equation| equation.function.clone())
            .collect()),
        Subject::Term { .. } if !is_small(question.design()) => Ok(Vec::new()),
        Subject::Term { effect, by } => whole_hypothesis(question, effect.term, by.as_ref()),
    }
}

/// A command's role, name and own functions.
type Asked = (Role, Option<String>, Vec<LinearFunction>);

/// `None` if the command only shows what others mean.
fn subject(planned: &PlannedCommand) -> Result<Option<Asked>> {
    let question = &planned.question;
    let other = |name: String| Some((Role::Other, Some(name), Vec::new()));

    Ok(match &planned.command {
        Command::Test(test) => Some((
            Role::Test,
            test.name.as_ref().map(|name| format!("test {name}")),
            equations(question, test)?,
        )),
        Command::Power {
            of: Powered::Test(test),
            ..
        } => Some((
            Role::Test,
            test.name.as_ref().map(|name| format!("power test {name}")),
            equations(question, test)?,
        )),
        Command::Power { .. } => other("power anova".into()),
        Command::Trend(trend) => other(format!("trend {}", trend.effect.name)),
        Command::Variances => other("variances".into()),
        Command::Predict(term) => question
            .experiment
            .layout()
            .and_then(|layout| other(format!("predict {}", layout.random[*term].effect.name))),
        Command::Estimate(estimate) => {
            let name = estimate
                .name
                .as_ref()
                .map(|name| format!("estimate {name}"));
            Some((
                Role::Estimate,
                name,
                estimate
                    .functions
                    .iter()
                    .map(|labelled| labelled.1.clone())
                    .collect(),
            ))
        }
        Command::Means(means) => other(format!("means {}", means.effect.name)),
        Command::Compare(comparison) => other(format!("compare {}", comparison.effect.name)),
        Command::Anova(_) => other("anova".into()),
        Command::Reduction(_) => other("R".into()),
        Command::Effects => other("effects".into()),
        Command::Impute => other("impute".into()),
        Command::ExplainTest { .. }
        | Command::ExplainAnova { .. }
        | Command::ExplainTrend { .. }
        | Command::Diagnose
        | Command::Show(_)
        | Command::Plot { .. } => None,
    })
}

pub fn of_command(planned: &PlannedCommand, span: &Span, state: &State) -> Result<Option<Item>> {
    let Some((role, name, functions)) = subject(planned)? else {
        return Ok(None);
    };
    let (question, design, text) = (&planned.question, planned.question.design(), text(span));

    let constraints = |model: &DeclaredModel| {
        RowSpace::of_model(design, &model.effects, &model.linear.equations).map(Rc::new)
    };
    let model = constraints(&question.experiment.model)?;
    let given = if Rc::ptr_eq(&question.experiment.model, &question.given) {
        model.clone()
    } else {
        constraints(&question.given)?
    };

    let description = match role {
        Role::Other => String::new(),
        _ => {
            let bodies: Vec<String> = functions
                .iter()
                .map(|function| function.in_averages(design))
                .collect();
            format!(
                "{} {bodies:?}",
                text.split_once(':').map_or(&text[..], |parts| parts.1)
            )
        }
    };
    let own = RowSpace::of_functions(design, &functions, &description)?;
    Ok(Some(Item {
        role,
        name,
        text,
        own,
        model,
        given,
        choices: choices(planned, state)?,
    }))
}

fn declaration(name: String, text: String, mut keys: Vec<String>) -> Item {
    keys.sort();
    Item {
        name: Some(name),
        text,
        choices: vec![(Aspect::Own, format!("{keys:?}"))],
        ..Item::default()
    }
}

fn of_factor(factor: &Factor) -> Item {
    let (name, levels) = (
        format!("factor {}", factor.name.text),
        factor.levels.as_deref().unwrap_or_default(),
    );
    let parents: Vec<String> = factor
        .parents
        .iter()
        .map(|parent| parent.text.clone())
        .collect();

    let mut text = if parents.is_empty() {
        name.clone()
    } else {
        format!("{name} in {}", parents.join("*"))
    };
    if !levels.is_empty() {
        let written: Vec<String> = levels.iter().take(50).map(Label::written).collect();
        text += &format!(": {}", clipped(&written.join(", "), 100));
    }

    let keys = levels
        .iter()
        .map(|level| format!("={}", level.key()))
        .chain(parents);
    declaration(name, text, keys.collect())
}

/// What is declared of the errors, a statement of each kind.
pub fn of_errors(resolver: &Resolver) -> Vec<Item> {
    let (state, mut items) = (&resolver.state, Vec::new());
    let weight = state.weight.as_ref().map(|(_, weight)| {
        (
            format!("weight {}", weight.span.one_line()),
            format!("{:?}", weight.formula),
        )
    });
    items.extend(weight.map(|(text, key)| declaration("weight".into(), text, vec![key])));

    let (Ok(schema), Ok(terms)) = (resolver.schema(), resolver.sorted_terms()) else {
        return items;
    };
    let key = |factors: FactorSet| {
        let mut names: Vec<&str> = schema.names(factors).collect();
        names.sort_unstable();
        names.join("*")
    };
    let structure = &terms.structure;

    let random = state
        .errors
        .terms
        .iter()
        .any(|stated| stated.is_random)
        .then(|| {
            let names: Vec<&str> = structure
                .random
                .iter()
                .map(|effect| effect.name.as_str())
                .collect();
            declaration(
                "random".into(),
                format!("random {}", clipped(&names.join(", "), 100)),
                structure
                    .random
                    .iter()
                    .map(|effect| key(effect.term.factors))
                    .collect(),
            )
        });
    let repeated = state
        .errors
        .repeated
        .as_ref()
        .zip(structure.repeated.as_ref())
        .map(|(stated, repeated)| {
            let keys = format!(
                "{} {} {}",
                key(set_of(repeated.within.iter().copied())),
                key(repeated.subject.term.factors),
                repeated.covariance.name()
            );
            declaration("repeated".into(), text(&stated.0), vec![keys])
        });
    let groups = structure.variance_by.as_ref().map(|by| {
        declaration(
            "variance by".into(),
            format!("variance by {}", by.name),
            vec![key(by.term.factors)],
        )
    });

    items
        .into_iter()
        .chain(random)
        .chain(repeated)
        .chain(groups)
        .collect()
}

/// The factors and the absent cells in force.
pub fn declarations(resolver: &mut Resolver) -> Vec<Item> {
    let mut items: Vec<Item> = resolver
        .state
        .factors
        .values()
        .map(|factor| of_factor(factor))
        .collect();

    let absent: Vec<String> = resolver
        .state
        .absent
        .iter()
        .map(|cells| cells.span.one_line())
        .collect();
    if !absent.is_empty() {
        let design = resolver
            .early_design()
            .ok()
            .flatten()
            .filter(|design| is_small(design));
        let existing = design.and_then(|design| {
            Some(
                design
                    .existing_cells()
                    .ok()?
                    .iter()
                    .map(|cell| cell_key(&design, cell, design.all()))
                    .collect(),
            )
        });
        items.push(declaration(
            "absent".into(),
            format!("absent {}", absent.join(", ")),
            existing.unwrap_or(absent),
        ));
    }
    items
}
