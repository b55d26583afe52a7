//! How many digits a number shows.

use crate::results::Style;

/// The significant figures that a double always holds.
const PRECISION: i32 = 15;
/// Large values give up decimals once they show this many figures more than `digits`.
const SPARE_FIGURES: i32 = 4;
/// Columns wholly outside this range are in scientific notation.
const FIXED_RANGE: std::ops::Range<f64> = 1e-5..1e15;
const SMALLEST_PROBABILITY: f64 = 1e-300;

pub const UNDEFINED: &str = "—";

/// The `set digits` and `set style` in force, which say how each kind of number is written.
#[derive(Clone, Copy, Debug)]
pub struct Rounding {
    pub digits: usize,
    pub style: Style,
}

impl Rounding {
    pub const fn plain(digits: usize) -> Self {
        Self {
            digits,
            style: Style::Plain,
        }
    }

    /// A value in the response's units, for a sentence.
    pub fn number(self, value: f64) -> String {
        let text = Notation::of(&[value], self).show(value);
        match self.style {
            Style::Plain => without_final_zeros(&text),
            Style::Apa => text,
        }
    }

    /// F, t or chi-square. However few digits are asked for, it keeps two figures down to 0.1.
    pub fn statistic(self, value: f64) -> String {
        let digits = clamped(self.digits);
        if value.abs() >= 1e9 {
            return scientific(value, digits.max(2));
        }

        let for_two_figures = match value.abs() {
            ..1.0 => 2,
            ..10.0 => 1,
            _ => 0,
        };
        match self.style {
            Style::Plain => fixed(value, (digits - 2).max(for_two_figures)),
            Style::Apa => fixed(value, 2),
        }
    }

    /// A value that cannot exceed 1, such as partial eta squared.
    pub fn share(self, value: f64) -> String {
        match self.style {
            Style::Plain => fixed(value, (clamped(self.digits) - 1).max(2)),
            Style::Apa => without_leading_zero(&fixed(value, 2)),
        }
    }

    /// A p-value, which is never shown as 0: `0.0376`, or in a journal `.038` and `< .001`.
    pub fn probability(self, p: f64) -> String {
        let digits = clamped(self.digits);
        let decimals = digits.max(3);

        match self.style {
            Style::Apa if p < 0.001 => "< .001".to_owned(),
            Style::Apa if p >= 0.9995 => "> .999".to_owned(),
            Style::Apa => without_leading_zero(&fixed(p, 3)),
            Style::Plain if p < SMALLEST_PROBABILITY => format!("<{SMALLEST_PROBABILITY:e}"),
            Style::Plain if p < 10f64.powi(-decimals.min(4)) => scientific(p, digits - 1),
            Style::Plain => fixed(p, decimals),
        }
    }

    /// What follows `p ` in a sentence: `= .022`, or `< .001`.
    pub fn probability_with_relation(self, p: f64) -> String {
        let text = self.probability(p);
        match text.split_at_checked(1) {
            Some((relation @ ("<" | ">"), bound)) => format!("{relation} {}", bound.trim_start()),
            _ => format!("= {text}"),
        }
    }

    /// Degrees of freedom. An iteration's last error does not make whole ones fractional.
    pub fn df(self, df: f64) -> String {
        let decimals = match self.style {
            _ if (df - df.round()).abs() < 5e-4 => 0,
            Style::Plain if df >= 10.0 => 1,
            _ => 2,
        };
        fixed(df, decimals)
    }
}

/// A number for a sentence: as a plain table would show it, less the zeros that end it.
pub fn number(value: f64, digits: usize) -> String {
    Rounding::plain(digits).number(value)
}

/// A count, which may be a fractional one.
pub fn whole(value: f64) -> String {
    without_final_zeros(&fixed(value, 2))
}

/// The shortest text that reads back as the same double.
pub fn exact(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        _ if FIXED_RANGE.contains(&value.abs()) => value.to_string(),
        _ => not_finite(value).unwrap_or_else(|| format!("{value:e}")),
    }
}

/// The way of writing that the numbers of a column share.
#[derive(Clone, Copy)]
pub struct Notation {
    digits: i32,
    /// `None` for scientific notation.
    decimals: Option<i32>,
    /// A value too small for the decimals is written in scientific notation, not as zero.
    shows_small: bool,
}

