//! The search for the θ of highest restricted likelihood.
//!
//! A few fixed-point steps find the orders of magnitude. Average-information steps follow, halved
//! when the likelihood falls. They converge only linearly, so near the optimum the average gives
//! way to the observed information where that is cheap, and is corrected by secants where it is not.

use super::equations::Equations;
use super::failure::RemlFailure;
use super::information::hessian;
use super::score::Point;
use super::step::{NewtonStep, Steps};
use crate::diagnostic::{Result, Watch};
use crate::math::dense::Square;
use crate::math::real::{Real, add_scaled, dot};

/// The last step is about as long as the error that is left, which must be under 1e-8.
const TOLERANCE: f64 = 4e-9;
const MOST_ITERATIONS: usize = 200;
const MOST_FIXED_POINT_STEPS: usize = 12;
/// In one step. A search that needs ten times as many in all is getting nowhere.
const MOST_HALVINGS: i32 = 20;
/// After so many average-information steps, the observed information is worth any cost.
const PATIENCE: usize = 15;
/// Over a longer step than this, the curvature changes too much for a secant to measure it.
const LONGEST_SECANT: f64 = 0.02;

/// Beyond this the observed information has no digits left, even in twice the precision.
const MOST_INFLATION: f64 = 1e8;
/// A search that stalls beyond this is creeping along a ridge towards a singular R.
const STALLED_INFLATION: f64 = 1e5;

pub enum Outcome<T> {
    Converged(Box<Point<T>>),
    /// The likelihood rises towards a singular R. This is the last deviance.
    Degenerate(RemlFailure, f64),
    /// Rounding errors would spoil the search from this θ on.
    Imprecise(Vec<f64>),
    Stalled,
}

pub struct Search<'a, T> {
    equations: &'a Equations<T>,
    /// Random terms that are left out.
    held: &'a [usize],
    /// Given the deviance, how far it may still have to fall when the search ends.
    accuracy: &'a dyn Fn(f64) -> f64,
}

/// Whether `T` leaves about ten digits after this magnification of its rounding errors. A small
/// problem can afford to ask for twelve.
pub fn is_precise<T: Real>(equations: &Equations<T>, loss: f64) -> bool {
    T::ROUNDING < f64::ROUNDING || loss < if equations.is_small() { 2e4 } else { 2e6 }
}

/// Where a step led.
enum Trial<T> {
    /// After so many halvings.
    Better(Box<Point<T>>, i32),
    Worse,
    Imprecise,
}

impl<'a, T: Real> Search<'a, T> {
    /// A search that finds θ.
    pub fn new(equations: &'a Equations<T>) -> Self {
        Self::for_deviance(equations, &[], &|_| 0.0)
    }

    /// A search for the least deviance alone, to this accuracy, which takes fewer steps.
    pub fn for_deviance(
        equations: &'a Equations<T>,
        held: &'a [usize],
        accuracy: &'a dyn Fn(f64) -> f64,
    ) -> Self {
        Self {
            equations,
            held,
            accuracy,
        }
    }

    pub fn run_from(&self, theta: &[f64]) -> Result<Outcome<T>> {
        let start: Vec<T> = theta.iter().map(|&value| T::from(value)).collect();
        match self.equations.solve(&start)? {
            Some(solution) => self.run(Point::new(self.equations, solution)?),
            None => Ok(Outcome::Imprecise(theta.to_vec())),
        }
    }

    pub fn run(&self, mut point: Point<T>) -> Result<Outcome<T>> {
        for steps in 0..MOST_FIXED_POINT_STEPS {
            Watch::current().report(if steps == 0 { 10 } else { 20 }, 100);
            if let Some(outcome) = self.obstacle(&point)? {
                return Ok(outcome);
            }
            let step = self.steps(&point).fixed_point()?;
            if !self.steps(&point).is_long(&step)? {
                break;
            }
            match self.try_step(&point, &step, 0)? {
                Trial::Better(next, _) => point = *next,
                Trial::Worse => break,
                Trial::Imprecise => return Ok(Outcome::Imprecise(point.rounded_theta())),
            }
        }
        self.climb(point)
    }

    fn climb(&self, mut point: Point<T>) -> Result<Outcome<T>> {
        let mut correction = Square::zeros(point.theta().len());
        let (mut is_near, mut spare_halvings) = (false, 10 * MOST_HALVINGS);

        for iteration in 0..MOST_ITERATIONS {
            if let Some(outcome) = self.obstacle(&point)? {
                return Ok(outcome);
            }
            let is_exact = iteration >= PATIENCE || (is_near && self.equations.is_small());
            let Some(step) = self.newton(&point, is_exact, &correction)? else {
                break;
            };

            let gain = -dot(&point.gradient(), &step.change).to_f64();
            let is_done = gain.abs() < (self.accuracy)(point.solution.deviance)
                || self.steps(&point).is_within(&step.change, TOLERANCE)?;
            if is_done && !step.is_damped {
                return Ok(Outcome::Converged(Box::new(point)));
            }
            // The gain falls from about 1e4 to 1e-16. The information takes the last third of the time.
            let digits = (4.0 - gain.log10()).clamp(0.0, 20.0);
            Watch::current().report(30 + (2.0 * digits) as u64, 100);

            let next = match self.try_step(&point, &step.change, MOST_HALVINGS)? {
                Trial::Better(next, used) if used <= spare_halvings => {
                    spare_halvings -= used;
                    *next
                }
                Trial::Better(..) | Trial::Worse => break,
                Trial::Imprecise => return Ok(Outcome::Imprecise(point.rounded_theta())),
            };
            is_near = gain < 1.0;
            correction = self.corrected(correction, &point, &next)?;
            point = next;
        }
        Ok(self.stall(&point))
    }

