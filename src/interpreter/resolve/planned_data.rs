//! Made-up data for an experiment that is still being planned, so that its df can be counted.

use std::sync::Arc;

use super::Resolver;
use crate::data::{Label, Summary};
use crate::design::{Cell, Design, FactorSet, Schema, members};
use crate::diagnostic::{Code, Diagnostic, Result, limits};
use crate::math::double_double::DoubleDouble;

impl Resolver {
    pub(super) fn declared_labels(&self) -> Result<Vec<Arc<[Label]>>> {
        let labels = self.state.factors.values().map(|factor| {
            let name = &factor.name.text;
            factor.levels.clone().ok_or_else(|| {
                Diagnostic::new(
                    Code::Data,
                    format!("without data, the levels of {name} are not known"),
                )
                .at(&factor.name.span)
                .with_help(format!("list them, as in: factor {name}: 1..3"))
            })
        });
        labels.collect()
    }

    /// The design of some factors' declared levels, with no cell filled.
    pub(super) fn bare_design(&self, schema: &Schema, factors: FactorSet) -> Result<Design> {
        let labels = self.declared_labels()?;
        Design::new(
            schema.crossed().with_only(factors),
            members(factors)
                .map(|factor| labels[factor].clone())
                .collect(),
            Vec::new(),
            0,
        )
    }

    /// Every existing cell of the fixed factors, at every combination of the others, in order.
    fn planned_cells(&self, schema: &Schema, fixed_factors: FactorSet) -> Result<Vec<Cell>> {
        let others = schema.all() & !fixed_factors;
        let fixed = self
            .with_absent(self.bare_design(schema, fixed_factors)?)?
            .existing_cells()?;
        let random = self.bare_design(schema, others)?.existing_cells()?;
        limits::LISTED_CELLS.check(fixed.len().saturating_mul(random.len()))?;

        let joined = |(fixed, random): (&Cell, &Cell)| {
            let mut cell = vec![0; schema.factors.len()];
            members(fixed_factors)
                .zip(fixed)
                .chain(members(others).zip(random))
                .for_each(|(factor, &level)| cell[factor] = level);
            cell
        };
        let mut cells: Vec<Cell> = fixed
            .iter()
            .flat_map(|fixed| random.iter().map(move |random| (fixed, random)))
            .map(joined)
            .collect();
        cells.sort_unstable();
        Ok(cells)
    }

    /// With several errors, each cell has one row, since the strata's df depend on that. Otherwise it
    /// has enough for every variable to have a spread.
    pub(super) fn planned_summary(
        &self,
        schema: &Schema,
        fixed_factors: FactorSet,
    ) -> Result<Summary> {
        let cells = self.planned_cells(schema, fixed_factors)?;
        if cells.is_empty() {
            return Err(Diagnostic::new(Code::Invalid, "every cell is absent"));
        }

        let width = schema.covariates.len() + schema.responses.len();
        let is_replicated = fixed_factors == schema.all()
            && self
                .state
                .errors
                .terms
                .iter()
                .all(|stated| !stated.is_random);
        let scattered =
            |at: usize| DoubleDouble::from((at as f64 * 0.618_033_988_749).fract().powi(3));
        let identity = (0..width)
            .flat_map(|row| (0..=row).map(move |column| f64::from(is_replicated && row == column)));

        Ok(Summary {
            labels: self.declared_labels()?,
            counts: vec![
                if is_replicated {
                    width as f64 + 1.0
                } else {
                    1.0
                };
                cells.len()
            ],
            means: (1..=cells.len() * width).map(scattered).collect(),
            spread: Some(
                identity
                    .cycle()
                    .take(cells.len() * width * (width + 1) / 2)
                    .collect(),
            ),
            levels: cells.concat(),
            ..Summary::default()
        })
    }
}
