//! What the layout alone says of the errors: each stratum's df, and which stratum a row lies in.

use std::cell::RefCell;
use std::rc::Rc;

use nalgebra::DMatrix;

use super::fits::MixedFits;
use super::layout::RandomEffect;
use super::parametrisation::model_rows;
use crate::design::Term;
use crate::diagnostic::Result;
use crate::inference::least_squares::LeastSquaresFit;
use crate::inference::once::kept;
use crate::inference::probes::denied_vectors;
use crate::inference::{
    ErrorLine, Errors, Estimated, HypothesisTest, Inference, Observations, Residuals,
    VarianceComponents,
};
use crate::math::floating::sparse_dot;
use crate::model::{CoefficientFunction, Hypothesis};
use crate::results::Method;
use crate::results::facts::{ErrorSource, ErrorWarning, Note, Remark, Warning};

/// A row lies chiefly between a term's levels if they hold this share of its contrasts, and chiefly
/// within them if they hold as little.
const CHIEFLY: f64 = 0.8;
const ROUNDING: f64 = 1e-8;
/// An error with no more df than this is too poorly known for a test to find much.
const VERY_FEW: f64 = 4.0;

/// The df of each distinct random term, after the fixed terms and the random terms that do not
/// split it; and last the residual's.
fn degrees_of_freedom(fits: &MixedFits) -> Result<&Vec<f64>> {
    let (layout, units) = (&fits.layout, &fits.layout.units);
    let rank = |is_counted: &dyn Fn(&RandomEffect) -> bool| -> Result<f64> {
        let fixed = fits
            .model
            .terms
            .iter()
            .map(|&term| layout.term_in_all_factors(term));
        let random = layout
            .distinct()
            .filter(|term| is_counted(term))
            .map(|term| term.effect.term);
        Ok(units
            .matrices
            .of(&fixed.chain(random).collect::<Vec<Term>>())?
            .solver
            .rank() as f64)
    };

    kept(&fits.degrees_of_freedom, || {
        let mut df = Vec::new();
        for term in layout.distinct() {
            let is_apart = |other: &RandomEffect| {
                !layout.determines(other.levels.factors, term.levels.factors)
            };
            df.push(
                rank(&|other| is_apart(other) || std::ptr::eq(other, term))? - rank(&is_apart)?,
            );
        }

        let rows = units.frame.weights.len() as u64 + units.pure_error_df;
        df.push(rows as f64 - rank(&|_| true)?);
        Ok(df)
    })
}

/// For each distinct random term, the share of a contrast of the hypothesis that lies between its levels.
fn shares(fits: &MixedFits, fit: &LeastSquaresFit, hypothesis: &Hypothesis) -> Result<Vec<f64>> {
    let (layout, frame) = (&fits.layout, &fits.layout.units.frame);
    let coefficients = fit
        .model
        .matrix
        .solver
        .solve(&denied_vectors(fit, hypothesis, 1)?[0])?
        .coefficients;
    let rows = model_rows(&fit.model, frame, |unit| layout.fixed_cell[unit] as usize);
    let contrast: Vec<f64> = rows.map(|row| sparse_dot(&row, &coefficients)).collect();

    let weighted: Vec<f64> = contrast
        .iter()
        .zip(frame.weights.iter())
        .map(|(value, weight)| value * weight)
        .collect();
    let whole = crate::math::floating::dot(&contrast, &weighted);
    let share = |term: &RandomEffect| {
        let sums = term
            .levels
            .totals(&weighted)
            .into_iter()
            .zip(term.levels.totals(&frame.weights));
        sums.map(|(sum, weight)| sum * sum / weight).sum::<f64>() / whole
    };
    Ok(layout.distinct().map(share).collect())
}

