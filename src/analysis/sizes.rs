//! Effect sizes, with intervals from the noncentral distributions (Steiger 2004).

use super::Question;
use crate::diagnostic::Result;
use crate::math::probability::{f_noncentrality, t_noncentralities};
use crate::results::{CohensD, EffectSizes, Estimate, FTest};

/// `errors` is the sum of every stratum's error sum of squares, where there are strata.
pub fn of_test(question: &Question, test: &FTest, errors: Option<f64>) -> EffectSizes {
    let Some((f, error_df)) = test.f.zip(test.error_df) else {
        return EffectSizes::default();
    };
    let (df, rows) = (test.df, question.model().frame.observations as f64);

    // The test is one-sided, so the interval's level is 1 - 2α (or 0, should α pass a half).
    let limit = |probability: f64| {
        let noncentrality = f_noncentrality(probability, f, df, error_df);
        Some(noncentrality / (noncentrality + df + error_df + 1.0))
            .filter(|limit| limit.is_finite())
    };
    let (alpha, excess) = (question.alpha.min(0.5), (df * (f - 1.0)).max(0.0));

    EffectSizes {
        partial_eta2_from_f: Some(f * df / (f * df + error_df)),
        partial_eta2_lower: limit(1.0 - alpha),
        partial_eta2_upper: limit(alpha),
        partial_omega2: Some(excess / (excess + rows)),
        generalized_eta2: test.ss.zip(errors).map(|(ss, errors)| ss / (ss + errors)),
    }
}

/// Gives each difference its Cohen's d: the difference over the standard deviation of an observation.
pub fn add_to_differences(
    question: &Question,
    response: usize,
    rows: &mut [Estimate],
) -> Result<()> {
    let deviation = question
        .inference(response)?
        .total_variance()?
        .filter(|&variance| variance > 0.0)
        .map(f64::sqrt);
    let statistics: Vec<(f64, f64)> = rows.iter().filter_map(|row| row.t.zip(row.df)).collect();
    let mut limits = t_noncentralities(&statistics, question.alpha)?.into_iter();

    for row in rows {
        let noncentralities = row.t.and(row.df).and_then(|_| limits.next());
        let standardised = |value: Option<f64>| Some(value? / deviation?).filter(|d| d.is_finite());
        row.size = Some(CohensD {
            d: standardised(row.estimate),
            d_lower: standardised(
                noncentralities
                    .zip(row.se)
                    .map(|(limits, se)| limits.0 * se),
            ),
            d_upper: standardised(
                noncentralities
                    .zip(row.se)
                    .map(|(limits, se)| limits.1 * se),
            ),
        });
    }
    Ok(())
}
