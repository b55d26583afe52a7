//! Weightings, types of table and adjustments.

use crate::diagnostic::words::significant;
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

pub fn adjustment_phrase(adjustment: Adjustment) -> &'static str {
    match adjustment {
        Adjustment::Tukey => "adjusted by the Tukey-Kramer method",
        Adjustment::Dunnett => "adjusted by Dunnett's method",
        Adjustment::Scheffe => "adjusted by Scheffé's method",
        Adjustment::Bonferroni => "adjusted by Bonferroni's method",
        Adjustment::Holm => "adjusted by Holm's method",
        Adjustment::Sidak => "adjusted by Šidák's method",
        Adjustment::None => "not adjusted",
    }
}
