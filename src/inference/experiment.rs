//! The data and the model that a script has declared, with the fits that its commands share.

use std::cell::OnceCell;
use std::rc::Rc;

use super::least_squares::{Fitter, LeastSquaresFit};
use super::mixed::{MixedFits, MixedLayout};
use super::once::kept;
use super::{CellSummaries, Observations};
use crate::data::Rows;
use crate::diagnostic::Result;
use crate::model::DeclaredModel;

pub struct Experiment {
    /// Of the cells of the fixed factors.
    pub summaries: Rc<CellSummaries>,
    /// Of the fixed terms.
    pub model: Rc<DeclaredModel>,
    pub fitter: Rc<Fitter>,
    /// `None` unless the script declares some error besides the one residual.
    pub mixed: Option<Rc<MixedFits>>,
    fit: OnceCell<Rc<LeastSquaresFit>>,
}

impl Experiment {
    pub fn new(
        summaries: Rc<CellSummaries>,
        model: DeclaredModel,
        layout: Option<MixedLayout>,
    ) -> Self {
        Self {
            fitter: Fitter::new(summaries.clone()),
            mixed: layout.map(|layout| Rc::new(MixedFits::new(layout, &model.linear))),
            summaries,
            model: Rc::new(model),
            fit: OnceCell::new(),
        }
    }

    pub fn layout(&self) -> Option<&MixedLayout> {
        self.mixed.as_ref().map(|fits| &fits.layout)
    }

    /// Whether one residual variance is all, as it also is if the only random term is the residual.
    pub fn has_single_error(&self) -> bool {
        self.layout().is_none_or(MixedLayout::has_single_error)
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

    /// The rows of a second pass over the data, placed in the cells of the fixed factors.
    pub fn observations(&self, rows: Rows) -> Observations {
        let units = self
            .layout()
            .map(|layout| (&*layout.units.summary, &layout.fixed_cell[..]));
        Observations::new(self.summaries.clone(), rows, units)
    }
}