/// The error of a hypothesis with some df.
pub fn error_source(
    fits: &MixedFits,
    fit: &LeastSquaresFit,
    hypothesis: &Hypothesis,
) -> Result<ErrorSource> {
    let layout = &fits.layout;
    if let Some(repeated) = layout.structure.serial() {
        return Ok(ErrorSource::WithinCovariance(repeated.covariance));
    }
    let terms: Vec<&RandomEffect> = layout.distinct().collect();
    if let Some(by) = layout
        .structure
        .variance_by
        .as_ref()
        .filter(|_| terms.is_empty())
    {
        return Ok(ErrorSource::OwnVariances(by.name.clone()));
    }

    let shares = shares(fits, fit, hypothesis)?;
    let is_exact = shares
        .iter()
        .all(|&share| !(ROUNDING..=1.0 - ROUNDING).contains(&share))
        && layout.structure.variance_by.is_none();
    let name = |at: usize| terms[at].effect.name.clone();

    // A term counts for the part of the contrast that the coarser terms do not hold already.
    let own_share = |at: usize| {
        let is_coarser = |&other: &usize| {
            other != at && layout.determines(terms[at].levels.factors, terms[other].levels.factors)
        };
        shares[at]
            - (0..terms.len())
                .filter(is_coarser)
                .map(|other| shares[other])
                .fold(0.0, f64::max)
    };
    let involved: Vec<usize> = (0..terms.len())
        .filter(|&at| own_share(at) > 1.0 - CHIEFLY)
        .collect();
    let has_residual = shares.iter().all(|&share| share < CHIEFLY);

    Ok(match (involved.as_slice(), has_residual) {
        ([], _) => ErrorSource::Residual {
            within: (0..terms.len()).map(name).collect(),
            is_exact,
        },
        (&[only], false) => ErrorSource::Stratum {
            term: name(only),
            is_exact,
        },
        _ => ErrorSource::Mix(
            involved
                .iter()
                .map(|&at| name(at))
                .chain(has_residual.then(|| "Residual".into()))
                .collect(),
        ),
    })
}

/// Gives the df of each test and of its error, and no estimate or statistic.
pub struct SkeletonInference {
    fits: Rc<MixedFits>,
    given: Rc<LeastSquaresFit>,
    warnings: RefCell<Vec<Warning>>,
}

impl SkeletonInference {
    pub fn new(fits: Rc<MixedFits>, given: Rc<LeastSquaresFit>) -> Self {
        let warnings = fits
            .layout
            .visits
            .iter()
            .filter_map(|visits| visits.warning())
            .collect();
        Self {
            fits,
            given,
            warnings: RefCell::new(warnings),
        }
    }

    fn lines(&self) -> Result<Vec<ErrorLine>> {
        let names = self
            .fits
            .layout
            .distinct()
            .map(|term| term.effect.name.clone())
            .chain(["Residual".to_owned()]);
        Ok(names
            .zip(degrees_of_freedom(&self.fits)?)
            .map(|(name, &df)| ErrorLine { name, df, ss: None })
            .collect())
    }
}

impl Inference for SkeletonInference {
    fn method(&self) -> Method {
        Method::Strata
    }

    fn estimates(&self, functions: &[&CoefficientFunction]) -> Result<Vec<Estimated>> {
        Ok(vec![Estimated::default(); functions.len()])
    }

    fn differences(
        &self,
        _: &[&CoefficientFunction],
        pairs: &[(usize, usize)],
    ) -> Result<Vec<Estimated>> {
        Ok(vec![Estimated::default(); pairs.len()])
    }

    fn covariance(&self, _: &[&CoefficientFunction]) -> Result<Option<DMatrix<f64>>> {
        Ok(None)
    }

    fn test(&self, hypothesis: &Hypothesis) -> Result<HypothesisTest> {
        let mut test = HypothesisTest {
            df: hypothesis.df() as f64,
            ..HypothesisTest::default()
        };
        if hypothesis.df() == 0 {
            return Ok(test);
        }

        let source = error_source(&self.fits, &self.given, hypothesis)?;
        let line = match &source {
            ErrorSource::Stratum { term, .. } => {
                self.lines()?.into_iter().find(|line| line.name == *term)
            }
            ErrorSource::Residual { .. } => self.lines()?.pop(),
            _ => None,
        };

        if let Some(line) = line {
            test.error_df = Some(line.df);
            let warning = match line.df {
                0.0 => Warning::OfErrors(ErrorWarning::ConfoundedRandomTerm(line.name)),
                df => Warning::OfErrors(ErrorWarning::FewErrorDf {
                    term: line.name,
                    df,
                }),
            };
            let mut warnings = self.warnings.borrow_mut();
            if line.df <= VERY_FEW && !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        Ok(HypothesisTest {
            remark: Some(Remark::Against(source)),
            ..test
        })
    }

    fn errors(&self) -> Result<Errors> {
        let has_strata = self.fits.layout.structure.serial().is_none()
            && self.fits.layout.distinct().next().is_some();
        Ok(if has_strata {
            Errors::Strata(self.lines()?)
        } else {
            Errors::Variances(Vec::new())
        })
    }

    fn total_variance(&self) -> Result<Option<f64>> {
        Ok(None)
    }

    fn variance_components(&self) -> Result<VarianceComponents> {
        Ok(VarianceComponents::default())
    }

    fn residuals<'a>(&'a self, _: &'a Observations) -> Result<Option<Residuals<'a>>> {
        Ok(None)
    }

    fn warnings(&self) -> Vec<Warning> {
        self.warnings.borrow().clone()
    }

    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }
}
