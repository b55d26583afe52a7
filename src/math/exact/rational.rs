//! Conversions to and from exact rationals.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use crate::diagnostic::{Result, limits};
use crate::math::double_double::DoubleDouble;

pub type Rational = dashu_ratio::RBig;

pub fn ratio(numerator: usize, denominator: usize) -> Rational {
    Rational::from_parts(numerator.into(), denominator.max(1).into())
}

pub fn to_f64(value: &Rational) -> f64 {
    match (
        i32::try_from(value.numerator()),
        u32::try_from(value.denominator()),
    ) {
        (Ok(numerator), Ok(denominator)) => f64::from(numerator) / f64::from(denominator),
        _ => value.to_f64().value(),
    }
}

/// The exact value of a finite float; 0 for any other.
pub fn from_f64(value: f64) -> Rational {
    Rational::try_from(value).unwrap_or_default()
}

pub fn from_double_double(value: DoubleDouble) -> Rational {
    from_f64(value.high) + from_f64(value.low)
}

pub fn is_negative(value: &Rational) -> bool {
    *value.numerator() < IBig::ZERO
}

pub fn magnitude(value: &Rational) -> Rational {
    if is_negative(value) {
        -value
    } else {
        value.clone()
    }
}

/// The room that a value takes, in bits.
pub fn bits(value: &Rational) -> usize {
    value.numerator().bit_len() + value.denominator().bit_len()
}

/// Refuses a value too long to be meant.
pub fn bounded(value: Rational) -> Result<Rational> {
    limits::NUMBER_DIGITS
        .check(bits(&value) * 3 / 10)
        .map(|()| value)
}

/// The value of a literal such as `-1.50e3`, and the worth of its last digit (10 here).
pub fn from_literal(text: &str) -> Result<(Rational, Rational)> {
    let too_long = || limits::NUMBER_DIGITS.exceeded();
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent =
        exponent.parse::<i32>().map_err(|_| too_long())? as isize - fraction.len() as isize;
    limits::NUMBER_DIGITS.check(whole.len() + exponent.unsigned_abs().max(fraction.len()))?;
    let digits: IBig = format!("{whole}{fraction}")
        .parse()
        .map_err(|_| too_long())?;
    let power = Rational::from(UBig::from(10u8).pow(exponent.unsigned_abs()));
    let unit = if exponent < 0 {
        Rational::ONE / power
    } else {
        power
    };
    Ok((Rational::from(digits) * &unit, unit))
}

/// A value as a script writes it: a short decimal where there is one, or else a fraction.
pub fn written(value: &Rational) -> String {
    let scaled = |places: usize| value * Rational::from(UBig::from(10u8).pow(places));
    let Some(places) = (1..=12).find(|&places| !value.is_int() && scaled(places).is_int()) else {
        return value.to_string();
    };
    let digits = format!(
        "{:0>1$}",
        magnitude(&scaled(places)).to_string(),
        places + 1
    );
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!(
        "{}{whole}.{fraction}",
        if is_negative(value) { "-" } else { "" }
    )
}
