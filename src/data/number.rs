//! Decimal text to wide numbers. Equal values give identical results however they are spelled.

use crate::math::double_double::DoubleDouble;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum DecimalMark {
    Point = b'.',
    Comma = b',',
}

impl DecimalMark {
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
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];
/// The powers up to this one have no more than 26 significant bits.
const NARROW_POWER: u8 = 11;
const EXACT_WHOLE: u64 = 1 << 53;

/// A number of at most 19 digits with no exponent or grouping, which is nearly every number in data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ShortDecimal {
    negative: bool,
    digits: u64,
    /// The count of digits before the mark.
    pub whole: u8,
    /// The count of digits after it.
    pub fraction: u8,
}

impl ShortDecimal {
    #[inline(always)]
    pub fn parse(text: &[u8], mark: DecimalMark) -> Option<Self> {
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
        (1..=19).contains(&(whole + fraction)).then_some(Self {
            negative,
            digits,
            whole: whole as u8,
            fraction: fraction as u8,
        })
    }

    /// As `parse` of the first `len` bytes. Up to eight are taken as one word, with no branch on
    /// where the mark stands.
    #[inline(always)]
    pub fn parse_start(text: &[u8], len: usize, mark: DecimalMark) -> Option<Self> {
        const ONES: u64 = u64::MAX / 255;
        let (Some(&bytes), 1..=8) = (text.first_chunk(), len) else {
            return Self::parse(&text[..len], mark);
        };

        let negative = bytes[0] == b'-';
        // Digits become their values, the sign a zero, and the text ends at the word's top.
        let sign = u64::from(negative) * u64::from(b'-' ^ b'0');
        let word = (u64::from_le_bytes(bytes) ^ (ONES * 0x30) ^ sign) << (64 - 8 * len);
        let others = (word | word.wrapping_add(ONES * 6)) & (ONES * 0xf0);
        let marked = others != 0;
        let shift = others.trailing_zeros() & 0x38;
        let (below, above) = ((1 << shift) - 1, !0xff << shift);
        if marked & (((word >> shift) as u8 != mark as u8 ^ b'0') | (others & above != 0)) {
            return None;
        }

        let word = if marked {
            (word & below) << 8 | word & above
        } else {
            word
        };
        let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        let digits = fours.wrapping_mul(10_000 << 32 | 1) >> 32;

        let fraction = if marked { 7 - shift as usize / 8 } else { 0 };
        let count = len - usize::from(negative) - usize::from(marked);
        (count > 0).then_some(Self {
            negative,
            digits,
            whole: (count - fraction) as u8,
            fraction: fraction as u8,
        })
    }

    /// Whether the mark could instead be grouping thousands, as in `1.234` but not `0.234`.
    #[inline(always)]
    pub fn could_be_grouped(self) -> bool {
        let least = [u64::MAX, 1_000, 10_000, 100_000, u64::MAX][usize::from(self.whole.min(4))];
        (self.fraction == 3) & (self.digits >= least)
    }

    #[inline(always)]
    pub fn value(self) -> DoubleDouble {
        if self.digits < EXACT_WHOLE && self.fraction <= NARROW_POWER {
            let digits = if self.negative {
                -(self.digits as i64)
            } else {
                self.digits as i64
            };
            narrow_quotient(digits as f64, POWERS[usize::from(self.fraction)])
        } else {
            self.long_value()
        }
    }

    /// The value times [`UNIT`], if that is a whole number below 1e15.
    #[inline(always)]
    pub fn units(self) -> Option<i64> {
        const SCALES: [i64; 8] = [10_000_000, 1_000_000, 100_000, 10_000, 1_000, 100, 10, 1];
        let scale = *SCALES
            .get(usize::from(self.fraction))
            .filter(|_| self.whole <= 8)?;
        Some(self.digits as i64 * if self.negative { -scale } else { scale })
    }

    #[inline(never)]
    fn long_value(self) -> DoubleDouble {
        let size = match self.digits {
            ..EXACT_WHOLE => quotient(self.digits, POWERS[usize::from(self.fraction)]),
            // With no trailing zero, this is the shortest spelling already.
            digits if !digits.is_multiple_of(10) => {
                whole(digits.into()) / DoubleDouble::from(POWERS[usize::from(self.fraction)])
            }
            digits => scaled(digits.into(), -i64::from(self.fraction)),
        };
        signed(size, self.negative)
    }
}

/// The count of units in 1.
pub const UNIT: f64 = 1e7;

pub fn from_units(units: i64) -> DoubleDouble {
    narrow_quotient(units as f64, UNIT)
}

/// As `quotient`, in half the steps: the power's products with the halves of `high` are exact.
#[inline(always)]
fn narrow_quotient(digits: f64, power: f64) -> DoubleDouble {
    let high = digits / power;
    let upper = f64::from_bits(high.to_bits() & (u64::MAX << 27));
    DoubleDouble {
        high,
        low: ((digits - upper * power) - (high - upper) * power) / power,
    }
}

fn whole(digits: u128) -> DoubleDouble {
    match i64::try_from(digits) {
        Ok(small) => DoubleDouble::sum((small & !0xffff) as f64, (small & 0xffff) as f64),
        Err(_) => DoubleDouble {
            high: digits as f64,
            low: (digits as i128 - digits as f64 as i128) as f64,
        },
    }
}

