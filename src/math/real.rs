//! The arithmetic of an algorithm that runs in `f64` where it can, and in twice that precision
//! where it must.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::double_double::DoubleDouble;

pub trait Real:
    Copy
    + Default
    + PartialOrd
    + Send
    + Sync
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + 'static
{
    const ZERO: Self;
    const ONE: Self;
    /// The relative error of one operation.
    const ROUNDING: f64;

    fn to_f64(self) -> f64;

    fn sqrt(self) -> Self;

    /// The numbers themselves if they are `f64`, for which there are tuned kernels.
    fn as_f64s(_: &[Self]) -> Option<&[f64]> {
        None
    }

    fn as_f64s_mut(_: &mut [Self]) -> Option<&mut [f64]> {
        None
    }

    #[inline]
    fn times(self, factor: f64) -> Self {
        self * Self::from(factor)
    }
}

impl Real for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const ROUNDING: f64 = f64::EPSILON / 2.0;

    #[inline]
    fn to_f64(self) -> f64 {
        self
    }

    #[inline]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    fn as_f64s(values: &[Self]) -> Option<&[f64]> {
        Some(values)
    }

    fn as_f64s_mut(values: &mut [Self]) -> Option<&mut [f64]> {
        Some(values)
    }
}

impl Real for DoubleDouble {
    const ZERO: Self = Self {
        high: 0.0,
        low: 0.0,
    };
    const ONE: Self = Self {
        high: 1.0,
        low: 0.0,
    };
    const ROUNDING: f64 = f64::EPSILON * f64::EPSILON;

    #[inline]
    fn to_f64(self) -> f64 {
        self.high
    }

    /// One step of Newton's method from the root in `f64`.
    fn sqrt(self) -> Self {
        let root = self.high.sqrt();
        if root == 0.0 {
            return Self::ZERO;
        }
        Self::sum(root, self.minus(Self::product(root, root)) / (2.0 * root))
    }
}

impl AddAssign for DoubleDouble {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for DoubleDouble {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// Adds in batches. A million like terms, added one by one, would all be rounded the same way.
#[inline]
pub fn sum<T: Real>(terms: impl IntoIterator<Item = T>) -> T {
    let (mut total, mut batch) = (T::ZERO, T::ZERO);
    terms.into_iter().enumerate().for_each(|(at, term)| {
        batch += term;
        if at % 512 == 511 {
            total += std::mem::take(&mut batch);
        }
    });
    total + batch
}

#[inline]
pub fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    // Independent partial sums let the compiler use vector instructions.
    let length = a.len().min(b.len());
    let ((fours_a, rest_a), (fours_b, rest_b)) =
        (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [T::ZERO; 4];
    for (x, y) in fours_a.iter().zip(fours_b) {
        for lane in 0..4 {
            sums[lane] += x[lane] * y[lane];
        }
    }
    for (&x, &y) in rest_a.iter().zip(rest_b) {
        sums[0] += x * y;
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// `target += scale * source`.
#[inline]
pub fn add_scaled<T: Real>(target: &mut [T], scale: T, source: &[T]) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target += scale * source;
    }
}
