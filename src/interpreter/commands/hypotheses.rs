//! `test`, `explain test` and `estimate`.

use std::rc::Rc;

use super::{Call, Options, by_effect};
use crate::analysis::engine::{LinearFunction, Weighting};
use crate::analysis::tables::{self, Tested};
use crate::analysis::{Question, estimates, strata};
use crate::design::Effect;
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::interpreter::Session;
use crate::interpreter::lower::{Lowering, effect};
use crate::interpreter::state::NamedTest;
use crate::results::{Estimates, Explanation, Table};
use crate::syntax::tree::{Expression, Group, Modifier, Subject, Test, Word};

/// The source of a row of equations that have no name.
const UNNAMED: &str = "H";

fn nothing_to_test(question: &Question, what: &str) -> Diagnostic {
    let (model, error) = (
        &question.given,
        Diagnostic::new(
            Code::NothingToTest,
            format!("there is nothing to test: {what}"),
        ),
    );
    match model.constraints.as_slice() {
        [] => error.with_help(format!(
            "the model is {}; to test an effect, it must be in the model",
            model.formula()
        )),
        constraints => error
            .with_help(format!(
                "these are in force: {}",
                clipped(&constraints.join("; "), 200)
            ))
            .with_help("to test a constraint, do so before it is declared, or `drop` it"),
    }
}

impl Session {
    /// Keeps a test under its name, for `show H` and `given`.
    pub(crate) fn remember(&mut self, test: &Test, modifiers: &[Modifier], question: &Question) {
        let name = match (&test.name, &test.subject) {
            (Some(name), _) => Some(name.text.clone()),
            (None, Subject::Term(term)) => effect(question.design(), term)
                .ok()
                .map(|effect| effect.name),
            _ => None,
        };
        let named = NamedTest {
            subject: test.subject.clone(),
            modifiers: modifiers.to_vec(),
            scope: self.state.scope(),
        };
        self.state
            .tests
            .extend(name.map(|name| (name, Rc::new(named))));
    }

    /// All of a test's equations, estimable or not.
    pub(crate) fn whole_hypothesis(
        &self,
        test: &NamedTest,
        question: &Question,
    ) -> Result<Vec<LinearFunction>> {
        match &test.subject {
            Subject::Equations(groups) => {
                let equations = Lowering::weighted(&question.averager, &self.state.bindings)
                    .equations(groups, test.scope)?;
                Ok(equations
                    .into_iter()
                    .map(|equation| equation.function)
                    .collect())
            }
            Subject::Term(term) => {
                let by = Options::of(&test.modifiers)?
                    .by
                    .map(|by| effect(question.design(), by))
                    .transpose()?;
                tables::whole_hypothesis(
                    question,
                    effect(question.design(), term)?.term,
                    by.as_ref(),
                )
            }
        }
    }

    fn equation_rows(&self, groups: &[Group], name: &str, call: &Call) -> Result<Vec<Tested>> {
        let question = call.question;
        let equations = Lowering::weighted(&question.averager, &self.state.bindings)
            .equations(groups, self.state.scope())?;
        let functions: Vec<LinearFunction> = equations
            .iter()
            .map(|equation| equation.function.clone())
            .collect();
        let span = groups[0].span.to(&groups[groups.len() - 1].span);
        let tested =
            tables::test_equations(question, name, &functions).map_err(|error| {
                match error.is(Code::Inconsistent) {
                    true if question.given.constraints.is_empty() => error
                        .with_help(
                            "under the model they contradict one another; check their constants",
                        )
                        .at(&span),
                    true => error
                        .with_help(format!(
                            "they must also satisfy: {}",
                            clipped(&question.given.constraints.join("; "), 200)
                        ))
                        .at(&span),
                    false => error,
                }
            })?;
        if tested.asked == 0 {
            let free = crate::analysis::tables::is_identity(question.design(), &functions);
            let identity = || {
                Diagnostic::new(
                    Code::NothingToTest,
                    "there is nothing to test: these equations hold whatever the means are",
                )
                .with_help("check that the two sides differ")
            };
            return Err(if free {
                identity()
            } else {
                nothing_to_test(question, "the model and its constraints already imply this")
            }
            .at(&span));
        }
        if tested.sum.df == 0 || tested.sum.df < tested.asked && !call.options.partial {
            let vain = call
                .options
                .partial
                .then(|| "`partial` finds no part of it that can be tested".to_owned());
            return Err(self.blame_equations(&equations, call)?.with_helps(vain));
        }
        tables::warn_if_uneven(question, &functions);
        strata::warn_of_functions(question, &functions);
        Ok(vec![tested])
    }

