//! A command's tree to its plan.

use std::path::Path;
use std::rc::Rc;

use super::Resolver;
use super::lower::{Lowering, effect};
use super::margins::{by_effect, comparison, means, trend};
use super::modifiers::Options;
use super::random_terms::{needs_fixed_term, needs_single_error, predicted_term};
use super::state::NamedTest;
use crate::analysis::Question;
use crate::analysis::reduction::ReductionTerms;
use crate::design::{Design, Effect, Term};
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::Experiment;
use crate::interpreter::plan::{Action, Command, Estimate, PlannedCommand, Powered, Subject, Test};
use crate::results::Outcome;
use crate::results::facts::{Adjustment, Note};
use crate::syntax::tree::{self, Modifier, Statement};

/// The power that is aimed at, unless `target` names another.
const USUAL_POWER: f64 = 0.8;

/// The terms of a reduction, where `mu` is the general mean.
fn literal_terms(design: &Design, terms: &[tree::Term]) -> Result<Vec<Effect>> {
    let one = |term: &tree::Term| match term.span.text() {
        "mu" | "μ" | "µ" => Ok(Effect {
            term: Term::MEAN,
            name: "mu".into(),
            order: Vec::new(),
        }),
        _ => effect(design, term),
    };
    terms.iter().map(one).collect()
}

/// The name given to a test, or else its term's.
pub fn name_of_test(design: &Design, test: &tree::Test) -> Option<String> {
    match (&test.name, &test.subject) {
        (Some(name), _) => Some(name.text.clone()),
        (None, tree::Subject::Term(term)) => effect(design, term).ok().map(|effect| effect.name),
        (None, tree::Subject::Equations(_)) => None,
    }
}

impl Resolver {
    pub(super) fn command(
        &mut self,
        experiment: &Rc<Experiment>,
        statement: &Statement,
        command: &tree::Command,
        modifiers: &[Modifier],
        folder: &Path,
    ) -> Action {
        let test_name = match command {
            tree::Command::Test(test) => name_of_test(experiment.summaries.design(), test),
            _ => None,
        };
        let result = self.reserve_result(command, test_name.clone());

        let planned = Options::read(command, modifiers).and_then(|options| {
            let question = self.question(experiment, &options)?;
            // A test is kept for `show H` and `given`.
            if let (tree::Command::Test(test), Some(name)) = (command, test_name) {
                let named = NamedTest {
                    subject: test.subject.clone(),
                    modifiers: modifiers.to_vec(),
                    scope: self.state.scope(),
                };
                self.state.tests.insert(name, Rc::new(named));
            }

            let command = self.lowered(statement, command, &options, &question, folder)?;
            let is_new = |term: &&tree::Term| {
                self.state
                    .earlier_against
                    .iter()
                    .all(|known| known.span.text() != term.span.text())
            };
            self.state
                .earlier_against
                .extend(options.against.filter(is_new).cloned());

            Ok(PlannedCommand {
                command,
                setting: self.setting(&question),
                question,
                data: self.cache.request(),
                rows: self.row_source(),
                data_notes: self.cache.notes.drain(..).map(Note::OfData).collect(),
                result: result.clone(),
            })
        });

        match planned {
            Ok(planned) => Action::Command(Box::new(planned)),
            Err(error) => {
                result.get_or_init(|| Rc::new(Outcome::Error));
                Action::FailedCommand(error.at(&statement.span))
            }
        }
    }

    fn lowered(
        &self,
        statement: &Statement,
        command: &tree::Command,
        options: &Options,
        question: &Question,
        folder: &Path,
    ) -> Result<Command> {
        let (design, repeated) = (question.design(), options.repeated.clone());
        let whole = || {
            statement
                .span
                .text()
                .trim_start_matches("explain")
                .trim_start()
                .to_owned()
        };
        let target = options.target.unwrap_or(USUAL_POWER);
        self.check_errors(command, &question.experiment)?;

        Ok(match command {
            tree::Command::Test(test) => Command::Test(self.test(test, options, question)?),
            tree::Command::ExplainTest(test) => Command::ExplainTest {
                test: self.test(test, options, question)?,
                whole: whole(),
                repeated,
            },
            tree::Command::Estimate(estimate) => {
                Command::Estimate(self.estimate(estimate, options, question)?)
            }
            tree::Command::Anova => Command::Anova(options.table_kind()?),
            tree::Command::ExplainAnova => Command::ExplainAnova {
                kind: options.table_kind()?,
                repeated,
            },
            tree::Command::Reduction {
                restricted,
                added,
                after,
            } => Command::Reduction(ReductionTerms {
                is_restricted: *restricted,
                added: literal_terms(design, added)?,
                after: literal_terms(design, after)?,
            }),
            tree::Command::Means(term) => Command::Means(means(design, term, options)?),
            tree::Command::Compare(term) => Command::Compare(comparison(design, term, options)?),
            tree::Command::Effects => Command::Effects,
            tree::Command::Impute => Command::Impute,
            tree::Command::Diagnose => Command::Diagnose,
            tree::Command::Show(show) => Command::Show(self.view(show, options, question)?),
            tree::Command::Plot(plot) => self.plot(plot, options, question, folder)?,
            tree::Command::Trend(term) => Command::Trend(trend(design, term, options)?),
            tree::Command::ExplainTrend(term) => Command::ExplainTrend {
                trend: trend(design, term, options)?,
                whole: whole(),
                repeated,
            },
            tree::Command::PowerAnova => Command::Power {
                of: Powered::Table(options.table_kind()?),
                target,
            },
            tree::Command::PowerTest(test) => Command::Power {
                of: Powered::Test(self.test(test, options, question)?),
                target,
            },
            tree::Command::Variances => Command::Variances,
            tree::Command::Predict(term) => {
                Command::Predict(predicted_term(&question.experiment, term)?)
            }
            tree::Command::Expect { .. } => {
                return Err(Diagnostic::new(
                    Code::Invalid,
                    "`expect` has no result of its own",
                ));
            }
        })
    }

