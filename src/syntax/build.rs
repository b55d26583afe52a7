//! The grammar's pairs to statements.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::parser::{Builder, Children, Pair, Rule};
use super::tree::*;
use super::{habits, inline_table};
use crate::diagnostic::{Code, Diagnostic, Result};

pub fn statement(builder: &Builder, pair: Pair) -> Result<Statement> {
    let pair = Children::of(pair).at(0);
    let kind = match builder.declaration(pair.clone())? {
        Some(declaration) => StatementKind::Declaration(declaration),
        None => {
            let (command, modifiers) = builder.command(pair)?;
            StatementKind::Command(command, modifiers)
        }
    };
    Ok(Statement {
        span: builder.whole.clone(),
        kind,
        implied: None,
        as_bare: None,
    })
}

pub fn bare(builder: &Builder, pair: Pair) -> Result<Statement> {
    let parts = Children::of(pair);
    let (implied, command) = match parts.find(Rule::equations) {
        Some(pair) => (
            "test",
            Command::Test(Test {
                name: None,
                subject: Subject::Equations(builder.equations(pair)?),
            }),
        ),
        None => (
            "estimate",
            Command::Estimate(builder.estimate(&parts, parts.at(0))?),
        ),
    };
    let kind = StatementKind::Command(command, builder.modifiers(&parts)?);
    Ok(Statement {
        span: builder.whole.clone(),
        kind,
        implied: Some(implied),
        as_bare: None,
    })
}

fn comparator(pair: Pair) -> Comparator {
    match pair.as_str() {
        "!=" => &[Less, Greater],
        "<=" => &[Less, Equal],
        ">=" => &[Equal, Greater],
        "<" => &[Less],
        ">" => &[Greater],
        _ => &[Equal],
    }
}

