//! A Type III hypothesis under the model's equations.
//!
//! SS(H | G) is SS(H and G) less SS(G). With P the projection on H, H and G together span H and
//! (I - P)G, so one more projection for each equation is all that it takes.

use indexmap::IndexSet;

use super::iteration::Projector;
use crate::design::Term;
use crate::diagnostic::{Result, limits};
use crate::math::exact::{Echelon, Kernel, Rational, Row, WholeRow, dependencies, row};
use crate::math::floating::{OrthonormalBasis, add_scaled};
use crate::model::constraints::inconsistent;
use crate::model::hypothesis::containment::{coefficients_on, not_containing};
use crate::model::model_matrix::too_far_from_zero;
use crate::model::uncorrelated::nearly_dependent;
use crate::model::{LinearFunction, LinearModel};

/// An equation is part of the hypothesis when the sine of its angle with it is below this.
const IMPLIED: f64 = 1e-9;
/// Any other must keep a sine of this many times the error in its projection.
const MARGIN: f64 = 1e7;

pub struct TypeThreeProjection {
    projector: Projector,
    /// A basis of (I - P)G. Each vector carries the same combination of PG, and of the constants.
    beyond: OrthonormalBasis,
    /// How many df of the hypothesis the equations already impose.
    implied: usize,
}

impl TypeThreeProjection {
    pub fn new(model: &LinearModel, term: Term) -> Result<Self> {
        let mut projection = Self {
            projector: Projector::new(model, term)?,
            beyond: OrthonormalBasis::new(model.frame.weights.to_vec()),
            implied: 0,
        };
        if projection.projector.df > 0 && !model.binding.is_empty() {
            projection.allow_for_equations(model, term)?;
        }
        Ok(projection)
    }

    pub fn df(&self) -> usize {
        self.projector.df.saturating_sub(self.implied)
    }

    fn allow_for_equations(&mut self, model: &LinearModel, term: Term) -> Result<()> {
        limits::COLUMN_ENTRIES.check(4 * model.binding.len() * model.frame.weights.len())?;

        let (mut error, mut largest_constant, mut contradiction) = (1e-13_f64, 0.0_f64, 0.0_f64);
        for equation in &model.binding {
            let projected = self.projector.project(&equation.covariances)?;
            let constant = equation.function.constant.high;
            error = error.max(projected.error);
            largest_constant = largest_constant.max(constant.abs());

            let mut vector = model.matrix.solver.expand(&equation.covariances);
            add_scaled(&mut vector, -1.0, &projected.rows);
            vector.extend(projected.rows.into_iter().chain([constant]));
            self.beyond.project_out(&mut vector);

            match self.beyond.length(&vector) {
                sine if sine <= IMPLIED => {
                    self.implied += 1;
                    contradiction = contradiction.max(vector[vector.len() - 1].abs());
                }
                sine if sine >= MARGIN * error => self.beyond.push(vector),
                _ => return Err(nearly_dependent()),
            }
        }

        match self.implied {
            0 => Ok(()),
            _ => self.confirm_implied(model, term, contradiction > largest_constant / MARGIN),
        }
    }

    /// A small angle is not proof of none. Only where a covariate is aliased must it serve.
    fn confirm_implied(
        &self,
        model: &LinearModel,
        term: Term,
        seems_contradicted: bool,
    ) -> Result<()> {
        if self.projector.effects.is_exact {
            return match self.count_implied(model, term)? == Some(self.implied) {
                true => Ok(()),
                false => Err(nearly_dependent()),
            };
        }

        // Far from 0, a hypothesis about intercepts is almost one about slopes.
        let placements = &self.projector.effects.layout.placements;
        if placements
            .iter()
            .any(|placement| placement.scale.abs() > MARGIN)
        {
            return Err(too_far_from_zero());
        }
        if seems_contradicted {
            Err(inconsistent())
        } else {
            Ok(())
        }
    }

    /// In exact arithmetic, the dimension that the equations share with the hypothesis: those that
    /// are free of X₀, and whose coefficients on β₂ are among the changes that leave the means alone.
    /// `None` if the coefficients are too long for that.
    fn count_implied(&self, model: &LinearModel, term: Term) -> Result<Option<usize>> {
        let (effects, equations) = (&self.projector.effects, free_of_base(model, term)?);

        let (mut columns, mut constants) = (effects.changes.clone(), Vec::new());
        for equation in &equations {
            let Some((column, constant)) = self.on_containing(model, equation)? else {
                return Ok(None);
            };
            columns.push(column);
            constants.push(constant);
        }

        let kernel = Kernel::of_columns(&columns, effects.layout.length())?;
        let entries = (effects.changes.len()..columns.len()).map(|column| kernel.entries(column));
        if !row::combine(constants.iter().zip(entries.clone())).is_empty() {
            return Err(inconsistent());
        }

        let mut combinations = Echelon::default();
        for entries in entries {
            combinations.insert(entries.clone())?;
        }
        Ok(Some(combinations.rank()))
    }

    /// A multiple of an estimable equation's coefficients on β₂ that is whole, and its constant.
    fn on_containing(
        &self,
        model: &LinearModel,
        equation: &LinearFunction,
    ) -> Result<Option<(WholeRow, Rational)>> {
        let filled = &model.design().filled;

        let mut entries = Row::new();
        for effects in &self.projector.effects.layout.containing {
            for (cell, value) in coefficients_on(model, equation, effects.term)? {
                entries.extend(
                    filled
                        .find(&effects.classes, &cell)
                        .map(|class| (effects.start + class, value)),
                );
            }
        }

        let scale = row::whole_multiplier(entries.iter().map(|entry| &entry.1));
        let whole = row::whole(&row::combine([(&scale, &entries)]));
        Ok(whole.map(|whole| (whole, scale * &equation.constant)))
    }

    /// The part that the hypothesis denies, of the constrained fit that has these coefficients.
    pub fn explained(&self, coefficients: &[f64]) -> Result<Vec<f64>> {
        let projected = self.projector.project(coefficients)?.rows;

        let mut explained = projected.clone();
        for vector in &self.beyond.vectors {
            let (beyond, within) = vector.split_at(projected.len());
            add_scaled(
                &mut explained,
                -self.beyond.inner_product(within, &projected),
                beyond,
            );
        }
        Ok(explained)
    }
}

/// A basis of the estimable combinations of the equations that involve no effect of X₀.
fn free_of_base(model: &LinearModel, term: Term) -> Result<Vec<LinearFunction>> {
    let free = model.unconstrained(model.terms.clone())?;
    let combinations = free
        .testable(&model.equations, true)?
        .combinations
        .unwrap_or_default();
    let estimable: Vec<LinearFunction> = combinations
        .iter()
        .map(|combination| LinearFunction::combination(combination, &model.equations))
        .collect();

    let (mut effects, mut rows) = (IndexSet::new(), Vec::new());
    for equation in &estimable {
        let mut entries = Row::new();
        for other in Term::maximal(&not_containing(model, term)) {
            let own = coefficients_on(model, equation, other)?.into_iter();
            entries.extend(own.map(|(cell, value)| (effects.insert_full((other, cell)).0, value)));
        }
        rows.push(row::collect(entries));
    }

    let combined = |combination: &Row| LinearFunction::combination(combination, &estimable);
    Ok(dependencies(rows)?.iter().map(combined).collect())
}
