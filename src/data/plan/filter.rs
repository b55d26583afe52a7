//! A `where` condition with its names resolved.

use std::cmp::Ordering;

use super::headings::Headings;
use super::source::{Operand, Source};
use super::variables::Variables;
use crate::data::dataset::{DatasetColumn, LevelOrder};
use crate::data::formula::CompiledFormula;
use crate::data::label::Label;
use crate::data::number::parse_number;
use crate::data::request::{Condition, Request};
use crate::data::table::place::shown;
use crate::diagnostic::{Code, Diagnostic, Result};

pub enum Filter {
    /// A comparison, with its place among the condition's comparisons and its column's name.
    Test(usize, String, Comparison),
    Not(Box<Filter>),
    All(Vec<Filter>),
    Any(Vec<Filter>),
}

pub enum Comparison {
    Labels(LabelComparison),
    Numbers(NumberComparison),
}

pub struct LabelComparison {
    pub source: Source,
    /// The index of the factor that the source holds, if any.
    pub factor: Option<usize>,
    /// The order that the file gives to the column's labels.
    pub stored_order: LevelOrder,
    /// `None` asks for equality with one of the labels.
    pub order: Option<Vec<Ordering>>,
    pub labels: Vec<Label>,
}

pub struct NumberComparison {
    /// The formula's operands, each with its source.
    pub operands: Vec<(usize, Source)>,
    pub formula: CompiledFormula,
    /// `None` asks for equality with one of the values.
    pub order: Option<Vec<Ordering>>,
    pub values: Vec<f64>,
}

/// What a name in a condition stands for.
enum Subject {
    Text(Source, Option<usize>),
    Variable(CompiledFormula),
}

pub struct FilterResolver<'r, 'a> {
    pub request: &'r Request,
    pub factors: &'r [Source],
    pub variables: &'r Variables,
    pub headings: &'r mut Headings<'a>,
    /// The count of comparisons so far.
    pub tests: usize,
}

impl FilterResolver<'_, '_> {
    pub fn filter(&mut self, condition: &Condition) -> Result<Filter> {
        let mut each = |parts: &[Condition]| {
            parts
                .iter()
                .map(|part| self.filter(part))
                .collect::<Result<_>>()
        };
        let (name, order, labels) = match condition {
            Condition::All(parts) => return each(parts).map(Filter::All),
            Condition::Any(parts) => return each(parts).map(Filter::Any),
            Condition::Not(inner) => return Ok(Filter::Not(Box::new(self.filter(inner)?))),
            Condition::In(name, labels) => (name, None, labels.clone()),
            Condition::Order(name, order, label) => {
                (name, Some(order.clone()), vec![label.clone()])
            }
        };

        let comparison = self.comparison(name, order, labels)?;
        self.tests += 1;
        Ok(Filter::Test(self.tests - 1, name.clone(), comparison))
    }

    fn comparison(
        &mut self,
        name: &str,
        order: Option<Vec<Ordering>>,
        labels: Vec<Label>,
    ) -> Result<Comparison> {
        let values = labels
            .iter()
            .map(|label| Some(parse_number(label.text())?.high));
        let values: Option<Vec<f64>> = values.collect();
        let operands = &self.variables.operands;

        let (source, factor) = match (self.subject(name)?, values) {
            (Subject::Variable(formula), Some(values)) => {
                let sources = formula
                    .operands()
                    .into_iter()
                    .map(|at| (at, self.compared(&operands[at])));
                let operands = sources.collect();
                return Ok(Comparison::Numbers(NumberComparison {
                    operands,
                    formula,
                    order,
                    values,
                }));
            }
            (Subject::Text(source, None), Some(values))
                if order.is_some() && self.stored_order(source).is_empty() =>
            {
                let (operands, formula) = (vec![(0, source)], CompiledFormula::Operand(0));
                return Ok(Comparison::Numbers(NumberComparison {
                    operands,
                    formula,
                    order,
                    values,
                }));
            }
            (Subject::Variable(CompiledFormula::Operand(at)), None)
                if order.is_none() || !self.stored_order(operands[at].as_label).is_empty() =>
            {
                (operands[at].as_label, None)
            }
            (Subject::Variable(_), None) => {
                let fact = format!(
                    "{} holds numbers, so `where` must compare it with a number",
                    shown(name)
                );
                return Err(Diagnostic::new(Code::Data, fact));
            }
            (Subject::Text(source, factor), _) => (source, factor),
        };

        let stored_order = self.stored_order(source);
        Ok(Comparison::Labels(LabelComparison {
            source,
            factor,
            stored_order,
            order,
            labels,
        }))
    }

    fn stored(&self, source: Source) -> Option<&DatasetColumn> {
        self.headings.header.stored.get(source.column()?)
    }

    fn stored_order(&self, source: Source) -> LevelOrder {
        self.stored(source).map(LevelOrder::of).unwrap_or_default()
    }

    /// A number of single precision is compared as it is written, so that it can equal 0.1.
    fn compared(&self, operand: &Operand) -> Source {
        match self.stored(operand.as_label) {
            Some(column) if column.value_labels.is_empty() => operand.as_label,
            _ => operand.source,
        }
    }

    fn subject(&mut self, name: &str) -> Result<Subject> {
        let (request, variables) = (self.request, self.variables);
        if let Some(factor) = request
            .factors
            .iter()
            .position(|factor| factor.name == name)
        {
            return Ok(Subject::Text(self.factors[factor], Some(factor)));
        }

        let declared = request.variables().chain(&request.weight);
        let mut formulas = declared.zip(variables.formulas.iter().chain(&variables.weight));
        let is_namesake = |&at: &usize| variables.operands[at].name == name;
        if let Some((_, formula)) = formulas.find(|(variable, _)| variable.name == name) {
            // With `response y = log(y)`, `where y > 0` is about the column.
            let namesake = formula.operands().into_iter().find(is_namesake);
            return Ok(Subject::Variable(
                namesake.map_or_else(|| formula.clone(), CompiledFormula::Operand),
            ));
        }
        if let Some(at) = (0..variables.operands.len()).find(is_namesake) {
            return Ok(Subject::Variable(CompiledFormula::Operand(at)));
        }

        let source = (self.headings.source(name)?).ok_or_else(|| self.headings.missing(name))?;
        Ok(Subject::Text(
            source,
            self.factors.iter().position(|&factor| factor == source),
        ))
    }
}
