//! How the covariates, the responses and the weight come from the columns.

use super::headings::Headings;
use super::source::{Operand, Source};
use crate::data::formula::{CompiledFormula, Formula};
use crate::data::request::{Layout, Request, Variable};
use crate::data::table::header::{Header, folded};
use crate::diagnostic::words::list;
use crate::diagnostic::{Code, Diagnostic, Result};

#[derive(Default)]
pub struct Variables {
    pub operands: Vec<Operand>,
    /// For each covariate and response, how it comes from the operands.
    pub formulas: Vec<CompiledFormula>,
    pub weight: Option<CompiledFormula>,
}

impl Variables {
    /// The index of the operand with this source, which is added if it is new.
    pub fn operand(&mut self, source: Source, name: &str, header: &Header) -> usize {
        let known = self
            .operands
            .iter()
            .position(|operand| operand.as_label == source);
        known.unwrap_or_else(|| {
            self.operands.push(Operand::new(name, source, header));
            self.operands.len() - 1
        })
    }

    fn compile(
        &mut self,
        formula: &Formula,
        header: &Header,
        mut find: impl FnMut(&str) -> Result<Source>,
    ) -> Result<CompiledFormula> {
        CompiledFormula::new(formula, &mut |name| {
            find(name).map(|source| self.operand(source, name, header))
        })
    }

    /// `kind` is the word that declares them.
    pub fn add(
        &mut self,
        variables: &[Variable],
        kind: &str,
        headings: &mut Headings,
    ) -> Result<()> {
        for Variable { name, formula } in variables {
            let declaration = format!("{kind} {name}");
            let formula = self.compile(formula, headings.header, |column| {
                headings.require(column, &declaration)
            })?;
            self.formulas.push(formula);
        }
        Ok(())
    }

    /// In a response's formula, its own name or one that heads no column means the table's body.
    pub fn add_wide_responses(
        &mut self,
        responses: &[Variable],
        headings: &mut Headings,
    ) -> Result<()> {
        let mut body_names = Vec::new();
        for response in responses {
            let formula = self.compile(&response.formula, headings.header, |name| {
                let source = match name == response.name {
                    true => None,
                    false => headings.source(name)?,
                };
                if source.is_none() && !body_names.contains(&folded(name)) {
                    body_names.push(folded(name));
                }
                Ok(source.unwrap_or(Source::Own))
            })?;
            self.formulas.push(formula);
        }

        let (fact, help) = match body_names.len() {
            1 => return Ok(()),
            0 => (
                "the response does not use the values of the wide table".to_owned(),
                "call them by the response's own name, as in: response y = log(y)",
            ),
            _ => (
                format!(
                    "wide data holds one response, but the script reads {}",
                    list(&body_names, 6)
                ),
                "give each response a column, with a row for each observation, and remove `wide`",
            ),
        };
        Err(Diagnostic::new(Code::Data, fact).with_help(help))
    }

    /// In wide data, a response's name stands for the table's body here too.
    pub fn add_weight(&mut self, request: &Request, headings: &mut Headings) -> Result<()> {
        let Some(weight) = &request.weight else {
            return Ok(());
        };
        let declaration = format!("weight {}", weight.name);
        let is_body = |name: &str| {
            matches!(request.layout, Layout::Wide(_))
                && request
                    .responses
                    .iter()
                    .any(|response| response.name == name)
        };

        let formula = self.compile(&weight.formula, headings.header, |name| {
            match is_body(name) {
                true => Ok(Source::Own),
                false => headings.require(name, &declaration),
            }
        })?;
        self.weight = Some(formula);
        Ok(())
    }
}
