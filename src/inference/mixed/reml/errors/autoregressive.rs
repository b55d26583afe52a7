//! One variance σ², and a correlation φ = ρ^lag.
//!
//! The errors are a Markov chain, gaps and all, so Ω is tridiagonal. Over the pairs of a subject's
//! successive errors a and b,
//!
//! ```text
//!     σ² e'Ωe = Σ e² + Σ (φ²(a² + b²) - 2φab) / (1 - φ²)
//! ```
//!
//! The first sum is a component, and each lag has two more. The parameters are σ² and the covariance
//! σ²ρ: as ρ nears 1 the likelihood has a ridge along which σ²(1 - ρ) is constant, and in these
//! parameters the ridge is straight.

use std::collections::BTreeMap;

use super::structure::{ErrorStructure, LEAST_DF, LEAST_VARIANCE, Precision, variance_ratio};
use crate::diagnostic::{Result, checkpoint};
use crate::inference::mixed::reml::cross_products::{Component, CrossProducts};
use crate::inference::mixed::reml::failure::{Parameter, RemlFailure};
use crate::inference::mixed::reml::rows::Rows;
use crate::math::buckets::Buckets;
use crate::math::dense::Square;
use crate::math::real::{Real, add_scaled, dot};

pub struct Autoregressive {
    rows: usize,
    /// The lags that occur, each with its number of pairs.
    lags: Vec<(u32, f64)>,
    /// Subject by subject, in order of time.
    pairs: Vec<Successive>,
}

struct Successive {
    earlier: usize,
    later: usize,
    /// An index into `lags`.
    lag: usize,
}

/// A function of ρ, with its first two derivatives.
#[derive(Clone, Copy)]
struct Expansion<T> {
    value: T,
    first: T,
    second: T,
}

impl<T: Real> Expansion<T> {
    fn constant(value: T) -> Self {
        Self {
            value,
            first: T::ZERO,
            second: T::ZERO,
        }
    }

    /// ρ^lag.
    fn power(correlation: T, lag: u32) -> Self {
        let raised = |exponent: u32| {
            let bits = (0..u32::BITS - exponent.leading_zeros()).rev();
            bits.fold(T::ONE, |power, bit| match exponent >> bit & 1 {
                0 => power * power,
                _ => power * power * correlation,
            })
        };
        let factor = f64::from(lag);
        Self {
            value: raised(lag),
            first: raised(lag.saturating_sub(1)).times(factor),
            second: raised(lag.saturating_sub(2)).times(factor * (factor - 1.0)),
        }
    }

    /// A function of this one, given its value and derivatives there.
    fn then(self, value: T, first: T, second: T) -> Self {
        Self {
            value,
            first: first * self.first,
            second: second * self.first * self.first + first * self.second,
        }
    }
}

fn correlation<T: Real>(parameters: &[T]) -> T {
    parameters[1] / parameters[0]
}

impl Autoregressive {
    pub fn new(subjects: &Buckets<u32>, time_of_row: &[u32]) -> Self {
        let successive = (0..subjects.keys())
            .flat_map(|subject| subjects.of(subject).windows(2))
            .map(|rows| (rows[0] as usize, rows[1] as usize));
        let lag = |(earlier, later): (usize, usize)| time_of_row[later] - time_of_row[earlier];

        let mut counts = BTreeMap::new();
        for rows in successive.clone() {
            *counts.entry(lag(rows)).or_insert(0.0) += 1.0;
        }
        let lags: Vec<(u32, f64)> = counts.into_iter().collect();

        let pair = |(earlier, later)| Successive {
            earlier,
            later,
            lag: lags.partition_point(|other| other.0 < lag((earlier, later))),
        };
        Self {
            rows: time_of_row.len(),
            pairs: successive.map(pair).collect(),
            lags,
        }
    }

    /// σ²rₐ for each component.
    fn coefficients<T: Real>(&self, correlation: T) -> Vec<Expansion<T>> {
        let mut coefficients = vec![Expansion::constant(T::ONE)];
        for &(lag, _) in &self.lags {
            let power = Expansion::power(correlation, lag);
            let (phi, square) = (power.value, power.value * power.value);
            let d = T::ONE / (T::ONE - square);
            coefficients.push(power.then(
                square * d,
                (phi * d * d).times(2.0),
                (T::from(2.0) + square.times(6.0)) * d * d * d,
            ));
            coefficients.push(power.then(
                -phi * d,
                -(T::ONE + square) * d * d,
                -phi * (T::from(6.0) + square.times(2.0)) * d * d * d,
            ));
        }
        coefficients
    }

