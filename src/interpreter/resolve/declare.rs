//! Declarations. Each is checked as far as it can be without data that may not be declared yet.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::Resolver;
use super::data_request;
use super::lower::{Lowering, effect, labels, model_effects};
use super::state::{Constraint, Data, Factor, StatedWithin, Variable, Version};
use super::within::within;
use crate::data::{Formula, Label};
use crate::diagnostic::{Code, Diagnostic, Result, Span, limits};
use crate::syntax::tree::{self, DataSource, Declaration, Restriction, Word};

/// Checking a `let` evaluates those that it uses, so a long chain is left until it is used.
const MOST_CHECKED_BINDINGS: usize = 200;

/// Checking a constraint or an absent cell goes over all those before it, so past this many the
/// next command does it once for all.
const MOST_CHECKED_AT_ONCE: usize = 100;

pub(super) fn invalid(message: impl Into<String>, word: &Word) -> Diagnostic {
    Diagnostic::new(Code::Invalid, message).at(&word.span)
}

fn check_name(name: &Word) -> Result<()> {
    let rest = ["mu", "μ", "µ"]
        .iter()
        .find_map(|mu| name.text.strip_prefix(mu));
    match rest {
        Some("") => Err(
            invalid(format!("`{}` stands for the cell means", name.text), name)
                .with_help("choose another name"),
        ),
        _ => Ok(()),
    }
}

/// `listed` is the count of levels that the other factors list.
fn declared_levels(levels: &[tree::Level], listed: usize) -> Result<Arc<[Label]>> {
    let labels = labels(levels)?;
    limits::LISTED_LEVELS.check(listed + labels.len())?;
    let mut seen = foldhash::HashSet::with_capacity_and_hasher(labels.len(), Default::default());
    if let Some((label, span)) = labels.iter().find(|(label, _)| !seen.insert(label)) {
        let error = Diagnostic::new(
            Code::Invalid,
            format!("the level {} is listed twice", label.written()),
        );
        return Err(error
            .at(span)
            .with_help("list each level once; numbers with the same value are the same level"));
    }
    Ok(labels.into_iter().map(|(label, _)| label).collect())
}

fn declared_variable(variable: &tree::Variable) -> Result<Rc<Variable>> {
    let name = &variable.name;

    Ok(Rc::new(match &variable.formula {
        None => Variable {
            formula: Formula::Column(name.text.clone()),
            written: name.text.clone(),
            span: name.span.clone(),
        },
        Some(formula) => Variable {
            formula: data_request::formula(formula)?,
            written: formula.span.one_line(),
            span: name.span.to(&formula.span),
        },
    }))
}

impl Resolver {
    pub(crate) fn declare(
        &mut self,
        declaration: &Declaration,
        span: &Span,
        folder: &Path,
    ) -> Result<()> {
        match declaration {
            Declaration::Factors(factors) => {
                factors.iter().try_for_each(|factor| self.factor(factor))?
            }
            Declaration::Responses(variables) => variables
                .iter()
                .try_for_each(|variable| self.variable(variable, true))?,
            Declaration::Covariates(variables) => variables
                .iter()
                .try_for_each(|variable| self.variable(variable, false))?,
            Declaration::Data(data) => {
                let path = if let DataSource::File(word) = &data.source {
                    Some(self.locate(folder, &word.text))
                } else {
                    None
                };
                (self.state.data, self.state.within_is_newer) = (
                    Some(Rc::new(Data {
                        tree: data.clone(),
                        path,
                    })),
                    false,
                );
                self.state.earlier_against.clear();
            }
            Declaration::Within { df, ss } => {
                let responses = self.state.responses.keys().cloned().collect();
                self.state.within = Some(Rc::new(StatedWithin {
                    within: within(df, ss)?,
                    span: span.clone(),
                    responses,
                }));
                self.state.within_is_newer = true;
            }
            Declaration::Absent(cells) => return self.absent(cells, span),
            Declaration::Model(terms) => {
                model_effects(&self.schema()?, Some(terms))?;
                (self.state.model, self.state.model_version) = (
                    Some(Rc::new((span.clone(), terms.clone()))),
                    Version::default(),
                );
                return Ok(());
            }
            Declaration::Constraint(name, restriction) => {
                return self.constraint(name.as_ref(), restriction, span);
            }
            Declaration::Drop(names) => return names.iter().try_for_each(|name| self.drop(name)),
            Declaration::Let(name, expression) => return self.binding(name, expression),
            Declaration::Set(name, value) => return self.set(name, value),
            Declaration::Include(_) => return Ok(()),
            Declaration::Label(name, text) => return self.label(name, text),
            Declaration::Random(terms) => return self.stated_terms(terms, true),
            Declaration::Fixed(terms) => return self.stated_terms(terms, false),
            Declaration::Repeated(repeated) => return self.repeated(repeated, span),
            Declaration::VarianceBy(term) => return self.variance_by(term, span),
            Declaration::Weight(weight) => {
                self.state.weight = Some((weight.name.text.clone(), declared_variable(weight)?))
            }
        }
        self.state.layout_version = Version::default();
        Ok(())
    }

