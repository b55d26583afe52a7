//! Any covariance matrix Σ between a subject's times.
//!
//! The parameters are its lower triangle, by rows. Subjects seen at the same times share a pattern,
//! with one inverse, and each entry in the lower triangle of that inverse is a component.

use indexmap::IndexMap;

use super::structure::{ErrorStructure, LEAST_DF, LEAST_VARIANCE, Precision, variance_ratio};
use crate::diagnostic::{Result, checkpoint};
use crate::inference::mixed::reml::cross_products::{Component, CrossProducts};
use crate::inference::mixed::reml::failure::{Parameter, RemlFailure};
use crate::inference::mixed::reml::limits::{EQUATION_ENTRIES, UNSTRUCTURED_TIMES};
use crate::inference::mixed::reml::rows::Rows;
use crate::math::buckets::Buckets;
use crate::math::dense::Square;
use crate::math::real::{Real, dot, sum};

pub struct Unstructured {
    times: usize,
    patterns: Vec<VisitPattern>,
}

struct VisitPattern {
    times: Vec<usize>,
    /// The rows of one subject, in order of time, then those of the next.
    rows: Vec<u32>,
    first_component: usize,
}

/// The places in a lower triangle, by rows.
fn triangle(order: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..order).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

/// Where an entry of a symmetric matrix is in its lower triangle.
fn packed(row: usize, column: usize) -> usize {
    let (later, earlier) = (row.max(column), row.min(column));
    later * (later + 1) / 2 + earlier
}

fn unpack<T: Real>(order: usize, entries: &[T]) -> Square<T> {
    Square::from_fn(order, |row, column| entries[packed(row, column)])
}

/// How often an entry of the lower triangle occurs in the whole matrix.
fn multiplicity(row: usize, column: usize) -> f64 {
    if row == column { 1.0 } else { 2.0 }
}

/// The matrix S whose traces with the symmetric indicators of its entries are these.
fn from_traces<T: Real>(order: usize, traces: &[T]) -> Square<T> {
    Square::from_fn(order, |row, column| {
        traces[packed(row, column)].times(1.0 / multiplicity(row, column))
    })
}

/// ABA, for symmetric matrices.
fn sandwich<T: Real>(outer: &Square<T>, inner: &Square<T>) -> Result<Square<T>> {
    outer.cross(&inner.cross(outer)?)
}

/// Adds tr(RᵢARⱼB) for the parameters of these times, to which A and B belong.
fn add_traces<T: Real>(total: &mut Square<T>, times: &[usize], a: &Square<T>, b: &Square<T>) {
    for (s, t) in triangle(times.len()) {
        let column = packed(times[s], times[t]);
        let (a_s, a_t, b_s, b_t) = (a.column(s), a.column(t), b.column(s), b.column(t));
        for (u, v) in triangle(times.len()) {
            let trace = a_s[u] * b_t[v] + a_s[v] * b_t[u] + a_t[u] * b_s[v] + a_t[v] * b_s[u];
            total[(packed(times[u], times[v]), column)] +=
                trace.times(multiplicity(s, t) * multiplicity(u, v) / 4.0);
        }
    }
}

impl VisitPattern {
    fn subjects(&self) -> f64 {
        (self.rows.len() / self.times.len()) as f64
    }

    fn inverse<T: Real>(&self, at: &Precision<T>) -> Square<T> {
        unpack(self.times.len(), &at.coefficients[self.first_component..])
    }

    /// ΩSΩ.
    fn scaled_moments<T: Real>(&self, inverse: &Square<T>, moments: &[T]) -> Result<Square<T>> {
        let moments = from_traces(self.times.len(), &moments[self.first_component..]);
        sandwich(inverse, &moments)
    }

    /// Adds `scale` times tr RᵢS to each parameter's total.
    fn add_to_parameters<T: Real>(&self, totals: &mut [T], scale: f64, matrix: &Square<T>) {
        for (s, t) in triangle(self.times.len()) {
            totals[packed(self.times[s], self.times[t])] +=
                matrix[(s, t)].times(scale * multiplicity(s, t));
        }
    }

    fn component(&self, s: usize, t: usize) -> Component {
        let mut pairs = Vec::new();
        for rows in self.rows.chunks(self.times.len()) {
            pairs.push((rows[s], rows[t]));
            if s != t {
                pairs.push((rows[t], rows[s]));
            }
        }
        Component {
            pairs,
            pure_ss: 0.0,
        }
    }
}

