//! The score and the average information (Gilmour, Thompson and Cullis 1995), with e = Py.
//!
//! Everything is on the scale of the deviance, and so twice what it is for the log likelihood.

use super::equations::{Equations, Solution};
use crate::diagnostic::{Result, checkpoint};
use crate::math::dense::{Block, Square, add_product};
use crate::math::multifrontal::SelectedInverse;
use crate::math::real::{Real, add_scaled, dot, sum};
use crate::math::threads::both;

pub struct Score<T> {
    pub inverse: SelectedInverse<T>,
    /// tr C⁻¹Mₐ for each component.
    pub inverse_moments: Vec<T>,
    /// tr PVᵢ.
    pub traces: Vec<T>,
    /// e'Vᵢe.
    pub squares: Vec<T>,
    /// (Vᵢe)'P(Vⱼe).
    pub average: Square<T>,
    /// For the parameters of R: what the effects take from (Rᵢe)'R⁻¹(Rⱼe) to leave `average`.
    pub explained: Square<T>,
}

/// One θ, with all that a step from it needs.
pub struct Point<T> {
    pub solution: Solution<T>,
    pub score: Score<T>,
}

impl<T: Real> Point<T> {
    pub fn new(equations: &Equations<T>, solution: Solution<T>) -> Result<Self> {
        let (inverse, (average, explained)) = both(
            equations.most_threads(),
            || solution.factor.selected_inverse(),
            || average_information(equations, &solution),
        )?;
        let inverse_moments = equations.products.traces(&inverse.entries);

        let mut traces = term_traces(equations, &solution, &inverse.entries);
        let mut squares: Vec<T> = (equations.rows.terms.iter())
            .zip(&solution.term_precisions)
            .map(|(term, &precision)| {
                let effects = &solution.combination[term.clone()];
                dot(effects, effects) * precision * precision
            })
            .collect();

        let (errors, at) = (&equations.errors, &solution.precision);
        let fitted = errors.slope_traces(at, &inverse_moments)?;
        traces.extend(at.traces.iter().zip(fitted).map(|(&all, less)| all + less));
        let residual = errors.slope_traces(at, &solution.residual_moments)?;
        squares.extend(residual.into_iter().map(|square| -square));

        let score = Score {
            inverse,
            inverse_moments,
            traces,
            squares,
            average,
            explained,
        };
        Ok(Self { solution, score })
    }

    pub fn theta(&self) -> &[T] {
        &self.solution.theta
    }

    pub fn rounded_theta(&self) -> Vec<f64> {
        self.theta().iter().map(|value| value.to_f64()).collect()
    }

    /// The derivatives of the deviance.
    pub fn gradient(&self) -> Vec<T> {
        let mut gradient = self.score.traces.clone();
        add_scaled(&mut gradient, -T::ONE, &self.score.squares);
        gradient
    }

    /// By what factor rounding errors may have been magnified in the score and the information.
    pub fn loss(&self, equations: &Equations<T>) -> f64 {
        let Solution { precision, .. } = &self.solution;
        let solving = (self.solution.elimination_loss).max(self.solution.response_loss);
        let mut loss = precision.inflation * solving.max(precision.inflation.powi(2));

        // The effects may fit a small group's rows almost exactly.
        if equations.has_independent_errors() {
            for (all, left) in
                (precision.traces.iter()).zip(&self.score.traces[equations.terms()..])
            {
                loss = loss.max((*all / *left).to_f64().powi(2));
            }
        }
        loss
    }
}

/// tr PZₖZₖ', as 1/θₖ times the trace of the term's block of C⁻¹[Z X]'R⁻¹[Z X]. The usual form,
/// (qₖ - tr Cᵏᵏ/θₖ)/θₖ, loses every digit near the bound.
fn term_traces<T: Real>(equations: &Equations<T>, solution: &Solution<T>, inverse: &[T]) -> Vec<T> {
    let products = &equations.products;
    let mut diagonal = vec![T::ZERO; equations.rows.unknowns()];
    for row in 0..diagonal.len() {
        let entries = products.row(&solution.information, row);
        let mut total = T::ZERO;
        for ((column, entry), (_, inverse)) in entries.zip(products.row(inverse, row)) {
            total += entry * inverse;
            diagonal[column] += entry * inverse;
        }
        diagonal[row] = total;
    }

    (equations.rows.terms.iter().zip(&solution.term_precisions))
        .map(|(term, &precision)| precision * sum(diagonal[term.clone()].iter().copied()))
        .collect()
}

/// Each working vector Vᵢe is fitted as if it were the response. Then Zₖ'PVᵢe is its effects over θₖ.
fn average_information<T: Real>(
    equations: &Equations<T>,
    solution: &Solution<T>,
) -> Result<(Square<T>, Square<T>)> {
    let (count, terms) = (solution.theta.len(), equations.terms());
    let (unknowns, error_count) = (equations.rows.unknowns(), count - terms);
    let mut fits = vec![T::ZERO; unknowns * count];
    let mut error_sides = Vec::with_capacity(unknowns * error_count);
    for parameter in 0..count {
        checkpoint()?;
        let side = equations.working_sides(solution, parameter, &solution.combination, 1);
        for (unknown, &value) in side[..unknowns].iter().enumerate() {
            fits[unknown * count + parameter] = value;
        }
        if parameter >= terms {
            error_sides.extend_from_slice(&side[..unknowns]);
        }
    }
    solution.factor.solve(&mut fits, count)?;

    let mut average = Square::zeros(count);
    for (term, levels) in equations.rows.terms.iter().enumerate() {
        let mut row = vec![T::ZERO; count];
        for level in levels.clone() {
            let effect = -solution.combination[level];
            add_scaled(&mut row, effect, &fits[level * count..]);
        }
        let precision = solution.term_precisions[term];
        for (other, &value) in row.iter().enumerate().skip(term) {
            average.set_both(term, other, value * precision * precision);
        }
    }

    let error_fits: Vec<T> = (fits.chunks(count).flat_map(|fits| &fits[terms..]))
        .copied()
        .collect();
    let mut explained = Square::zeros(error_count);
    add_product(
        explained.block_mut(),
        Block::new(&error_fits, error_count, unknowns),
        Block::new(&error_sides, unknowns, error_count),
    )?;
    let residuals = || equations.rows.times(&solution.combination);
    let (at, moments) = (&solution.precision, &solution.residual_moments);
    let whole = equations.errors.working_products(at, moments, &residuals)?;
    for i in 0..error_count {
        for j in 0..=i {
            average.set_both(terms + i, terms + j, whole[(i, j)] - explained[(i, j)]);
        }
    }
    Ok((average, explained))
}
