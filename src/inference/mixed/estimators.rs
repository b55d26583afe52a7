//! Which fit answers for one response: the strata if the design is orthogonal, and else REML.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::confounding::Confounded;
use super::covariance::{Estimator, NegativeVariance};
use super::fits::MixedFits;
use super::parametrisation::Parametrisation;
use super::strata::Strata;
use super::variances;
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};
use crate::inference::least_squares::LeastSquaresFit;
use crate::inference::once::kept;
use crate::inference::{ErrorLine, Estimated};
use crate::model::CoefficientFunction;
use crate::results::Method;
use crate::results::facts::{ErrorWarning, Warning};

pub struct MixedInference {
    pub(super) fits: Rc<MixedFits>,
    /// The least-squares fit under `given`. It says what each hypothesis is, and no more.
    pub(super) given: Rc<LeastSquaresFit>,
    pub(super) response: usize,
    /// The fits are in these units.
    pub(super) unit: f64,
    pub(super) parametrisation: Rc<Parametrisation>,
    pub(super) confounded: Vec<Confounded>,
    pub(super) in_strata: OnceCell<Option<Estimator>>,
    /// By REML, with no variance below 0.
    pub(super) bounded: OnceCell<Estimator>,
    /// Those raised by what has been asked so far.
    pub(super) warnings: RefCell<Vec<Warning>>,
}

fn no_positive_variance() -> Diagnostic {
    Diagnostic::new(
        Code::NoConvergence,
        "the variances are so poorly determined that an estimate has no positive variance",
    )
    .with_help(
        "use fewer random terms or a simpler covariance; `variances` shows their standard errors",
    )
}

impl MixedInference {
    pub fn new(fits: Rc<MixedFits>, given: Rc<LeastSquaresFit>, response: usize) -> Result<Self> {
        let parametrisation = match Rc::ptr_eq(&fits.model, &given.model) {
            true => fits.parametrisation().clone(),
            false => Rc::new(Parametrisation::new(&given.model)),
        };

        Ok(Self {
            confounded: Confounded::all(&fits.layout, &given, &parametrisation)?,
            warnings: RefCell::new(
                fits.layout
                    .visits
                    .iter()
                    .filter_map(|visits| visits.warning())
                    .collect(),
            ),
            unit: fits.layout.units.unit(response),
            in_strata: OnceCell::new(),
            bounded: OnceCell::new(),
            fits,
            given,
            response,
            parametrisation,
        })
    }

    pub(super) fn warn(&self, warning: Warning) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// X and y under `given`; `None` if that adds nothing to the model.
    fn given_part(&self) -> Option<super::specification::FixedPart> {
        let layout = &self.fits.layout;
        let is_given = !Rc::ptr_eq(&self.fits.model, &self.given.model);

        is_given.then(|| {
            self.parametrisation.fixed_part(
                &self.given.model,
                &layout.units,
                &layout.fixed_cell,
                self.response,
            )
        })
    }

    /// In the fit's units.
    fn error_lines(&self, strata: &Strata) -> Vec<ErrorLine> {
        let names = self
            .fits
            .layout
            .fitted()
            .map(|term| term.effect.name.clone())
            .chain(["Residual".to_owned()]);
        names
            .zip(strata.errors())
            .map(|(name, error)| ErrorLine {
                name,
                df: error.df as f64,
                ss: Some(error.ss),
            })
            .collect()
    }

    pub(super) fn in_own_units(&self, line: ErrorLine) -> ErrorLine {
        ErrorLine {
            ss: line.ss.map(|ss| ss * self.unit * self.unit),
            ..line
        }
    }

    /// `None` unless the design is orthogonal.
    pub(super) fn in_strata(&self) -> Result<Option<&Estimator>> {
        let make = || {
            let Some(strata) = self.fits.strata(self.response)? else {
                return Ok(None);
            };
            let effects = match self.given_part() {
                Some(part) => strata.fixed_effects_under(&part)?,
                None => Some(strata.fixed_effects().clone()),
            };

            Ok(effects.map(|effects| Estimator {
                effects: Rc::new(effects),
                method: Method::Strata,
                strata: self.error_lines(strata),
            }))
        };
        kept(&self.in_strata, make).map(Option::as_ref)
    }

