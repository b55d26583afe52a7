//! What each statement of a script means, in terms that another script can be compared with.

use std::rc::Rc;

use crate::analysis::engine::LinearFunction;
use crate::data::Label;
use crate::design::{Cell, Design, Effect, Term, contrasts};
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Result, Source, Span};
use crate::interpreter::Session;
use crate::interpreter::commands::Call;
use crate::interpreter::lower::{Lowering, effect, model_effects};
use crate::interpreter::state::NamedTest;
use crate::math::exact::Rational;
use crate::syntax::tree::{Command, Subject};

/// With more cells than this, statements are compared by their text and their terms.
const MOST_CELLS: f64 = 5_000.0;

/// A cell by its factors' names and labels, which do not depend on any order; with a covariate's
/// name for a slope. The empty key is the constant.
pub type Key = (String, String);
pub type KeyedRow = Vec<(Key, Rational)>;

/// A row space.
#[derive(Clone, Default)]
pub struct Rows {
    /// `None` if the design is too large to list.
    pub rows: Option<Vec<KeyedRow>>,
    /// What stands in for the rows then.
    pub description: String,
    /// For constraints: the cells, and the covariates that have slopes at all.
    pub cells: Vec<String>,
    pub covariates: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Constraint,
    Test,
    Estimate,
    Other,
}

pub struct Item {
    pub role: Role,
    /// What pairs it with an item of the other script.
    pub name: Option<String>,
    pub text: String,
    pub own: Rows,
    /// The constraints of its error term, and those of its numerator.
    pub model: Rc<Rows>,
    pub given: Rc<Rows>,
    /// The other choices that change its result.
    pub settings: String,
}

#[derive(Default)]
pub struct Record {
    pub items: Vec<Item>,
    seen: Vec<Span>,
}

fn cell_key(design: &Design, cell: &[u32]) -> String {
    let mut levels: Vec<_> = cell
        .iter()
        .enumerate()
        .map(|(factor, &level)| {
            (
                &design.factors[factor],
                design.labels[factor][level as usize].key(),
            )
        })
        .collect();
    levels.sort();
    format!("{levels:?}")
}

fn is_small(design: &Design) -> bool {
    design.count(design.all()) <= MOST_CELLS
}

fn keyed(design: &Design, functions: &[LinearFunction], description: &str) -> Result<Rows> {
    let row = |function: &LinearFunction| {
        let key = |(slope, cell): (Option<usize>, Cell)| {
            (
                slope.map_or(String::new(), |at| design.covariates[at].clone()),
                cell_key(design, &cell),
            )
        };
        let cells = function
            .expanded(design)?
            .into_iter()
            .map(|(place, value)| (key(place), value));
        Ok(cells
            .chain([(Key::default(), function.constant.clone())])
            .collect())
    };
    let rows = is_small(design)
        .then(|| functions.iter().map(row).collect::<Result<_>>())
        .transpose()?;
    Ok(Rows {
        rows,
        description: format!("{description} in {:?}", design.sizes()),
        ..Rows::default()
    })
}

/// What it says of the cells that only these terms describe them.
fn restrictions(
    design: &Design,
    effects: &[Effect],
    equations: &[LinearFunction],
    texts: &[String],
) -> Result<Rows> {
    let terms: Vec<Term> = effects
        .iter()
        .map(|effect| effect.term)
        .chain([Term::MEAN])
        .collect();
    let mut names: Vec<String> = terms.iter().map(|&term| design.name(term)).collect();
    names.sort();
    let (cells, mut functions) = (
        if is_small(design) {
            design.existing_cells()?
        } else {
            Vec::new()
        },
        equations.to_vec(),
    );
    for slope in [None]
        .into_iter()
        .chain((0..design.covariates.len()).map(Some))
    {
        let sets: Vec<u64> = Term::maximal(&terms)
            .iter()
            .filter(|term| term.covariate == slope)
            .map(|term| term.factors)
            .collect();
        let function = |row: crate::math::exact::Row| {
            LinearFunction::from_expanded(
                row.into_iter()
                    .map(|(at, value)| ((slope, cells[at].clone()), value))
                    .collect(),
                design,
            )
        };
        functions.extend(contrasts(&cells, &sets)?.into_iter().map(function));
    }
    let rows = keyed(
        design,
        &functions,
        &format!(
            "{names:?} {:?}",
            if equations.is_empty() { &[] } else { texts }
        ),
    )?;
    Ok(Rows {
        cells: cells.iter().map(|cell| cell_key(design, cell)).collect(),
        covariates: design.covariates.clone(),
        ..rows
    })
}

