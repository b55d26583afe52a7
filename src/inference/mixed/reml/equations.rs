//! Henderson's mixed model equations, and their solution at one θ.
//!
//! With G = Var u, C = [Z X]'R⁻¹[Z X] + diag(G⁻¹, 0), and the deviance, -2 times the restricted log
//! likelihood, is log |R| + log |G| + log |C| + y'Py but for a constant. θ lists the variances of the
//! random terms, and then the parameters of R.

use std::sync::Arc;

use super::cross_products::CrossProducts;
use super::errors::{ErrorStructure, Precision, structure_of};
use super::failure::Parameter;
use super::limits;
use super::rows::{Rows, Units};
use crate::diagnostic::Result;
use crate::inference::mixed::specification::{FixedPart, MixedModel, RandomTerm};
use crate::math::multifrontal::{Factor, Plan};
use crate::math::real::{Real, dot, sum};

/// Stands for a variance of 0 in G⁻¹. Nothing is ever subtracted from its reciprocal, so u/θ and the
/// score keep every digit, and tell whether the variance should leave its bound.
const NEARLY_ZERO: f64 = 1e-70;

pub struct Equations<T> {
    pub rows: Rows<T>,
    pub errors: Box<dyn ErrorStructure<T>>,
    pub products: CrossProducts<T>,
    pub parameters: Vec<Parameter>,
    plan: Arc<Plan>,
}

/// The equations solved at one θ.
pub struct Solution<T> {
    pub theta: Vec<T>,
    /// 1/θ for each random term.
    pub term_precisions: Vec<T>,
    pub precision: Precision<T>,
    /// [Z X y]'R⁻¹[Z X y].
    pub information: Vec<T>,
    pub factor: Factor<T>,
    /// (-u, -β, 1), which takes [Z X y] to the residuals ε.
    pub combination: Vec<T>,
    /// ε'Eₐε for each component.
    pub residual_moments: Vec<T>,
    /// y'Py.
    pub residual_ss: f64,
    pub deviance: f64,
    /// By what factor the elimination has magnified rounding errors.
    pub elimination_loss: f64,
    /// The same for y'Py, which is what the effects leave of y'R⁻¹y.
    pub response_loss: f64,
}

impl<T: Real> Equations<T> {
    pub fn new(model: &MixedModel, fixed: &FixedPart, units: Units) -> Result<Self> {
        Self::of_terms(model, &Vec::from_iter(&model.random), fixed, units, None)
    }

    /// Those of the model less one random term. Their deviance has the same constant.
    pub fn without<U: Real>(
        &self,
        model: &MixedModel,
        term: usize,
        units: Units,
    ) -> Result<Equations<U>> {
        let mut random = Vec::from_iter(&model.random);
        random.remove(term);
        let order = self.plan.order_without(&self.rows.terms[term]);
        Equations::of_terms(model, &random, &model.fixed, units, Some(order))
    }

    fn of_terms(
        model: &MixedModel,
        random: &[&RandomTerm],
        fixed: &FixedPart,
        units: Units,
        order: Option<Vec<usize>>,
    ) -> Result<Self> {
        limits::RANDOM_TERMS.check(random.len())?;
        limits::FIXED_EFFECTS.check(fixed.columns)?;
        let errors = structure_of(&model.errors, units)?;
        let variances = (0..random.len()).map(Parameter::Random);
        let parameters: Vec<Parameter> = variances.chain(errors.parameters()).collect();

        let levels: usize = random.iter().map(|term| term.levels).sum();
        limits::DERIVATIVE_ENTRIES.check(parameters.len() * fixed.columns.pow(2))?;
        limits::WORKING_ENTRIES.check(parameters.len() * (levels + fixed.columns))?;

        let rows = Rows::new(model, random, fixed, units);
        let products = CrossProducts::new(&rows, errors.components())?;
        let plan = Plan::new(
            products.pattern_of_unknowns(),
            order,
            limits::FACTORISATION_STEPS,
        )?;
        Ok(Self {
            rows,
            errors,
            products,
            parameters,
            plan: Arc::new(plan),
        })
    }

    /// The number of random terms, and so the index in θ of the first parameter of R.
    pub fn terms(&self) -> usize {
        self.rows.terms.len()
    }

    pub fn has_independent_errors(&self) -> bool {
        matches!(self.parameters.last(), Some(Parameter::Residual(_)))
    }

    /// n - p.
    pub fn residual_df(&self) -> f64 {
        self.rows.count() as f64 - self.rows.fixed.len() as f64 + self.errors.pure_df()
    }

    pub fn factorisation_steps(&self) -> usize {
        self.plan.steps()
    }

    /// Whether an iteration takes so little time, under a millisecond, that care costs nothing.
    pub fn is_small(&self) -> bool {
        self.plan.steps() / 10 + self.parameters.len() * self.size() < 50_000
    }

    /// How many factorisations are worth making at once. A small one is over before a thread
    /// starts, and a large one needs the memory.
    pub fn most_threads(&self) -> usize {
        match self.is_small() {
            true => 1,
            false => (20_000_000 / (self.size() + self.rows.size())).max(1),
        }
    }

