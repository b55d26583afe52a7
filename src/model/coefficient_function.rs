//! A function of the means, rewritten on the coefficients of the model's columns.

use crate::math::double_double::DoubleDouble;
use crate::math::exact::Rational;
use crate::math::exact::rational::{from_f64, to_f64};
use crate::math::floating::{Sparse, collect, sparse_dot};

/// A sum is 0 when less than this share of its terms is left.
const CANCELLED: f64 = 1e-7;

/// Responses are fitted less a reference value, so the function's value is
/// `entries · coefficients + constant + level * reference`.
#[derive(Clone, Default)]
pub struct CoefficientFunction {
    pub entries: Sparse,
    pub constant: DoubleDouble,
    /// The sum of the weights on the means: 1 for an average, 0 for a contrast.
    pub level: DoubleDouble,
    /// Its value on each null vector of the aliased covariates. It is estimable only with none.
    pub alias: Sparse,
}

/// Adds the entries that share a column, and drops those sums that only rounding keeps from 0.
pub fn without_cancelled(entries: Sparse) -> Sparse {
    let sizes = collect(
        entries
            .iter()
            .map(|&(at, value)| (at, value.abs()))
            .collect(),
    );

    collect(entries)
        .into_iter()
        .zip(sizes)
        .filter(|(sum, size)| sum.1.abs() > CANCELLED * size.1)
        .map(|(sum, _)| sum)
        .collect()
}

/// The nearest number of about 32 digits.
pub fn rounded(value: &Rational) -> DoubleDouble {
    let high = if value.is_zero() { 0.0 } else { to_f64(value) };
    if value.is_zero() || value.is_one() || !high.is_finite() {
        return high.into();
    }

    DoubleDouble {
        high,
        low: to_f64(&(value - from_f64(high))),
    }
}

impl CoefficientFunction {
    pub const ZERO: Self = Self {
        entries: Vec::new(),
        constant: DoubleDouble {
            high: 0.0,
            low: 0.0,
        },
        level: DoubleDouble {
            high: 0.0,
            low: 0.0,
        },
        alias: Vec::new(),
    };

    /// What the constant and a response's reference add to the value.
    pub fn offset(&self, reference: DoubleDouble) -> DoubleDouble {
        self.constant + self.level * reference
    }

    pub fn value(&self, coefficients: &[f64], reference: DoubleDouble) -> f64 {
        sparse_dot(&self.entries, coefficients) + self.offset(reference).high
    }

    /// `self + scale * other`.
    pub fn plus(&self, scale: f64, other: &Self) -> Self {
        let joined = |own: &Sparse, other: &Sparse| {
            let scaled = other.iter().map(|&(at, value)| (at, scale * value));
            own.iter().copied().chain(scaled).collect()
        };

        let mut entries = collect(joined(&self.entries, &other.entries));
        entries.retain(|entry| entry.1 != 0.0);

        Self {
            entries,
            constant: self.constant + other.constant * scale.into(),
            level: self.level + other.level * scale.into(),
            alias: without_cancelled(joined(&self.alias, &other.alias)),
        }
    }
}
