//! A mean and a variance for every filled cell: the test of Welch and James, in Johansen's form (1980).
//!
//! With one factor it is Welch's F, and with one df Welch's t on Satterthwaite's df.

use std::rc::Rc;

use nalgebra::{DMatrix, DVector};

use super::least_squares::LeastSquaresFit;
use super::mixed::MixedLayout;
use super::probes::denied_vectors;
use super::whitening::Contrasts;
use super::{
    Errors, Estimated, HypothesisTest, Inference, Observations, Residuals, VarianceComponent,
    VarianceComponents,
};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint, limits};
use crate::math::floating::dot;
use crate::model::{CoefficientFunction, Hypothesis, LinearModel};
use crate::results::facts::{ErrorNote, ErrorWarning, Note, Warning};
use crate::results::{Levels, Method};

pub struct WelchInference {
    fit: Rc<LeastSquaresFit>,
    response: usize,
    /// For each cell: s², its df, and the standard error of its mean.
    variances: Vec<f64>,
    df: Vec<f64>,
    standard_errors: Vec<f64>,
    levels: Vec<Levels>,
    names: Vec<String>,
}

fn no_spread(cell: &str, count: f64) -> Diagnostic {
    let why = if count > 1.0 {
        "its rows are all equal"
    } else {
        "it has one row"
    };
    Diagnostic::new(
        Code::SingularError,
        format!("{cell} has no spread, so it has no variance of its own: {why}"),
    )
    .with_help("leave it out with `where`, or use one variance for all:\ndrop variance")
}

impl WelchInference {
    /// Whether each filled cell has a mean and a variance of its own, and there is no more to the model.
    pub fn applies(layout: &MixedLayout, model: &LinearModel) -> bool {
        let by = layout.groups();
        layout.distinct().next().is_none()
            && layout.structure.serial().is_none()
            && model.equations.is_empty()
            && model.frame.covariates.is_empty()
            && model.rank() == model.frame.cells()
            && by.count() == model.frame.cells()
            && layout.determines(layout.fixed_factors, by.factors)
    }

    pub fn new(layout: &MixedLayout, fit: Rc<LeastSquaresFit>, response: usize) -> Result<Self> {
        let (summaries, frame) = (fit.summaries(), &fit.model.frame);
        if summaries.pure_error_of_cells.is_empty() {
            return Err(Diagnostic::new(
                Code::Data,
                "`variance by` needs each cell's own spread, and the summary gives none",
            )
            .with_help("add a column `sd` or `var`"));
        }

        let (design, by) = (layout.design(), layout.structure.variance_by.as_ref());
        let (order, factors) = (by.map_or(&[][..], |by| &by.order), layout.groups().factors);
        let units = &design.filled.classes(layout.fixed_factors).first;
        let names: Vec<String> = units
            .iter()
            .map(|&unit| layout.named_unit(unit, factors))
            .collect();

        let squares = summaries
            .pure_error_of_cells
            .iter()
            .skip(response)
            .step_by(summaries.responses.len());
        let df: Vec<f64> = frame.counts.iter().map(|count| count - 1.0).collect();
        let variances: Vec<f64> = squares.zip(&df).map(|(ss, df)| ss / df).collect();
        if let Some(cell) = variances
            .iter()
            .position(|variance| variance.is_nan() || *variance <= 0.0)
        {
            return Err(no_spread(&names[cell], frame.counts[cell]));
        }

        Ok(Self {
            standard_errors: variances
                .iter()
                .zip(frame.cell_weights())
                .map(|(variance, weight)| (variance / weight).sqrt())
                .collect(),
            levels: units
                .iter()
                .map(|&unit| design.levels(&design.filled.cell(unit as usize, factors), order))
                .collect(),
            fit,
            response,
            variances,
            df,
            names,
        })
    }

    /// What each cell's error adds to the standard error of an estimate with these weights on the means.
    fn parts(&self, weights: &[f64]) -> Vec<f64> {
        weights
            .iter()
            .zip(&self.standard_errors)
            .map(|(weight, se)| weight * se)
            .collect()
    }

    fn parts_of(&self, function: &CoefficientFunction) -> Result<Vec<f64>> {
        checkpoint()?;
        Ok(self.parts(&self.fit.model.row_weights(&function.entries)?))
    }

    /// LΣ^½ and Lȳ - h.
    fn contrasts(&self, hypothesis: &Hypothesis) -> Result<Contrasts> {
        limits::DENSE_ORDER.check(hypothesis.df())?;
        let (parts, values): (Vec<Vec<f64>>, Vec<f64>) = match hypothesis {
            Hypothesis::Functions(functions) => {
                let row = |function| {
                    Ok((
                        self.parts_of(function)?,
                        self.fit.value(function, self.response),
                    ))
                };
                functions.iter().map(row).collect::<Result<_>>()?
            }
            _ => {
                let (means, counts) = (
                    &self.fit.summaries().responses[self.response],
                    self.fit.model.frame.cell_weights(),
                );
                let row = |vector: Vec<f64>| {
                    let weights: Vec<f64> = vector
                        .iter()
                        .zip(counts)
                        .map(|(value, count)| value * count)
                        .collect();
                    (self.parts(&weights), dot(&weights, means))
                };
                denied_vectors(&self.fit, hypothesis, hypothesis.df())?
                    .into_iter()
                    .map(row)
                    .unzip()
            }
        };

        Ok(Contrasts {
            rows: DMatrix::from_fn(parts.len(), self.df.len(), |row, cell| parts[row][cell]),
            values: DVector::from_vec(values),
        })
    }