    /// Frees a name from the kinds of variable other than the one at `kept`.
    fn claim(&mut self, name: &Word, kept: usize) -> Result<()> {
        check_name(name)?;
        let state = &mut self.state;
        state
            .factors
            .retain(|other, _| kept == 0 || *other != name.text);
        state
            .responses
            .retain(|other, _| kept == 1 || *other != name.text);
        state
            .covariates
            .retain(|other, _| kept == 2 || *other != name.text);
        Ok(())
    }

    fn factor(&mut self, factor: &tree::Factor) -> Result<()> {
        let name = &factor.name;
        let others = self
            .state
            .factors
            .values()
            .filter(|other| other.name.text != name.text);
        let listed = others
            .filter_map(|other| other.levels.as_ref())
            .map(|levels| levels.len())
            .sum();
        let levels = factor
            .levels
            .as_deref()
            .map(|levels| declared_levels(levels, listed))
            .transpose()?;
        limits::FACTORS
            .check(
                self.state.factors.len()
                    + usize::from(!self.state.factors.contains_key(&name.text)),
            )
            .map_err(|e| e.at(&name.span))?;
        self.claim(name, 0)?;
        let heading = factor.heading.as_ref().unwrap_or(name).text.clone();
        self.state.factors.insert(
            name.text.clone(),
            Rc::new(Factor {
                name: name.clone(),
                heading,
                is_row_number: factor.is_row_number,
                parents: factor.parents.clone(),
                levels,
            }),
        );
        Ok(())
    }

    fn variable(&mut self, variable: &tree::Variable, is_response: bool) -> Result<()> {
        let (name, declared) = (&variable.name, declared_variable(variable)?);
        self.claim(name, if is_response { 1 } else { 2 })?;

        let kind = if is_response {
            &mut self.state.responses
        } else {
            &mut self.state.covariates
        };
        kind.insert(name.text.clone(), declared);
        limits::VARIABLES
            .check(self.state.responses.len() + self.state.covariates.len())
            .map_err(|error| error.at(&name.span))
    }

    fn absent(&mut self, cells: &[tree::Subscripts], span: &Span) -> Result<()> {
        self.state.absent.extend(cells.iter().cloned().map(Rc::new));
        self.state.layout_version = Version::default();
        if self.state.absent.len() - cells.len() >= MOST_CHECKED_AT_ONCE {
            return Ok(());
        }
        let fault = self
            .early_design()
            .err()
            .filter(|error| error.lies_in(span));
        if fault.is_some() {
            self.state
                .absent
                .truncate(self.state.absent.len() - cells.len());
            self.state.layout_version = Version::default();
        }
        fault.map_or(Ok(()), Err)
    }

    fn constraint(
        &mut self,
        name: Option<&Word>,
        restriction: &Restriction,
        span: &Span,
    ) -> Result<()> {
        match restriction {
            Restriction::Without(terms) => terms
                .iter()
                .try_for_each(|term| effect(&self.schema()?, term).map(drop))?,
            Restriction::Equations(groups) => {
                if let Ok(Some(design)) = self.early_design() {
                    Lowering::equal(&design, &self.state.bindings)
                        .equations(groups, self.state.scope())?;
                }
            }
        }
        let before = (self.state.constraints.clone(), self.state.model_version);
        let name = name.map(|name| name.text.clone());
        let constraint = Rc::new(Constraint {
            name: name.clone(),
            restriction: restriction.clone(),
            span: span.clone(),
            scope: self.state.scope(),
        });
        self.state
            .constraints
            .retain(|other| name.is_none() || other.name != name);
        self.state.constraints.push(constraint.clone());
        self.state.model_version = Version::default();
        // A contradiction is best reported here, but not at the price of reading the data early.
        let equations = self
            .state
            .constraints
            .iter()
            .any(|other| matches!(other.restriction, Restriction::Equations(_)));
        if equations
            && self.state.constraints.len() <= MOST_CHECKED_AT_ONCE
            && self.cache.summary().is_some()
            && let Some(error) = self
                .experiment()
                .err()
                .filter(|error| error.is(Code::Inconsistent))
        {
            (self.state.constraints, self.state.model_version) = before;
            return Err(error);
        }
        self.state
            .named_constraints
            .extend(name.map(|name| (name, constraint)));
        Ok(())
    }

    fn binding(&mut self, name: &Word, expression: &tree::Expression) -> Result<()> {
        check_name(name)?;
        if name.text.strip_prefix("mu").is_some_and(|rest| {
            rest.bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'.')
        }) {
            return Err(
                invalid(format!("`{}` already names a cell mean", name.text), name)
                    .with_help("choose another name"),
            );
        }
        if let (true, Ok(Some(design))) = (
            self.state.scope() < MOST_CHECKED_BINDINGS,
            self.early_design(),
        ) {
            Lowering::equal(&design, &self.state.bindings)
                .function(expression, self.state.scope())?;
        }
        self.state
            .bindings
            .bind(&name.text, Some(Rc::new(expression.clone())));
        Ok(())
    }
}
