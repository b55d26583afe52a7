//! Random terms that cannot be told from the fixed ones, and the functions that need their variance.

use std::rc::Rc;

use super::layout::{MixedLayout, Standing, fitted_by_fixed_terms};
use super::parametrisation::Parametrisation;
use crate::diagnostic::Result;
use crate::inference::least_squares::{Fitter, LeastSquaresFit};
use crate::model::LinearModel;

pub struct Confounded {
    pub term: String,
    /// How scattered effects of its levels move the parameters. `None` if `given` has taken away the
    /// fixed terms that hide it, so that they move the residuals too.
    direction: Option<Vec<f64>>,
}

impl Confounded {
    pub fn all(
        layout: &MixedLayout,
        fit: &LeastSquaresFit,
        parametrisation: &Parametrisation,
    ) -> Result<Vec<Self>> {
        let (model, fitter): (&Rc<LinearModel>, _) =
            (&fit.model, Fitter::new(fit.summaries().clone()));

        let terms = layout
            .random
            .iter()
            .filter(|term| term.standing == Standing::Confounded);
        terms
            .map(|term| {
                let coefficients =
                    fitted_by_fixed_terms(&term.levels, &layout.fixed_cell, model, &fitter)?;
                let direction =
                    coefficients.map(|coefficients| parametrisation.restricted(&coefficients));
                Ok(Self {
                    term: term.effect.name.clone(),
                    direction,
                })
            })
            .collect()
    }

    /// Whether the estimate of the function with these entries holds the term's effects.
    pub fn is_needed_by(&self, entries: impl Iterator<Item = (usize, f64)>) -> bool {
        let Some(direction) = &self.direction else {
            return true;
        };
        let (moved, size) = entries.fold((0.0, 0.0), |(moved, size), (at, value)| {
            (moved + value * direction[at], size + value.abs())
        });

        f64::abs(moved) > 1e-8 * size
    }
}
