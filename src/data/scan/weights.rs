//! The weights of the observations.

use super::batch::{Batch, uncomputable};
use super::chunk::Chunk;
use crate::data::formula::CompiledFormula;
use crate::data::limits::MAGNITUDE;
use crate::data::plan::Plan;
use crate::data::table::place::Fault;
use crate::diagnostic::words::significant;
use crate::math::double_double::DoubleDouble;

impl Batch {
    /// Makes each entry a group with a weight, and returns whether any weight is missing or 0.
    pub(super) fn read_weights(
        &mut self,
        chunk: Chunk,
        formula: &CompiledFormula,
        name: &str,
    ) -> bool {
        let (entries, triangle) = (self.entries.len(), self.cells.triangle());
        self.cells.counts.resize(entries, 1.0);
        self.cells.spread.resize(entries * triangle, 0.0);

        let are_sums = (chunk.plan.summary.as_ref()).is_some_and(|summary| summary.has_weight_sums);
        let (width, mut gaps) = (chunk.plan.operands.len(), false);
        for at in 0..entries {
            let operands = &self.operands[at * width..][..width];
            let weight = match formula.run(operands) {
                Ok(weight) => checked(weight.high, name),
                Err(reason) => Err(uncomputable(name, &reason, operands)),
            };
            let weight = match weight {
                Ok(weight) => weight,
                Err(fault) => {
                    self.stop(chunk, at, fault);
                    break;
                }
            };

            gaps |= weight.is_nan() || weight == 0.0;
            if are_sums {
                self.cells.weights.push(weight);
                continue;
            }
            self.cells.weights.push(weight * self.cells.counts[at]);
            for product in &mut self.cells.spread[at * triangle..][..triangle] {
                *product *= weight;
            }
        }
        gaps
    }

    /// Each variable's total over the observations, without their weights.
    pub(super) fn unweighted_totals(&self, plan: &Plan) -> Vec<DoubleDouble> {
        let given = plan
            .summary
            .iter()
            .flat_map(|summary| &summary.unweighted_means);
        let total = |variable: usize| {
            let operand = given.clone().find(|given| given.0 == variable);
            let mean = |at: usize| {
                let given = operand.map(|given| self.operands[at * plan.operands.len() + given.1]);
                (given.filter(|mean| !mean.is_nan())).unwrap_or(self.cells.means_of(at)[variable])
            };
            let counts = self.cells.counts.iter().enumerate();
            DoubleDouble::total(counts.map(|(at, &count)| mean(at) * count.into()))
        };
        (0..self.cells.variables).map(total).collect()
    }
}

fn checked(weight: f64, name: &str) -> Result<f64, Fault> {
    let rescale = "correct the value, or scale all the weights by one constant";
    let (flaw, help) = if weight < 0.0 {
        let help = "a weight is 0 or more: correct the value, or leave such rows out with `where`";
        ("negative", help)
    } else if weight > MAGNITUDE.sqrt() {
        ("too large to analyse", rescale)
    } else if weight > 0.0 && weight * MAGNITUDE.sqrt() < 1.0 {
        ("too small to analyse", rescale)
    } else {
        return Ok(weight);
    };

    let value = significant(weight, 15);
    Err(Fault::new(format!("the weight `{name}` is {value}, which is {flaw}")).with_help(help))
}
