//! The projection on a Type III hypothesis, in a model with no equations.
//!
//! Let Qμ be X_T t less its projection on X₀. The hypothesis is Qμ = 0, so the part of μ that it
//! denies is Q'u, where QQ'u = Qμ. Q leaves alone whatever T adds to X₀, so on that space no
//! eigenvalue of QQ' is below 1: this is the theorem of Gauss and Markov, that no estimate of T's
//! effects beats the one that Type II makes. Two things follow. Conjugate gradients take few
//! steps, since the eigenvalues are the ratios of Type III's variances to Type II's. And the
//! length of the residual is a bound on the error, which is checked before an answer is given.

use std::rc::Rc;

use super::effects::MinimumNormEffects;
use crate::design::Term;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::math::floating::{
    Columns, ConjugateGradients, Sparse, add_scaled, scaled, weighted_dot,
};
use crate::model::hypothesis::containment::not_containing;
use crate::model::model_matrix::{block, too_far_from_zero};
use crate::model::{LinearModel, ModelMatrix};

/// The relative error at which iteration stops.
const TARGET: f64 = 1e-12;
/// The greatest relative error with which an answer is given.
const TOLERATED: f64 = 1e-7;
/// This share of the vector projected is lost in its own rounding.
const NOISE: f64 = 1e-14;

const MOST_STEPS: usize = 20_000;
const MOST_RESTARTS: usize = 4;
/// Up to this many rows, the residuals are kept orthogonal.
const FEW_ROWS: usize = 2_000;

/// The solutions inside an iteration go unrefined; those that start it and check it do not.
const UNREFINED: usize = 1;
const REFINED: usize = 2;

pub struct Projector {
    pub df: usize,
    pub effects: MinimumNormEffects,
    matrix: Rc<ModelMatrix>,
    /// X₀.
    base: Rc<ModelMatrix>,
    weights: Rc<Vec<f64>>,
    /// Columns that differ from X_T only by combinations of X₀, once multiplied by `scale`.
    own: Columns,
    scale: f64,
}

pub struct Projected {
    pub rows: Vec<f64>,
    /// A bound on the length of the error.
    pub error: f64,
}

fn not_converged() -> Diagnostic {
    Diagnostic::new(
        Code::NoConvergence,
        "a Type III sum of squares did not reach its accuracy, so no number is given",
    )
    .with_help("check for cells whose counts or weights dwarf the others'; or use `anova type 2`")
}

/// With separate slopes on x = c + d, X₀ spans (c + d)X_T. So beyond X₀, X_T is the same as
/// -dX_T/c, and when c is large that form is free of cancellation.
fn own_columns(model: &LinearModel, term: Term) -> (Columns, f64) {
    let with_slope = |at: usize| Term {
        covariate: Some(at),
        ..term
    };
    let distance = |at: usize| model.frame.covariates[at].distance_from_zero();

    let farthest = (0..model.frame.covariates.len())
        .filter(|&at| term.covariate.is_none() && model.has_term(with_slope(at)))
        .filter(|&at| distance(at).abs() > 1.0)
        .max_by(|&a, &b| distance(a).abs().total_cmp(&distance(b).abs()));
    let (term, scale) = farthest.map_or((term, 1.0), |at| (with_slope(at), -distance(at).recip()));

    let blocks = vec![block(&model.frame, term, false)];
    (
        Columns {
            blocks,
            leading: model.frame.cells(),
        },
        scale,
    )
}

impl Projector {
    pub fn new(model: &LinearModel, term: Term) -> Result<Self> {
        let (effects, mut others) = (
            MinimumNormEffects::new(model, term)?,
            not_containing(model, term),
        );
        let base = model.unconstrained(others.clone())?.matrix.clone();
        let rank_with_term = model
            .matrix
            .solver
            .rank()
            .saturating_sub(effects.containing_rank());

        // Where a tolerance had a say, the rank must be found twice.
        if effects.is_exact {
            model.matrix.check_gain(&base, term)?;
        } else {
            others.push(term);
            let with_term = model.unconstrained(others)?.matrix.clone();
            with_term.check_gain(&base, term)?;
            if with_term.solver.rank() != rank_with_term {
                return Err(too_far_from_zero());
            }
        }

        let (own, scale) = own_columns(model, term);
        Ok(Self {
            df: rank_with_term.saturating_sub(base.solver.rank()),
            effects,
            matrix: model.matrix.clone(),
            base,
            weights: model.frame.weights.clone(),
            own,
            scale,
        })
    }

