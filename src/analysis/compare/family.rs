//! The differences at one level of `by`, for one response.

use nalgebra::DMatrix;

use super::letters::letters;
use crate::analysis::Question;
use crate::analysis::adjust::Family;
use crate::analysis::estimate::untested_row;
use crate::analysis::means::Margin;
use crate::diagnostic::Result;
use crate::inference::Inference;
use crate::model::{CoefficientFunction, LinearFunction};
use crate::results::facts::Remark;
use crate::results::{Estimate, LetterGroup};

pub struct Differences<'a> {
    question: &'a Question,
    inference: &'a dyn Inference,
    response: usize,
    pub margins: &'a [Margin],
    /// Each margin's function, estimable or not; 0 where it has none.
    functions: Vec<&'a CoefficientFunction>,
    /// Indices of margins.
    pub pairs: Vec<(usize, usize)>,
    /// For each pair, its difference and standard error.
    pub rows: Vec<Estimate>,
}

static ZERO: CoefficientFunction = CoefficientFunction::ZERO;

impl<'a> Differences<'a> {
    /// Of each margin from the control, or else of all pairs.
    pub fn new(
        question: &'a Question,
        response: usize,
        margins: &'a [Margin],
        control: Option<usize>,
    ) -> Result<Self> {
        let size = margins.len();
        let pairs: Vec<(usize, usize)> = match control {
            Some(control) => (0..size)
                .filter(|&at| at != control)
                .map(|at| (at, control))
                .collect(),
            None => (0..size)
                .flat_map(|first| (first + 1..size).map(move |second| (first, second)))
                .collect(),
        };

        let is_estimable = |&(first, second): &(usize, usize)| {
            let both = margins[first]
                .resolved
                .as_ref()
                .zip(margins[second].resolved.as_ref());
            both.is_some_and(|(first, second)| first.is_comparable_with(second))
        };
        let are_estimable: Vec<bool> = pairs.iter().map(is_estimable).collect();
        let estimable: Vec<_> = pairs
            .iter()
            .zip(&are_estimable)
            .filter(|pair| *pair.1)
            .map(|pair| *pair.0)
            .collect();

        let function = |margin: &'a Margin| {
            margin
                .resolved
                .as_ref()
                .map_or(&ZERO, |resolved| &resolved.function)
        };
        let functions: Vec<_> = margins.iter().map(function).collect();
        let inference = question.inference(response)?;
        let mut found = inference.differences(&functions, &estimable)?.into_iter();

        let row = |&is_estimable: &bool| {
            untested_row(
                question,
                response,
                is_estimable.then(|| found.next()).flatten(),
            )
        };
        let rows = are_estimable.iter().map(row).collect();
        Ok(Self {
            question,
            inference,
            response,
            margins,
            functions,
            pairs,
            rows,
        })
    }

    /// The pairs that have a test, each with its standard error.
    fn tested(&self) -> impl Iterator<Item = ((usize, usize), f64)> {
        self.pairs
            .iter()
            .zip(&self.rows)
            .filter_map(|(pair, row)| Some((*pair, row.t.and(row.df).and(row.se)?)))
    }

    /// For each margin, whether it can be compared with some other.
    fn involved(&self) -> Vec<bool> {
        let mut involved = vec![false; self.margins.len()];
        for (&(first, second), _) in self
            .pairs
            .iter()
            .zip(&self.rows)
            .filter(|(_, row)| row.estimable)
        {
            (involved[first], involved[second]) = (true, true);
        }
        involved
    }

    /// Each margin's mean, rank and letters. `rows` are those of all pairs, with their p-values.
    pub fn groups(&self, rows: &[Estimate], order: &[usize]) -> Result<Vec<LetterGroup>> {
        let (size, involved) = (self.margins.len(), self.involved());
        // A mean that is not estimable still ranks among those that it can be compared with.
        let means = self.inference.estimates(&self.functions)?;
        let mut ranked: Vec<usize> = (0..size).collect();
        ranked.sort_by(|&a, &b| {
            involved[b]
                .cmp(&involved[a])
                .then(means[b].value.total_cmp(&means[a].value))
        });

        let are_alike = |a: usize, b: usize| {
            let (first, second) = (ranked[a].min(ranked[b]), ranked[a].max(ranked[b]));
            let row = &rows[first * (2 * size - first - 1) / 2 + second - first - 1];
            row.p
                .map_or(row.estimate == Some(0.0), |p| p >= self.question.alpha)
        };
        let is_judged = |row: &Estimate| {
            !row.estimable
                || row.p.is_some()
                || row.se.is_some() && row.remark == Some(Remark::Fixed)
        };
        let lettered = if rows.iter().all(is_judged) {
            involved.iter().filter(|&&is| is).count()
        } else {
            0
        };
        let mut letters = letters(lettered, are_alike)?.into_iter();

        let group = |(rank, &at): (usize, &usize)| {
            let margin = &self.margins[at];
            let mean = untested_row(
                self.question,
                self.response,
                margin.estimable().map(|_| means[at]),
            );
            let group = LetterGroup {
                levels: self.question.design().levels(&margin.cell, order),
                response: mean.response,
                letters: letters.next().unwrap_or_default(),
                rank: rank + 1,
                n: margin.count,
                estimate: mean.estimate,
                se: mean.se,
            };
            (at, group)
        };
        let mut groups: Vec<(usize, LetterGroup)> = ranked.iter().enumerate().map(group).collect();
        groups.sort_by_key(|entry| entry.0);
        Ok(groups.into_iter().map(|entry| entry.1).collect())
    }
}

impl Family for Differences<'_> {
    fn means(&self) -> usize {
        self.involved()
            .into_iter()
            .filter(|&is_involved| is_involved)
            .count()
    }

    fn spanning(&self) -> Vec<LinearFunction> {
        // Joining each margin to one earlier margin that it can be compared with spans all the pairs.
        let mut joined = vec![false; self.margins.len()];
        let has_control = self.pairs.len() < self.margins.len();
        let spanning = self.tested().filter(|((_, second), _)| {
            has_control || !std::mem::replace(&mut joined[*second], true)
        });

        let function = |at: usize| {
            self.question
                .placed(self.margins[at].function.clone().unwrap_or_default())
        };
        spanning
            .map(|((first, second), _)| function(first).minus(&function(second)))
            .collect()
    }

    fn correlations(&self) -> Result<DMatrix<f64>> {
        let (pairs, errors): (Vec<_>, Vec<f64>) = self.tested().unzip();
        let differences: Vec<_> = pairs
            .iter()
            .map(|&(first, second)| self.functions[first].plus(-1.0, self.functions[second]))
            .collect();
        let covariance = self
            .inference
            .covariance(&differences.iter().collect::<Vec<_>>())?;

        Ok(DMatrix::from_fn(
            pairs.len(),
            pairs.len(),
            |row, column| match &covariance {
                Some(covariance) if row != column => {
                    (covariance[(row, column)] / (errors[row] * errors[column])).clamp(-1.0, 1.0)
                }
                _ => f64::from(row == column),
            },
        ))
    }
}
