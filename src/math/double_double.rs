//! Numbers of about 32 significant digits, as the unevaluated sum of two `f64` (Dekker 1971).
//!
//! Data such as `1000000000000.4` lose their information on conversion to one `f64`. Held in two parts,
//! the difference of two such values is right to the last bit of an `f64`.

use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct DoubleDouble {
    pub high: f64,
    pub low: f64,
}

impl DoubleDouble {
    pub const NAN: Self = Self {
        high: f64::NAN,
        low: 0.0,
    };

    #[inline]
    pub fn is_nan(self) -> bool {
        self.high.is_nan()
    }

    /// The sum of many terms, with the rounding errors gathered on the side.
    #[inline]
    pub fn total(terms: impl Iterator<Item = Self>) -> Self {
        let total = terms.fold(Self::default(), |total, term| {
            let lead = Self::sum(total.high, term.high);
            Self {
                high: lead.high,
                low: total.low + (lead.low + term.low),
            }
        });
        Self::sum(total.high, total.low)
    }

    /// `a + b` with its rounding error (Knuth's two-sum).
    #[inline]
    pub fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let b_part = high - a;
        Self {
            high,
            low: (a - (high - b_part)) + (b - b_part),
        }
    }

    /// `a * b` with its rounding error. Splitting in halves needs no fused multiply-add, which
    /// portable builds lack; past 1e300 the split overflows and the error is taken as 0.
    #[inline]
    pub fn product(a: f64, b: f64) -> Self {
        let halves = |x: f64| {
            let spread = x * 134_217_729.0;
            let upper = spread - (spread - x);
            (upper, x - upper)
        };
        let (high, (a1, a2), (b1, b2)) = (a * b, halves(a), halves(b));
        let low = ((a1 * b1 - high) + a1 * b2 + a2 * b1) + a2 * b2;
        Self {
            high,
            low: if low.is_finite() { low } else { 0.0 },
        }
    }

    /// `self - other`, rounded once the leading digits have cancelled.
    #[inline]
    pub fn minus(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }
}

impl From<f64> for DoubleDouble {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let lead = Self::sum(self.high, other.high);
        Self::sum(lead.high, lead.low + (self.low + other.low))
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl Sub for DoubleDouble {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let lead = Self::product(self.high, other.high);
        Self::sum(
            lead.high,
            lead.low + (self.high * other.low + self.low * other.high),
        )
    }
}

impl Div for DoubleDouble {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let lead = self.high / other.high;
        Self::sum(lead, self.minus(other * Self::from(lead)) / other.high)
    }
}
