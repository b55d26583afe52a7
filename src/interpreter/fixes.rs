//! Fixes for what is not estimable. Each is resolved and evaluated before it is offered.

use std::path::Path;
use std::rc::Rc;

use super::evaluate::{Failure, evaluate};
use super::plan::{Action, Command, PlannedCommand, Subject, Test};
use super::resolve::Resolver;
use crate::analysis::test::whole_hypothesis;
use crate::design::{Effect, Term};
use crate::diagnostic::words::joined;
use crate::diagnostic::{Diagnostic, Source};
use crate::model::estimability::{Gap, gap_texts, undeclared_nesting};
use crate::model::{LinearFunction, Weighting, over_shared_levels};
use crate::results::Outcome;
use crate::syntax::Dialect;
use crate::syntax::tree::{ModifierKind, Statement, StatementKind};

/// A longer `absent` line would not be pasted.
const MOST_ABSENT: usize = 60;
/// With more filled cells than this, trying the fixes would keep the user waiting.
const MOST_FILLED: usize = 100_000;
/// A longer statement is not repeated in a hint.
const MOST_SHOWN: usize = 400;

/// A statement that failed, and the declarations under which it did.
struct Trial<'a> {
    resolver: &'a Resolver,
    statement: &'a Statement,
    planned: &'a PlannedCommand,
}