impl Builder<'_> {
    fn words(&self, parts: &Children, rule: Rule) -> Vec<Word> {
        parts.all(rule).map(|pair| self.word(pair)).collect()
    }

    fn terms(&self, parts: &Children) -> Vec<Term> {
        parts.all(Rule::term).map(|pair| self.term(pair)).collect()
    }

    fn title(&self, parts: &Children) -> Option<Word> {
        parts
            .find(Rule::title)
            .map(|title| self.word(Children::of(title).at(0)))
    }

    fn term(&self, pair: Pair) -> Term {
        let mut term = Term {
            span: self.span(&pair),
            names: Vec::new(),
            parents: Vec::new(),
        };
        for part in Children::of(pair).all(Rule::term_part) {
            let mut names = self.words(&Children::of(part), Rule::name).into_iter();
            term.names.extend(names.next());
            term.parents.extend(names);
        }
        term
    }

    fn declaration(&self, pair: Pair) -> Result<Option<Declaration>> {
        let (rule, parts) = (pair.as_rule(), Children::of(pair));
        let variables = || {
            parts
                .all(Rule::variable)
                .map(|pair| self.variable(pair))
                .collect::<Result<_>>()
        };
        Ok(Some(match rule {
            Rule::factor => Declaration::Factors(
                parts
                    .all(Rule::factor_item)
                    .map(|p| self.factor(p))
                    .collect(),
            ),
            Rule::response => Declaration::Responses(variables()?),
            Rule::covariate => Declaration::Covariates(variables()?),
            Rule::data => Declaration::Data(self.data(&parts)?),
            Rule::within => {
                let row = |row| self.words(&Children::of(row), Rule::signed);
                let rows: Vec<_> = parts.all(Rule::matrix_row).map(row).collect();
                let ss = if rows.is_empty() {
                    vec![vec![self.word(parts.last())]]
                } else {
                    rows
                };
                Declaration::Within {
                    df: self.word(parts.at(2)),
                    ss,
                }
            }
            Rule::absent => Declaration::Absent(
                parts
                    .all(Rule::subscripts)
                    .map(|p| self.subscripts(p))
                    .collect(),
            ),
            Rule::model => Declaration::Model(self.model(&parts)),
            Rule::random => Declaration::Random(self.splits(&parts)),
            Rule::fixed => Declaration::Fixed(self.splits(&parts)),
            Rule::repeated => Declaration::Repeated(Repeated {
                within: self.terms(&Children::of(parts.at(1))),
                subject: self.term(parts.at(3)),
                covariance: parts.find(Rule::name).map(|pair| self.word(pair)),
            }),
            Rule::variance => Declaration::VarianceBy(self.term(parts.last())),
            Rule::weight => Declaration::Weight(self.variable(parts.last())?),
            Rule::caption => Declaration::Label(self.word(parts.at(1)), self.word(parts.last())),
            Rule::constraint => {
                Declaration::Constraint(self.title(&parts), self.restriction(parts.last())?)
            }
            Rule::drop => Declaration::Drop(self.words(&parts, Rule::label)),
            Rule::binding => {
                Declaration::Let(self.word(parts.at(1)), self.expression(parts.last())?)
            }
            Rule::include => Declaration::Include(self.word(parts.last())),
            Rule::setting => Declaration::Set(self.word(parts.at(1)), self.word(parts.last())),
            _ => return Ok(None),
        }))
    }

    fn model(&self, parts: &Children) -> Vec<ModelPart> {
        let part = |pair: &Pair| match pair.as_rule() {
            Rule::term => Some(ModelPart::Term(self.term(pair.clone()))),
            Rule::up_to => {
                let inner = Children::of(pair.clone());
                Some(ModelPart::UpToOrder {
                    terms: self.terms(&inner),
                    order: self.word(inner.last()),
                })
            }
            _ => None,
        };
        parts.0.iter().filter_map(part).collect()
    }

    fn splits(&self, parts: &Children) -> Vec<Splits> {
        parts
            .all(Rule::splits)
            .map(|pair| self.terms(&Children::of(pair)))
            .collect()
    }

    fn factor(&self, pair: Pair) -> Factor {
        let parts = Children::of(pair);
        let last_of = |rule| parts.find(rule).map(|pair| Children::of(pair).last());
        let source = last_of(Rule::heading);
        let is_row_number = source
            .as_ref()
            .is_some_and(|pair| pair.as_rule() == Rule::row_number);

        Factor {
            name: self.word(parts.at(0)),
            heading: source
                .filter(|_| !is_row_number)
                .map(|pair| self.word(pair)),
            is_row_number,
            parents: last_of(Rule::parents)
                .map(|pair| self.term(pair).names)
                .unwrap_or_default(),
            levels: parts.find(Rule::levels).map(|pair| self.levels(pair)),
        }
    }

    fn variable(&self, pair: Pair) -> Result<Variable> {
        let parts = Children::of(pair);
        let formula = parts
            .find(Rule::sum)
            .map(|pair| self.expression(pair))
            .transpose()?;
        Ok(Variable {
            name: self.word(parts.at(0)),
            formula,
        })
    }

    fn data(&self, parts: &Children) -> Result<Data> {
        let layout = match parts.at(1).as_rule() {
            Rule::wide => Layout::Wide(self.words(&Children::of(parts.at(1)), Rule::name)),
            Rule::kw_summary => Layout::Summary,
            _ => Layout::Long,
        };
        let source = parts.at(if matches!(layout, Layout::Long) { 1 } else { 2 });
        let source = match source.as_rule() {
            Rule::table => DataSource::Table(inline_table::rows(&self.span(&source))?),
            _ => DataSource::File(self.word(source)),
        };

        let (mut options, mut missing, mut fill) = (Vec::new(), Vec::new(), Vec::new());
        for option in parts.all(Rule::option).map(Children::of) {
            let values = option
                .0
                .iter()
                .skip(1)
                .step_by(2)
                .map(|pair| self.word(pair.clone()));
            match option.at(0).as_rule() {
                Rule::kw_missing => missing.extend(values),
                Rule::kw_fill => fill.extend(values),
                _ => options.push((self.word(option.at(0)), self.word(option.at(1)))),
            }
        }

        let filter = parts.find(Rule::any_of).map(|pair| self.condition(pair));
        Ok(Data {
            span: self.whole.clone(),
            layout,
            source,
            options,
            missing,
            fill,
            filter,
        })
    }

    fn condition(&self, pair: Pair) -> Condition {
        let (rule, parts) = (pair.as_rule(), Children::of(pair));
        let each = |rule| parts.all(rule).map(|pair| self.condition(pair)).collect();
        let plain = match (rule, parts.find(Rule::set)) {
            (Rule::any_of, _) => Condition::Any(each(Rule::all_of)),
            (Rule::all_of, _) => Condition::All(each(Rule::negation)),
            (Rule::negation, _) => {
                self.condition(parts.find(Rule::any_of).unwrap_or_else(|| parts.last()))
            }
            (_, Some(set)) => Condition::In(self.word(parts.at(0)), self.levels(set)),
            _ => Condition::Compare(
                self.word(parts.at(0)),
                comparator(parts.at(1)),
                self.word(parts.at(2)),
            ),
        };
        if parts.all(Rule::kw_not).count() % 2 == 1 {
            Condition::Not(Box::new(plain))
        } else {
            plain
        }
    }

    fn restriction(&self, pair: Pair) -> Result<Restriction> {
        match pair.as_rule() {
            Rule::removal => Ok(Restriction::Without(self.terms(&Children::of(pair)))),
            _ => self.equations(pair).map(Restriction::Equations),
        }
    }

    fn command(&self, pair: Pair) -> Result<(Command, Vec<Modifier>)> {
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
            Rule::reduction => {
                let mut sides = parts
                    .all(Rule::terms)
                    .map(|side| self.terms(&Children::of(side)));
                let (added, after) = (
                    sides.next().unwrap_or_default(),
                    sides.next().unwrap_or_default(),
                );
                Command::Reduction {
                    restricted: parts.find(Rule::star).is_some(),
                    added,
                    after,
                }
            }
            Rule::means => Command::Means(term(1)),
            Rule::compare => Command::Compare(term(1)),
            Rule::effects => Command::Effects,
            Rule::impute => Command::Impute,
            Rule::diagnose => Command::Diagnose,
            Rule::show => Command::Show(match parts.at(1).as_rule() {
                Rule::kw_design => Show::Design,
                Rule::kw_cells => Show::Cells(self.terms(&parts).pop()),
                Rule::kw_W => Show::W,
                Rule::kw_G => Show::G,
                Rule::kw_H => Show::H(self.word(parts.at(2))),
                _ => Show::Covariance(term(2)),
            }),
            Rule::plot => Command::Plot(match parts.at(1).as_rule() {
                Rule::kw_means => Plot::Means(term(2)),
                Rule::kw_compare => Plot::Compare(term(2)),
                Rule::kw_predict => Plot::Predict(term(2)),
                Rule::kw_fit => Plot::Fit(term(2)),
                Rule::kw_residuals => Plot::Residuals,
                _ => Plot::Design,
            }),
            _ => {
                let mut target = self.word(parts.at(1));
                target.text = target.span.text().to_owned();
                Command::Expect {
                    target,
                    comparator: comparator(parts.at(2)),
                    value: self.word(parts.at(3)),
                }
            }
        };
        Ok((command, self.modifiers(&parts)?))
    }

    fn estimate(&self, parts: &Children, function: Pair) -> Result<Estimate> {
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
        match name {
            // `test A:B` is far more likely R's interaction than a test of B named A.
            Some(name) if name.span.end + 1 == term.span.start => {
                let error = habits::foreign_spelling(self.whole);
                let error = error.unwrap_or_else(|| {
                    Diagnostic::new(Code::Syntax, "a space is missing after `:`")
                });
                let named = format!(
                    "to name a test, leave a space:\ntest {}: {}",
                    name.span.text(),
                    term.span.text()
                );
                Err(error.with_help(named).at(&name.span.to(&term.span)))
            }
            _ => Ok(Test {
                name,
                subject: Subject::Term(term),
            }),
        }
    }

    fn modifiers(&self, command: &Children) -> Result<Vec<Modifier>> {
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