    fn length(&self, rows: &[f64]) -> f64 {
        weighted_dot(&self.weights, rows, rows).sqrt()
    }

    fn expanded(&self, effects: &[f64]) -> Vec<f64> {
        let mut rows = vec![0.0; self.weights.len()];
        self.own.expand(effects, self.scale, &mut rows);
        rows
    }

    fn beyond_base(&self, rows: Vec<f64>, rounds: usize) -> Result<Vec<f64>> {
        Ok(self.base.solver.solve_in_rounds(rows, rounds)?.residuals)
    }

    /// Q times the means that have these coefficients.
    fn apply(&self, coefficients: &[f64], rounds: usize) -> Result<Vec<f64>> {
        self.beyond_base(
            self.expanded(&self.effects.of(coefficients, rounds)?),
            rounds,
        )
    }

    /// X_T'W times rows that are orthogonal to X₀.
    fn contrast(&self, rows: &[f64]) -> Vec<f64> {
        scaled(self.own.gather(&self.weights, rows), self.scale)
    }

    /// The coefficients of Q' times rows that are orthogonal to X₀.
    fn apply_transposed(&self, rows: &[f64], rounds: usize) -> Result<Vec<f64>> {
        let function = self.effects.function(&self.contrast(rows), rounds)?;
        self.matrix.solver.covariances_with(&function)
    }

    /// One of the contrasts among the term's effects that can be tested, for any vector of them.
    /// All such contrasts arise in this way.
    pub fn testable_contrast(&self, effects: &[f64]) -> Result<Vec<f64>> {
        Ok(self.contrast(&self.beyond_base(self.expanded(effects), REFINED)?))
    }

    /// The function of the hypothesis that has this contrast among the term's effects.
    pub fn function(&self, contrast: &[f64]) -> Result<Sparse> {
        self.effects.function(contrast, REFINED)
    }

    /// The coefficients of Q'u, where QQ'u is near the `right_side`.
    fn iterate(&self, right_side: Vec<f64>, floor: f64) -> Result<Vec<f64>> {
        let remembered = if right_side.len() <= FEW_ROWS {
            self.df
        } else {
            0
        };
        let most = if remembered > 0 {
            2 * self.df + 10
        } else {
            MOST_STEPS
        };

        let mut iteration = ConjugateGradients::new(&self.weights, right_side, remembered);
        iteration.iterate(
            most,
            |energy| (TARGET * TARGET * energy).max(floor * floor),
            |rows| self.apply(&self.apply_transposed(rows, UNREFINED)?, UNREFINED),
        )?;
        self.apply_transposed(&self.beyond_base(iteration.solution, REFINED)?, REFINED)
    }

    /// The part that the hypothesis denies, of the means that have these coefficients.
    pub fn project(&self, coefficients: &[f64]) -> Result<Projected> {
        let solver = &self.matrix.solver;
        solver.expect_many()?;
        self.base.solver.expect_many()?;

        let means = solver.expand(coefficients);
        let own = self.expanded(&self.effects.of(coefficients, REFINED)?);
        let noise = NOISE * self.length(&means).max(self.length(&own));
        let right_side = self.beyond_base(own, REFINED)?;

        let mut denied = vec![0.0; coefficients.len()];
        let mut projected = Projected {
            rows: vec![0.0; means.len()],
            error: self.length(&right_side),
        };
        let mut residual = right_side.clone();
        for _ in 0..MOST_RESTARTS {
            let floor = noise.max(TARGET * self.length(&projected.rows));
            if projected.error <= 10.0 * floor {
                break;
            }
            add_scaled(&mut denied, 1.0, &self.iterate(residual, floor)?);

            residual = right_side.clone();
            add_scaled(&mut residual, -1.0, &self.apply(&denied, REFINED)?);
            projected = Projected {
                rows: solver.expand(&denied),
                error: self.length(&residual),
            };
        }

        match self.is_accurate(&projected, &means) {
            true => Ok(projected),
            false => Err(not_converged()),
        }
    }

    /// Whether the bound on the error is small, and the projection orthogonal to what it leaves.
    /// The second would fail if rounding had taken it out of the hypothesis.
    fn is_accurate(&self, projected: &Projected, means: &[f64]) -> bool {
        let length = self.length(&projected.rows);
        let tolerated = TOLERATED * length + 100.0 * NOISE * self.length(means);
        let overlap = weighted_dot(&self.weights, &projected.rows, means) - length * length;

        projected.error <= tolerated && overlap.abs() <= tolerated * length
    }
}
