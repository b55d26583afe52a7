//! Which inference an experiment has. The user never chooses.

use std::cell::OnceCell;
use std::rc::Rc;

use super::experiment::kept;
use super::least_squares::{LeastSquaresInference, SingleError};
use super::{Experiment, Inference};
use crate::design::Effect;
use crate::diagnostic::Result;
use crate::model::DeclaredModel;

/// The inferences of one command, each made when it is first asked for.
pub struct Inferences {
    experiment: Rc<Experiment>,
    given: Rc<DeclaredModel>,
    against: Option<Effect>,
    single_error: OnceCell<Rc<SingleError>>,
    by_response: Vec<OnceCell<Box<dyn Inference>>>,
}

impl Inferences {
    /// `given` is the experiment's model, or that under further constraints.
    pub fn new(
        experiment: &Rc<Experiment>,
        given: &Rc<DeclaredModel>,
        against: Option<Effect>,
    ) -> Self {
        Self {
            by_response: experiment
                .summaries
                .responses
                .iter()
                .map(|_| OnceCell::new())
                .collect(),
            experiment: experiment.clone(),
            given: given.clone(),
            against,
            single_error: OnceCell::new(),
        }
    }

    /// The one error of the experiment, for the commands that are only defined with one.
    pub fn single_error(&self) -> Result<&Rc<SingleError>> {
        let experiment = &self.experiment;
        kept(&self.single_error, || {
            let (fit, given) = (
                experiment.least_squares(&experiment.model)?,
                experiment.least_squares(&self.given)?,
            );
            SingleError::new(&experiment.model, fit, given, self.against.as_ref()).map(Rc::new)
        })
    }

    pub fn of(&self, response: usize) -> Result<&dyn Inference> {
        kept(&self.by_response[response], || self.choose(response)).map(Box::as_ref)
    }

    fn choose(&self, response: usize) -> Result<Box<dyn Inference>> {
        Ok(Box::new(LeastSquaresInference {
            shared: self.single_error()?.clone(),
            response,
        }))
    }
}
