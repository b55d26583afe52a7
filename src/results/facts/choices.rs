//! The choices that a command's modifiers make.

/// How an average weights its cells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Weighting {
    #[default]
    Equal,
    Modified,
    Weighted,
    Proportional,
}

impl Weighting {
    pub const ALL: [Self; 4] = [
        Self::Equal,
        Self::Modified,
        Self::Weighted,
        Self::Proportional,
    ];

    /// The word after `using`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Modified => "modified",
            Self::Weighted => "weighted",
            Self::Proportional => "proportional",
        }
    }
}

/// The type of a sum of squares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TableType {
    One = 1,
    Two,
    Three,
    Four,
}

/// Which hypotheses the rows of a table test.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TableKind {
    Numbered(TableType),
    /// Each term's usual hypothesis, in means with these weights.
    Usual(Weighting),
}

/// How the p-values and intervals of a family allow for its size.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Adjustment {
    Tukey,
    Dunnett,
    Scheffe,
    Bonferroni,
    Holm,
    Sidak,
    /// Benjamini and Hochberg's false discovery rate.
    Fdr,
    None,
}

impl Adjustment {
    pub const ALL: [Self; 8] = [
        Self::Tukey,
        Self::Dunnett,
        Self::Scheffe,
        Self::Bonferroni,
        Self::Holm,
        Self::Sidak,
        Self::Fdr,
        Self::None,
    ];

    /// The word after `adjust`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tukey => "tukey",
            Self::Dunnett => "dunnett",
            Self::Scheffe => "scheffe",
            Self::Bonferroni => "bonferroni",
            Self::Holm => "holm",
            Self::Sidak => "sidak",
            Self::Fdr => "fdr",
            Self::None => "none",
        }
    }

    pub fn gives_intervals(self) -> bool {
        !matches!(self, Self::Holm | Self::Fdr)
    }
}