impl Unstructured {
    pub fn new(subjects: &Buckets<u32>, time_of_row: &[u32], times: usize) -> Result<Self> {
        UNSTRUCTURED_TIMES.check(times)?;
        let mut rows_by_visits: IndexMap<u64, Vec<u32>> = IndexMap::new();
        for rows in (0..subjects.keys()).map(|subject| subjects.of(subject)) {
            let visits = (rows.iter()).fold(0, |set, &row| set | 1 << time_of_row[row as usize]);
            if visits != 0 {
                rows_by_visits.entry(visits).or_default().extend(rows);
            }
        }

        let (mut patterns, mut components) = (Vec::new(), 0);
        for (visits, rows) in rows_by_visits {
            let times: Vec<usize> = (0..times).filter(|time| visits >> time & 1 == 1).collect();
            let first_component = components;
            components += packed(times.len(), 0);
            patterns.push(VisitPattern {
                times,
                rows,
                first_component,
            });
        }
        // A component has at least a fixed effect and the response: three entries.
        EQUATION_ENTRIES.check(3 * components)?;
        Ok(Self { times, patterns })
    }

    fn subjects(&self) -> f64 {
        self.patterns.iter().map(VisitPattern::subjects).sum()
    }

    /// The sum over the patterns of tr(RᵢΩRⱼB), where B = `moment_share` ΩSΩ - `count_share` nΩ.
    fn total_traces<T: Real>(
        &self,
        at: &Precision<T>,
        moments: &[T],
        (moment_share, count_share): (f64, f64),
    ) -> Result<Square<T>> {
        let mut total = Square::zeros(at.parameters.len());
        for pattern in &self.patterns {
            checkpoint()?;
            let inverse = pattern.inverse(at);
            let scaled = pattern.scaled_moments(&inverse, moments)?;
            let other = Square::from_fn(inverse.order(), |s, t| {
                scaled[(s, t)].times(moment_share)
                    - inverse[(s, t)].times(count_share * pattern.subjects())
            });
            add_traces(&mut total, &pattern.times, &inverse, &other);
        }
        Ok(total)
    }
}

impl<T: Real> ErrorStructure<T> for Unstructured {
    fn parameters(&self) -> Vec<Parameter> {
        (triangle(self.times).map(|(s, t)| Parameter::Covariance(s, t))).collect()
    }

