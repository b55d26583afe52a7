//! The weights of the observations.

use super::batch::{Batch, undefined};
use super::chunk::Chunk;
use crate::data::formula::CompiledFormula;
use crate::data::limits::MAGNITUDE;
use crate::data::table::Fault;
use crate::diagnostic::words::significant;

impl Batch {
    /// Makes each entry a group with a weight, and returns whether any weight is missing or 0.
    pub(super) fn read_weights(
        &mut self,
        chunk: Chunk,
        program: &CompiledFormula,
        name: &str,
    ) -> bool {
        let (entries, triangle) = (self.entries.len(), self.cells.triangle());
        self.cells.counts.resize(entries, 1.0);
        self.cells.spread.resize(entries * triangle, 0.0);

        let (width, mut gaps) = (chunk.plan.operands.len(), false);
        for at in 0..entries {
            let weight = match program.run(&self.operands[at * width..][..width]) {
                Ok(weight) => checked(weight.high, name),
                Err(reason) => Err(undefined(name, &reason)),
            };
            let weight = match weight {
                Ok(weight) => weight,
                Err(fault) => {
                    self.stop(chunk, at, fault);
                    break;
                }
            };

            gaps |= weight.is_nan() || weight == 0.0;
            self.cells.weights.push(weight * self.cells.counts[at]);
            for product in &mut self.cells.spread[at * triangle..][..triangle] {
                *product *= weight;
            }
        }
        gaps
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
