//! Commands and their modifiers.

use super::builder::{Builder, comparator};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::grammar::{Children, Pair, Rule, is_statement};
use crate::syntax::tree::*;

impl Builder<'_> {
    pub(super) fn command(&self, pair: Pair) -> Result<(Command, Vec<Modifier>)> {
        let (rule, parts) = (pair.as_rule(), Children::of(pair));
        let term = |position| self.term(parts.at(position));

        let command = match rule {
            Rule::explain => {
                return Ok(match self.command(parts.last())? {
                    (Command::Test(test), modifiers) => (Command::ExplainTest(test), modifiers),
                    (Command::Trend(term), modifiers) => (Command::ExplainTrend(term), modifiers),
                    (_, modifiers) => (Command::ExplainAnova, modifiers),
                });
            }
            Rule::power_of => {
                return Ok(match self.command(parts.last())? {
                    (Command::Test(test), modifiers) => (Command::PowerTest(test), modifiers),
                    (_, modifiers) => (Command::PowerAnova, modifiers),
                });
            }
            Rule::trend => Command::Trend(term(1)),
            Rule::variances => Command::Variances,
            Rule::predict => Command::Predict(term(1)),
            Rule::test => Command::Test(self.test(&parts)?),
            Rule::estimate => {
                let position = 1 + usize::from(parts.find(Rule::title).is_some());
                Command::Estimate(self.estimate(&parts, parts.at(position))?)
            }
            Rule::anova => Command::Anova,
            Rule::reduction => self.reduction(&parts),
            Rule::means => Command::Means(term(1)),
            Rule::compare => Command::Compare(term(1)),
            Rule::effects => Command::Effects,
            Rule::impute => Command::Impute,
            Rule::diagnose => Command::Diagnose,
            Rule::show => Command::Show(self.show(&parts)),
            Rule::plot => Command::Plot(self.plot(&parts)),
            _ => self.expect(&parts),
        };

        Ok((command, self.modifiers(&parts)?))
    }

    fn reduction(&self, parts: &Children) -> Command {
        let mut sides = parts
            .all(Rule::terms)
            .map(|side| self.terms(&Children::of(side)));

        Command::Reduction {
            restricted: parts.find(Rule::star).is_some(),
            added: sides.next().unwrap_or_default(),
            after: sides.next().unwrap_or_default(),
        }
    }

    fn show(&self, parts: &Children) -> Show {
        match parts.at(1).as_rule() {
            Rule::kw_design => Show::Design,
            Rule::kw_cells => Show::Cells(self.terms(parts).pop()),
            Rule::kw_W => Show::W,
            Rule::kw_G => Show::G,
            Rule::kw_H => Show::H(self.word(parts.at(2))),
            _ => Show::Covariance(self.term(parts.at(2))),
        }
    }

    fn plot(&self, parts: &Children) -> Plot {
        let term = || self.term(parts.at(2));
        match parts.at(1).as_rule() {
            Rule::kw_means => Plot::Means(term()),
            Rule::kw_compare => Plot::Compare(term()),
            Rule::kw_predict => Plot::Predict(term()),
            Rule::kw_fit => Plot::Fit(term()),
            Rule::kw_residuals => Plot::Residuals,
            _ => Plot::Design,
        }
    }

    fn expect(&self, parts: &Children) -> Command {
        // A target keeps its quotes, since it has parts of its own.
        let span = self.span(&parts.at(1));
        let text = span.text().to_owned();

        Command::Expect {
            target: Word { text, span },
            comparator: comparator(parts.at(2)),
            value: self.word(parts.at(3)),
        }
    }

    pub(super) fn estimate(&self, parts: &Children, function: Pair) -> Result<Estimate> {
        Ok(Estimate {
            name: self.title(parts),
            function: self.expression(function)?,
            repeats: self.repeats(parts),
        })
    }

    fn test(&self, parts: &Children) -> Result<Test> {
        let (name, subject) = (self.title(parts), parts.at(parts.0.len() - 2));
        if subject.as_rule() == Rule::equations {
            return Ok(Test {
                name,
                subject: Subject::Equations(self.equations(subject)?),
            });
        }

        let term = self.term(subject);
        if let Some(name) = &name
            && name.span.end + 1 == term.span.start
        {
            return Err(self.colon_without_space(name, &term));
        }

        let subject = Subject::Term(term);
        Ok(Test { name, subject })
    }

    /// `test A:B` is far more likely R's interaction than a test of B named A.
    fn colon_without_space(&self, name: &Word, term: &Term) -> Diagnostic {
        let (before, after) = self.whole.text().split_at(name.span.end - self.whole.start);
        let with = |sign: &str| format!("{before}{sign}{}", &after[1..]);

        let crossed = with("*");
        let error = if is_statement(&crossed) {
            Diagnostic::new(Code::Syntax, "an interaction is written with `*`")
                .with_help(format!("write:\n{crossed}"))
        } else {
            Diagnostic::new(Code::Syntax, "a space is missing after `:`")
        };

        error
            .with_help(format!("to name a test, leave a space:\n{}", with(": ")))
            .at(&name.span.to(&term.span))
    }

    pub(super) fn modifiers(&self, command: &Children) -> Result<Vec<Modifier>> {
        command
            .all(Rule::modifiers)
            .flat_map(Pair::into_inner)
            .map(|pair| self.modifier(pair))
            .collect()
    }

    fn modifier(&self, pair: Pair) -> Result<Modifier> {
        let (span, parts) = (self.span(&pair), Children::of(pair));
        let word = || self.word(parts.last());

        let kind = match (parts.at(0).as_rule(), parts.last().as_rule()) {
            (Rule::kw_using, _) => ModifierKind::Using(word()),
            (Rule::kw_partial, _) => ModifierKind::Partial,
            (Rule::kw_given, Rule::label) => ModifierKind::GivenName(word()),
            (Rule::kw_given, Rule::removal) => ModifierKind::Given(self.restriction(parts.last())?),
            (Rule::kw_given, _) => ModifierKind::Given(self.restriction(parts.at(2))?),
            (Rule::kw_against, _) => ModifierKind::Against(self.term(parts.last())),
            (Rule::kw_at, _) => {
                let pairs = self
                    .words(&parts, Rule::name)
                    .into_iter()
                    .zip(self.words(&parts, Rule::signed));
                ModifierKind::At(pairs.collect())
            }
            (Rule::kw_on, _) => ModifierKind::On(word()),
            (Rule::kw_by, _) => ModifierKind::By(self.term(parts.last())),
            (Rule::kw_vs, Rule::label) => ModifierKind::Versus(vec![word()]),
            (Rule::kw_vs, _) => {
                let items = Children::of(parts.last());
                ModifierKind::Versus(self.words(&items, Rule::subscript))
            }
            (Rule::kw_adjust, _) => ModifierKind::Adjust(word()),
            (Rule::kw_type, _) => ModifierKind::Type(word()),
            (Rule::kw_together, _) => ModifierKind::Together,
            (Rule::kw_with, _) => {
                let extras = parts.0.iter().skip(1).step_by(2);
                ModifierKind::With(extras.map(|pair| self.word(pair.clone())).collect())
            }
            (Rule::kw_target, _) => ModifierKind::Target(word()),
            _ => ModifierKind::To(word()),
        };

        Ok(Modifier {
            keyword: self.word(parts.at(0)),
            span,
            kind,
        })
    }
}