impl Notation {
    pub fn of(values: &[f64], rounding: Rounding) -> Self {
        let sizes = values
            .iter()
            .map(|value| value.abs())
            .filter(|size| size.is_finite() && *size > 0.0);
        let (smallest, largest) =
            sizes.fold((f64::MAX, 0f64), |(low, high), x| (low.min(x), high.max(x)));

        let digits = match rounding.style {
            Style::Plain => clamped(rounding.digits),
            Style::Apa => 2,
        };
        let decimals = match rounding.style {
            _ if largest == 0.0 => Some(digits),
            _ if !FIXED_RANGE.contains(&largest) => None,
            Style::Plain => Some(column_decimals(smallest, largest, digits)),
            // Two decimals, unless they would leave the whole column with less than two figures.
            Style::Apa => Some(decimals_for(largest, 2).max(2)),
        };

        Self {
            digits,
            decimals,
            shows_small: rounding.style == Style::Plain,
        }
    }

    pub fn show(self, value: f64) -> String {
        let is_visible = |decimals: i32| value == 0.0 || value.abs() > 0.5 * 10f64.powi(-decimals);
        match self.decimals {
            Some(decimals) if is_visible(decimals) || !self.shows_small => fixed(value, decimals),
            Some(_) => scientific(value, 2),
            None if value == 0.0 => "0".to_owned(),
            None => scientific(value, self.digits),
        }
    }
}

/// The decimals of a plain column whose sizes, zero apart, run from `smallest` to `largest`.
fn column_decimals(smallest: f64, largest: f64, digits: i32) -> i32 {
    let for_size = decimals_for(largest, digits + SPARE_FIGURES).min(digits);

    // Large values keep their decimals when a small neighbour, or a small difference, needs them.
    let finest = if largest > smallest {
        smallest.min(largest - smallest)
    } else {
        smallest
    };
    let for_detail = decimals_for(finest, digits).min(digits);

    // One figure short is near enough, and lets neighbouring columns keep the same decimals.
    let for_figures = decimals_for(largest, digits);
    let is_near_enough = digits > 2 && for_figures == digits + 1;

    for_size
        .max(for_detail)
        .max(for_figures - i32::from(is_near_enough))
        .min(decimals_for(largest, PRECISION))
}

/// Zero in place of what rounding leaves of a zero, in a table whose largest number is `largest`.
pub fn without_noise(value: f64, largest: f64) -> f64 {
    if value.abs() < (largest * 1e-13).min(1e-6) {
        0.0
    } else {
        value
    }
}

fn clamped(digits: usize) -> i32 {
    digits.clamp(1, PRECISION as usize) as i32
}

/// The decimals that show so many significant figures of a positive size.
fn decimals_for(size: f64, figures: i32) -> i32 {
    (figures - 1 - size.log10().floor() as i32).max(0)
}

fn not_finite(value: f64) -> Option<String> {
    let text = match value {
        f64::INFINITY => "Inf",
        f64::NEG_INFINITY => "-Inf",
        _ if value.is_nan() => UNDEFINED,
        _ => return None,
    };
    Some(text.to_owned())
}

pub fn fixed(value: f64, decimals: i32) -> String {
    let text = not_finite(value).unwrap_or_else(|| format!("{value:.*}", decimals.max(0) as usize));
    match text.strip_prefix('-') {
        Some(zero) if zero.bytes().all(|byte| matches!(byte, b'0' | b'.')) => zero.to_owned(),
        _ => text,
    }
}

/// `3.21e-05`: with a sign and two digits, most exponents of a column line up.
fn scientific(value: f64, figures: i32) -> String {
    let text =
        not_finite(value).unwrap_or_else(|| format!("{value:.*e}", (figures - 1).max(0) as usize));
    match split_exponent(&text) {
        Some((mantissa, exponent)) => format!("{mantissa}e{exponent:+03}"),
        None => text,
    }
}

/// The two parts of a number written in scientific notation.
pub fn split_exponent(text: &str) -> Option<(&str, i32)> {
    let (mantissa, exponent) = text.split_once('e')?;
    Some((mantissa, exponent.parse().ok()?))
}

fn without_leading_zero(text: &str) -> String {
    match text.split_once("0.") {
        Some((sign @ ("" | "-"), decimals)) => format!("{sign}.{decimals}"),
        _ => text.to_owned(),
    }
}

