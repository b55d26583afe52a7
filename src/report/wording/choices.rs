//! Weightings, types of table and adjustments.

use crate::diagnostic::words::significant;
use crate::results::Method;
use crate::results::facts::{Adjustment, TableKind, TableType, Weighting};

/// Six significant figures, for a sentence.
pub fn rounded(value: f64) -> String {
    significant(value, 6)
}

/// What the marginal means are called.
pub fn adjective(weighting: Weighting) -> &'static str {
    match weighting {
        Weighting::Equal => "unweighted",
        Weighting::Modified => "modified",
        Weighting::Weighted => "weighted",
        Weighting::Proportional => "proportionally weighted",
    }
}

pub fn numeral(table_type: TableType) -> &'static str {
    match table_type {
        TableType::One => "I",
        TableType::Two => "II",
        TableType::Three => "III",
        TableType::Four => "IV",
    }
}

/// What follows `anova` to ask for this table.
pub fn modifier(kind: TableKind) -> String {
    match kind {
        TableKind::Numbered(table_type) => format!("type {}", table_type as usize),
        TableKind::Usual(weighting) => format!("using {}", weighting.name()),
    }
}

impl Adjustment {
    /// Its authors, as a figure names them.
    pub(crate) fn short_name(self, method: Method) -> Option<&'static str> {
        Some(match self {
            Self::Tukey if method == Method::Welch => "Games-Howell",
            Self::Tukey => "Tukey",
            Self::Dunnett => "Dunnett",
            Self::Scheffe => "Scheffé",
            Self::Bonferroni => "Bonferroni",
            Self::Holm => "Holm",
            Self::Sidak => "Šidák",
            Self::Fdr => "Benjamini-Hochberg",
            Self::None => return None,
        })
    }

    /// What the bars of a figure are.
    pub(crate) fn intervals(self, confidence: f64, method: Method) -> String {
        let how = adjustment_phrase(self, method);
        match self.gives_intervals() {
            true => format!("{}% intervals, {how}", rounded(100.0 * confidence)),
            false => format!("no intervals: the p-values are {how}"),
        }
    }
}

pub fn adjustment_phrase(adjustment: Adjustment, method: Method) -> &'static str {
    match adjustment {
        Adjustment::Tukey if method == Method::Welch => "adjusted by the Games-Howell method",
        Adjustment::Fdr => {
            "adjusted for the false discovery rate by Benjamini and Hochberg's method"
        }
        Adjustment::Tukey => "adjusted by the Tukey-Kramer method",
        Adjustment::Dunnett => "adjusted by Dunnett's method",
        Adjustment::Scheffe => "adjusted by Scheffé's method",
        Adjustment::Bonferroni => "adjusted by Bonferroni's method",
        Adjustment::Holm => "adjusted by Holm's method",
        Adjustment::Sidak => "adjusted by Šidák's method",
        Adjustment::None => "not adjusted",
    }
}
