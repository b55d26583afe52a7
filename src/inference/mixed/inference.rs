//! Estimates and tests of one response with more than one error.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use nalgebra::DMatrix;

use super::confounding::Confounded;
use super::covariance::{Estimator, NegativeVariance};
use super::fits::MixedFits;
use super::parametrisation::Parametrisation;
use super::strata::{Sphericity, Strata};
use super::variances;
use super::written_out::written_out;
use crate::design::Term;
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};
use crate::inference::least_squares::LeastSquaresFit;
use crate::inference::once::kept;
use crate::inference::whitening::Contrasts;
use crate::inference::{
    Epsilons, ErrorLine, Errors, Estimated, HypothesisTest, Inference, Observations, PredictedTerm,
    Residuals, VarianceComponents,
};
use crate::math::floating::Sparse;
use crate::model::{CoefficientFunction, Hypothesis};
use crate::results::Method;
use crate::results::facts::{ErrorNote, ErrorWarning, Note, Remark, Warning};

pub struct MixedInference {
    fits: Rc<MixedFits>,
    /// The least-squares fit under `given`. It says what each hypothesis is, and no more.
    given: Rc<LeastSquaresFit>,
    response: usize,
    /// The fits are in these units.
    unit: f64,
    parametrisation: Rc<Parametrisation>,
    confounded: Vec<Confounded>,
    in_strata: OnceCell<Option<Estimator>>,
    /// By REML, with no variance below 0.
    bounded: OnceCell<Estimator>,
    /// Those raised by what has been asked so far.
    warnings: RefCell<Vec<Warning>>,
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

