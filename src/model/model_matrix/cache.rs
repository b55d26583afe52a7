//! The model matrices of one frame.

use std::cell::RefCell;
use std::rc::Rc;

use super::matrix::ModelMatrix;
use crate::design::Term;
use crate::diagnostic::Result;
use crate::model::ModelFrame;

const MOST_KEPT: usize = 16;

/// The latest few are kept, since the rows of a table share them.
pub struct ModelMatrices {
    pub frame: Rc<ModelFrame>,
    kept: RefCell<Vec<(Vec<Term>, Rc<ModelMatrix>)>>,
}

impl ModelMatrices {
    pub fn new(frame: Rc<ModelFrame>) -> Rc<Self> {
        Rc::new(Self {
            frame,
            kept: RefCell::default(),
        })
    }

    /// The columns that span these terms.
    pub fn of(&self, terms: &[Term]) -> Result<Rc<ModelMatrix>> {
        let maximal = Term::maximal(terms);
        let mut kept = self.kept.borrow_mut();

        let matrix = match kept.iter().position(|entry| entry.0 == maximal) {
            Some(at) => kept.remove(at).1,
            None => {
                let weights = self.frame.weights.clone();
                Rc::new(ModelMatrix::new(
                    &self.frame,
                    &maximal,
                    weights,
                    Default::default(),
                )?)
            }
        };

        kept.insert(0, (maximal, matrix.clone()));
        kept.truncate(MOST_KEPT);
        Ok(matrix)
    }
}
