//! A term's effects t, in the solution of the normal equations whose β₂ is shortest.
//!
//! Any solution becomes that one when its β₂ is regressed on the changes that leave the means alone.

use super::redundancy::{EffectLayout, Redundancy};
use crate::design::Term;
use crate::diagnostic::{Result, checkpoint, limits};
use crate::math::exact::WholeRow;
use crate::math::floating::{
    OrthonormalBasis, Sparse, SparseRegression, SparseRows, add_scaled, densified, dot,
    nonzero_entries,
};
use crate::model::LinearModel;

/// A rounded change depends on the others when they leave less than this share of its length.
const DEPENDENT: f64 = 1e-8;

/// The linear map from the model's coefficients to t.
pub struct MinimumNormEffects {
    pub layout: EffectLayout,
    /// The exact changes in β₂, on which `regression` is.
    pub changes: Vec<WholeRow>,
    own_effects: Vec<Option<usize>>,
    regression: SparseRegression,
    /// What the rounded changes add to the exact ones, with their changes in t.
    rounded: OrthonormalBasis,
    /// Whether `redundancy` rests on no tolerance.
    pub is_exact: bool,
    /// How many coefficients the model has.
    width: usize,
}

impl MinimumNormEffects {
    pub fn new(model: &LinearModel, term: Term) -> Result<Self> {
        let layout = EffectLayout::new(model, term);
        let Redundancy {
            exact,
            own_effects,
            rounded,
        } = layout.redundancy(model)?;
        limits::COLUMN_ENTRIES.check(rounded.len() * layout.full_length())?;

        let mut columns = SparseRows::new(layout.length());
        for change in &exact {
            columns.push(
                change
                    .iter()
                    .map(|&(at, value)| (at as usize, value.into())),
            );
        }

        let mut effects = Self {
            regression: SparseRegression::new(columns)?,
            rounded: OrthonormalBasis::new(vec![1.0; layout.length()]),
            is_exact: rounded.is_empty() && model.matrix.aliased.is_empty(),
            width: model.matrix.solver.width(),
            changes: exact,
            own_effects,
            layout,
        };
        rounded
            .iter()
            .try_for_each(|change| effects.add_rounded(change))?;
        Ok(effects)
    }

    fn add_rounded(&mut self, change: &Sparse) -> Result<()> {
        checkpoint()?;
        let mut vector = densified(change, self.layout.full_length());
        let whole = self.rounded.length(&vector);

        self.shorten(&mut vector, 2)?;
        if self.rounded.length(&vector) > DEPENDENT * whole {
            self.rounded.push(vector);
        }
        Ok(())
    }

    /// The rank that X₂ adds to X₀ and the term.
    pub fn containing_rank(&self) -> usize {
        self.layout
            .length()
            .saturating_sub(self.changes.len() + self.rounded.vectors.len())
    }

    /// Moves (β₂, t) to the solution with the same means and the shortest β₂.
    fn shorten(&self, vector: &mut [f64], rounds: usize) -> Result<()> {
        let (containing, own) = vector.split_at_mut(self.layout.length());
        let moved = self.regression.fit(containing, rounds)?;
        for (effect, amount) in self.own_effects.iter().zip(moved) {
            effect.iter().for_each(|&effect| own[effect] += amount);
        }

        self.rounded.project_out(vector);
        Ok(())
    }

    /// t, for these coefficients of the model.
    pub fn of(&self, coefficients: &[f64], rounds: usize) -> Result<Vec<f64>> {
        let mut vector = vec![0.0; self.layout.full_length()];
        for placement in &self.layout.placements {
            let source = &coefficients[placement.columns.clone()];
            add_scaled(&mut vector[placement.start..], placement.scale, source);
        }

        self.shorten(&mut vector, rounds)?;
        Ok(vector.split_off(self.layout.length()))
    }

    /// The transpose of `of`: a contrast among the effects, as a function of the model's coefficients.
    pub fn function(&self, contrast: &[f64], rounds: usize) -> Result<Sparse> {
        let on_change = |effect: &Option<usize>| effect.map_or(0.0, |effect| contrast[effect]);
        let on_changes: Vec<f64> = self.own_effects.iter().map(on_change).collect();

        let mut weights = self.regression.row_weights(&on_changes, rounds)?;
        for change in &self.rounded.vectors {
            let (containing, own) = change.split_at(self.layout.length());
            add_scaled(&mut weights, -dot(own, contrast), containing);
        }
        weights.extend(contrast);

        let mut function = vec![0.0; self.width];
        for placement in &self.layout.placements {
            let target = &mut function[placement.columns.clone()];
            add_scaled(target, placement.scale, &weights[placement.start..]);
        }
        Ok(nonzero_entries(&function))
    }
}