fn without_final_zeros(text: &str) -> String {
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    if !mantissa.contains('.') {
        return text.to_owned();
    }
    format!(
        "{}{exponent}",
        mantissa.trim_end_matches('0').trim_end_matches('.')
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const PLAIN: Rounding = Rounding::plain(4);
    const APA: Rounding = Rounding {
        style: Style::Apa,
        ..PLAIN
    };

    fn column(values: &[f64]) -> Vec<String> {
        values
            .iter()
            .map(|&value| Notation::of(values, PLAIN).show(value))
            .collect()
    }

    #[test]
    fn decimals_follow_the_size_of_the_column() {
        assert_eq!(
            column(&[34.285714, 203.92468, -0.0]),
            ["34.2857", "203.9247", "0.0000"]
        );
        assert_eq!(column(&[0.027453, 0.013062]), ["0.0275", "0.0131"]);
        assert_eq!(column(&[0.0012346, 0.0002]), ["0.001235", "0.000200"]);
        assert_eq!(column(&[1234567.891, 76543.21]), ["1234567.9", "76543.2"]);
        assert_eq!(column(&[1.5e-9, 0.0]), ["1.500e-09", "0"]);
        assert_eq!(column(&[2.5e20, -1e18]), ["2.500e+20", "-1.000e+18"]);
    }

    #[test]
    fn small_values_and_differences_stay_visible_among_large_ones() {
        assert_eq!(column(&[123456789.0, 2.5]), ["123456789.000", "2.500"]);
        assert_eq!(
            column(&[1e12 + 0.4, 1e12 + 0.3]),
            ["1000000000000.40", "1000000000000.30"]
        );
        assert_eq!(column(&[52.0, -0.000012]), ["52.0000", "-1.2e-05"]);
    }

    #[test]
    fn only_rounding_error_counts_as_noise() {
        assert_eq!(without_noise(-1.8e-15, 12.0), 0.0);
        assert_eq!(without_noise(0.002, 1e12), 0.002);
        assert_eq!(without_noise(1e-20, 1e-18), 1e-20);
    }

    #[test]
    fn probabilities_turn_scientific_and_are_never_zero() {
        let shown = [0.03764, 1.0, 0.0004, 3.214e-5, 0.0, f64::NAN].map(|p| PLAIN.probability(p));
        assert_eq!(
            shown,
            [
                "0.0376", "1.0000", "0.0004", "3.21e-05", "<1e-300", UNDEFINED
            ]
        );
        assert_eq!(Rounding::plain(1).probability(0.0004), "4e-04");
    }

    #[test]
    fn statistics_counts_and_numbers_in_sentences_are_short() {
        assert_eq!(
            [5.934, -0.001, 3e12].map(|value| PLAIN.statistic(value)),
            ["5.93", "0.00", "3.000e+12"]
        );
        assert_eq!([9.0, 1200.0, 41.5].map(whole), ["9", "1200", "41.5"]);
        assert_eq!(
            [30.0, 34.285714, 0.0, 1e-20].map(|value| number(value, 4)),
            ["30", "34.2857", "0", "1e-20"]
        );
    }

    #[test]
    fn a_statistic_keeps_two_figures_however_few_digits_are_set() {
        for digits in [1, 2] {
            let shown = [1.5, -2.27, 0.274, 15.2].map(|f| Rounding::plain(digits).statistic(f));
            assert_eq!(shown, ["1.5", "-2.3", "0.27", "15"]);
        }
    }

    #[test]
    fn df_are_whole_when_they_can_be() {
        let values = [9.0, 44.99999, 1.4482, 13.034];
        assert_eq!(values.map(|df| PLAIN.df(df)), ["9", "45", "1.45", "13.0"]);
        assert_eq!(values.map(|df| APA.df(df)), ["9", "45", "1.45", "13.03"]);
    }

    #[test]
    fn a_journal_has_two_decimals_and_no_zero_before_what_cannot_exceed_one() {
        assert_eq!(
            [0.02186, 0.00099, 0.001, 1.0].map(|p| APA.probability_with_relation(p)),
            ["= .022", "< .001", "= .001", "> .999"]
        );
        assert_eq!(
            [0.132, -0.021, 1.0].map(|share| APA.share(share)),
            [".13", "-.02", "1.00"]
        );
        assert_eq!(
            [30.0, 0.456, 0.00123].map(|value| APA.number(value)),
            ["30.00", "0.46", "0.0012"]
        );
        assert_eq!(APA.statistic(4.107), "4.11");
    }

    proptest! {
        #[test]
        fn what_is_shown_is_near_the_value(value in -1e300..1e300f64, power in -600..0, digits in 1..=15usize) {
            let value = value * 10f64.powi(power / 2) * 10f64.powi(power / 2);
            let shown: f64 = number(value, digits).parse().unwrap();
            prop_assert!((shown - value).abs() <= value.abs() * 0.5 * 10f64.powi((2 - digits as i32).min(0)));
            prop_assert_eq!(exact(value).parse::<f64>().unwrap(), value);
        }

        #[test]
        fn no_probability_reads_as_zero(power in -300.0..0.0f64, digits in 1..=15usize) {
            prop_assert!(Rounding::plain(digits).probability(10f64.powf(power)).parse::<f64>().unwrap() > 0.0);
        }
    }
}
