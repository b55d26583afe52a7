//! One command's question: the experiment, and what its modifiers change.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Formulas;
use crate::design::{Design, Effect, FactorSet};
use crate::diagnostic::Result;
use crate::inference::least_squares::LeastSquaresFit;
use crate::inference::{Experiment, Inference, Inferences};
use crate::math::exact::Rational;
use crate::math::exact::rational::{to_f64, written};
use crate::model::{Averager, DeclaredModel, LinearFunction, LinearModel, Weighting, estimability};
use crate::results::Method;
use crate::results::facts::{CovariateValue, ErrorNote, Note, Warning};

/// What the script has said so far of which terms are errors.
#[derive(Clone, Default)]
pub struct DeclaredUnits {
    /// For each term after `fixed`, the names of its factors.
    pub meant_fixed: Vec<Vec<String>>,
    /// The terms that earlier commands named after `against`.
    pub earlier_against: Vec<Effect>,
}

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
    /// The covariates that are computed from those, and their values there.
    pub following: Vec<(usize, Rational)>,
    pub with_sizes: bool,
    pub alpha: f64,
    pub formulas: Rc<Formulas>,
    pub units: DeclaredUnits,
}

pub struct Question {
    pub experiment: Rc<Experiment>,
    pub modifiers: Modifiers,
    pub averager: Averager,
    pub inferences: Inferences,
    warnings: RefCell<Vec<Warning>>,
    has_sought_aliases: Cell<bool>,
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
            has_sought_aliases: Cell::new(false),
        }
    }

    /// The model in which hypotheses are stated.
    pub fn model(&self) -> &Rc<LinearModel> {
        &self.given.linear
    }

    pub fn design(&self) -> &Design {
        self.model().design()
    }

    /// The source of a response's estimates and tests.
    pub fn inference(&self, response: usize) -> Result<&dyn Inference> {
        self.warn_of_aliases()?;
        self.inferences.of(response)
    }

    /// Whether several responses are tested at once, which needs a single error.
    pub fn is_joint(&self) -> bool {
        self.responses.len() > 1 && self.experiment.has_single_error()
    }

    /// The method of the results so far. Should the responses' differ, that of the most approximate.
    pub fn method(&self) -> Result<Method> {
        let methods = self
            .responses
            .iter()
            .map(|&response| Ok(self.inferences.of(response)?.method()));
        Ok(methods
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .max()
            .unwrap_or_default())
    }

    /// Where the errors come from, and what became of the random terms.
    pub fn notes_on_errors(&self) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        for &response in &self.responses {
            let new = self
                .inferences
                .of(response)?
                .notes()
                .into_iter()
                .filter(|note| !notes.contains(note));
            notes.append(&mut new.collect());
        }

        notes.extend(
            self.experiment
                .layout()
                .into_iter()
                .flat_map(|layout| layout.notes()),
        );
        Ok(notes)
    }

    /// That contrasts among these factors rest on sphericity, if they do.
    pub fn sphericity_note(&self, factors: FactorSet) -> Option<Note> {
        let layout = self
            .experiment
            .layout()
            .filter(|layout| layout.structure.serial().is_none())?;
        let (visits, factors) = (layout.visits.as_ref()?, layout.in_all_factors(factors));

        let has_many_levels =
            |&(factor, levels): &(usize, usize)| levels > 2 && factors >> factor & 1 == 1;
        visits
            .within
            .iter()
            .any(has_many_levels)
            .then_some(Note::OfErrors(ErrorNote::PooledWithinSubjects))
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

    /// The question's own warnings, and those of the inferences that it has used.
    pub fn take_warnings(&self) -> Vec<Warning> {
        self.inferences
            .warnings()
            .for_each(|warning| self.warn(warning));
        self.warnings.take()
    }

    /// Leaves the warning of aliased covariates out, where it has been found not to apply.
    pub fn ignore_aliases(&self) {
        self.has_sought_aliases.set(true);
    }

    /// Warns of each covariate whose slope the data cannot give.
    pub fn warn_of_aliases(&self) -> Result<()> {
        if self.has_sought_aliases.replace(true) {
            return Ok(());
        }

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
        function.shifted(
            &self
                .at
                .iter()
                .chain(&self.following)
                .map(shift)
                .collect::<Vec<_>>(),
        )
    }

    /// Where the means are taken, if the model has covariates.
    pub fn place_note(&self) -> Option<Note> {
        let place = |covariate: usize| {
            let among = |places: &[(usize, Rational)]| {
                places
                    .iter()
                    .find(|entry| entry.0 == covariate)
                    .map(|entry| entry.1.clone())
            };
            let value = match (among(&self.at), among(&self.following)) {
                (Some(value), _) => CovariateValue::Stated(written(&value)),
                (_, Some(value)) => CovariateValue::Following(to_f64(&value)),
                _ => CovariateValue::Mean(to_f64(&self.model().frame.centre(covariate))),
            };
            (self.design().covariates[covariate].clone(), value)
        };

        let used = (0..self.design().covariates.len())
            .filter(|&covariate| self.model().has_covariate(covariate));
        let places: Vec<_> = used.map(place).collect();
        (!places.is_empty()).then_some(Note::MeansAt(places))
    }

    /// That a variance is of a row of weight 1, for a result that changes with the weights' scale.
    pub fn unit_weight_note(&self) -> Option<Note> {
        let weights = self.experiment.summaries.summary.weights.as_ref();
        weights.map(|_| Note::OfErrors(ErrorNote::ResidualOfUnitWeight))
    }

    /// How the averages are weighted, unless equally.
    pub fn weighting_note(&self) -> Option<Note> {
        (self.weighting != Weighting::Equal).then_some(Note::AveragesAre(self.weighting))
    }
}
