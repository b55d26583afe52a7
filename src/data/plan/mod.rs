//! Ties the names in a request to the columns of one table.

mod filter;
mod headings;
mod layouts;

pub use filter::{Check, Filter};
pub use headings::needs;

use super::formula::CompiledFormula;
use super::table::{Header, Place};
use super::{Formula, Layout, Request, Variable};
use crate::diagnostic::Result;
use headings::Headings;

/// Where an observation's value stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Column(usize),
    /// In wide data, the observation's own column.
    Own,
    /// In wide data, the heading of that column.
    Heading,
}

/// A source of numbers.
pub struct Operand {
    pub source: Source,
    pub name: String,
}

/// The operands of summary data that follow those of the variables.
#[derive(Clone, Copy)]
pub struct SummaryColumns {
    pub count: usize,
    /// The operand, and whether it is a variance rather than a standard deviation.
    pub spread: Option<(usize, bool)>,
}

pub struct Plan<'a> {
    pub request: &'a Request,
    pub header: &'a Header,
    pub in_sheet: bool,
    pub factors: Vec<Source>,
    pub operands: Vec<Operand>,
    /// For each covariate and response, how it comes from the operands.
    pub formulas: Vec<CompiledFormula>,
    pub weight: Option<CompiledFormula>,
    /// Whether the optional response has no column.
    pub lacks_response: bool,
    pub filter: Option<Filter>,
    /// The columns that are levels, in wide data.
    pub wide: Vec<usize>,
    pub summary: Option<SummaryColumns>,
    /// Per column, whether it is read.
    pub used: Vec<bool>,
}

impl<'a> Plan<'a> {
    pub fn new(request: &'a Request, header: &'a Header, place: &Place) -> Result<Self> {
        let mut headings = Headings::new(header, place);
        let mut plan = Self {
            request,
            header,
            in_sheet: matches!(place, Place::Sheet { .. }),
            factors: Vec::new(),
            operands: Vec::new(),
            formulas: Vec::new(),
            weight: None,
            lacks_response: false,
            filter: None,
            wide: Vec::new(),
            summary: None,
            used: Vec::new(),
        };
        for (at, factor) in request.factors.iter().enumerate() {
            plan.factors
                .push(match request.layout.wide_factors().contains(&at) {
                    true => Source::Heading,
                    false => Source::Column(
                        headings.require(&factor.heading, &format!("factor {}", factor.name))?,
                    ),
                });
        }
        plan.add_variables(&request.covariates, "covariate", &mut headings)?;
        match request.layout {
            Layout::Long if plan.lacks_optional_response(&mut headings)? => {
                plan.lacks_response = true;
                plan.formulas
                    .push(CompiledFormula::Number(Default::default()));
            }
            Layout::Long => plan.add_variables(&request.responses, "response", &mut headings)?,
            Layout::Wide(_) => plan.add_wide_responses(&mut headings)?,
            Layout::Summary => plan.add_summary_columns(&mut headings)?,
        }
        if let Some(weight) = &request.weight {
            plan.add_weight(weight, &mut headings)?;
        }
        if let Some(condition) = &request.filter {
            plan.filter = Some(Filter::new(condition, &plan, &mut headings)?);
        }
        if let &[factor, ..] = request.layout.wide_factors() {
            plan.wide = layouts::level_columns(&request.factors[factor], &mut headings)?;
        }
        plan.used = headings.used;
        Ok(plan)
    }

    fn lacks_optional_response(&self, headings: &mut Headings) -> Result<bool> {
        match &self.request.responses[..] {
            [response] if self.request.response_is_optional => {
                Ok(headings.find(&response.name)?.is_none())
            }
            _ => Ok(false),
        }
    }

    /// In wide data, a response's name stands for the table's body here too.
    fn add_weight(&mut self, weight: &Variable, headings: &mut Headings) -> Result<()> {
        let request = self.request;
        let declaration = format!("weight {}", weight.name);
        let is_body = |name: &str| {
            matches!(request.layout, Layout::Wide(_))
                && request
                    .responses
                    .iter()
                    .any(|response| response.name == name)
        };

        self.add_formula(&weight.formula, |name| match is_body(name) {
            true => Ok(Source::Own),
            false => Ok(Source::Column(headings.require(name, &declaration)?)),
        })?;
        self.weight = self.formulas.pop();
        Ok(())
    }

    fn add_variables(
        &mut self,
        variables: &[Variable],
        kind: &str,
        headings: &mut Headings,
    ) -> Result<()> {
        for Variable { name, formula } in variables {
            let declaration = format!("{kind} {name}");
            self.add_formula(formula, |column| {
                Ok(Source::Column(headings.require(column, &declaration)?))
            })?;
        }
        Ok(())
    }

    fn add_formula(
        &mut self,
        formula: &Formula,
        mut find: impl FnMut(&str) -> Result<Source>,
    ) -> Result<()> {
        let program = CompiledFormula::new(formula, &mut |name| {
            find(name).map(|source| self.operand(source, name))
        })?;
        self.formulas.push(program);
        Ok(())
    }

    fn operand(&mut self, source: Source, name: &str) -> usize {
        self.operands
            .iter()
            .position(|operand| operand.source == source)
            .unwrap_or_else(|| {
                self.operands.push(Operand {
                    source,
                    name: name.to_owned(),
                });
                self.operands.len() - 1
            })
    }

    /// Whether the operands are the variables themselves.
    pub fn is_direct(&self) -> bool {
        let in_place = |(at, program): (usize, &CompiledFormula)| matches!(program, CompiledFormula::Operand(operand) if *operand == at);
        self.weight.is_none()
            && self.formulas.len() == self.operands.len()
            && self.formulas.iter().enumerate().all(in_place)
    }
}