    /// Johansen's A, from each cell's share (ΣQ)ⱼⱼ.
    fn johansen_sum(&self, shares: impl Iterator<Item = f64>) -> f64 {
        shares
            .zip(&self.df)
            .map(|(share, df)| share * share / df)
            .sum()
    }
}

impl Inference for WelchInference {
    fn method(&self) -> Method {
        Method::Welch
    }

    fn estimates(&self, functions: &[&CoefficientFunction]) -> Result<Vec<Estimated>> {
        let estimate = |function: &&CoefficientFunction| {
            let parts = self.parts_of(function)?;
            let variance = dot(&parts, &parts);
            let df = self
                .johansen_sum(parts.iter().map(|part| part * part / variance))
                .recip();

            let size = function.entries.iter().map(|entry| entry.1.abs()).sum();
            Ok(Estimated {
                value: self.fit.summaries().denoised(
                    self.response,
                    self.fit.value(function, self.response),
                    size,
                ),
                variance: Some(variance),
                df: (variance > 0.0).then(|| {
                    if (df - df.round()).abs() < 1e-12 * df {
                        df.round()
                    } else {
                        df
                    }
                }),
                is_fixed: variance == 0.0,
            })
        };
        functions.iter().map(estimate).collect()
    }

    fn covariance(&self, functions: &[&CoefficientFunction]) -> Result<Option<DMatrix<f64>>> {
        let rows = self
            .contrasts(&Hypothesis::Functions(
                functions.iter().map(|&function| function.clone()).collect(),
            ))?
            .rows;
        Ok(Some(&rows * rows.transpose()))
    }

    fn test(&self, hypothesis: &Hypothesis) -> Result<HypothesisTest> {
        let q = hypothesis.df() as f64;
        if hypothesis.df() == 0 {
            return Ok(HypothesisTest::default());
        }

        let whitened = self
            .contrasts(hypothesis)?
            .whitened(|contrasts| &contrasts.rows * contrasts.rows.transpose());
        let Contrasts { rows, values } = whitened.ok_or_else(|| {
            Diagnostic::new(
                Code::NoConvergence,
                "the cells' variances are too far apart for an accurate test",
            )
            .with_help(
                "analyse the logarithm of the response, or the cells of like size with `where`",
            )
        })?;

        let a = self.johansen_sum(rows.column_iter().map(|cell| cell.norm_squared()));
        Ok(HypothesisTest {
            df: q,
            f: Some(values.norm_squared() / (q + 2.0 * a - 6.0 * a / (q + 2.0))),
            error_df: Some(q * (q + 2.0) / (3.0 * a)),
            ..HypothesisTest::default()
        })
    }

    fn errors(&self) -> Result<Errors> {
        let names = self.names.iter().map(|name| format!("Residual at {name}"));
        Ok(Errors::Variances(
            names.zip(self.variances.iter().copied()).collect(),
        ))
    }

    fn total_variance(&self) -> Result<Option<f64>> {
        Ok(Some(
            self.variances.iter().sum::<f64>() / self.variances.len() as f64,
        ))
    }

    fn variance_components(&self) -> Result<VarianceComponents> {
        let component = |cell: usize| VarianceComponent {
            source: "Residual".into(),
            levels: Some(self.levels[cell].clone()),
            estimate: Some(self.variances[cell]),
            se: Some(self.variances[cell] * (2.0 / self.df[cell]).sqrt()),
            likelihood_ratio: None,
        };
        Ok(VarianceComponents {
            components: (0..self.df.len()).map(component).collect(),
            ..Default::default()
        })
    }

    fn residuals<'a>(&'a self, observations: &'a Observations) -> Result<Option<Residuals<'a>>> {
        let error_variance =
            |row: usize| self.variances[observations.cell(row)] / observations.weight(row);

        Ok(Some(Residuals {
            values: (0..observations.count())
                .map(|row| observations.deviation(row, self.response))
                .collect(),
            error_variances: (0..observations.count()).map(error_variance).collect(),
            df: self.df.iter().sum::<f64>() as u64,
            variance: Box::new(move |row| {
                Ok(error_variance(row) - self.standard_errors[observations.cell(row)].powi(2))
            }),
            is_variance_cheap: true,
        }))
    }

    /// With twelve groups of four, the 5% test rejects 11%.
    fn warnings(&self) -> Vec<Warning> {
        let least = self.df.iter().copied().fold(f64::INFINITY, f64::min) + 1.0;
        let is_liberal = self.df.len() > 4 && least < 6.0;

        is_liberal
            .then_some(Warning::OfErrors(ErrorWarning::SmallWelchGroups {
                cells: self.df.len(),
                least: least as u64,
            }))
            .into_iter()
            .collect()
    }

    fn notes(&self) -> Vec<Note> {
        vec![Note::OfErrors(ErrorNote::Method(Method::Welch))]
    }
}
