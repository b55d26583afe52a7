//! Independent errors, with a variance for each group. Each group is a component.

use super::structure::{ErrorStructure, LEAST_DF, LEAST_VARIANCE, Precision, variance_ratio};
use crate::diagnostic::Result;
use crate::inference::mixed::reml::cross_products::{Component, CrossProducts};
use crate::inference::mixed::reml::failure::{Parameter, RemlFailure};
use crate::inference::mixed::reml::limits::VARIANCE_GROUPS;
use crate::inference::mixed::reml::rows::{Rows, Units};
use crate::inference::mixed::specification::PureError;
use crate::math::buckets::Buckets;
use crate::math::dense::Square;
use crate::math::real::Real;

pub struct Groups {
    rows: Buckets<u32>,
    pure: Vec<PureError>,
}

impl Groups {
    pub fn new(group_of_row: &[u32], pure: &[PureError], units: Units) -> Result<Self> {
        VARIANCE_GROUPS.check(pure.len())?;
        let groups = group_of_row.iter().map(|&group| group as usize);
        let in_units = |pure: &PureError| PureError {
            df: pure.df,
            ss: pure.ss / units.weight / units.response / units.response,
        };
        Ok(Self {
            rows: Buckets::new(pure.len(), groups.zip(0..)),
            pure: pure.iter().map(in_units).collect(),
        })
    }

    fn count(&self, group: usize) -> f64 {
        self.rows.of(group).len() as f64 + self.pure[group].df
    }

    /// The diagonal matrix of these values, each over the square of its group's variance.
    fn over_squares<T: Real>(&self, at: &Precision<T>, value: impl Fn(usize) -> T) -> Square<T> {
        let mut matrix = Square::zeros(self.pure.len());
        for (group, &precision) in at.coefficients.iter().enumerate() {
            matrix[(group, group)] = value(group) * precision * precision;
        }
        matrix
    }
}

impl<T: Real> ErrorStructure<T> for Groups {
    fn parameters(&self) -> Vec<Parameter> {
        (0..self.pure.len()).map(Parameter::Residual).collect()
    }

    fn pure_df(&self) -> f64 {
        self.pure.iter().map(|pure| pure.df).sum()
    }

    fn components(&self) -> Box<dyn Iterator<Item = Component> + '_> {
        Box::new(self.pure.iter().enumerate().map(|(group, pure)| Component {
            pairs: self.rows.of(group).iter().map(|&row| (row, row)).collect(),
            pure_ss: pure.ss,
        }))
    }

    fn start(&self) -> Vec<T> {
        vec![T::ONE; self.pure.len()]
    }

    fn admits(&self, variances: &[T]) -> Result<bool> {
        Ok(variances.iter().all(|&variance| variance > T::ZERO))
    }

    fn precision(&self, variances: &[T]) -> Result<Option<Precision<T>>> {
        let counted = || (variances.iter().enumerate()).map(|(at, &v)| (self.count(at), v));
        Ok(self.admits(variances)?.then(|| Precision {
            parameters: variances.to_vec(),
            coefficients: variances.iter().map(|&v| T::ONE / v).collect(),
            log_determinant: counted().map(|(n, v)| n * v.to_f64().ln()).sum(),
            traces: counted().map(|(n, v)| T::from(n) / v).collect(),
            inflation: 1.0,
        }))
    }

    fn slope(&self, at: &Precision<T>, group: usize) -> Vec<(usize, T)> {
        vec![(group, -at.coefficients[group] * at.coefficients[group])]
    }

    fn curvature(&self, at: &Precision<T>, moments: &[T]) -> Result<Square<T>> {
        Ok(self.over_squares(at, |group| {
            (moments[group] * at.coefficients[group]).times(2.0) - T::from(self.count(group))
        }))
    }

    fn working_products(
        &self,
        at: &Precision<T>,
        moments: &[T],
        _: &dyn Fn() -> Vec<T>,
    ) -> Result<Square<T>> {
        Ok(self.over_squares(at, |group| moments[group] * at.coefficients[group]))
    }

    fn weighted_product(
        &self,
        at: &Precision<T>,
        weights: &Square<T>,
        (_, products): (&Rows<T>, &CrossProducts<T>),
        vectors: &[T],
        count: usize,
    ) -> Result<Vec<T>> {
        let coefficients = at.coefficients.iter().enumerate();
        let matrix =
            products.combine(coefficients.map(|(at, &r)| (at, weights[(at, at)] * r * r * r)));
        Ok(products.product(&matrix, vectors, count))
    }

    fn barrier(&self, at: &Precision<T>) -> Result<Square<T>> {
        Ok(self.over_squares(at, |group| T::from(self.count(group))))
    }

    fn fixed_point(&self, at: &Precision<T>, squares: &[T], traces: &[T]) -> Result<Vec<T>> {
        Ok((at.parameters.iter().zip(squares).zip(traces))
            .map(|((&variance, &square), &trace)| variance * variance_ratio(square, trace))
            .collect())
    }

    fn degeneracy(&self, at: &Precision<T>, traces: &[T]) -> Result<Option<RemlFailure>> {
        let vanishes = |(&variance, &trace): (&T, &T)| {
            variance.to_f64() < LEAST_VARIANCE || (variance * trace).to_f64() < LEAST_DF
        };
        let group = at.parameters.iter().zip(traces).position(vanishes);
        Ok(group.map(|group| RemlFailure::Vanishing(Parameter::Residual(group))))
    }

    fn variances(&self, at: &Precision<T>, rows: usize) -> Vec<T> {
        let mut variances = vec![T::ZERO; rows];
        for (group, &variance) in at.parameters.iter().enumerate() {
            for &row in self.rows.of(group) {
                variances[row as usize] = variance;
            }
        }
        variances
    }
}
