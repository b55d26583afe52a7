//! The values that mean missing, and the numbers that often do.

use super::label::Label;
use super::number::parse_number;

/// Mixed case is left alone: `Na` is sodium.
pub const MISSING_LABELS: [&str; 12] = [
    "", ".", "*", "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL",
];

/// In any case.
pub const MISSING_NUMBERS: [&str; 13] = [
    "", ".", "*", "-", "NA", "N/A", "NaN", "null", "#N/A", "<NA>", "−", "–", "—",
];

pub fn is_missing_label(text: &str) -> bool {
    MISSING_LABELS.contains(&text)
}

pub fn is_missing_number(text: &str) -> bool {
    MISSING_NUMBERS
        .iter()
        .any(|mark| mark.eq_ignore_ascii_case(text))
}

/// Whether people write this number for a value that they lack: -9, 99, -999, 999.9, 888, 9998.
pub fn is_usual_code(value: f64) -> bool {
    let size = value.abs();
    if !(9.0..1e10).contains(&size) || (size * 100.0 - (size * 100.0).round()).abs() > 1e-3 {
        return false;
    }

    let whole = size as u64;
    let nines = 10_u64.pow(whole.ilog10() + 1) - 1;
    let hundredths = (size.fract() * 100.0).round() as u64;
    let is_long = whole >= 100 || value < -10.0;
    match hundredths {
        0 if whole == nines => value != 9.0,
        0 => {
            let relatives = [nines - 1, nines - 2, nines / 9 * 8, nines / 9 * 7];
            is_long && relatives.contains(&whole) || value == -32_768.0
        }
        90 | 99 => whole == nines && whole > 9,
        _ => false,
    }
}

/// The values after `missing`.
#[derive(Clone, Debug, Default)]
pub struct MissingValues {
    pub labels: Vec<Label>,
    pub numbers: Vec<f64>,
}

impl MissingValues {
    pub fn new(labels: &[Label]) -> Self {
        let numbers = labels.iter().filter_map(|label| parse_number(label.text()));
        Self {
            labels: labels.to_vec(),
            numbers: numbers.map(|number| number.high).collect(),
        }
    }

    /// Whether a label is one of these, or one that always means missing.
    pub fn covers(&self, label: &Label) -> bool {
        is_missing_label(label.text()) || self.labels.contains(label)
    }
}