#[inline(always)]
fn signed(size: DoubleDouble, negative: bool) -> DoubleDouble {
    // Adding 0 turns a negative zero into the plain one.
    let sign = if negative { -1.0 } else { 1.0 };
    DoubleDouble {
        high: size.high * sign + 0.0,
        low: size.low * sign + 0.0,
    }
}

/// The remainder is exact, so both parts are correctly rounded and depend only on the value.
#[inline(always)]
fn quotient(digits: u64, power: f64) -> DoubleDouble {
    let digits = digits as i64 as f64;
    let high = digits / power;
    let back = DoubleDouble::product(high, power);
    DoubleDouble {
        high,
        low: ((digits - back.high) - back.low) / power,
    }
}

/// `digits` times ten to the `exponent`, by way of the value's shortest spelling.
fn scaled(mut digits: u128, mut exponent: i64) -> DoubleDouble {
    if digits == 0 {
        return DoubleDouble::default();
    }
    while digits.is_multiple_of(2) && digits.is_multiple_of(5) {
        (digits, exponent) = (digits / 10, exponent + 1);
    }
    if digits < EXACT_WHOLE.into() && (-22..=0).contains(&exponent) {
        return quotient(digits as u64, POWERS[-exponent as usize]);
    }
    if exponent.abs() > 250 {
        return DoubleDouble::from(
            format!("{digits}e{exponent}")
                .parse()
                .unwrap_or(f64::INFINITY),
        );
    }

    let mut value = whole(digits);
    while exponent != 0 {
        let step = exponent.clamp(-22, 22);
        let power = DoubleDouble::from(POWERS[step.unsigned_abs() as usize]);
        value = if step > 0 {
            value * power
        } else {
            value / power
        };
        exponent -= step;
    }
    value
}

/// A literal such as `-1.5e3`, to about 31 digits. `None` if it is not one, or is too large for an
/// `f64`.
pub fn parse_number(text: &str) -> Option<DoubleDouble> {
    parse_unbounded(text).filter(|value| value.high.is_finite())
}

/// As [`parse_number`], but a literal that is too large is infinite.
pub fn parse_unbounded(text: &str) -> Option<DoubleDouble> {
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
pub fn plain_spelling(text: &str, mark: DecimalMark) -> Option<String> {
    let text = text.replace(['\u{2212}', '\u{2013}'], "-");
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa.split_once(mark.symbol()).unwrap_or((mantissa, ""));

    let point = if fraction.is_empty() { "" } else { "." };
    let whole = match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => whole.to_owned(),
        Some(gap) if exponent.is_empty() && is_grouped(whole, gap, mark) => whole.replace(gap, ""),
        Some(_) => return None,
    };
    let plain = [sign, &whole, point, fraction, exponent].concat();
    (fraction.bytes().all(|byte| byte.is_ascii_digit()) && plain.parse::<f64>().is_ok())
        .then_some(plain)
}

/// Whether text is a number under either decimal mark.
pub fn is_numeral(text: &str) -> bool {
    let marks = [DecimalMark::Point, DecimalMark::Comma];
    marks
        .into_iter()
        .any(|mark| plain_spelling(text, mark).is_some())
}

/// Groups of three digits, or the Indian `12,34,567`.
fn is_grouped(whole: &str, gap: char, mark: DecimalMark) -> bool {
    let is_gap = gap == mark.other().symbol() || " '’\u{a0}\u{202f}\u{2009}".contains(gap);
    let sizes: Vec<usize> = whole.split(gap).map(str::len).collect();
    let [first, middle @ .., 3] = sizes.as_slice() else {
        return false;
    };
    let by = |size: usize| (1..=size).contains(first) && middle.iter().all(|&group| group == size);
    let digits = whole.chars().all(|c| c == gap || c.is_ascii_digit());
    is_gap && digits && !whole.starts_with('0') && (by(3) || gap == ',' && by(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_have_the_value_of_any_other_spelling() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..100_000 {
            let mut text: String = (0..random.usize(1..=19))
                .map(|_| random.digit(10))
                .collect();
            text.insert(random.usize(..=text.len()), '.');
            text.insert_str(0, if random.bool() { "-" } else { "" });
            let short =
                ShortDecimal::parse(text.as_bytes(), DecimalMark::Point).map(ShortDecimal::value);
            assert_eq!(short, parse_number(&format!("{text}000e0")), "{text}");
        }
    }

    #[test]
    fn a_word_at_a_time_equals_a_byte_at_a_time() {
        let (mut random, others) = (fastrand::Rng::with_seed(3), b"..,,-+/:e \xcf\xfa\0");
        for _ in 0..200_000 {
            let mut byte = |_| {
                if random.u8(..5) > 0 {
                    random.u8(b'0'..=b'9')
                } else {
                    others[random.usize(..others.len())]
                }
            };
            let text: [u8; 10] = std::array::from_fn(&mut byte);
            let (len, mark) = (
                random.usize(..=10),
                if random.bool() {
                    DecimalMark::Point
                } else {
                    DecimalMark::Comma
                },
            );
            assert_eq!(
                ShortDecimal::parse_start(&text, len, mark),
                ShortDecimal::parse(&text[..len], mark),
                "{text:?} {len}"
            );
        }
    }
}
