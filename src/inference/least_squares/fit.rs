//! A model fitted to all the responses by least squares, and the sum of squares of a hypothesis.

use std::cell::{OnceCell, RefCell};
use std::rc::{Rc, Weak};

use nalgebra::DMatrix;

use crate::design::Term;
use crate::diagnostic::{Result, checkpoint};
use crate::inference::CellSummaries;
use crate::math::floating::{Solution, add_scaled, sparse_dot};
use crate::model::{CoefficientFunction, Hypothesis, LinearModel, ModelMatrix};

/// Factoring V loses digits once an equation adds less than this share of its own variance.
const LEAST_PIVOT: f64 = 1e-5;

/// Degrees of freedom, and the sums of squares and products of the responses.
#[derive(Clone)]
pub struct SumOfSquares {
    pub df: u64,
    pub sscp: DMatrix<f64>,
}

type Solutions = Rc<Vec<Solution>>;

/// Fits models to some responses. A model matrix is solved once, for as long as it lives.
pub struct Fitter {
    pub summaries: Rc<CellSummaries>,
    /// Vectors to fit in place of the responses, each with a reference of 0.
    substitutes: Option<Vec<Vec<f64>>>,
    solved: RefCell<Vec<(Weak<ModelMatrix>, Solutions)>>,
}

pub struct LeastSquaresFit {
    pub model: Rc<LinearModel>,
    /// For each response.
    pub solutions: Solutions,
    fitter: Rc<Fitter>,
    misfit: OnceCell<DMatrix<f64>>,
}

impl Fitter {
    pub fn new(summaries: Rc<CellSummaries>) -> Rc<Self> {
        Rc::new(Self {
            summaries,
            substitutes: None,
            solved: RefCell::default(),
        })
    }

    /// A fitter of other values on the same rows.
    pub fn substituting(&self, vectors: Vec<Vec<f64>>) -> Rc<Self> {
        Rc::new(Self {
            summaries: self.summaries.clone(),
            substitutes: Some(vectors),
            solved: RefCell::default(),
        })
    }

    fn responses(&self) -> &[Vec<f64>] {
        self.substitutes
            .as_ref()
            .unwrap_or(&self.summaries.responses)
    }

    /// Substitutes take no constant from a function, so that all that is made of them is linear.
    fn value(&self, function: &CoefficientFunction, coefficients: &[f64], response: usize) -> f64 {
        match self.substitutes {
            Some(_) => sparse_dot(&function.entries, coefficients),
            None => function.value(coefficients, self.summaries.references[response]),
        }
    }

    fn unconstrained(&self, matrix: &Rc<ModelMatrix>) -> Result<Solutions> {
        let mut solved = self.solved.borrow_mut();
        solved.retain(|entry| entry.0.strong_count() > 0);
        if let Some((_, found)) = solved
            .iter()
            .find(|entry| entry.0.as_ptr() == Rc::as_ptr(matrix))
        {
            return Ok(found.clone());
        }

        let solutions = self
            .responses()
            .iter()
            .map(|response| matrix.solver.solve(response));
        let solutions = Rc::new(solutions.collect::<Result<Vec<_>>>()?);
        solved.push((Rc::downgrade(matrix), solutions.clone()));
        Ok(solutions)
    }

    /// Conditions a solution on the model's equations: μ̂ = Aȳ.
    fn constrained(&self, model: &LinearModel, free: &Solution, response: usize) -> Solution {
        let solver = &model.matrix.solver;
        let mut step = vec![0.0; solver.width()];
        for constraint in &model.binding {
            let function = &constraint.function;
            let miss = self.value(function, &free.coefficients, response)
                + sparse_dot(&function.entries, &step);
            add_scaled(&mut step, -miss, &constraint.covariances);
        }

        let (mut coefficients, mut residuals) = (free.coefficients.clone(), free.residuals.clone());
        add_scaled(&mut coefficients, 1.0, &step);
        add_scaled(&mut residuals, -1.0, &solver.expand(&step));
        Solution {
            coefficients,
            residuals,
        }
    }

    pub fn fit(self: &Rc<Self>, model: &Rc<LinearModel>) -> Result<LeastSquaresFit> {
        let mut solutions = self.unconstrained(&model.matrix)?;
        if !model.binding.is_empty() {
            let conditioned = |(response, free)| self.constrained(model, free, response);
            solutions = Rc::new(solutions.iter().enumerate().map(conditioned).collect());
        }

        Ok(LeastSquaresFit {
            model: model.clone(),
            solutions,
            fitter: self.clone(),
            misfit: OnceCell::new(),
        })
    }
}

impl LeastSquaresFit {
    pub fn summaries(&self) -> &Rc<CellSummaries> {
        &self.fitter.summaries
    }

    /// The fit of another model to the same responses.
    pub fn refit(&self, model: &Rc<LinearModel>) -> Result<Self> {
        self.fitter.fit(model)
    }

    pub fn value(&self, function: &CoefficientFunction, response: usize) -> f64 {
        self.fitter
            .value(function, &self.solutions[response].coefficients, response)
    }

    fn nothing(&self) -> SumOfSquares {
        SumOfSquares {
            df: 0,
            sscp: DMatrix::zeros(self.solutions.len(), self.solutions.len()),
        }
    }

