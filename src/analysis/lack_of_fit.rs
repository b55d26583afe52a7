//! The residual's two parts: lack of fit, and pure error.

use super::Question;
use super::table::variation;
use crate::design::Term;
use crate::diagnostic::Result;
use crate::inference::least_squares::ErrorTerm;
use crate::model::Hypothesis;
use crate::results::{FTest, LackOfFit};

/// The model against one with a mean for every cell, where replicates allow the test.
pub fn lack_of_fit(question: &Question) -> Result<Option<LackOfFit>> {
    let &[response] = question.responses.as_slice() else {
        return Ok(None);
    };
    if !question.experiment.has_single_error() {
        return Ok(None);
    }

    let fit = &question.inferences.single_error()?.fit;
    let (summaries, extra_rows) = (fit.summaries(), fit.model.frame.extra_cells.len());
    if summaries.pure_error.is_none() || summaries.pure_error_df + extra_rows as u64 == 0 {
        return Ok(None);
    }

    let (sum, df, sscp) = if extra_rows == 0 {
        (
            fit.misfit(),
            summaries.pure_error_df,
            summaries.pure_error.clone(),
        )
    } else {
        let terms = [&fit.model.terms[..], &[Term::of(question.design().all())]].concat();
        let saturated = fit.model.unconstrained(terms)?;
        let residual = ErrorTerm::residual(&fit.refit(&saturated)?);
        let addition = Hypothesis::Addition {
            larger: saturated,
            smaller: fit.model.clone(),
        };
        (fit.sum_of_squares(&addition)?, residual.df, residual.sscp)
    };

    let pure = ErrorTerm {
        name: "Pure error".into(),
        df,
        sscp,
    };
    let test: FTest = sum.test(&pure, response).result("Lack of fit");
    Ok((sum.df > 0 && pure.df > 0).then(|| LackOfFit {
        test,
        pure_error: variation(&pure, &[response]),
    }))
}
