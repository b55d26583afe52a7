//! Tukey's one degree of freedom for non-additivity (1949): the squared fitted values as one more covariate.

use crate::analysis::Question;
use crate::diagnostic::Result;
use crate::math::floating::dot;
use crate::results::VarianceRatio;
use crate::results::facts::Finding;

/// `None` unless the model is additive, with one error and one observation in each cell.
pub fn check(question: &Question, response: usize) -> Result<Option<VarianceRatio>> {
    let (model, summaries) = (question.model(), &question.experiment.summaries);
    let is_additive = model.terms.len() > 2
        && model
            .terms
            .iter()
            .all(|term| term.covariate.is_none() && term.factors.count_ones() <= 1);
    let is_plain = question.experiment.has_single_error()
        && model.equations.is_empty()
        && summaries.summary.weights.is_none();
    if !is_additive || !is_plain || model.frame.observations != model.frame.cells() as u64 {
        return Ok(None);
    }

    let fit = question.least_squares()?;
    let residuals = &fit.solutions[response].residuals;
    let (ss, df) = (
        dot(residuals, residuals),
        (model.frame.cells() - model.rank()) as f64,
    );

    let fitted = summaries.responses[response]
        .iter()
        .zip(residuals)
        .map(|(observed, residual)| observed - residual);
    let squares: Vec<f64> = fitted.map(|value| (value / ss.sqrt()).powi(2)).collect();
    let new = model.matrix.solver.solve(&squares)?.residuals;
    if df < 2.0 || dot(&new, &new) <= 1e-20 * dot(&squares, &squares) {
        return Ok(Some(VarianceRatio::undefined(Finding::NoAdditivityTest)));
    }

    let slope = dot(&new, residuals) / dot(&new, &new);
    let left: f64 = residuals
        .iter()
        .zip(&new)
        .map(|(residual, new)| (residual - slope * new).powi(2))
        .sum();
    let sums = [slope * slope * dot(&new, &new), left.max(1e-30 * ss)];
    Ok(Some(VarianceRatio::of(
        sums,
        [1.0, df - 1.0],
        question.alpha,
        [Finding::Multiplicative, Finding::Additive],
    )))
}