    fn steps<'b>(&'b self, point: &'b Point<T>) -> Steps<'b, T> {
        Steps {
            equations: self.equations,
            point,
            held: self.held,
        }
    }

    /// Why the search cannot go on from a point, if it cannot.
    fn obstacle(&self, point: &Point<T>) -> Result<Option<Outcome<T>>> {
        if !is_precise(self.equations, point.loss(self.equations)) {
            return Ok(Some(Outcome::Imprecise(point.rounded_theta())));
        }
        let (at, terms) = (&point.solution.precision, self.equations.terms());
        let failure = if at.inflation > MOST_INFLATION {
            Some(RemlFailure::SingularCovariance)
        } else {
            (self.equations.errors).degeneracy(at, &point.score.traces[terms..])?
        };
        Ok(failure.map(|failure| Outcome::Degenerate(failure, point.solution.deviance)))
    }

    fn stall(&self, point: &Point<T>) -> Outcome<T> {
        if point.solution.precision.inflation > STALLED_INFLATION {
            Outcome::Degenerate(RemlFailure::SingularCovariance, point.solution.deviance)
        } else if !is_precise(self.equations, f64::INFINITY) && point.loss(self.equations) > 100.0 {
            Outcome::Imprecise(point.rounded_theta())
        } else {
            Outcome::Stalled
        }
    }

    /// The step for the best curvature at hand, moved towards the average information as far as it
    /// takes to be positive definite.
    fn newton(
        &self,
        point: &Point<T>,
        is_exact: bool,
        correction: &Square<T>,
    ) -> Result<Option<NewtonStep<T>>> {
        let steps = self.steps(point);
        let mut average = steps.average();
        if !is_exact {
            average = steps.rescaled(&average);
        }

        let mut correction = correction.clone();
        if is_exact {
            let (hessian, free) = (
                hessian(self.equations, point)?,
                self.equations.free(point.theta()),
            );
            correction = Square::zeros(average.order());
            for &i in &free {
                for &j in &free {
                    correction[(i, j)] = hessian[(i, j)] - average[(i, j)];
                }
            }
        }

        for share in [1.0, 0.9, 0.6, 0.0] {
            let curvature = Square::from_fn(average.order(), |i, j| {
                average[(i, j)] + correction[(i, j)].times(share)
            });
            if let Some(step) = steps.newton(&curvature)? {
                return Ok(Some(step));
            }
        }
        steps.damped_newton(&average)
    }

    /// Takes a step, or the longest of its halves that does not raise the deviance.
    fn try_step(&self, point: &Point<T>, step: &[T], halvings: i32) -> Result<Trial<T>> {
        // Near the optimum a step gains less than the deviance is rounded by.
        let rounding = f64::ROUNDING * (1e3 + self.equations.rows.count() as f64)
            + 10.0 * T::ROUNDING * point.loss(self.equations);
        let size = self.equations.residual_df() + point.solution.deviance.abs();
        let highest = point.solution.deviance + rounding * size;

        for halving in 0..=halvings {
            let theta = self.steps(point).advance(step, 0.5f64.powi(halving));
            let solution = self.equations.solve(&theta)?;
            let loss = solution.as_ref().map_or(f64::INFINITY, |solution| {
                solution.elimination_loss.max(solution.response_loss)
            });
            match solution {
                Some(solution) if solution.deviance <= highest => {
                    let point = Point::new(self.equations, solution)?;
                    return Ok(Trial::Better(Box::new(point), halving));
                }
                _ if !is_precise(self.equations, loss) => return Ok(Trial::Imprecise),
                _ => {}
            }
        }
        Ok(Trial::Worse)
    }

    /// What the observed information exceeds the average by, as far as the steps so far show it:
    /// the symmetric update of rank one (Nocedal and Wright 2006, section 6.2).
    fn corrected(&self, known: Square<T>, from: &Point<T>, to: &Point<T>) -> Result<Square<T>> {
        let mut step = to.theta().to_vec();
        add_scaled(&mut step, -T::ONE, from.theta());
        if !self.steps(from).is_within(&step, LONGEST_SECANT)? {
            return Ok(Square::zeros(step.len()));
        }

        let mut surprise = to.gradient();
        add_scaled(&mut surprise, -T::ONE, &from.gradient());
        add_scaled(&mut surprise, -T::ONE, &known.transpose_times(&step));
        for end in [from, to] {
            let expected = end.score.average.transpose_times(&step);
            add_scaled(&mut surprise, T::from(-0.5), &expected);
        }

        // An update as large as the information itself is an accident of the step's direction.
        let along = dot(&surprise, &step);
        let is_modest = |&at: &usize| {
            let change = (surprise[at] * surprise[at] / along).to_f64();
            change.abs() < 0.9 * to.score.average[(at, at)].to_f64()
        };
        if !self.equations.free(to.theta()).iter().all(is_modest) {
            return Ok(known);
        }
        Ok(Square::from_fn(step.len(), |i, j| {
            known[(i, j)] + surprise[i] * surprise[j] / along
        }))
    }
}
