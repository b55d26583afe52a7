//! Declarations. Each is checked as far as it can be without data that may not be declared yet.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::Resolver;
use super::data_request;
use super::lower::{Lowering, effect, labels, model_effects};
use super::state::{Constraint, Data, Factor, StatedWithin, Variable, Version};
use crate::data::{Formula, Label};
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result, Span, limits};
use crate::inference::Within;
use crate::syntax::tree::{self, DataSource, Declaration, Restriction, Word};

/// Checking a `let` evaluates those that it uses, so a long chain is left until it is used.
const MOST_CHECKED_BINDINGS: usize = 200;

/// Checking a constraint or an absent cell goes over all those before it, so past this many the
/// next command does it once for all.
const MOST_CHECKED_AT_ONCE: usize = 100;

fn invalid(message: impl Into<String>, word: &Word) -> Diagnostic {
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

fn number(word: &Word) -> Result<f64> {
    word.text
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| invalid(format!("{} is too large", word.text), word))
}

fn within(df: &Word, rows: &[Vec<Word>]) -> Result<Within> {
    let fault = |message: &str, word: &Word| Diagnostic::new(Code::Data, message).at(&word.span);
    let count = Some(number(df)?).filter(|df| df.fract() == 0.0 && (1.0..=1e15).contains(df));
    let count = count.ok_or_else(|| {
        fault(
            "the within-cell df must be a whole number of at least 1",
            df,
        )
    })?;
    limits::VARIABLES.check(rows.len())?;
    if let Some(row) = rows.iter().find(|row| row.len() != rows.len()) {
        return Err(fault(
            "the matrix must be square, with a row and a column for each response",
            &row[0],
        )
        .with_help("part its rows with `;`"));
    }
    let values = rows
        .iter()
        .flatten()
        .map(number)
        .collect::<Result<Vec<_>>>()?;
    let sscp = DMatrix::from_row_slice(rows.len(), rows.len(), &values);
    for (row, column) in (0..rows.len()).flat_map(|row| (0..=row).map(move |column| (row, column)))
    {
        let word = &rows[row][column];
        if sscp[(row, column)] != sscp[(column, row)] {
            return Err(fault(
                &format!(
                    "the matrix is not symmetric: this is {}, and its mirror image is {}",
                    word.text, rows[column][row].text
                ),
                word,
            ));
        }
        if row == column && sscp[(row, row)] < 0.0 {
            return Err(fault("a sum of squares cannot be negative", word));
        }
    }
    let scales = sscp.diagonal().map(|square| {
        if square > 0.0 {
            square.sqrt().recip()
        } else {
            1e100
        }
    });
    let correlations = DMatrix::from_fn(rows.len(), rows.len(), |row, column| {
        (sscp[(row, column)] * scales[row] * scales[column]).clamp(-2.0, 2.0)
    });
    if correlations.symmetric_eigenvalues().min() < -1e-12 {
        let last = rows[rows.len() - 1].last().unwrap_or(df);
        let error = Diagnostic::new(
            Code::Data,
            "the matrix is not positive semi-definite, so no data could have given it",
        );
        return Err(error.at(&rows[0][0].span.to(&last.span)).with_help(
            "a sum of products is too large for its sums of squares; check the figures",
        ));
    }
    Ok(Within {
        df: count as u64,
        sscp,
    })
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
            _ => {
                return Err(Diagnostic::new(
                    Code::Invalid,
                    "this statement is not available yet",
                ));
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
        let name = &variable.name;
        let formula = variable.formula.as_ref().map_or_else(
            || Ok(Formula::Column(name.text.clone())),
            data_request::formula,
        )?;
        self.claim(name, if is_response { 1 } else { 2 })?;
        let span = variable
            .formula
            .as_ref()
            .map_or(name.span.clone(), |formula| name.span.to(&formula.span));
        let kind = if is_response {
            &mut self.state.responses
        } else {
            &mut self.state.covariates
        };
        kind.insert(name.text.clone(), Rc::new(Variable { formula, span }));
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

    fn drop(&mut self, word: &Word) -> Result<()> {
        let (state, name) = (&mut self.state, word.text.as_str());
        let count = state.constraints.len();
        state
            .constraints
            .retain(|constraint| constraint.name.as_deref() != Some(name));
        if state.constraints.len() < count {
            state.model_version = Version::default();
        } else if state.factors.shift_remove(name).is_some()
            || state.responses.shift_remove(name).is_some()
            || state.covariates.shift_remove(name).is_some()
        {
            state.layout_version = Version::default();
        } else if state.bindings.find(name, usize::MAX).is_some() {
            state.bindings.bind(name, None);
        } else if state.tests.shift_remove(name).is_none()
            & state.results.shift_remove(name).is_none()
        {
            match name {
                "constraints" => state.constraints.clear(),
                "model" => state.model = None,
                "absent" => (state.absent, state.layout_version) = Default::default(),
                _ => {
                    let error =
                        Diagnostic::new(Code::UnknownName, format!("nothing is called `{name}`"))
                            .at(&word.span);
                    return Err(error.with_helps(suggestions(
                        name,
                        "you can drop",
                        &self.droppable(),
                    )));
                }
            }
            state.model_version = Version::default();
        }
        Ok(())
    }

    pub(crate) fn droppable(&self) -> Vec<&str> {
        let state = &self.state;
        let variables = state
            .factors
            .keys()
            .chain(state.responses.keys())
            .chain(state.covariates.keys())
            .map(String::as_str);
        let constraints = state
            .constraints
            .iter()
            .filter_map(|constraint| constraint.name.as_deref());
        let kinds = [
            ("constraints", !state.constraints.is_empty()),
            ("model", state.model.is_some()),
            ("absent", !state.absent.is_empty()),
        ];
        constraints
            .chain(kinds.into_iter().filter(|kind| kind.1).map(|kind| kind.0))
            .chain(variables)
            .chain(state.bindings.names())
            .collect()
    }

    fn set(&mut self, name: &Word, value: &Word) -> Result<()> {
        match (name.text.as_str(), number(value)?) {
            ("alpha", alpha) if (1e-12..1.0).contains(&alpha) => self.state.alpha = alpha,
            ("alpha", _) => {
                return Err(invalid("alpha must lie between 1e-12 and 1", value)
                    .with_help("for 99% intervals:\nset alpha 0.01"));
            }
            ("digits", digits) if digits.fract() == 0.0 && (1.0..=17.0).contains(&digits) => {
                self.state.presentation.digits = (digits as usize).min(15)
            }
            ("digits", _) => {
                return Err(invalid("digits must be a whole number from 1 to 17", value)
                    .with_help("`--format json` and `--format csv` keep every digit"));
            }
            (other, _) => {
                let error =
                    Diagnostic::new(Code::UnknownName, format!("there is no setting `{other}`"))
                        .at(&name.span);
                return Err(error.with_helps(suggestions(
                    other,
                    "the settings are",
                    &["alpha", "digits"],
                )));
            }
        }
        Ok(())
    }
}