    fn warn(&self, warning: Warning) {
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

    fn in_own_units(&self, line: ErrorLine) -> ErrorLine {
        ErrorLine {
            ss: line.ss.map(|ss| ss * self.unit * self.unit),
            ..line
        }
    }

    /// `None` unless the design is orthogonal.
    fn in_strata(&self) -> Result<Option<&Estimator>> {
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

    fn bounded(&self) -> Result<&Estimator> {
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
    fn by_either<T>(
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
    fn unknowable(&self, is_needed: impl Fn(&Confounded) -> bool) -> Option<String> {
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

    fn estimates_of<F: std::borrow::Borrow<CoefficientFunction>>(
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

impl Inference for MixedInference {
    fn method(&self) -> Method {
        match (self.bounded.get(), self.in_strata.get()) {
            (Some(bounded), _) => bounded.method,
            (None, Some(Some(_))) => Method::Strata,
            (None, _) => Method::KenwardRoger,
        }
    }

    fn estimates(&self, functions: &[&CoefficientFunction]) -> Result<Vec<Estimated>> {
        self.estimates_of(functions.len(), |at| functions[at])
    }

    fn differences(
        &self,
        functions: &[&CoefficientFunction],
        pairs: &[(usize, usize)],
    ) -> Result<Vec<Estimated>> {
        self.estimates_of(pairs.len(), |at| {
            functions[pairs[at].0].plus(-1.0, functions[pairs[at].1])
        })
    }

    fn covariance(&self, functions: &[&CoefficientFunction]) -> Result<Option<DMatrix<f64>>> {
        let entries: Vec<Sparse> = functions
            .iter()
            .map(|function| self.parametrisation.of_entries(&function.entries))
            .collect();
        if self
            .unknowable(|term| {
                entries
                    .iter()
                    .any(|entries| term.is_needed_by(entries.iter().copied()))
            })
            .is_some()
        {
            return Ok(None);
        }

        let mut rows = DMatrix::zeros(functions.len(), self.parametrisation.parameters());
        for (row, entries) in entries.iter().enumerate() {
            entries
                .iter()
                .for_each(|&(at, value)| rows[(row, at)] = value * self.unit);
        }
        self.by_either(|estimator| {
            let covariance = &rows * estimator.covariance() * rows.transpose();
            if covariance.diagonal().iter().any(|variance| *variance < 0.0) {
                Err(NegativeVariance)
            } else {
                Ok(Some(covariance))
            }
        })
    }

    fn test(&self, hypothesis: &Hypothesis) -> Result<HypothesisTest> {
        let undefined = |remark| HypothesisTest {
            df: hypothesis.df() as f64,
            remark,
            ..HypothesisTest::default()
        };
        if hypothesis.df() == 0 {
            return Ok(undefined(None));
        }

        self.fits.check_size()?;
        let written = written_out(
            hypothesis,
            &self.given,
            &self.parametrisation,
            self.response,
        )?;
        let is_needed = |term: &Confounded| {
            written
                .rows
                .row_iter()
                .any(|row| term.is_needed_by(row.iter().copied().enumerate()))
        };
        if let Some(term) = self.unknowable(is_needed) {
            return Ok(undefined(Some(Remark::NeedsVarianceOf(term))));
        }

        let test = self.by_either(|estimator| {
            let values =
                &written.rows * &estimator.effects.coefficients + &written.offsets / self.unit;
            estimator.test(Contrasts {
                rows: written.rows.clone(),
                values,
            })
        })?;
        let mut test = test.ok_or_else(|| {
            Diagnostic::new(Code::NoConvergence, "these equations are too nearly dependent to be tested accurately")
                .with_help("leave out the equations that almost repeat others, or centre a covariate that lies far from 0")
        })?;

        if let Some((ss, error)) = test.ratio.take() {
            let ss = self
                .given
                .summaries()
                .without_noise_in(self.response, ss * self.unit * self.unit);
            test = HypothesisTest::of_mean_squares(test.df, ss, self.in_own_units(error));
        }
        if test.remark == Some(Remark::TooFewForApproximation) {
            self.warn(Warning::OfErrors(ErrorWarning::ApproximationFails));
        }
        Ok(test)
    }

    fn errors(&self) -> Result<Errors> {
        // This raises the warnings of the fit, even for a table with no row.
        self.by_either(|_| Ok(()))?;

        Ok(match self.in_strata()? {
            Some(estimator) => Errors::Strata(
                estimator
                    .strata
                    .iter()
                    .map(|line| self.in_own_units(line.clone()))
                    .collect(),
            ),
            None => Errors::Variances(variances::named(&self.fits, self.response)?),
        })
    }

    fn total_variance(&self) -> Result<Option<f64>> {
        if !self.confounded.is_empty() {
            return Ok(None);
        }

        let total = match self.fits.strata(self.response)? {
            Some(strata) => strata.variances().iter().sum::<f64>() * self.unit * self.unit,
            None => variances::mean_total(&self.fits, self.response)?,
        };
        Ok((total > 0.0).then_some(total))
    }

    fn variance_components(&self) -> Result<VarianceComponents> {
        let fit = self.fits.reml(self.response)?;
        variances::warnings_of_bounded_fit(&self.fits.layout, fit, self.response)
            .for_each(|warning| self.warn(warning));
        self.confounded.iter().for_each(|confounded| {
            self.warn(Warning::OfErrors(ErrorWarning::ConfoundedRandomTerm(
                confounded.term.clone(),
            )))
        });

        variances::components(&self.fits, self.response)
    }

    fn predictions(&self, term: usize) -> Result<Option<PredictedTerm>> {
        let coefficients = &self.bounded()?.effects.coefficients;
        let coefficients = self.parametrisation.coefficients(
            coefficients,
            self.unit,
            self.given.summaries().references[self.response],
        );

        variances::predictions(&self.fits, self.response, term, coefficients)
    }

    fn epsilons(&self, term: Term) -> Result<Option<Epsilons>> {
        let layout = &self.fits.layout;
        let Some(visits) = layout
            .visits
            .as_ref()
            .filter(|visits| visits.are_complete() && layout.shared_by_visits().is_none())
        else {
            return Ok(None);
        };

        let factors = layout.in_all_factors(term.factors);
        let (levels, in_term): (Vec<usize>, Vec<bool>) = visits
            .within
            .iter()
            .map(|&(factor, levels)| (levels, factors >> factor & 1 == 1))
            .unzip();
        if !in_term.contains(&true) {
            return Ok(None);
        }

        let (table, df) = visits.residual_table(
            &self.fits.fixed_part(self.response),
            &layout.units.frame.counts,
        )?;
        Ok(
            Sphericity::new(&table, &levels, &in_term, df)?.map(|found| Epsilons {
                greenhouse_geisser: found.greenhouse_geisser,
                huynh_feldt: found.huynh_feldt,
                mauchly: found.mauchly.map(|mauchly| (mauchly.w, mauchly.p)),
            }),
        )
    }

    fn residuals<'a>(&'a self, observations: &'a Observations) -> Result<Option<Residuals<'a>>> {
        let coefficients = &self.bounded()?.effects.coefficients;
        let coefficients = self.parametrisation.coefficients(
            coefficients,
            self.unit,
            self.given.summaries().references[self.response],
        );

        variances::residuals(&self.fits, self.response, &coefficients, observations).map(Some)
    }

    fn warnings(&self) -> Vec<Warning> {
        self.warnings.borrow().clone()
    }

    fn notes(&self) -> Vec<Note> {
        let is_fallback =
            self.bounded.get().is_some() && self.in_strata.get().is_some_and(Option::is_some);
        let covariance = self
            .fits
            .layout
            .structure
            .serial()
            .map(|repeated| Note::OfErrors(ErrorNote::WithinCovariance(repeated.covariance)));

        [
            Some(Note::OfErrors(ErrorNote::Method(self.method()))),
            is_fallback.then_some(Note::OfErrors(ErrorNote::BoundedInstead)),
            covariance,
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
