//! Commands: each is lowered to an question, and handed to one analysis.

mod expect;
mod fixes;
mod hypotheses;
mod modifiers;
mod plan;
mod views;

use std::path::Path;
use std::rc::Rc;

pub use modifiers::{Options, allowed};

use super::lower::{effect, level};
use super::run::Step;
use super::session::{Mode, Session};
use crate::analysis::estimates::{self, Adjustment, Comparison};
use crate::analysis::{Question, inspection, strata, tables};
use crate::data::Label;
use crate::design::{Effect, Term, is_subset};
use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::results::{Comparisons, Estimates, Outcome};
use crate::syntax::tree::{self, Command, Modifier, Statement};

/// A command that is ready to run.
pub struct Call<'a> {
    pub statement: &'a Statement,
    pub options: &'a Options<'a>,
    pub question: &'a Question,
    pub folder: &'a Path,
}

/// The name under which `expect` finds a command's result, if it is written.
fn title(command: &Command) -> Option<&str> {
    match command {
        Command::Test(tree::Test {
            name: Some(name), ..
        })
        | Command::Estimate(tree::Estimate {
            name: Some(name), ..
        }) => Some(&name.text),
        Command::Test(tree::Test {
            subject: tree::Subject::Term(term),
            ..
        }) => Some(term.span.text()),
        _ => None,
    }
}

fn latest_kind(command: &Command) -> Option<&'static str> {
    Some(match command {
        Command::Test(_) => "test",
        Command::Estimate(..) => "estimate",
        Command::Anova => "anova",
        Command::Reduction { .. } => "R",
        Command::Means(_) => "means",
        Command::Compare(_) => "compare",
        Command::Effects => "effects",
        Command::Impute => "impute",
        Command::Diagnose => "diagnose",
        Command::Show(tree::Show::Design) => "design",
        _ => return None,
    })
}

impl Session {
    /// Fills in the step. An error is returned only if a declaration is at fault, which ends the run.
    pub(crate) fn command(
        &mut self,
        statement: &Statement,
        command: &Command,
        modifiers: &[Modifier],
        folder: &Path,
        step: &mut Step,
    ) -> Result<bool> {
        if let Command::Expect {
            target,
            comparator,
            value,
        } = command
        {
            self.expect(target, comparator, value, step);
            return Ok(true);
        }
        let model = self.model();
        step.diagnostics.append(&mut self.cache.warnings);
        let model = model?;
        let outcome = Options::read(command, modifiers).and_then(|options| {
            let question = self.question(&model, &options)?;
            let call = Call {
                statement,
                options: &options,
                question: &question,
                folder,
            };
            if let Command::Test(test) = command {
                self.remember(test, modifiers, &question);
            }
            if self.mode == Mode::Record {
                return self.record(command, &call).map(|()| Outcome::Error);
            }
            let value = self.evaluate(command, &call)?;
            step.target = options
                .to
                .map(|word| folder.join(&word.text))
                .filter(|_| self.mode == Mode::Run);
            let shown =
                |warning: &Diagnostic| self.mode != Mode::Check || !warning.is(Code::ZeroError);
            step.diagnostics.extend(
                question
                    .warnings
                    .take()
                    .into_iter()
                    .filter(shown)
                    .map(|warning| warning.at(&statement.span)),
            );
            Ok(value)
        });
        let value = Rc::new(outcome.unwrap_or_else(|error| {
            step.diagnostics.push(error.at(&statement.span));
            Outcome::Error
        }));
        let own = if let Outcome::Test(table) = &*value {
            table.name.as_deref()
        } else {
            None
        };
        self.state.results.extend(
            title(command)
                .into_iter()
                .chain(own)
                .map(|name| (name.to_owned(), value.clone())),
        );
        self.state
            .latest
            .extend(latest_kind(command).map(|kind| (kind, value.clone())));
        step.value = if self.mode == Mode::Check {
            plan::blind(&value, self.state.data.is_some()).map(Rc::new)
        } else {
            Some(value)
        };
        Ok(true)
    }

    fn evaluate(&self, command: &Command, call: &Call) -> Result<Outcome> {
        let question = call.question;
        Ok(match command {
            Command::Test(test) => Outcome::Test(self.test(test, call)?),
            Command::ExplainTest(test) => Outcome::Explain(self.explain_test(test, call)?),
            Command::Estimate(tree::Estimate {
                name,
                function: expression,
                ..
            }) => Outcome::Estimate(self.estimate(name.as_ref(), expression, call)?),
            Command::Anova => Outcome::Anova(tables::anova(question, call.options.kind()?)?),
            Command::ExplainAnova => Outcome::Explain(tables::explain_anova(
                question,
                call.options.kind()?,
                &call.options.repeated,
            )?),
            Command::Reduction {
                restricted,
                added,
                after,
            } => Outcome::Reduction(tables::reduction(
                question,
                *restricted,
                &literal(question, added)?,
                &literal(question, after)?,
            )?),
            Command::Means(term) => Outcome::Means(means(term, call)?.1),
            Command::Compare(term) => Outcome::Compare(compare(term, call)?),
            Command::Effects => {
                strata::warn_of_factors(question, question.given.factors());
                Outcome::Effects(estimates::effects(question)?)
            }
            Command::Impute => Outcome::Impute(
                estimates::impute(question).map_err(|error| self.with_fixes(error, &[], call))?,
            ),
            Command::Diagnose => {
                let rows = if self.mode == Mode::Run {
                    self.rows()?
                } else {
                    None
                };
                Outcome::Diagnose(inspection::diagnose(question, rows.as_ref())?)
            }
            Command::Show(show) => self.show(show, call)?,
            Command::Plot(plot) => Outcome::Plot(self.plot(plot, call)?),
            Command::Expect { .. } => Outcome::Error,
            _ => {
                return Err(Diagnostic::new(
                    Code::Invalid,
                    "this command is not available yet",
                ));
            }
        })
    }
}

