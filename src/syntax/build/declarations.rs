//! Declarations.

use super::builder::{Builder, comparator};
use super::inline_table;
use crate::diagnostic::Result;
use crate::syntax::grammar::{Children, Pair, Rule};
use crate::syntax::tree::*;

impl Builder<'_> {
    /// `None` for a command.
    pub(super) fn declaration(&self, pair: Pair) -> Result<Option<Declaration>> {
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
                    .map(|pair| self.factor(pair))
                    .collect(),
            ),
            Rule::response => Declaration::Responses(variables()?),
            Rule::covariate => Declaration::Covariates(variables()?),
            Rule::data => Declaration::Data(self.data(&parts)?),
            Rule::within => self.within(&parts),
            Rule::absent => Declaration::Absent(
                parts
                    .all(Rule::subscripts)
                    .map(|pair| self.subscripts(pair))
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

    fn within(&self, parts: &Children) -> Declaration {
        let row = |row| self.words(&Children::of(row), Rule::signed);
        let mut ss: Vec<_> = parts.all(Rule::matrix_row).map(row).collect();
        if ss.is_empty() {
            ss.push(vec![self.word(parts.last())]);
        }

        let df = self.word(parts.at(2));
        Declaration::Within { df, ss }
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

    pub(super) fn restriction(&self, pair: Pair) -> Result<Restriction> {
        match pair.as_rule() {
            Rule::removal => Ok(Restriction::Without(self.terms(&Children::of(pair)))),
            _ => self.equations(pair).map(Restriction::Equations),
        }
    }
}
