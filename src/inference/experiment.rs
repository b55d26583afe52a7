//! The data and the model that a script has declared, with the fits that its commands share.

use std::cell::OnceCell;
use std::rc::Rc;

use super::CellSummaries;
use super::least_squares::{Fitter, LeastSquaresFit};
use crate::diagnostic::Result;
use crate::model::DeclaredModel;

pub struct Experiment {
    pub summaries: Rc<CellSummaries>,
    pub model: Rc<DeclaredModel>,
    pub fitter: Rc<Fitter>,
    fit: OnceCell<Rc<LeastSquaresFit>>,
}

impl Experiment {
    pub fn new(summaries: Rc<CellSummaries>, model: DeclaredModel) -> Self {
        Self {
            fitter: Fitter::new(summaries.clone()),
            summaries,
            model: Rc::new(model),
            fit: OnceCell::new(),
        }
    }

    /// The least-squares fit of a model of these data.
    pub fn least_squares(&self, model: &Rc<DeclaredModel>) -> Result<Rc<LeastSquaresFit>> {
        let fit = || self.fitter.fit(&model.linear).map(Rc::new);
        if Rc::ptr_eq(model, &self.model) {
            kept(&self.fit, fit).cloned()
        } else {
            fit()
        }
    }
}

/// The cell's value, which is made if it is not there yet. A failure leaves the cell empty.
pub fn kept<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}