impl Trial<'_> {
    fn text(&self) -> &str {
        self.statement.span.text()
    }

    /// Whether these lines run without an error.
    fn works(&self, lines: &str) -> bool {
        let mut resolver = self.resolver.clone();
        let script =
            resolver.script_of_text(&Source::new("", lines), Path::new(""), Dialect::Interactive);

        resolver.walk(
            &script,
            &mut |planned, _| match planned.map(|planned| planned.action) {
                Ok(Action::Command(command)) if command.can_be_blind() => {
                    evaluate(&command.blind()).is_ok()
                }
                Ok(Action::Command(command)) => evaluate(&command).is_ok(),
                Ok(Action::Declaration) => true,
                _ => false,
            },
        )
    }

    /// The hint for a statement to use in its place, if that works.
    fn instead(&self, condition: &str, statement: &str) -> Option<String> {
        let help = match statement
            .strip_prefix(self.text())
            .filter(|_| statement.len() > MOST_SHOWN)
        {
            Some(added) => format!("{condition}, by adding:{added}"),
            None => format!("{condition}:\n{statement}"),
        };
        self.works(statement).then_some(help)
    }

    /// The hint for a declaration to put before it, if that works.
    fn after(&self, condition: &str, declaration: &str) -> Option<String> {
        self.works(&format!("{declaration}\n{}", self.text()))
            .then(|| format!("{condition}:\n{declaration}"))
    }

    /// The statement's start, up to its functions; those; and whether they are equations.
    fn functions(&self) -> Option<(String, Vec<LinearFunction>, bool)> {
        let named = |keyword: &str, name: Option<&String>| {
            let name = name.filter(|name| {
                name.chars()
                    .all(|character| character.is_alphanumeric() || character == '_')
            });
            format!(
                "{keyword} {}",
                name.map_or(String::new(), |name| format!("{name}: "))
            )
        };

        match &self.planned.command {
            Command::Test(Test {
                name,
                subject: Subject::Equations { equations, .. },
            }) => Some((
                named("test", name.as_ref()),
                equations
                    .iter()
                    .map(|equation| equation.function.clone())
                    .collect(),
                true,
            )),
            Command::Test(Test {
                name,
                subject: Subject::Term { effect, by: None },
            }) => {
                let is_short =
                    self.planned.question.design().count(effect.term.factors) <= MOST_ABSENT as f64;
                let equations = is_short
                    .then(|| whole_hypothesis(&self.planned.question, effect.term, None).ok())??;
                Some((named("test", name.as_ref()), equations, true))
            }
            Command::Estimate(estimate) if estimate.functions.len() == 1 => Some((
                named("estimate", estimate.name.as_ref()),
                vec![estimate.functions[0].1.clone()],
                false,
            )),
            _ => None,
        }
    }

    /// The same comparison, over those levels of an averaged factor at which all its means have data.
    fn shared_levels(&self) -> Option<String> {
        let (design, StatementKind::Command(_, modifiers)) =
            (self.planned.question.design(), &self.statement.kind)
        else {
            return None;
        };
        let (start, functions, are_equations) = self
            .functions()
            .filter(|found| found.1.len() <= MOST_ABSENT)?;
        let (factor, shared) = over_shared_levels(design, &functions)?;

        let mut body = shared
            .iter()
            .map(|function| function.in_averages(design))
            .collect::<Vec<_>>()
            .join(", ");
        if !are_equations {
            let [left, right] = body.split(" = ").collect::<Vec<_>>()[..] else {
                return None;
            };
            body = if right.contains(" + ") || right.contains(" - ") || right.starts_with('-') {
                format!("{left} - ({right})")
            } else {
                format!("{left} - {right}")
            };
        }

        let kept = modifiers.iter().filter(|modifier| {
            !matches!(
                modifier.kind,
                ModifierKind::Using(_) | ModifierKind::Partial
            )
        });
        let statement = kept.fold(start + &body, |text, modifier| {
            format!("{text} {}", modifier.span.one_line())
        });
        (statement.len() <= MOST_SHOWN).then(|| {
            self.instead(
                &format!(
                    "compare them over the levels of {} that they share",
                    design.factors[factor]
                ),
                &statement,
            )
        })?
    }

    fn modified_means(&self, gaps: &[Gap]) -> Option<String> {
        let StatementKind::Command(_, modifiers) = &self.statement.kind else {
            return None;
        };
        if self.planned.question.weighting != Weighting::Equal || gaps.is_empty() {
            return None;
        }

        let using = modifiers
            .iter()
            .find(|modifier| matches!(modifier.kind, ModifierKind::Using(_)));
        let plain = using.map_or(self.text().to_owned(), |using| {
            self.text().replace(using.span.text(), "")
        });
        let those = if gaps.len() == 1 {
            "that combination exists but was"
        } else {
            "those combinations exist but were"
        };
        self.instead(
            &format!("if {those} not observed, average the observed cells"),
            &format!("{} using modified", plain.trim_end()),
        )
    }

    fn absent_cells(&self, gaps: &[Gap]) -> Option<String> {
        if !(1..=MOST_ABSENT).contains(&gaps.len()) {
            return None;
        }

        let cells = gap_texts(self.planned.question.design(), gaps).join(", ");
        let they = if gaps.len() == 1 { "it" } else { "they" };
        self.after(
            &format!("if {they} cannot exist, say so"),
            &format!("absent {cells}"),
        )
    }

    /// The fewest interactions to give up for the statement to work.
    fn no_interaction(&self) -> Option<String> {
        let (design, effects) = (
            self.planned.question.design(),
            &self.planned.question.given.effects,
        );
        let order = |term: Term| design.leaves(term.factors).count_ones();
        let interactions = || {
            effects
                .iter()
                .filter(|effect| effect.term.covariate.is_none() && order(effect.term) > 1)
        };

        let gapped =
            || interactions().filter(|effect| design.empty_count(effect.term.factors) > 0.0);
        let is_least = |effect: &&Effect| {
            !gapped().any(|other| other.term != effect.term && effect.term.contains(other.term))
        };
        let singles = interactions().rev().take(8).map(|effect| vec![effect]);
        let sets = [
            gapped().filter(is_least).collect(),
            interactions()
                .filter(|effect| order(effect.term) == 2)
                .collect(),
        ];

        singles
            .chain(sets)
            .filter(|set| (1..=10).contains(&set.len()))
            .find_map(|set| {
                let names: Vec<String> = set.iter().map(|effect| effect.name.clone()).collect();
                let condition = match set.as_slice() {
                    [only] if only.term.factors.count_ones() == 2 => {
                        format!("if {} do not interact", only.name.replace('*', " and "))
                    }
                    _ => format!("if there is no {} interaction", joined(names.clone(), "or")),
                };
                self.after(
                    &condition,
                    &format!("constraint no {}", names.join(", no ")),
                )
            })
    }

    fn testable_part(&self) -> Option<String> {
        let (Command::Test(test) | Command::ExplainTest { test, .. }) = &self.planned.command
        else {
            return None;
        };
        let Test {
            subject: Subject::Equations { partial: false, .. },
            ..
        } = test
        else {
            return None;
        };

        self.instead(
            "or test the part that the data can speak to",
            &format!("{} partial", self.text()),
        )
    }

    /// The failure's error, with each fix that works.
    fn error(&self, failure: Failure) -> Diagnostic {
        let (design, error) = (self.planned.question.design(), failure.error);
        let Some(gaps) = failure
            .gaps
            .filter(|_| design.filled.count() <= MOST_FILLED)
        else {
            return error.with_helps(failure.last_help);
        };

        let fixes = [
            self.shared_levels(),
            self.modified_means(&gaps),
            self.absent_cells(&gaps),
            self.no_interaction(),
            self.testable_part(),
        ];
        let has_no_help = fixes.iter().all(Option::is_none) && error.help().is_empty();
        error
            .with_helps(undeclared_nesting(design).map(|nesting| nesting.help()))
            .with_helps(fixes.into_iter().flatten())
            .with_helps(has_no_help.then(|| "`show design` shows which cells have data".to_owned()))
            .with_helps(failure.last_help)
    }
}

/// Evaluates a command and leaves its result for `expect`. Gives the result with its warnings, or
/// with its error and the fixes for that.
pub fn outcome_with_fixes(
    resolver: &Resolver,
    statement: &Statement,
    planned: &PlannedCommand,
) -> (Rc<Outcome>, Vec<Diagnostic>) {
    let (outcome, diagnostics) = match evaluate(planned) {
        Ok(outcome) => (
            outcome,
            planned
                .question
                .take_warnings()
                .into_iter()
                .map(Diagnostic::from)
                .collect(),
        ),
        Err(failure) => (
            Outcome::Error,
            vec![
                Trial {
                    resolver,
                    statement,
                    planned,
                }
                .error(failure),
            ],
        ),
    };

    let placed = diagnostics
        .into_iter()
        .map(|diagnostic| resolver.with_whole_offers(diagnostic.at(&statement.span)));
    (
        planned.result.get_or_init(|| Rc::new(outcome)).clone(),
        placed.collect(),
    )
}
