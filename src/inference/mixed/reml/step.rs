//! Steps from one θ towards the optimum, all within the bounds.

use super::equations::Equations;
use super::errors::variance_ratio;
use super::score::Point;
use crate::diagnostic::Result;
use crate::math::dense::Square;
use crate::math::real::{Real, add_scaled, dot};

/// No step takes R more than this share of the way to a singular matrix.
const FURTHEST: f64 = 0.9;

pub struct Steps<'a, T> {
    pub equations: &'a Equations<T>,
    pub point: &'a Point<T>,
    /// The random terms whose variances stay at 0.
    pub held: &'a [usize],
}

pub struct NewtonStep<T> {
    pub change: Vec<T>,
    /// A damped step may be short far from the optimum.
    pub is_damped: bool,
}

impl<T: Real> Steps<'_, T> {
    /// Multiplies each variance by e'Vᵢe / tr PVᵢ (Fellner 1986; Schall 1991). This is slow near
    /// the optimum, but finds orders of magnitude at once, where Newton's step can only double.
    pub fn fixed_point(&self) -> Result<Vec<T>> {
        let Point { solution, score } = self.point;
        let terms = self.equations.terms();
        let mut theta: Vec<T> = (0..terms)
            .map(|k| solution.theta[k] * variance_ratio(score.squares[k], score.traces[k]))
            .collect();
        theta.extend(self.equations.errors.fixed_point(
            &solution.precision,
            &score.squares[terms..],
            &score.traces[terms..],
        )?);

        add_scaled(&mut theta, -T::ONE, &solution.theta);
        Ok(theta)
    }

    /// Whether a step changes R, or the variance of some term's level means, by much.
    pub fn is_long(&self, step: &[T]) -> Result<bool> {
        let Point { solution, score } = self.point;
        let moves_far = |term: usize| {
            // The term's share in the variance of its own stratum.
            let share = solution.theta[term] * score.average[(term, term)] / score.squares[term];
            let change = (step[term] / solution.theta[term]).to_f64();
            (share.to_f64().min(1.0) * change).abs() > 0.5
        };
        Ok((0..self.equations.terms()).any(moves_far) || !self.changes_errors_within(step, 0.5)?)
    }

    /// Whether a step is within `tolerance` of R, and of each variance or else its standard error.
    pub fn is_within(&self, step: &[T], tolerance: f64) -> Result<bool> {
        let is_small = |term: usize| {
            let scale = self.point.theta()[term].to_f64() + self.resolution(term);
            step[term].to_f64().abs() <= tolerance * scale
        };
        Ok((0..self.equations.terms()).all(is_small)
            && self.changes_errors_within(step, tolerance)?)
    }

    /// Roughly the standard error that a term's variance would have if the others were known; but
    /// at least a hundredth of the variance of its stratum, by which the score is rounded.
    fn resolution(&self, term: usize) -> f64 {
        let levels = self.equations.rows.terms[term].len() as f64;
        levels.sqrt().max(levels / 100.0) / self.point.score.traces[term].to_f64().abs()
    }

    /// Whether every contrast of the errors keeps its variance, to this relative tolerance.
    fn changes_errors_within(&self, step: &[T], tolerance: f64) -> Result<bool> {
        Ok(self.admits(step, 1.0 / tolerance)? && self.admits(step, -1.0 / tolerance)?)
    }

    fn admits(&self, step: &[T], length: f64) -> Result<bool> {
        let mut parameters = self.point.solution.precision.parameters.clone();
        let terms = self.equations.terms();
        add_scaled(&mut parameters, T::from(length), &step[terms..]);
        self.equations.errors.admits(&parameters)
    }

    /// The θ at this share of a step. A variance that rounding alone keeps from 0 becomes 0.
    pub fn advance(&self, step: &[T], length: f64) -> Vec<T> {
        let mut theta = self.point.theta().to_vec();
        add_scaled(&mut theta, T::from(length), step);
        for (term, variance) in theta[..self.equations.terms()].iter_mut().enumerate() {
            if variance.to_f64() < 1e-10 * self.resolution(term) {
                *variance = T::ZERO;
            }
        }
        theta
    }

    /// The average information, made positive definite. It is singular when the data happen to
    /// give a term no spread at all.
    pub fn average(&self) -> Square<T> {
        let mut average = self.point.score.average.clone();
        for term in 0..self.equations.terms() {
            average[(term, term)] += T::from(1e-12 * self.resolution(term).powi(-2));
        }
        average
    }

    /// Far from the optimum the average information is too large where e'Vᵢe exceeds tr PVᵢ, and
    /// too small where it falls short. Divided by that ratio it is near the expected information,
    /// with which a balanced design takes a single step.
    pub fn rescaled(&self, average: &Square<T>) -> Square<T> {
        let score = &self.point.score;
        let variances = match self.equations.has_independent_errors() {
            true => average.order(),
            false => self.equations.terms(),
        };
        let mut scales = vec![1.0; average.order()];
        for (at, scale) in scales[..variances].iter_mut().enumerate() {
            let ratio = variance_ratio(score.squares[at], score.traces[at]).to_f64();
            *scale = ratio.clamp(0.1, 10.0).sqrt().recip();
        }
        Square::from_fn(average.order(), |i, j| {
            average[(i, j)].times(scales[i]).times(scales[j])
        })
    }

    /// Newton's step for this curvature, if that is positive definite. Where the step would take R
    /// too far it is damped, as in Levenberg and Marquardt's method, but in R's parameters alone:
    /// cutting the whole step short would leave the others stuck.
    pub fn newton(&self, curvature: &Square<T>) -> Result<Option<NewtonStep<T>>> {
        match self.bounded_newton(curvature)? {
            Some(step) if !self.admits(&step, 1.0 / FURTHEST)? => self.damped_newton(curvature),
            step => Ok(step.map(|change| NewtonStep {
                change,
                is_damped: false,
            })),
        }
    }

    /// The step with about the least damping that keeps R clear of a singular matrix.
    pub fn damped_newton(&self, curvature: &Square<T>) -> Result<Option<NewtonStep<T>>> {
        let barrier = (self.equations.errors).barrier(&self.point.solution.precision)?;
        let terms = self.equations.terms();

        let (mut too_little, mut enough, mut best) = (-80.0, 48.0, None);
        while enough - too_little > 0.25 {
            let exponent: f64 = (too_little + enough) / 2.0;
            let mut damped = curvature.clone();
            for i in 0..barrier.order() {
                for j in 0..barrier.order() {
                    damped[(terms + i, terms + j)] += barrier[(i, j)].times(exponent.exp2());
                }
            }
            match self.bounded_newton(&damped)? {
                Some(step) if self.admits(&step, 1.0 / FURTHEST)? => {
                    (enough, best) = (exponent, Some(step));
                }
                _ => too_little = exponent,
            }
        }
        Ok(best.map(|change| NewtonStep {
            change,
            is_damped: true,
        }))
    }

    /// The minimum of the quadratic model with no variance below 0, by the active set method
    /// (Nocedal and Wright 2006, algorithm 16.3).
    fn bounded_newton(&self, curvature: &Square<T>) -> Result<Option<Vec<T>>> {
        let (theta, gradient) = (self.point.theta(), self.point.gradient());
        let terms = self.equations.terms();
        let mut on_bound: Vec<bool> = (0..theta.len())
            .map(|at| at < terms && theta[at] == T::ZERO)
            .collect();
        let mut step = vec![T::ZERO; theta.len()];
        let slope = |step: &[T], at: usize| gradient[at] + dot(curvature.column(at), step);

        for _ in 0..=4 * terms {
            let free: Vec<usize> = (0..theta.len()).filter(|&at| !on_bound[at]).collect();
            let Some(factor) = curvature.select(&free).inverse_factor()? else {
                return Ok(None);
            };
            let mut half = vec![T::ZERO; free.len()];
            for (column, &at) in free.iter().enumerate() {
                add_scaled(&mut half, -slope(&step, at), factor.column(column));
            }
            let changes = free.iter().copied().zip(factor.transpose_times(&half));

            let (mut length, mut blocking) = (T::ONE, None);
            for (term, change) in changes.clone().filter(|pair| pair.0 < terms) {
                let room = theta[term] + step[term];
                if change < T::ZERO && room + length * change < T::ZERO {
                    (length, blocking) = (-room / change, Some(term));
                }
            }
            changes.for_each(|(at, change)| step[at] += length * change);

            let may_leave = |&term: &usize| {
                on_bound[term] && !self.held.contains(&term) && slope(&step, term) < T::ZERO
            };
            if let Some(term) = blocking {
                (step[term], on_bound[term]) = (-theta[term], true);
            } else if let Some(term) = (0..terms).find(may_leave) {
                on_bound[term] = false;
            } else {
                break;
            }
        }
        Ok(Some(step))
    }
}