    /// log |R/σ²| = Σ log(1 - φ²).
    fn log_determinant<T: Real>(&self, correlation: T) -> Expansion<T> {
        let mut total = Expansion::constant(T::ZERO);
        for &(lag, count) in &self.lags {
            let power = Expansion::power(correlation, lag);
            let (phi, square) = (power.value, power.value * power.value);
            let d = T::ONE / (T::ONE - square);
            let term = power.then(
                T::from(-d.to_f64().ln()),
                (phi * d).times(-2.0),
                ((T::ONE + square) * d * d).times(-2.0),
            );
            total.value += term.value.times(count);
            total.first += term.first.times(count);
            total.second += term.second.times(count);
        }
        total
    }

    /// Ωᵢx.
    fn slope_times<T: Real>(&self, at: &Precision<T>, parameter: usize, x: &[T]) -> Vec<T> {
        let slope = self.slope(at, parameter);
        let mut product: Vec<T> = x.iter().map(|&x| slope[0].1 * x).collect();
        for pair in &self.pairs {
            let (squares, cross) = (slope[1 + 2 * pair.lag].1, slope[2 + 2 * pair.lag].1);
            product[pair.earlier] += squares * x[pair.earlier] + cross * x[pair.later];
            product[pair.later] += squares * x[pair.later] + cross * x[pair.earlier];
        }
        product
    }

    /// Rx, by one recursion forward in time and one backward.
    fn covariance_times<T: Real>(&self, at: &Precision<T>, x: &[T]) -> Vec<T> {
        let power = |&(lag, _): &(u32, f64)| Expansion::power(correlation(&at.parameters), lag);
        let powers: Vec<T> = self.lags.iter().map(|lag| power(lag).value).collect();

        let (mut past, mut future) = (x.to_vec(), x.to_vec());
        for pair in &self.pairs {
            past[pair.later] = x[pair.later] + powers[pair.lag] * past[pair.earlier];
        }
        for pair in self.pairs.iter().rev() {
            future[pair.earlier] = x[pair.earlier] + powers[pair.lag] * future[pair.later];
        }
        (0..x.len())
            .map(|row| at.parameters[0] * (past[row] + future[row] - x[row]))
            .collect()
    }
}