    fn term_rows(&self, own: &Effect, call: &Call) -> Result<Vec<Tested>> {
        let question = call.question;
        let by = by_effect(own, call)?;
        let rows = tables::test_term(question, own, by.as_ref())?;
        strata::warn_of_factors(
            question,
            own.term.factors | by.map_or(0, |by| by.term.factors),
        );
        if rows.iter().all(|row| row.asked == 0) {
            if question.design().nominal_df(own.term)? == 0.0 {
                return Err(Diagnostic::new(
                    Code::NothingToTest,
                    format!(
                        "there is nothing to test: the cells that exist allow no contrast for {}",
                        own.name
                    ),
                )
                .with_help("`show design` shows the levels"));
            }
            return Err(nothing_to_test(
                question,
                &format!(
                    "the model and its constraints already say that there is no {} effect",
                    own.name
                ),
            ));
        }
        if rows.iter().all(|row| row.sum.df == 0) {
            return Err(self.blame_term(own, call)?);
        }
        Ok(rows)
    }

    /// The test's name, its term if it has one, and its rows.
    fn rows_of(
        &self,
        test: &Test,
        call: &Call,
    ) -> Result<(Option<String>, Option<Effect>, Vec<Tested>)> {
        let name = test.name.as_ref().map(|name| name.text.clone());
        Ok(match &test.subject {
            Subject::Equations(groups) => (
                name.clone(),
                None,
                self.equation_rows(groups, name.as_deref().unwrap_or(UNNAMED), call)?,
            ),
            Subject::Term(term) => {
                let own = effect(call.question.design(), term)?;
                (
                    name.or_else(|| Some(own.name.clone())),
                    Some(own.clone()),
                    self.term_rows(&own, call)?,
                )
            }
        })
    }

    pub(crate) fn test(&self, test: &Test, call: &Call) -> Result<Table> {
        let (name, _, rows) = self.rows_of(test, call)?;
        let by = call
            .options
            .by
            .map_or(String::new(), |by| format!(" by {}", by.span.text()));
        let title = name
            .as_ref()
            .map_or("test".into(), |name| format!("test {name}{by}"));
        Ok(Table {
            name,
            title,
            ..tables::table_of(call.question, rows)?
        })
    }

    pub(crate) fn explain_test(&self, test: &Test, call: &Call) -> Result<Explanation> {
        let (name, own, rows) = self.rows_of(test, call)?;
        let whole = call
            .statement
            .span
            .text()
            .trim_start_matches("explain")
            .trim_start();
        tables::explain_tests(
            call.question,
            name.as_deref().unwrap_or(UNNAMED),
            rows,
            own.as_ref(),
            whole,
            &call.options.repeated,
        )
    }

    pub(crate) fn estimate(
        &self,
        name: Option<&Word>,
        expression: &Expression,
        call: &Call,
    ) -> Result<Estimates> {
        let question = call.question;
        let function = Lowering::weighted(&question.averager, &self.state.bindings)
            .function(expression, self.state.scope())?;
        let label = name.map_or_else(
            || clipped(&expression.span.one_line(), 60),
            |name| name.text.clone(),
        );
        let Some(mut estimates) = estimates::estimate(question, &label, &function)? else {
            return Err(self.blame(
                &expression.span,
                &function,
                std::slice::from_ref(&function),
                call,
            )?);
        };
        if question.averager.weighting != Weighting::Equal {
            estimates.notes.push(format!(
                "Averages are {} means.",
                question.averager.weighting.adjective()
            ));
        }
        Ok(Estimates {
            name: name.map(|name| name.text.clone()),
            ..estimates
        })
    }
}