    /// What a model with a mean for each cell, and slopes within each, would fit beyond this one.
    pub fn misfit(&self) -> SumOfSquares {
        let df = (self.model.frame.weights.len() - self.model.rank()) as u64;
        if df == 0 {
            return self.nothing();
        }

        let residuals: Vec<_> = self
            .solutions
            .iter()
            .map(|solution| &solution.residuals)
            .collect();
        let sscp = self
            .misfit
            .get_or_init(|| self.summaries().products(&residuals));
        SumOfSquares {
            df,
            sscp: sscp.clone(),
        }
    }

    /// SS(Hμ = h | Gμ = g).
    pub fn sum_of_squares(&self, hypothesis: &Hypothesis) -> Result<SumOfSquares> {
        let sscp = match hypothesis {
            _ if hypothesis.df() == 0 => return Ok(self.nothing()),
            Hypothesis::Functions(functions) => self.quadratic_form(functions)?,
            _ => self.summaries().products(&self.explained(hypothesis)?),
        };

        Ok(SumOfSquares {
            df: hypothesis.df() as u64,
            sscp,
        })
    }

    /// For each response, the part of the fitted values that the hypothesis denies. Its squares add
    /// up to the sum of squares, with no difference of two large sums.
    pub fn explained(&self, hypothesis: &Hypothesis) -> Result<Vec<Vec<f64>>> {
        checkpoint()?;
        match hypothesis {
            Hypothesis::Addition { larger, smaller } => {
                Ok(self.refit(larger)?.excess_over(&self.refit(smaller)?))
            }
            Hypothesis::Sequential { basis, term } => {
                let responses = self.fitter.responses().iter();
                Ok(responses
                    .map(|response| basis.explained(*term, response))
                    .collect())
            }
            Hypothesis::Projection(projection) => (self.solutions.iter())
                .map(|solution| projection.explained(&solution.coefficients))
                .collect(),
            Hypothesis::Balanced { term, .. } => {
                let responses = self.fitter.responses().iter();
                Ok(responses
                    .map(|response| self.balanced_effects(*term, response))
                    .collect())
            }
            Hypothesis::Functions(functions) => self.explained_by_functions(functions),
        }
    }

    fn explained_by_functions(&self, functions: &[CoefficientFunction]) -> Result<Vec<Vec<f64>>> {
        let (solver, basis) = (
            &self.model.matrix.solver,
            self.model.uncorrelated(functions)?,
        );

        let explained = |response: usize| {
            let mut coefficients = vec![0.0; solver.width()];
            for part in &basis {
                add_scaled(
                    &mut coefficients,
                    self.value(&part.function, response),
                    &part.covariances,
                );
            }
            solver.expand(&coefficients)
        };
        Ok((0..self.solutions.len()).map(explained).collect())
    }

    /// A term's effects are its table of means, centred along each of its factors in turn.
    fn balanced_effects(&self, term: Term, response: &[f64]) -> Vec<f64> {
        let (design, cells) = (self.model.design(), self.model.frame.cells());
        let means = |values: &[f64], factors| -> Vec<f64> {
            let classes = design.filled.classes(factors);
            let (totals, size) = (classes.totals(values), (cells / classes.count()) as f64);
            classes
                .index
                .iter()
                .map(|&class| totals[class as usize] / size)
                .collect()
        };

        let mut effects = means(response, term.factors);
        for margin in design.lower(term.factors) {
            let centres = means(&effects, margin);
            add_scaled(&mut effects, -1.0, &centres);
        }

        effects.resize(response.len(), 0.0);
        effects
    }

    /// (Hμ̂ - h)' V⁻¹ (Hμ̂ - h), with V = H A D⁻¹A'H' (Sanguanruang and Koonce).
    fn quadratic_form(&self, functions: &[CoefficientFunction]) -> Result<DMatrix<f64>> {
        let misses = |functions: &[&CoefficientFunction]| {
            DMatrix::from_fn(functions.len(), self.solutions.len(), |row, response| {
                self.value(functions[row], response)
            })
        };

        let rows: Vec<&CoefficientFunction> = functions.iter().collect();
        let covariance = self.model.unscaled_covariance(&rows)?;
        let variances = covariance.diagonal();
        let is_sound = |factor: &DMatrix<f64>| {
            let pivots = factor.diagonal();
            pivots
                .iter()
                .zip(&variances)
                .all(|(pivot, whole)| pivot * pivot > LEAST_PIVOT * whole)
        };

        let factor = covariance
            .cholesky()
            .map(|factor| factor.unpack())
            .filter(is_sound);
        let whitened = match factor.and_then(|factor| factor.solve_lower_triangular(&misses(&rows)))
        {
            Some(whitened) => whitened,
            None => {
                let basis = self.model.uncorrelated(functions)?;
                misses(&basis.iter().map(|part| &part.function).collect::<Vec<_>>())
            }
        };

        Ok(self
            .summaries()
            .without_noise(whitened.transpose() * whitened))
    }

    /// For each response, this fit's fitted values less those of a smaller one.
    fn excess_over(&self, smaller: &Self) -> Vec<Vec<f64>> {
        let excess = |(small, large): (&Solution, &Solution)| {
            small
                .residuals
                .iter()
                .zip(&large.residuals)
                .map(|(small, large)| small - large)
                .collect()
        };
        smaller
            .solutions
            .iter()
            .zip(self.solutions.iter())
            .map(excess)
            .collect()
    }
}