/// A statement in the one layout, on one line.
fn text(span: &Span) -> String {
    let line = span.one_line();
    crate::syntax::format(&Source::new("", &line))
        .ok()
        .map_or(line, |text| {
            Span::new(&Source::new("", &text), 0, text.len()).one_line()
        })
}

impl Session {
    /// Records the model and the constraints now in force, each once.
    pub(crate) fn record_constraints(&mut self) -> Result<()> {
        let (model, constraints) = (self.state.model.clone(), self.state.constraints.clone());
        if model.is_none() && constraints.is_empty() {
            return Ok(());
        }
        let design = self.sample()?.design.clone();
        // On its own, a constraint is set against the default model, if that is small enough to have.
        let whole = || {
            model_effects(&design, None)
                .or_else(|_| model_effects(&design, model.as_ref().map(|model| &model.1[..])))
        };
        let mut found = Vec::new();
        if let Some((span, terms)) = model.as_deref() {
            found.push((
                span,
                Some("model".to_owned()),
                model_effects(&design, Some(terms))?,
                Vec::new(),
            ));
        }
        for constraint in &constraints {
            let lowered = Lowering::equal(&design, &self.state.bindings).constraint(constraint)?;
            let mut effects = whole()?;
            let sloped = |at: usize| {
                design.effect(&design.variables(Term {
                    covariate: Some(at),
                    factors: design.all(),
                }))
            };
            (0..design.covariates.len())
                .try_for_each(|at| {
                    design.add_with_margins(&design.variables(sloped(at).term), &mut effects)
                })
                .unwrap_or_default();
            effects.retain(|effect| {
                !lowered
                    .removed
                    .iter()
                    .any(|gone| effect.term.contains(*gone))
            });
            found.push((
                &constraint.span,
                constraint
                    .name
                    .as_ref()
                    .map(|name| format!("constraint {name}")),
                effects,
                lowered.equations,
            ));
        }
        for (span, name, effects, equations) in found {
            if !self.record.seen.contains(span) {
                let own = restrictions(&design, &effects, &equations, &[text(span)])?;
                let (model, given, settings) = Default::default();
                self.record.items.push(Item {
                    role: Role::Constraint,
                    name,
                    text: text(span),
                    own,
                    model,
                    given,
                    settings,
                });
                self.record.seen.push(span.clone());
            }
        }
        Ok(())
    }

    /// Records the factors and the absent cells, for a design file that has no command to show them.
    pub(crate) fn record_design(&mut self) {
        let item = |name: String, text: String, mut keys: Vec<String>| {
            keys.sort();
            let (own, model, given) = Default::default();
            Item {
                role: Role::Other,
                name: Some(name),
                text,
                own,
                model,
                given,
                settings: format!("{keys:?}"),
            }
        };
        for factor in self.state.factors.values() {
            let (name, levels) = (
                format!("factor {}", factor.name.text),
                factor.levels.as_deref().unwrap_or_default(),
            );
            let parents: Vec<&str> = factor
                .parents
                .iter()
                .map(|parent| parent.text.as_str())
                .collect();
            let mut text = if parents.is_empty() {
                name.clone()
            } else {
                format!("{name} in {}", parents.join("*"))
            };
            let written: Vec<String> = levels.iter().take(50).map(Label::written).collect();
            text.extend(
                (!levels.is_empty()).then(|| format!(": {}", clipped(&written.join(", "), 100))),
            );
            let keys = levels
                .iter()
                .map(|level| format!("={}", level.key()))
                .chain(parents.into_iter().map(str::to_owned));
            self.record.items.push(item(name, text, keys.collect()));
        }
        if !self.state.absent.is_empty() {
            let texts: Vec<String> = self
                .state
                .absent
                .iter()
                .map(|cells| cells.span.one_line())
                .collect();
            let existing = self
                .early_design()
                .ok()
                .flatten()
                .filter(|design| is_small(design))
                .and_then(|design| {
                    Some(
                        design
                            .existing_cells()
                            .ok()?
                            .iter()
                            .map(|cell| cell_key(&design, cell))
                            .collect(),
                    )
                });
            let text = format!("absent {}", texts.join(", "));
            self.record
                .items
                .push(item("absent".into(), text, existing.unwrap_or(texts)));
        }
    }

