//! Numbers of about 32 significant digits, as the unevaluated sum of two `f64` (Dekker 1971).
//!
//! Data such as `1000000000000.4` lose their information on conversion to one `f64`. Held wide,
//! the difference of two such values is right to the last bit of an `f64`.

use std::ops::{Add, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Wide {
    pub high: f64,
    pub low: f64,
}

impl Wide {
    /// `a + b` with its rounding error (Knuth's two-sum).
    #[inline]
    pub fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let b_part = high - a;
        Self { high, low: (a - (high - b_part)) + (b - b_part) }
    }

    /// `self - other`, rounded once the leading digits have cancelled.
    #[inline]
    pub fn minus(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

impl From<f64> for Wide {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let lead = Self::sum(self.high, other.high);
        Self::sum(lead.high, lead.low + (self.low + other.low))
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