    /// How many numbers the cross-products and a factor hold.
    fn size(&self) -> usize {
        self.products.size() + self.plan.storage()
    }

    /// The θ at which every variance is 1.
    pub fn start(&self) -> Vec<T> {
        let mut theta = vec![T::ONE; self.terms()];
        theta.extend(self.errors.start());
        theta
    }

    /// The parameters that are not on their bound.
    pub fn free(&self, theta: &[T]) -> Vec<usize> {
        (0..theta.len())
            .filter(|&at| at >= self.terms() || theta[at] > T::ZERO)
            .collect()
    }

    /// `None` unless R and C are positive definite to working precision.
    pub fn solve(&self, theta: &[T]) -> Result<Option<Solution<T>>> {
        let (variances, error_parameters) = theta.split_at(self.terms());
        let Some(precision) = self.errors.precision(error_parameters)? else {
            return Ok(None);
        };
        let invert = |&variance: &T| T::ONE / (variance + T::from(NEARLY_ZERO));
        let term_precisions: Vec<T> = variances.iter().map(invert).collect();

        let information =
            (self.products).combine(precision.coefficients.iter().copied().enumerate());
        let mut matrix = information.clone();
        for (term, &added) in self.rows.terms.iter().zip(&term_precisions) {
            for unknown in term.clone() {
                matrix[self.products.diagonal(unknown)] += added;
            }
        }
        let Some(factor) = Factor::new(&self.plan, &matrix)? else {
            return Ok(None);
        };

        let response = self.rows.unknowns();
        let mut combination = vec![T::ZERO; response + 1];
        for (unknown, entry) in self.products.row(&information, response) {
            combination[unknown] = -entry;
        }
        factor.solve(&mut combination, 1)?;
        combination[response] = T::ONE;

        // As a quadratic form at its minimum, y'Py feels errors in the solution only to second order.
        let residual_moments = self.products.quadratic_forms(&combination);
        let mut residual_ss = dot(&precision.coefficients, &residual_moments);
        for (term, &weight) in self.rows.terms.iter().zip(&term_precisions) {
            let effects = &combination[term.clone()];
            residual_ss += weight * dot(effects, effects);
        }
        let residual_ss = residual_ss.to_f64().max(0.0);

        let pivots = factor.pivots();
        let diagonal = |row| matrix[self.products.diagonal(row)].to_f64();
        let (log_determinant, term_loss) =
            self.log_determinant(&pivots, &term_precisions, diagonal);
        let losses = (pivots.iter().enumerate()).map(|(row, pivot)| diagonal(row) / pivot);
        Ok(Some(Solution {
            theta: theta.to_vec(),
            deviance: precision.log_determinant + log_determinant + residual_ss,
            elimination_loss: losses.fold(term_loss, f64::max),
            response_loss: diagonal(response) / residual_ss,
            term_precisions,
            precision,
            information,
            factor,
            combination,
            residual_moments,
            residual_ss,
        }))
    }

    /// log |G| + log |C|; and the most that the data outweigh G⁻¹ on the diagonal of C, as a ratio.
    fn log_determinant(
        &self,
        pivots: &[f64],
        term_precisions: &[T],
        diagonal: impl Fn(usize) -> f64,
    ) -> (f64, f64) {
        let fixed = pivots[self.rows.fixed.clone()].iter();
        let (mut total, mut ratio) = (fixed.map(|pivot| pivot.ln()).sum::<f64>(), 1f64);
        for (term, precision) in self.rows.terms.iter().zip(term_precisions) {
            let variance = 1.0 / precision.to_f64();
            total += sum(term.clone().map(|level| (pivots[level] * variance).ln()));
            ratio = (term.clone()).fold(ratio, |most, level| most.max(diagonal(level) * variance));
        }
        (total, ratio)
    }

    /// [Z X y]'Ωᵢ[Z X y], for a parameter of R.
    pub fn slope(&self, solution: &Solution<T>, parameter: usize) -> Vec<T> {
        let slope = (self.errors).slope(&solution.precision, parameter - self.terms());
        self.products.combine(slope)
    }

    /// [Z X]'R⁻¹VᵢR⁻¹[Z X y]v, for interleaved vectors v that solve the equations for some right
    /// side with nothing in the rows of Z. Then Zₖ'R⁻¹[Z X y]v = -vₖ/θₖ, with no cancellation.
    pub fn working_sides(
        &self,
        solution: &Solution<T>,
        parameter: usize,
        vectors: &[T],
        count: usize,
    ) -> Vec<T> {
        let Some(term) = self.rows.terms.get(parameter) else {
            let mut slope = self.slope(solution, parameter);
            slope.iter_mut().for_each(|entry| *entry = -*entry);
            return self.products.product(&slope, vectors, count);
        };

        let mut scaled = vec![T::ZERO; vectors.len()];
        for at in term.start * count..term.end * count {
            scaled[at] = -vectors[at] * solution.term_precisions[parameter];
        }
        self.products.product(&solution.information, &scaled, count)
    }
}
