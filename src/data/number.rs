//! Decimal text to wide numbers. Equal values give identical results however they are spelled.

use crate::math::wide::Wide;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Mark {
    Point = b'.',
    Comma = b',',
}

impl Mark {
    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    pub fn symbol(self) -> char {
        char::from(self as u8)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// The powers of ten that an `f64` holds exactly.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
];
const EXACT_WHOLE: u64 = 1 << 53;

/// A number of at most 19 digits with no exponent or grouping, which is nearly every number in data.
#[derive(Clone, Copy)]
pub struct Short {
    negative: bool,
    digits: u64,
    /// The count of digits before the mark.
    pub whole: usize,
    /// The count of digits after it.
    pub fraction: usize,
}

impl Short {
    #[inline(always)]
    pub fn parse(text: &[u8], mark: Mark) -> Option<Self> {
        let negative = *text.first()? == b'-';
        let text = &text[usize::from(negative)..];
        let (mut digits, mut whole) = (0_u64, text.len());
        for (at, &byte) in text.iter().enumerate() {
            if byte.is_ascii_digit() {
                digits = digits.wrapping_mul(10).wrapping_add(u64::from(byte - b'0'));
            } else if byte == mark as u8 && whole == text.len() {
                whole = at;
            } else {
                return None;
            }
        }
        let fraction = text.len().saturating_sub(whole + 1);
        (1..=19).contains(&(whole + fraction)).then_some(Self { negative, digits, whole, fraction })
    }

    /// Whether the mark could instead be grouping thousands, as in `1.234` but not `0.234`.
    #[inline(always)]
    pub fn could_be_grouped(self) -> bool {
        self.fraction == 3
            && (1..=3).contains(&self.whole)
            && self.digits >= [0, 1_000, 10_000, 100_000][self.whole]
    }

    #[inline(always)]
    pub fn value(self) -> Wide {
        let size = if self.digits < EXACT_WHOLE {
            quotient(self.digits, POWERS[self.fraction])
        } else {
            scaled(self.digits.into(), -(self.fraction as i64))
        };
        signed(size, self.negative)
    }
}

#[inline(always)]
fn signed(size: Wide, negative: bool) -> Wide {
    // Adding 0 turns a negative zero into the plain one.
    let sign = if negative { -1.0 } else { 1.0 };
    Wide { high: size.high * sign + 0.0, low: size.low * sign + 0.0 }
}

/// The remainder is exact, so both parts are correctly rounded and depend only on the value.
#[inline(always)]
fn quotient(digits: u64, power: f64) -> Wide {
    let digits = digits as i64 as f64;
    let high = digits / power;
    let back = Wide::product(high, power);
    Wide { high, low: ((digits - back.high) - back.low) / power }
}

/// `digits` times ten to the `exponent`, by way of the value's shortest spelling.
fn scaled(mut digits: u128, mut exponent: i64) -> Wide {
    if digits == 0 {
        return Wide::default();
    }
    while digits.is_multiple_of(2) && digits.is_multiple_of(5) {
        (digits, exponent) = (digits / 10, exponent + 1);
    }
    if digits < EXACT_WHOLE.into() && (-22..=0).contains(&exponent) {
        return quotient(digits as u64, POWERS[-exponent as usize]);
    }
    if exponent.abs() > 250 {
        return Wide::from(format!("{digits}e{exponent}").parse().unwrap_or(f64::INFINITY));
    }
    let mut value = match i64::try_from(digits) {
        Ok(small) => Wide::sum((small & !0xffff) as f64, (small & 0xffff) as f64),
        Err(_) => Wide { high: digits as f64, low: (digits as i128 - digits as f64 as i128) as f64 },
    };
    while exponent != 0 {
        let step = exponent.clamp(-22, 22);
        let power = Wide::from(POWERS[step.unsigned_abs() as usize]);
        value = if step > 0 { value * power } else { value / power };
        exponent -= step;
    }
    value
}

/// A literal such as `-1.5e3`, to about 31 digits. `None` if it is not one, or is too large for an
/// `f64`.
pub fn parse_number(text: &str) -> Option<Wide> {
    parse_unbounded(text).filter(|value| value.high.is_finite())
}

/// As [`parse_number`], but a literal that is too large is infinite.
pub fn parse_unbounded(text: &str) -> Option<Wide> {
    let (mantissa, mut exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i32>().ok()?)),
        None => (text, 0),
    };
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let mut digits = 0_u128;
    for byte in whole.bytes().chain(fraction.bytes()) {
        let digit = char::from(byte).to_digit(10)?;
        if digits < 10_u128.pow(36) {
            digits = digits * 10 + u128::from(digit);
        } else {
            exponent += 1;
        }
    }
    let size = scaled(digits, exponent - fraction.len() as i64);
    (whole.len() + fraction.len() > 0).then(|| signed(size, text.starts_with('-')))
}

/// A number written with this decimal mark, and perhaps with grouped digits or a typographic
/// minus, as a plain literal: `−1.234,5` gives `-1234.5`.
pub fn plain_spelling(text: &str, mark: Mark) -> Option<String> {
    let text = text.replace(['\u{2212}', '\u{2013}'], "-");
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    let (mantissa, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa.split_once(mark.symbol()).unwrap_or((mantissa, ""));
    let point = if fraction.is_empty() { "" } else { "." };
    let whole = match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => whole.to_owned(),
        Some(gap) if exponent.is_empty() && is_grouped(whole, gap, mark) => whole.replace(gap, ""),
        Some(_) => return None,
    };
    let plain = [sign, &whole, point, fraction, exponent].concat();
    (fraction.bytes().all(|byte| byte.is_ascii_digit()) && plain.parse::<f64>().is_ok()).then_some(plain)
}

/// Groups of three digits, or the Indian `12,34,567`.
fn is_grouped(whole: &str, gap: char, mark: Mark) -> bool {
    let is_gap = gap == mark.other().symbol() || " '’\u{a0}\u{202f}\u{2009}".contains(gap);
    let sizes: Vec<usize> = whole.split(gap).map(str::len).collect();
    let [first, middle @ .., 3] = sizes.as_slice() else { return false };
    let by = |size: usize| (1..=size).contains(first) && middle.iter().all(|&group| group == size);
    let digits = whole.chars().all(|c| c == gap || c.is_ascii_digit());
    is_gap && digits && !whole.starts_with('0') && (by(3) || gap == ',' && by(2))
}