    fn components(&self) -> Box<dyn Iterator<Item = Component> + '_> {
        Box::new(self.patterns.iter().flat_map(|pattern| {
            triangle(pattern.times.len()).map(|(s, t)| pattern.component(s, t))
        }))
    }

    fn start(&self) -> Vec<T> {
        (triangle(self.times).map(|(s, t)| if s == t { T::ONE } else { T::ZERO })).collect()
    }

    fn admits(&self, parameters: &[T]) -> Result<bool> {
        Ok(unpack(self.times, parameters).inverse_factor()?.is_some())
    }

    fn precision(&self, parameters: &[T]) -> Result<Option<Precision<T>>> {
        let covariance = unpack(self.times, parameters);
        let Some(inverse) = covariance.clone().inverse()? else {
            return Ok(None);
        };
        let inflation = |time| (covariance[(time, time)] * inverse[(time, time)]).to_f64();
        let mut precision = Precision {
            parameters: parameters.to_vec(),
            coefficients: Vec::new(),
            log_determinant: 0.0,
            traces: vec![T::ZERO; parameters.len()],
            inflation: (0..self.times).map(inflation).fold(1.0, f64::max),
        };

        for pattern in &self.patterns {
            let Some(factor) = covariance.select(&pattern.times).inverse_factor()? else {
                return Ok(None);
            };
            let (inverse, order) = (factor.cross(&factor)?, factor.order());
            let logs: f64 = (0..order).map(|at| factor[(at, at)].to_f64().ln()).sum();
            precision.log_determinant -= 2.0 * logs * pattern.subjects();
            pattern.add_to_parameters(&mut precision.traces, pattern.subjects(), &inverse);
            (precision.coefficients).extend(triangle(order).map(|place| inverse[place]));
        }
        Ok(Some(precision))
    }

    /// Ωᵢ = -ΩRᵢΩ.
    fn slope(&self, at: &Precision<T>, parameter: usize) -> Vec<(usize, T)> {
        let (later, earlier) = triangle(self.times).nth(parameter).unwrap_or_default();
        let scale = -multiplicity(later, earlier) / 2.0;

        let mut slope = Vec::new();
        for pattern in &self.patterns {
            let find = |time| pattern.times.binary_search(&time);
            let (Ok(u), Ok(v)) = (find(later), find(earlier)) else {
                continue;
            };
            let inverse = |s, t| at.coefficients[pattern.first_component + packed(s, t)];
            let values = triangle(pattern.times.len()).map(|(s, t)| {
                (inverse(s, u) * inverse(t, v) + inverse(s, v) * inverse(t, u)).times(scale)
            });
            slope.extend((pattern.first_component..).zip(values));
        }
        slope
    }

    fn slope_traces(&self, at: &Precision<T>, moments: &[T]) -> Result<Vec<T>> {
        let mut traces = vec![T::ZERO; at.parameters.len()];
        for pattern in &self.patterns {
            let scaled = pattern.scaled_moments(&pattern.inverse(at), moments)?;
            pattern.add_to_parameters(&mut traces, -1.0, &scaled);
        }
        Ok(traces)
    }

    fn curvature(&self, at: &Precision<T>, moments: &[T]) -> Result<Square<T>> {
        self.total_traces(at, moments, (2.0, 1.0))
    }

    fn working_products(
        &self,
        at: &Precision<T>,
        moments: &[T],
        _: &dyn Fn() -> Vec<T>,
    ) -> Result<Square<T>> {
        self.total_traces(at, moments, (1.0, 0.0))
    }

    fn weighted_product(
        &self,
        at: &Precision<T>,
        weights: &Square<T>,
        (_, products): (&Rows<T>, &CrossProducts<T>),
        vectors: &[T],
        count: usize,
    ) -> Result<Vec<T>> {
        let mut coefficients = Vec::with_capacity(at.coefficients.len());
        for pattern in &self.patterns {
            checkpoint()?;
            let (inverse, order) = (pattern.inverse(at), pattern.times.len());
            let parameter = |s: usize, t: usize| packed(pattern.times[s], pattern.times[t]);

            // Σ WᵢⱼRᵢΩRⱼ.
            let inner = Square::from_fn(order, |s, t| {
                sum((0..order).map(|u| {
                    let (weights, inverse) = (weights.column(parameter(s, u)), inverse.column(u));
                    sum((0..order).map(|v| weights[parameter(v, t)] * inverse[v]))
                }))
            });
            let whole = sandwich(&inverse, &inner)?;
            coefficients.extend(triangle(order).map(|place| whole[place]));
        }

        let matrix = products.combine(coefficients.into_iter().enumerate());
        Ok(products.product(&matrix, vectors, count))
    }

    /// The information there would be with every subject complete, and no fixed effects.
    fn barrier(&self, at: &Precision<T>) -> Result<Square<T>> {
        let mut total = Square::zeros(at.parameters.len());
        if let Some(inverse) = unpack(self.times, &at.parameters).inverse()? {
            let subjects = self.subjects();
            let counted = Square::from_fn(self.times, |s, t| inverse[(s, t)].times(subjects));
            let times: Vec<usize> = (0..self.times).collect();
            add_traces(&mut total, &times, &inverse, &counted);
        }
        Ok(total)
    }

    /// Σ is brought to the scale of the residuals, and then takes a step of the EM algorithm.
    fn fixed_point(&self, at: &Precision<T>, squares: &[T], traces: &[T]) -> Result<Vec<T>> {
        let scale = variance_ratio(dot(&at.parameters, squares), dot(&at.parameters, traces));
        let score: Vec<T> = (squares.iter().zip(traces))
            .map(|(&square, &trace)| (square - scale * trace).times(1.0 / self.subjects()))
            .collect();

        let covariance = unpack(self.times, &at.parameters);
        let change = sandwich(&covariance, &from_traces(self.times, &score))?;
        let places = triangle(self.times);
        Ok((places.map(|place| scale * covariance[place] + change[place])).collect())
    }

    fn degeneracy(&self, at: &Precision<T>, traces: &[T]) -> Result<Option<RemlFailure>> {
        let covariance = unpack(self.times, &at.parameters);
        let traces = from_traces(self.times, traces);
        let Some(inverse) = covariance.clone().inverse()? else {
            return Ok(Some(RemlFailure::SingularCovariance));
        };

        let vanishes = |&time: &usize| covariance[(time, time)].to_f64() < LEAST_VARIANCE;
        if let Some(time) = (0..self.times).find(vanishes) {
            let variance = Parameter::Covariance(time, time);
            return Ok(Some(RemlFailure::Vanishing(variance)));
        }

        // Every combination of the times must have its effective df.
        let spare = Square::from_fn(self.times, |s, t| {
            traces[(s, t)] - inverse[(s, t)].times(LEAST_DF)
        });
        Ok((spare.inverse_factor()?.is_none()).then_some(RemlFailure::SingularCovariance))
    }

    fn variances(&self, at: &Precision<T>, rows: usize) -> Vec<T> {
        let mut variances = vec![T::ZERO; rows];
        for pattern in &self.patterns {
            for (&row, &time) in pattern.rows.iter().zip(pattern.times.iter().cycle()) {
                variances[row as usize] = at.parameters[packed(time, time)];
            }
        }
        variances
    }
}
