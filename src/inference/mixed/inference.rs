//! Estimates and tests of one response with more than one error.

use nalgebra::DMatrix;

use super::confounding::Confounded;
use super::covariance::NegativeVariance;
use super::estimators::MixedInference;
use super::strata::Sphericity;
use super::variances;
use super::written_out::written_out;
use crate::design::Term;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::whitening::Contrasts;
use crate::inference::{
    Epsilons, Errors, Estimated, HypothesisTest, Inference, Observations, PredictedTerm, Residuals,
    VarianceComponents,
};
use crate::math::floating::Sparse;
use crate::model::{CoefficientFunction, Hypothesis};
use crate::results::Method;
use crate::results::facts::{ErrorNote, ErrorWarning, Note, Remark, Warning};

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
