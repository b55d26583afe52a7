//! The columns that are particular to wide data and to summary data.

use foldhash::HashMap;

use super::headings::Headings;
use super::{Plan, Source, SummaryColumns};
use crate::data::table::{Fault, folded, shown};
use crate::data::{FactorColumn, Formula, Variable};
use crate::diagnostic::words::list;
use crate::diagnostic::{Code, Diagnostic, Result};

impl Plan<'_> {
    /// In a response's formula, its own name or one that heads no column means the table's body.
    pub(super) fn add_wide_responses(&mut self, headings: &mut Headings) -> Result<()> {
        let mut body_names = Vec::new();
        for response in &self.request.responses {
            self.add_formula(&response.formula, |name| {
                let column = if name == response.name {
                    None
                } else {
                    headings.find(name)?
                };
                if column.is_none() && !body_names.contains(&folded(name)) {
                    body_names.push(folded(name));
                }
                Ok(column.map_or(Source::Own, Source::Column))
            })?;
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

    pub(super) fn add_summary_columns(&mut self, headings: &mut Headings) -> Result<()> {
        let responses = &self.request.responses;
        for Variable { name, formula } in responses {
            let Formula::Column(heading) = formula else {
                let fact = format!(
                    "`{name}` is computed, which needs the observations and not their summary"
                );
                let help = "transform the observations first, and then take their means";
                return Err(Diagnostic::new(Code::Data, fact).with_help(help));
            };
            let column = match headings.find_unused(heading)? {
                Some(column) => column,
                None if responses.len() > 1 => {
                    headings.require(heading, &format!("response {name}"))?
                }
                None => required(headings, "mean")?,
            };
            self.add_formula(formula, |_| Ok(Source::Column(column)))?;
        }
        let count = self.operand(Source::Column(required(headings, "n")?), "n");
        let mut spread = None;
        // One column of spreads cannot describe several responses, whose products it lacks.
        for (name, squared) in [("var", true), ("sd", false)] {
            if spread.is_none() && responses.len() == 1 {
                let column = headings.find_unused(name)?;
                spread = column.map(|column| (self.operand(Source::Column(column), name), squared));
            }
        }
        self.summary = Some(SummaryColumns { count, spread });
        Ok(())
    }
}

fn required(headings: &mut Headings, name: &str) -> Result<usize> {
    let help =
        "besides the factors, summary data has the columns n and mean, and perhaps sd or var";
    headings
        .find_unused(name)?
        .ok_or_else(|| headings.missing(name).with_help(help))
}

/// Claims the columns that nothing else reads, as the levels of `factor`.
pub fn level_columns(factor: &FactorColumn, headings: &mut Headings) -> Result<Vec<usize>> {
    let header = headings.header;
    let (mut columns, mut seen) = (Vec::new(), HashMap::default());
    for (column, heading) in header.named().filter(|&(column, _)| !headings.used[column]) {
        if let Some(earlier) = seen.insert(heading, column) {
            return Err(headings.doubled(heading.text(), &[earlier, column]));
        }
        columns.push(column);
    }
    let name = shown(&factor.name);
    let fault = match columns.as_slice() {
        [] => Fault::new(format!("no column is left to be a level of {name}")),
        _ if seen
            .keys()
            .any(|heading| folded(heading.text()) == folded(&factor.heading)) =>
        {
            Fault::new(format!(
                "{name} has a column of its own, so the data is not wide"
            ))
        }
        _ => {
            columns
                .iter()
                .for_each(|&column| headings.used[column] = true);
            return Ok(columns);
        }
    };
    Err(headings
        .report(fault.with_help("if each row is one observation, remove `wide` and its factor")))
}