    /// The command's role, name and own functions.
    fn subject(
        &self,
        command: &Command,
        call: &Call,
    ) -> Result<(Role, Option<String>, Vec<LinearFunction>)> {
        let (question, design) = (call.question, call.question.design());
        Ok(match command {
            Command::Test(test) => {
                let named = NamedTest {
                    subject: test.subject.clone(),
                    modifiers: call.options.all.to_vec(),
                    scope: self.state.scope(),
                };
                let term = if let Subject::Term(term) = &test.subject {
                    Some(effect(design, term)?.name)
                } else {
                    None
                };
                let equations = if is_small(design) || term.is_none() {
                    self.whole_hypothesis(&named, question)?
                } else {
                    Vec::new()
                };
                (
                    Role::Test,
                    test.name
                        .as_ref()
                        .map(|name| name.text.clone())
                        .or(term)
                        .map(|name| format!("test {name}")),
                    equations,
                )
            }
            Command::Estimate(crate::syntax::tree::Estimate {
                name,
                function: expression,
                ..
            }) => {
                let function = Lowering::weighted(&question.averager, &self.state.bindings)
                    .function(expression, self.state.scope())?;
                (
                    Role::Estimate,
                    name.as_ref().map(|name| format!("estimate {}", name.text)),
                    vec![function],
                )
            }
            Command::Means(term) => (
                Role::Other,
                Some(format!("means {}", effect(design, term)?.name)),
                Vec::new(),
            ),
            Command::Compare(term) => (
                Role::Other,
                Some(format!("compare {}", effect(design, term)?.name)),
                Vec::new(),
            ),
            _ => (
                Role::Other,
                call.statement
                    .span
                    .text()
                    .split(|c: char| !c.is_alphabetic())
                    .next()
                    .map(str::to_owned),
                Vec::new(),
            ),
        })
    }

    pub(crate) fn record(&mut self, command: &Command, call: &Call) -> Result<()> {
        self.record_constraints()?;
        if matches!(
            command,
            Command::Show(_)
                | Command::Plot(_)
                | Command::Diagnose
                | Command::ExplainAnova
                | Command::ExplainTest(_)
        ) {
            return Ok(());
        }
        let (question, design, options) = (call.question, call.question.design(), call.options);
        let ((role, name, functions), text) =
            (self.subject(command, call)?, text(&call.statement.span));
        let of = |model: &crate::analysis::Model| {
            restrictions(
                design,
                &model.effects,
                &model.fit.equations,
                &model.constraints,
            )
            .map(Rc::new)
        };
        let model = of(&question.model)?;
        let given = if Rc::ptr_eq(&question.model, &question.given) {
            model.clone()
        } else {
            of(&question.given)?
        };
        let mut at: Vec<String> = question
            .at
            .iter()
            .map(|(at, value)| format!("{}={value}", design.covariates[*at]))
            .collect();
        at.sort();
        let against = question
            .against
            .as_ref()
            .map(|effect| design.name(effect.term));
        let mut settings = format!(
            "{against:?} {:?} {at:?} {}",
            options.on.map(|on| &on.text),
            options.by.is_some()
        );
        if role == Role::Other {
            let kind = matches!(command, Command::Anova)
                .then(|| options.kind())
                .transpose()?;
            // Type I depends on the order of the terms, and a reduction on its own text.
            let order = (kind == Some(crate::analysis::tables::TableType::One)).then(|| {
                question
                    .given
                    .effects
                    .iter()
                    .map(|e| design.name(e.term))
                    .collect::<Vec<_>>()
            });
            let control = options
                .versus
                .map(|versus| versus.0.iter().map(|word| &word.text).collect::<Vec<_>>());
            let method = options.adjustment.map_or(
                if control.is_some() {
                    "dunnett"
                } else {
                    "tukey"
                },
                |adjustment| adjustment.name(),
            );
            let (by, literal) = (
                options.by.map(|by| by.span.one_line()),
                matches!(command, Command::Reduction { .. }).then_some(&text),
            );
            settings += &format!(
                "{:?} {order:?} {:?} {control:?} {method} {by:?} {literal:?} {}",
                kind.map(|kind| kind as u8),
                question.averager.weighting,
                design.count(design.all())
            );
        }
        let bodies: Vec<String> = functions
            .iter()
            .map(|function| function.in_averages(design))
            .collect();
        let description = if role == Role::Other {
            String::new()
        } else {
            format!(
                "{} {bodies:?} {}",
                text.split_once(':').map_or(&text[..], |parts| parts.1),
                design.count(design.all())
            )
        };
        let own = keyed(design, &functions, &description).or_else(|error| {
            if error.is(Code::Limit) {
                Ok(Rows {
                    description,
                    ..Rows::default()
                })
            } else {
                Err(error)
            }
        })?;
        self.record.items.push(Item {
            role,
            name,
            text,
            own,
            model,
            given,
            settings,
        });
        Ok(())
    }
}