    pub(super) fn bounded(&self) -> Result<&Estimator> {
        kept(&self.bounded, || {
            let fit = self.fits.reml(self.response)?;
            let effects = match self.given_part() {
                Some(part) => Rc::new(fit.fixed_effects_under(&part)?),
                None => self.fits.reml_effects(self.response)?.clone(),
            };

            variances::warnings_of_bounded_fit(&self.fits.layout, fit, self.response)
                .for_each(|warning| self.warn(warning));
            let method = if fit.is_approximate() {
                Method::Satterthwaite
            } else {
                Method::KenwardRoger
            };
            Ok(Estimator {
                effects,
                method,
                strata: Vec::new(),
            })
        })
    }

    /// What `work` gives by the strata, or else by the bounded fit.
    pub(super) fn by_either<T>(
        &self,
        work: impl Fn(&Estimator) -> std::result::Result<T, NegativeVariance>,
    ) -> Result<T> {
        if let Some(Ok(found)) = self.in_strata()?.map(&work) {
            let strata = self.fits.strata(self.response)?.into_iter();
            let warnings = strata.flat_map(|strata| {
                variances::warnings_of_strata(&self.fits.layout, strata, self.response)
            });
            warnings.for_each(|warning| self.warn(warning));
            return Ok(found);
        }

        work(self.bounded()?).map_err(|_| no_positive_variance())
    }

    /// The confounded term whose variance a function needs, with a warning of it.
    pub(super) fn unknowable(&self, is_needed: impl Fn(&Confounded) -> bool) -> Option<String> {
        let term = self
            .confounded
            .iter()
            .find(|confounded| is_needed(confounded))?
            .term
            .clone();
        self.warn(Warning::OfErrors(ErrorWarning::ConfoundedRandomTerm(
            term.clone(),
        )));
        Some(term)
    }

    fn estimated(
        &self,
        estimator: &Estimator,
        coefficients: &[f64],
        function: &CoefficientFunction,
    ) -> std::result::Result<Estimated, NegativeVariance> {
        let (summaries, entries) = (
            self.given.summaries(),
            self.parametrisation.of_entries(&function.entries),
        );
        let size = function.entries.iter().map(|entry| entry.1.abs()).sum();
        let value = summaries.denoised(
            self.response,
            function.value(coefficients, summaries.references[self.response]),
            size,
        );

        if entries.is_empty() {
            return Ok(Estimated {
                value,
                variance: Some(0.0),
                df: None,
                is_fixed: true,
            });
        }
        if self
            .unknowable(|term| term.is_needed_by(entries.iter().copied()))
            .is_some()
        {
            return Ok(Estimated {
                value,
                ..Estimated::default()
            });
        }

        let (variance, df) = estimator.variance(&entries)?;
        Ok(Estimated {
            value,
            variance: Some(variance * self.unit * self.unit),
            df,
            is_fixed: false,
        })
    }

    pub(super) fn estimates_of<F: std::borrow::Borrow<CoefficientFunction>>(
        &self,
        count: usize,
        function: impl Fn(usize) -> F,
    ) -> Result<Vec<Estimated>> {
        self.by_either(|estimator| {
            let reference = self.given.summaries().references[self.response];
            let coefficients = self.parametrisation.coefficients(
                &estimator.effects.coefficients,
                self.unit,
                reference,
            );

            let mut found = Vec::with_capacity(count);
            for at in 0..count {
                if let Err(interrupted) = checkpoint() {
                    return Ok(Err(interrupted));
                }
                found.push(self.estimated(estimator, &coefficients, function(at).borrow())?);
            }
            Ok(Ok(found))
        })?
    }
}