    /// Refuses a command that is not defined with the errors that are declared.
    fn check_errors(&self, command: &tree::Command, experiment: &Experiment) -> Result<()> {
        const KEPT: &str = "`anova` and `means` already allow for the lost plots";

        match command {
            tree::Command::Reduction { .. } => needs_single_error(
                experiment,
                "`R( )`",
                "`anova type 1` and `test ... given` test the same hypotheses, each against its own error",
            ),
            tree::Command::PowerAnova | tree::Command::PowerTest(_) => needs_single_error(
                experiment,
                "`power`",
                "for a test in one stratum, state the means of that stratum's units as `data summary`",
            ),
            tree::Command::Impute => {
                needs_single_error(experiment, "`impute`", KEPT)?;
                match experiment.layout().is_some() || self.state.weight.is_some() {
                    true => Err(Diagnostic::new(
                        Code::Invalid,
                        "`impute` needs a single error, with no weights and no random factor",
                    )
                    .with_help(KEPT)),
                    false => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    fn test(&self, test: &tree::Test, options: &Options, question: &Question) -> Result<Test> {
        let design = question.design();
        let subject = match &test.subject {
            tree::Subject::Term(term) => {
                needs_fixed_term(&question.experiment, term)?;
                let effect = effect(design, term)?;
                if question
                    .against
                    .as_ref()
                    .is_some_and(|against| against.term == effect.term)
                {
                    return Err(Diagnostic::new(
                        Code::Invalid,
                        format!(
                            "{} cannot be its own error: F would be 1, whatever the data",
                            effect.name
                        ),
                    )
                    .at(&term.span)
                    .with_help("leave out `against`, to test it against the residual"));
                }

                Subject::Term {
                    by: by_effect(design, &effect, options)?,
                    effect,
                }
            }
            tree::Subject::Equations(groups) => Subject::Equations {
                equations: Lowering::weighted(&question.averager, &self.state.bindings)
                    .equations(groups, self.state.scope())?,
                span: groups[0].span.to(&groups[groups.len() - 1].span),
                partial: options.partial,
            },
        };

        Ok(Test {
            name: name_of_test(design, test),
            subject,
        })
    }

    fn estimate(
        &self,
        estimate: &tree::Estimate,
        options: &Options,
        question: &Question,
    ) -> Result<Estimate> {
        let adjustment = options.adjustment.unwrap_or(Adjustment::None);
        if matches!(
            adjustment,
            Adjustment::Tukey | Adjustment::Dunnett | Adjustment::Scheffe
        ) {
            return Err(Diagnostic::new(
                Code::Invalid,
                format!(
                    "`adjust {}` is for the differences that `compare` makes",
                    adjustment.name()
                ),
            )
            .with_help("`estimate` takes bonferroni, sidak, holm or fdr"));
        }

        let (name, span) = (
            estimate.name.as_ref().map(|name| name.text.clone()),
            &estimate.function.span,
        );
        let label = name
            .clone()
            .unwrap_or_else(|| clipped(&span.one_line(), 60));
        let lowering = Lowering::weighted(&question.averager, &self.state.bindings);
        let mut functions =
            lowering.functions_for(&estimate.function, &estimate.repeats, self.state.scope())?;
        if estimate.repeats.is_empty() {
            functions[0].0 = label.clone();
        }

        Ok(Estimate {
            name,
            label,
            functions,
            adjustment,
            span: span.clone(),
        })
    }
}
