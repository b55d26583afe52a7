//! The label that the text of a field stands for.

use crate::data::label::{Label, LevelIndex};
use crate::data::missing::is_missing_label;
use crate::data::number::{DecimalMark, ShortDecimal};

/// The label that text stands for in a table with this decimal mark.
pub fn label_in(text: &str, mark: DecimalMark) -> Label {
    let label = Label::new(text);
    let is_decimal = mark == DecimalMark::Comma
        && text.contains(',')
        && ShortDecimal::parse(label.text().as_bytes(), mark).is_some();
    if is_decimal {
        Label::new(&text.replace(',', "."))
    } else {
        label
    }
}

/// A label may have a decimal comma though no response shows one, but `1,000` is then not 1.
pub fn as_decimal(text: &str, mark: DecimalMark) -> Label {
    let grouped = ShortDecimal::parse(text.as_bytes(), DecimalMark::Comma)
        .is_some_and(ShortDecimal::could_be_grouped);
    label_in(text, if grouped { mark } else { DecimalMark::Comma })
}

/// The place of a field's text among a factor's declared levels.
pub fn declared_level(index: &LevelIndex, text: &str, mark: DecimalMark) -> Option<u32> {
    let label = Label::new(text);
    if is_missing_label(label.text()) {
        return index.find_exactly(&label);
    }
    (index.find(&label)).or_else(|| index.find(&as_decimal(text, mark)))
}
