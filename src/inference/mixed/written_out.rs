//! Any hypothesis of the model of the fixed terms, as rows L in its free parameters.
//!
//! Which hypothesis a row has does not depend on the errors. So where least squares would compare
//! two fits, the contrasts behind that comparison are found here, to be tested with other weights.

use nalgebra::{DMatrix, DVector};

use super::parametrisation::{Parametrisation, model_rows};
use crate::diagnostic::{Result, limits};
use crate::inference::least_squares::LeastSquaresFit;
use crate::inference::probes::denied_vectors;
use crate::math::floating::sparse_dot;
use crate::model::{CoefficientFunction, Hypothesis};

/// Up to this many rows are first made uncorrelated by least squares, which copes with rows that
/// share a huge variance.
const MOST_ORTHOGONALISED: usize = 100;

/// The hypothesis Lγ + offsets = 0, in the response's own units.
pub struct WrittenOut {
    pub rows: DMatrix<f64>,
    pub offsets: DVector<f64>,
}

fn of_functions(
    functions: &[CoefficientFunction],
    fit: &LeastSquaresFit,
    parametrisation: &Parametrisation,
    response: usize,
) -> WrittenOut {
    let reference = fit.summaries().references[response];
    let particular = parametrisation.particular(reference);

    let mut rows = DMatrix::zeros(functions.len(), parametrisation.parameters());
    for (row, function) in functions.iter().enumerate() {
        parametrisation
            .of_entries(&function.entries)
            .into_iter()
            .for_each(|(at, value)| rows[(row, at)] = value);
    }

    let offsets = functions
        .iter()
        .map(|function| function.value(&particular, reference));
    WrittenOut {
        rows,
        offsets: DVector::from_iterator(functions.len(), offsets),
    }
}

/// With V a basis of what the hypothesis denies, and μ₀ any means that satisfy it: V'W(μ - μ₀) = 0.
fn of_projection(
    hypothesis: &Hypothesis,
    fit: &LeastSquaresFit,
    parametrisation: &Parametrisation,
    response: usize,
) -> Result<WrittenOut> {
    let (model, df) = (&fit.model, hypothesis.df());
    let basis = denied_vectors(fit, hypothesis, df)?;

    // Without equations, μ₀ = 0 will do. With them, the fit under the hypothesis does.
    let mut satisfying = vec![0.0; model.frame.weights.len()];
    if !model.equations.is_empty() {
        let (observed, residuals) = (
            &fit.summaries().responses[response],
            &fit.solutions[response].residuals,
        );
        for (row, denied) in fit.explained(hypothesis)?[response].iter().enumerate() {
            satisfying[row] = observed[row] - residuals[row] - denied;
        }
    }

    let particular = parametrisation.particular(fit.summaries().references[response]);
    let (mut rows, mut offsets) = (
        DMatrix::zeros(df, parametrisation.parameters()),
        DVector::zeros(df),
    );
    for (at, entries) in model_rows(model, &model.frame, |cell| cell).enumerate() {
        let weighted =
            DVector::from_fn(df, |vector, _| basis[vector][at] * model.frame.weights[at]);
        offsets.axpy(
            sparse_dot(&entries, &particular) - satisfying[at],
            &weighted,
            1.0,
        );
        for (parameter, value) in parametrisation.of_entries(&entries) {
            rows.column_mut(parameter).axpy(value, &weighted, 1.0);
        }
    }
    Ok(WrittenOut { rows, offsets })
}

pub fn written_out(
    hypothesis: &Hypothesis,
    fit: &LeastSquaresFit,
    parametrisation: &Parametrisation,
    response: usize,
) -> Result<WrittenOut> {
    limits::DENSE_ORDER.check(hypothesis.df())?;

    match hypothesis {
        Hypothesis::Functions(functions)
            if (2..=MOST_ORTHOGONALISED).contains(&functions.len()) =>
        {
            let basis: Vec<_> = fit
                .model
                .uncorrelated(functions)?
                .into_iter()
                .map(|part| part.function)
                .collect();
            Ok(of_functions(&basis, fit, parametrisation, response))
        }
        Hypothesis::Functions(functions) => {
            Ok(of_functions(functions, fit, parametrisation, response))
        }
        _ => of_projection(hypothesis, fit, parametrisation, response),
    }
}