/// The terms of a reduction, where `mu` is the general mean.
fn literal(question: &Question, terms: &[tree::Term]) -> Result<Vec<Effect>> {
    let one = |term: &tree::Term| match term.span.text() {
        "mu" | "μ" | "µ" => Ok(Effect {
            term: Term::MEAN,
            name: "mu".into(),
            order: Vec::new(),
        }),
        _ => effect(question.design(), term),
    };
    terms.iter().map(one).collect()
}

/// The term after `by`, which must leave something of the main term to vary.
fn by_effect(own: &Effect, call: &Call) -> Result<Option<Effect>> {
    let (design, Some(term)) = (call.question.design(), call.options.by) else {
        return Ok(None);
    };
    let by = effect(design, term)?;
    let fault = |message: String| Err(Diagnostic::new(Code::Invalid, message).at(&term.span));
    if let Some(covariate) = by.term.covariate {
        return fault(format!(
            "`by` takes factors, and {0} is a covariate; to choose its value, write: at {0} = 10",
            design.covariates[covariate]
        ));
    }
    if design.leaves(own.term.factors) & by.term.factors != 0 {
        return fault(format!(
            "{} does not vary within a level of {}",
            own.name, by.name
        ));
    }
    Ok(Some(by))
}

/// The factors in the order of the rows, and the means.
fn means(term: &tree::Term, call: &Call) -> Result<(Vec<usize>, Estimates)> {
    let own = effect(call.question.design(), term)?;
    let mut order = by_effect(&own, call)?
        .map(|by| by.order)
        .unwrap_or_default();
    order.extend(
        own.order
            .iter()
            .filter(|factor| !order.contains(factor))
            .collect::<Vec<_>>(),
    );
    estimates::means(call.question, &own, &order).map(|means| (order, means))
}

fn compare(term: &tree::Term, call: &Call) -> Result<Comparisons> {
    let (design, options) = (call.question.design(), call.options);
    let own = effect(design, term)?;
    let by = by_effect(&own, call)?;
    if own.order.is_empty() {
        return Err(Diagnostic::new(
            Code::Invalid,
            format!("{} has no levels to compare", own.name),
        )
        .at(&term.span)
        .with_help(format!("for its slope:\nestimate slope({})", own.name)));
    }
    let sliced = by.as_ref().map_or(0, |by| by.term.factors);
    let compared: Vec<usize> = own
        .order
        .iter()
        .copied()
        .filter(|&factor| !is_subset(1 << factor, sliced))
        .collect();
    let control = options
        .versus
        .map(|(words, span)| control(call, &compared, words).map_err(|error| error.at(span)))
        .transpose()?;
    let adjustment = options.adjustment.unwrap_or(if control.is_some() {
        Adjustment::Dunnett
    } else {
        Adjustment::Tukey
    });
    if adjustment == Adjustment::Dunnett && control.is_none() {
        let first = design.labels[compared[0]][0].written();
        return Err(Diagnostic::new(
            Code::Invalid,
            "Dunnett's method compares each level with a control",
        )
        .with_help(format!("name the control, as in: vs {first}")));
    }
    estimates::compare(
        call.question,
        &Comparison {
            effect: &own,
            by: by.as_ref(),
            control,
            adjustment,
        },
    )
}

/// The control's levels. A nested level with a label of its own needs no parents.
fn control(call: &Call, compared: &[usize], words: &[tree::Word]) -> Result<Vec<u32>> {
    let (design, all) = (
        call.question.design(),
        crate::design::set_of(compared.iter().copied()),
    );
    let leaves: Vec<usize> = compared
        .iter()
        .copied()
        .filter(|&factor| design.leaves(all) >> factor & 1 == 1)
        .collect();
    let named = if words.len() == leaves.len() {
        &leaves
    } else {
        compared
    };
    let miscounted = || {
        let names = compared
            .iter()
            .map(|&factor| design.factors[factor].as_str());
        Diagnostic::new(
            Code::Subscript,
            format!("the control needs {}", count(compared.len(), "label")),
        )
        .with_help(format!(
            "give its levels of {}, in square brackets",
            list(names, 8)
        ))
    };
    if words.len() != named.len() {
        return Err(miscounted());
    }
    let levels = named
        .iter()
        .zip(words)
        .map(|(&factor, word)| level(design, factor, &Label::new(&word.text), &word.span))
        .collect::<Result<Vec<_>>>()?;
    let mut cells = design.combinations(compared)?;
    cells.retain(|cell| {
        named
            .iter()
            .zip(&levels)
            .all(|(&factor, &level)| cell[factor] == level)
    });
    match cells.len() {
        0 => Err(
            Diagnostic::new(Code::AbsentCell, "this control does not exist")
                .with_help("choose a combination that is not absent"),
        ),
        1 => Ok(cells.swap_remove(0)),
        _ => Err(miscounted()),
    }
}
