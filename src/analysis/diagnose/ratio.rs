//! The F test of an assumption.

use crate::math::probability::f_tail;
use crate::results::VarianceRatio;
use crate::results::facts::Finding;

impl VarianceRatio {
    pub(super) fn undefined(meaning: Finding) -> Self {
        Self {
            f: None,
            df1: None,
            df2: None,
            p: None,
            meaning,
        }
    }

    /// From two sums of squares and their df. `findings` are for a small p and for a large one.
    pub(super) fn of(
        sums: [f64; 2],
        [df1, df2]: [f64; 2],
        alpha: f64,
        findings: [Finding; 2],
    ) -> Self {
        let f = (sums[0] / df1) / (sums[1] / df2);
        let p = f_tail(f, df1, df2);

        Self {
            f: Some(f),
            df1: Some(df1),
            df2: Some(df2),
            p: Some(p),
            meaning: findings[usize::from(p >= alpha)],
        }
    }
}