impl<T: Real> ErrorStructure<T> for Autoregressive {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::Residual(0), Parameter::Correlation]
    }

    fn components(&self) -> Box<dyn Iterator<Item = Component> + '_> {
        let mut components = vec![Vec::new(); 1 + 2 * self.lags.len()];
        components[0].extend((0..self.rows as u32).map(|row| (row, row)));
        for pair in &self.pairs {
            let (a, b) = (pair.earlier as u32, pair.later as u32);
            components[1 + 2 * pair.lag].extend([(a, a), (b, b)]);
            components[2 + 2 * pair.lag].extend([(a, b), (b, a)]);
        }
        Box::new(components.into_iter().map(|pairs| Component {
            pairs,
            pure_ss: 0.0,
        }))
    }

    /// The shortest lag starts with a correlation of 0.3. At ρ = 0, a longer lag has no slope.
    fn start(&self) -> Vec<T> {
        let shortest = self.lags.first().map_or(1.0, |lag| f64::from(lag.0));
        vec![T::ONE, T::from(0.3f64.powf(1.0 / shortest))]
    }

    fn admits(&self, parameters: &[T]) -> Result<bool> {
        Ok(parameters[0] > parameters[1] && parameters[0] > -parameters[1])
    }

    fn precision(&self, parameters: &[T]) -> Result<Option<Precision<T>>> {
        if !self.admits(parameters)? {
            return Ok(None);
        }
        let (variance, rho, rows) = (parameters[0], correlation(parameters), self.rows as f64);
        let log_determinant = self.log_determinant(rho);
        let coefficients = self.coefficients(rho).into_iter();

        Ok(Some(Precision {
            parameters: parameters.to_vec(),
            coefficients: coefficients.map(|r| r.value / variance).collect(),
            log_determinant: rows * variance.to_f64().ln() + log_determinant.value.to_f64(),
            traces: vec![
                (T::from(rows) - rho * log_determinant.first) / variance,
                log_determinant.first / variance,
            ],
            inflation: 1.0 / (T::ONE - rho * rho).to_f64(),
        }))
    }

    fn slope(&self, at: &Precision<T>, parameter: usize) -> Vec<(usize, T)> {
        let (variance, rho) = (at.parameters[0], correlation(&at.parameters));
        let slope = |r: Expansion<T>| match parameter {
            0 => -(r.value + rho * r.first) / (variance * variance),
            _ => r.first / (variance * variance),
        };
        let coefficients = self.coefficients(rho).into_iter();
        coefficients.map(slope).enumerate().collect()
    }

    fn curvature(&self, at: &Precision<T>, moments: &[T]) -> Result<Square<T>> {
        let (variance, rho) = (at.parameters[0], correlation(&at.parameters));
        let h = self.log_determinant(rho);
        let mut f = Expansion::constant(T::ZERO);
        for (r, &moment) in self.coefficients(rho).into_iter().zip(moments) {
            f.value += r.value * moment / variance;
            f.first += r.first * moment / variance;
            f.second += r.second * moment / variance;
        }

        // The function is n log σ² + h(ρ) + f(ρ), with f in proportion to 1/σ².
        let (first, second) = (h.first + f.first.times(2.0), h.second + f.second);
        let entries = [
            f.value.times(2.0) - T::from(self.rows as f64)
                + rho * (first.times(2.0) + rho * second),
            -(first + rho * second),
            second,
        ];
        Ok(Square::from_fn(2, |i, j| {
            entries[i + j] / (variance * variance)
        }))
    }

    fn working_products(
        &self,
        at: &Precision<T>,
        _: &[T],
        residuals: &dyn Fn() -> Vec<T>,
    ) -> Result<Square<T>> {
        let residuals = residuals();
        let slopes = [0, 1].map(|parameter| self.slope_times(at, parameter, &residuals));
        let spread = [0, 1].map(|parameter| self.covariance_times(at, &slopes[parameter]));
        Ok(Square::from_fn(2, |i, j| dot(&slopes[i], &spread[j])))
    }

    fn weighted_product(
        &self,
        at: &Precision<T>,
        weights: &Square<T>,
        (rows, _): (&Rows<T>, &CrossProducts<T>),
        vectors: &[T],
        count: usize,
    ) -> Result<Vec<T>> {
        let mut product = vec![T::ZERO; vectors.len()];
        for column in 0..count {
            checkpoint()?;
            let vector: Vec<T> = vectors[column..].iter().step_by(count).copied().collect();
            let x = rows.times(&vector);
            let spread = [0, 1].map(|j| self.covariance_times(at, &self.slope_times(at, j, &x)));

            let mut total = vec![T::ZERO; x.len()];
            for i in 0..2 {
                let mut mixed = vec![T::ZERO; x.len()];
                (0..2).for_each(|j| add_scaled(&mut mixed, weights[(i, j)], &spread[j]));
                add_scaled(&mut total, T::ONE, &self.slope_times(at, i, &mixed));
            }
            for (unknown, value) in rows.transpose_times(&total).into_iter().enumerate() {
                product[unknown * count + column] = value;
            }
        }
        Ok(product)
    }

    /// The relative changes in σ²(1 + ρ) and σ²(1 - ρ).
    fn barrier(&self, at: &Precision<T>) -> Result<Square<T>> {
        let (variance, covariance) = (at.parameters[0], at.parameters[1]);
        let weight = |root: T| T::from(self.rows as f64 / 2.0) / (root * root);
        let (plus, minus) = (weight(variance + covariance), weight(variance - covariance));
        Ok(Square::from_fn(2, |i, j| {
            if i == j { plus + minus } else { plus - minus }
        }))
    }

    fn fixed_point(&self, at: &Precision<T>, squares: &[T], traces: &[T]) -> Result<Vec<T>> {
        let scale = variance_ratio(dot(&at.parameters, squares), dot(&at.parameters, traces));
        Ok(at.parameters.iter().map(|&value| scale * value).collect())
    }

    fn degeneracy(&self, at: &Precision<T>, traces: &[T]) -> Result<Option<RemlFailure>> {
        let (variance, covariance) = (at.parameters[0], at.parameters[1]);
        if variance.to_f64() < LEAST_VARIANCE || dot(&at.parameters, traces).to_f64() < LEAST_DF {
            return Ok(Some(RemlFailure::Vanishing(Parameter::Residual(0))));
        }

        // The effective df of σ²(1 - |ρ|).
        let sign = covariance.to_f64().signum();
        let df = (variance - covariance.times(sign)) * (traces[0] - traces[1].times(sign));
        let is_singular = at.inflation > 1e3 && df.to_f64().abs() / 2.0 < LEAST_DF;
        Ok(is_singular.then_some(RemlFailure::SingularCovariance))
    }

    fn variances(&self, at: &Precision<T>, rows: usize) -> Vec<T> {
        vec![at.parameters[0]; rows]
    }
}
