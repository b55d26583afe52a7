//! A `where` condition with its names resolved.

use std::cmp::Ordering;

use super::headings::Headings;
use super::{CompiledFormula, Operand, Plan, Source};
use crate::data::table::shown;
use crate::data::{Condition, Label, parse_number};
use crate::diagnostic::{Code, Diagnostic, Result};

pub enum Filter {
    /// A comparison, with its place among the condition's comparisons.
    Test(usize, String, Check),
    Not(Box<Filter>),
    All(Vec<Filter>),
    Any(Vec<Filter>),
}

pub enum Check {
    /// Compares labels; `factor` is the index of the factor that the source holds, if any.
    Labels {
        source: Source,
        factor: Option<usize>,
        order: Option<Vec<Ordering>>,
        labels: Vec<Label>,
    },
    /// Compares a number that comes from these operands with each of `values`.
    Numbers {
        operands: Vec<(usize, Operand)>,
        program: CompiledFormula,
        order: Option<Vec<Ordering>>,
        values: Vec<f64>,
    },
}

/// What a name in a condition stands for.
enum Subject {
    Text {
        source: Source,
        factor: Option<usize>,
    },
    Variable(CompiledFormula),
}

struct Resolver<'r, 'a> {
    plan: &'r Plan<'r>,
    headings: &'r mut Headings<'a>,
    tests: usize,
}

impl Filter {
    pub fn new(condition: &Condition, plan: &Plan, headings: &mut Headings) -> Result<Self> {
        Resolver {
            plan,
            headings,
            tests: 0,
        }
        .filter(condition)
    }
}

impl Resolver<'_, '_> {
    fn filter(&mut self, condition: &Condition) -> Result<Filter> {
        let mut each = |parts: &[Condition]| {
            parts
                .iter()
                .map(|part| self.filter(part))
                .collect::<Result<_>>()
        };
        let (name, check) = match condition {
            Condition::All(parts) => return each(parts).map(Filter::All),
            Condition::Any(parts) => return each(parts).map(Filter::Any),
            Condition::Not(inner) => return Ok(Filter::Not(Box::new(self.filter(inner)?))),
            Condition::In(name, labels) => (name, self.check(name, None, labels.clone())?),
            Condition::Order(name, order, label) => (
                name,
                self.check(name, Some(order.clone()), vec![label.clone()])?,
            ),
        };
        self.tests += 1;
        Ok(Filter::Test(self.tests - 1, name.clone(), check))
    }

    fn check(
        &mut self,
        name: &str,
        order: Option<Vec<Ordering>>,
        labels: Vec<Label>,
    ) -> Result<Check> {
        let values: Option<Vec<f64>> = labels
            .iter()
            .map(|label| Some(parse_number(label.text())?.high))
            .collect();
        let operand = |at: usize| {
            (
                at,
                Operand {
                    source: self.plan.operands[at].source,
                    name: name.to_owned(),
                },
            )
        };
        let subject = subject(name, self.plan, self.headings)?;
        Ok(match (subject, values) {
            (Subject::Variable(program), Some(values)) => Check::Numbers {
                operands: program.operands().into_iter().map(operand).collect(),
                program,
                order,
                values,
            },
            (Subject::Variable(CompiledFormula::Operand(at)), None) if order.is_none() => {
                Check::Labels {
                    source: self.plan.operands[at].source,
                    factor: None,
                    order,
                    labels,
                }
            }
            (Subject::Variable(_), None) => {
                let fact = format!(
                    "{} holds numbers, so `where` must compare it with a number",
                    shown(name)
                );
                return Err(Diagnostic::new(Code::Data, fact));
            }
            (
                Subject::Text {
                    source,
                    factor: None,
                },
                Some(values),
            ) if order.is_some() => {
                let operands = vec![(
                    0,
                    Operand {
                        source,
                        name: name.to_owned(),
                    },
                )];
                Check::Numbers {
                    operands,
                    program: CompiledFormula::Operand(0),
                    order,
                    values,
                }
            }
            (Subject::Text { source, factor }, _) => Check::Labels {
                source,
                factor,
                order,
                labels,
            },
        })
    }
}

fn subject(name: &str, plan: &Plan, headings: &mut Headings) -> Result<Subject> {
    let request = plan.request;
    if let Some(factor) = request
        .factors
        .iter()
        .position(|factor| factor.name == name)
    {
        return Ok(Subject::Text {
            source: plan.factors[factor],
            factor: Some(factor),
        });
    }
    let variables = request.variables().chain(&request.weight);
    let mut formulas = variables.zip(plan.formulas.iter().chain(&plan.weight));
    if let Some((_, program)) = formulas.find(|(variable, _)| variable.name == name) {
        // With `response y = log(y)`, `where y > 0` is about the column.
        let namesake = program
            .operands()
            .into_iter()
            .find(|&at| plan.operands[at].name == name);
        return Ok(Subject::Variable(
            namesake.map_or_else(|| program.clone(), CompiledFormula::Operand),
        ));
    }
    if let Some(at) = plan
        .operands
        .iter()
        .position(|operand| operand.name == name)
    {
        return Ok(Subject::Variable(CompiledFormula::Operand(at)));
    }
    let source = Source::Column(headings.find(name)?.ok_or_else(|| headings.missing(name))?);
    Ok(Subject::Text {
        source,
        factor: plan.factors.iter().position(|&factor| factor == source),
    })
}
