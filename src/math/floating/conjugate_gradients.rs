//! The method of conjugate gradients (Hestenes and Stiefel 1952), for systems too large to factor.
//!
//! The residual that the recurrence carries drifts from the true one, so a caller must work out
//! the true one before it trusts a solution.

use super::vector::{add_scaled, scaled, weighted_dot};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};

pub fn not_converged() -> Diagnostic {
    Diagnostic::new(
        Code::NoConvergence,
        "the fit did not reach its accuracy, so no number is given",
    )
    .with_help(
        "the layout is both very large and poorly connected; analyse a part of it with `where`",
    )
}

/// Solves A x = b, where A is positive and self-adjoint in the inner product Σ weight · u · v.
///
/// A system S x = c with a diagonal preconditioner D is of this form: A is D⁻¹S, b is D⁻¹c, and
/// the weights are D.
pub struct ConjugateGradients<'a> {
    weights: &'a [f64],
    pub solution: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    /// The squared length of the residual.
    square: f64,
    /// The first residuals, with unit length.
    earlier: Vec<Vec<f64>>,
    remembered: usize,
    /// x'Ax, which rises at each step towards b'A⁻¹b.
    pub energy: f64,
}

impl<'a> ConjugateGradients<'a> {
    /// Later residuals are kept orthogonal to the first `remembered`. That makes a small problem
    /// end within its dimension, however ill conditioned; a large one cannot afford it.
    pub fn new(weights: &'a [f64], b: Vec<f64>, remembered: usize) -> Self {
        Self {
            weights,
            solution: vec![0.0; b.len()],
            square: weighted_dot(weights, &b, &b),
            direction: b.clone(),
            residual: b,
            earlier: Vec::new(),
            remembered,
            energy: 0.0,
        }
    }

    /// Takes up to `most` steps, and says whether the residual's square is then at most `floor`,
    /// which is a function of the energy.
    pub fn iterate(
        &mut self,
        most: usize,
        floor: impl Fn(f64) -> f64,
        mut apply: impl FnMut(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<bool> {
        for _ in 0..most {
            if self.square <= floor(self.energy) {
                return Ok(true);
            }
            checkpoint()?;

            let image = apply(&self.direction)?;
            let step = self.square / weighted_dot(self.weights, &self.direction, &image);
            if !(step > 0.0 && step.is_finite()) {
                return Ok(false);
            }
            self.advance(step, &image);
        }
        Ok(self.square <= floor(self.energy))
    }

    fn advance(&mut self, step: f64, image: &[f64]) {
        if self.earlier.len() < self.remembered {
            let unit = scaled(self.residual.clone(), self.square.sqrt().recip());
            self.earlier.push(unit);
        }

        self.energy += step * self.square;
        add_scaled(&mut self.solution, step, &self.direction);
        add_scaled(&mut self.residual, -step, image);
        for unit in &self.earlier {
            let overlap = weighted_dot(self.weights, &self.residual, unit);
            add_scaled(&mut self.residual, -overlap, unit);
        }

        let square = weighted_dot(self.weights, &self.residual, &self.residual);
        let kept = square / std::mem::replace(&mut self.square, square);
        for (direction, residual) in self.direction.iter_mut().zip(&self.residual) {
            *direction = residual + kept * *direction;
        }
    }
}
