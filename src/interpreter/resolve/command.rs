//! A command's tree to its plan.

use std::path::Path;
use std::rc::Rc;

use super::Resolver;
use super::lower::{Lowering, effect};
use super::margins::{by_effect, comparison, means};
use super::modifiers::Options;
use super::state::NamedTest;
use crate::analysis::Question;
use crate::analysis::reduction::ReductionTerms;
use crate::design::{Design, Effect, Term};
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::Experiment;
use crate::interpreter::plan::{Action, Command, Estimate, PlannedCommand, Subject, Test};
use crate::results::Outcome;
use crate::results::facts::Note;
use crate::syntax::tree::{self, Modifier, Statement};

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

            Ok(PlannedCommand {
                command: self.lowered(statement, command, &options, &question, folder)?,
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

        Ok(match command {
            tree::Command::Test(test) => Command::Test(self.test(test, options, question)?),
            tree::Command::ExplainTest(test) => Command::ExplainTest {
                test: self.test(test, options, question)?,
                whole: statement
                    .span
                    .text()
                    .trim_start_matches("explain")
                    .trim_start()
                    .to_owned(),
                repeated,
            },
            tree::Command::Estimate(estimate) => {
                Command::Estimate(self.estimate(estimate, question)?)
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
            _ => {
                return Err(Diagnostic::new(
                    Code::Invalid,
                    "this command is not available yet",
                ));
            }
        })
    }

    fn test(&self, test: &tree::Test, options: &Options, question: &Question) -> Result<Test> {
        let design = question.design();
        let subject = match &test.subject {
            tree::Subject::Term(term) => {
                let effect = effect(design, term)?;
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

    fn estimate(&self, estimate: &tree::Estimate, question: &Question) -> Result<Estimate> {
        let lowering = Lowering::weighted(&question.averager, &self.state.bindings);
        let (name, span) = (
            estimate.name.as_ref().map(|name| name.text.clone()),
            &estimate.function.span,
        );

        Ok(Estimate {
            label: name
                .clone()
                .unwrap_or_else(|| clipped(&span.one_line(), 60)),
            name,
            function: lowering.function(&estimate.function, self.state.scope())?,
            span: span.clone(),
        })
    }
}
