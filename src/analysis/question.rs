//! One command's question: the experiment, and what its modifiers change.

use std::cell::RefCell;
use std::rc::Rc;

use crate::design::{Design, Effect, FactorSet};
use crate::diagnostic::Result;
use crate::inference::least_squares::LeastSquaresFit;
use crate::inference::{Experiment, Inference, Inferences};
use crate::math::exact::Rational;
use crate::math::exact::rational::{to_f64, written};
use crate::model::{Averager, DeclaredModel, LinearFunction, LinearModel, Weighting, estimability};
use crate::results::facts::{CovariateValue, Note, Warning};

/// What the modifiers that many commands take have chosen.
#[derive(Clone)]
pub struct Modifiers {
    /// The model with what `given` adds. It gives the numerators; the error stays the experiment's.
    pub given: Rc<DeclaredModel>,
    pub against: Option<Effect>,
    /// The one after `on`, or all.
    pub responses: Vec<usize>,
    pub weighting: Weighting,
    /// Covariates, and where they are held.
    pub at: Vec<(usize, Rational)>,
    pub alpha: f64,
}

pub struct Question {
    pub experiment: Rc<Experiment>,
    pub modifiers: Modifiers,
    pub averager: Averager,
    pub inferences: Inferences,
    warnings: RefCell<Vec<Warning>>,
}

impl std::ops::Deref for Question {
    type Target = Modifiers;

    fn deref(&self) -> &Modifiers {
        &self.modifiers
    }
}

impl Question {
    pub fn new(experiment: &Rc<Experiment>, modifiers: Modifiers) -> Self {
        Self {
            experiment: experiment.clone(),
            averager: Averager::new(&modifiers.given.linear, modifiers.weighting),
            inferences: Inferences::new(experiment, &modifiers.given, modifiers.against.clone()),
            modifiers,
            warnings: RefCell::default(),
        }
    }

    /// The model in which hypotheses are stated.
    pub fn model(&self) -> &Rc<LinearModel> {
        &self.given.linear
    }

    pub fn design(&self) -> &Design {
        self.model().design()
    }

    /// The source of a response's estimates and tests. Asking for it raises its warnings.
    pub fn inference(&self, response: usize) -> Result<&dyn Inference> {
        let inference = self.inferences.of(response)?;
        inference
            .warnings()?
            .into_iter()
            .for_each(|warning| self.warn(warning));
        self.warn_of_aliases()?;

        Ok(inference)
    }

    /// The least-squares fit, for what depends on the model alone and on no error.
    pub fn least_squares(&self) -> Result<Rc<LeastSquaresFit>> {
        self.experiment.least_squares(&self.given)
    }

    pub fn warn(&self, warning: Warning) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn has_warned(&self, is_like: impl Fn(&Warning) -> bool) -> bool {
        self.warnings.borrow().iter().any(is_like)
    }

    pub fn take_warnings(&self) -> Vec<Warning> {
        self.warnings.take()
    }

    /// Warns of each covariate whose slope the data cannot give.
    pub fn warn_of_aliases(&self) -> Result<()> {
        for model in [&self.experiment.model.linear, self.model()] {
            for &covariate in &model.matrix.aliased {
                self.warn(Warning::Aliased(estimability::aliasing(model, covariate)?));
            }
        }
        Ok(())
    }

    pub fn response_name(&self, response: usize) -> String {
        self.design().responses[response].clone()
    }

    pub fn response_names(&self) -> Vec<String> {
        self.responses
            .iter()
            .map(|&response| self.response_name(response))
            .collect()
    }

    pub fn factor_names(&self, factors: FactorSet) -> Vec<String> {
        self.design().names(factors).map(str::to_owned).collect()
    }

    /// The function with its means taken where `at` says.
    pub fn placed(&self, function: LinearFunction) -> LinearFunction {
        let shift = |(covariate, value): &(usize, Rational)| {
            (*covariate, value - self.model().frame.centre(*covariate))
        };
        function.shifted(&self.at.iter().map(shift).collect::<Vec<_>>())
    }

    /// Where the means are taken, if the model has covariates.
    pub fn place_note(&self) -> Option<Note> {
        let place = |covariate: usize| {
            let value = match self.at.iter().find(|entry| entry.0 == covariate) {
                Some((_, value)) => CovariateValue::Stated(written(value)),
                None => CovariateValue::Mean(to_f64(&self.model().frame.centre(covariate))),
            };
            (self.design().covariates[covariate].clone(), value)
        };

        let used = (0..self.design().covariates.len())
            .filter(|&covariate| self.model().has_covariate(covariate));
        let places: Vec<_> = used.map(place).collect();
        (!places.is_empty()).then_some(Note::MeansAt(places))
    }

    /// How the averages are weighted, unless equally.
    pub fn weighting_note(&self) -> Option<Note> {
        (self.weighting != Weighting::Equal).then_some(Note::AveragesAre(self.weighting))
    }
}
