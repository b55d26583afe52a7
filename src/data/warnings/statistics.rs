//! The statistics that people put among their rows, and the words that mark them.

use crate::data::number::{DecimalMark, ShortDecimal, plain_spelling};
use crate::data::table::records::Field;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Statistic {
    Sum,
    Mean,
    Median,
    /// A standard deviation or error, a variance or a coefficient of variation.
    Spread,
    /// A least significant difference, which no arithmetic on the rows above can confirm.
    Difference,
    /// The least or the greatest.
    Extreme,
    Count,
}

/// A label that names a statistic.
#[derive(Clone, Copy)]
pub struct Marker {
    pub statistic: Statistic,
    /// Whether it says nothing else, unlike `barley Total`.
    pub is_whole: bool,
    /// Whether its word seldom names a treatment, unlike `SD`, `N` or `max`.
    pub is_unmistakable: bool,
}

impl Marker {
    pub fn of(label: &str) -> Option<Self> {
        if label.len() > 80 {
            return None;
        }
        let label = label
            .to_lowercase()
            .replace("x\u{304}", "mean")
            .replace('⌀', "mean");
        let words = || label.split(|c: char| !c.is_alphanumeric());
        let marker = |word: &str, is_whole| {
            let (statistic, is_unmistakable) = statistic_named(word)?;
            Some(Self {
                statistic,
                is_whole,
                is_unmistakable,
            })
        };

        let whole = marker(&words().collect::<String>(), true);
        whole.or_else(|| words().find_map(|word| marker(word, false)))
    }
}

/// Takes a word in lower case, with no stops or spaces.
fn statistic_named(word: &str) -> Option<(Statistic, bool)> {
    Some(match word {
        "total" | "totals" | "subtotal" | "grandtotal" | "sum" | "gesamt" | "summe"
        | "ergebnis" | "gesamtergebnis" | "somme" | "suma" | "soma" | "totale" | "totaal"
        | "razem" | "итого" | "合計" | "合计" => (Statistic::Sum, true),
        "mean" | "means" | "grandmean" | "overallmean" | "average" | "averages" | "avg"
        | "mittelwert" | "durchschnitt" | "moyenne" | "promedio" | "média" | "gemiddelde"
        | "średnia" | "среднее" | "平均" => (Statistic::Mean, true),
        "median" => (Statistic::Median, true),
        "stdev" | "stddev" | "standarddeviation" | "standarderror" | "stderr" | "stderror"
        | "sterr" | "variance" | "stabw" | "écarttype" => (Statistic::Spread, true),
        "tot" => (Statistic::Sum, false),
        "av" | "ave" | "media" | "mittel" | "mw" | "moy" | "ø" | "overall" | "all" => {
            (Statistic::Mean, false)
        }
        "sd" | "se" | "sem" | "std" | "var" | "cv" => (Statistic::Spread, false),
        "min" | "max" | "minimum" | "maximum" => (Statistic::Extreme, false),
        "n" | "count" => (Statistic::Count, false),
        "lsd005" | "lsdp005" | "lsd05" | "lsd001" | "hsd005" | "cd005" | "cdp005" | "cdat5" => {
            (Statistic::Difference, true)
        }
        "lsd" | "lsd5" | "hsd" | "sed" => (Statistic::Difference, false),
        _ => return None,
    })
}

/// The words that are pointed out as a level with no further evidence.
pub fn is_margin(label: &str) -> bool {
    const WORDS: [&str; 17] = [
        "total",
        "totals",
        "sum",
        "mean",
        "means",
        "grand total",
        "grand mean",
        "gesamt",
        "summe",
        "mittelwert",
        "moyenne",
        "somme",
        "promedio",
        "suma",
        "totale",
        "totaal",
        "gemiddelde",
    ];
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(label))
}

/// A number as it is written, which may be rounded.
#[derive(Clone, Copy)]
pub struct WrittenNumber {
    pub value: f64,
    /// The unit of its last digit.
    pub step: f64,
}

impl WrittenNumber {
    pub fn parse(field: Field, mark: DecimalMark) -> Option<Self> {
        if let Some(short) = ShortDecimal::parse(field.raw().trim_ascii(), mark) {
            let step = 0.1_f64.powi(short.fraction.into());
            return Some(Self {
                value: short.value().high,
                step,
            });
        }

        let text = &field.value();
        let plain = plain_spelling(text, mark).or_else(|| plain_spelling(text, mark.other()))?;
        let (digits, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
        let decimals = digits
            .split_once('.')
            .map_or(0, |(_, fraction)| fraction.len());
        Some(Self {
            value: plain.parse().ok()?,
            step: 10_f64.powf(exponent.parse::<f64>().ok()? - decimals as f64),
        })
    }
}

impl Statistic {
    /// If the number is this statistic of the values, the rough chance that one more observation
    /// like them would be so by accident.
    pub fn explains(self, number: WrittenNumber, values: &mut [f64]) -> Option<f64> {
        if values.len() < 2 {
            return None;
        }
        let (count, sum) = (values.len() as f64, values.iter().sum::<f64>());
        let mean = sum / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let variance = squares / (count - 1.0);
        let deviation = variance.sqrt();

        let candidates = match self {
            Self::Sum => vec![sum],
            Self::Mean => vec![mean],
            Self::Count => vec![count],
            Self::Difference => return None,
            Self::Median | Self::Extreme => {
                values.sort_unstable_by(f64::total_cmp);
                let last = values.len() - 1;
                match self {
                    Self::Median => vec![values[last / 2].midpoint(values[last.div_ceil(2)])],
                    _ => vec![values[0], values[last]],
                }
            }
            Self::Spread => vec![
                deviation,
                (squares / count).sqrt(),
                deviation / count.sqrt(),
                variance,
                deviation / mean,
                100.0 * deviation / mean,
            ],
        };
        let tolerance = 0.51 * number.step + 1e-9 * number.value.abs();
        candidates
            .iter()
            .find(|candidate| (*candidate - number.value).abs() <= tolerance)?;

        // The normal density at the number, times the width of the interval that rounds to it.
        let distance = (number.value - mean) / deviation;
        let density =
            (-distance * distance / 2.0).exp() / (deviation * std::f64::consts::TAU.sqrt());
        Some((2.0 * tolerance * density).min(1.0))
    }
}
