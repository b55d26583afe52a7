//! Which inference an experiment has. The user never chooses.

use std::cell::OnceCell;
use std::rc::Rc;

use super::least_squares::{LeastSquaresInference, SingleError};
use super::mixed::{MixedInference, SkeletonInference};
use super::once::kept;
use super::unequal_variance::WelchInference;
use super::{Experiment, Inference};
use crate::design::Effect;
use crate::diagnostic::Result;
use crate::model::DeclaredModel;
use crate::results::facts::Warning;

/// The inferences of one command, each made when it is first asked for.
pub struct Inferences {
    experiment: Rc<Experiment>,
    given: Rc<DeclaredModel>,
    against: Option<Effect>,
    single_error: OnceCell<Rc<SingleError>>,
    by_response: Vec<OnceCell<Box<dyn Inference>>>,
    /// No variance may be estimated, since even the df would tell something of the outcome.
    pub is_blind: bool,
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
            is_blind: false,
        }
    }

    /// For what is only defined with one error. The experiment must have no other.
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

    /// Those of the inferences that have been used.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.by_response
            .iter()
            .filter_map(OnceCell::get)
            .flat_map(|inference| inference.warnings())
    }

    fn choose(&self, response: usize) -> Result<Box<dyn Inference>> {
        let experiment = &self.experiment;
        let Some(fits) = experiment
            .mixed
            .as_ref()
            .filter(|_| !experiment.has_single_error())
        else {
            return Ok(Box::new(LeastSquaresInference {
                shared: self.single_error()?.clone(),
                response,
            }));
        };

        let fit = experiment.least_squares(&self.given)?;
        if self.is_blind {
            return Ok(Box::new(SkeletonInference::new(fits.clone(), fit)));
        }

        let is_plain = Rc::ptr_eq(&experiment.model, &self.given);
        if is_plain && WelchInference::applies(&fits.layout, &fit.model) {
            return Ok(Box::new(WelchInference::new(&fits.layout, fit, response)?));
        }
        Ok(Box::new(MixedInference::new(fits.clone(), fit, response)?))
    }
}
