//! Differences between marginal means, each judged on its own.

use nalgebra::DMatrix;

use super::Estimator;
use super::adjust::{Adjustment, Family};
use super::letters::letters;
use super::means::{Margin, averaging_notes, marginal_means};
use crate::analysis::Question;
use crate::analysis::engine::{CoefficientFunction, Weighting};
use crate::design::{Cell, Effect, Term, projected, set_of};
use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Code, Diagnostic, Result, limits};
use crate::results::{Comparisons, Estimate, Estimates, Group, Range};

pub struct Comparison<'a> {
    pub effect: &'a Effect,
    pub by: Option<&'a Effect>,
    /// The control's levels of the compared factors.
    pub control: Option<Cell>,
    pub adjustment: Adjustment,
}

struct Pair {
    first: usize,
    second: usize,
    /// In units of σ²; `None` if the difference is not estimable.
    variance: Option<f64>,
}

/// The comparisons at one level of `by`.
struct Slice<'a> {
    question: &'a Question,
    margins: &'a [Margin],
    /// Each margin's coefficients without the response's level, so that differences keep their digits.
    linears: Vec<CoefficientFunction>,
    covariance: DMatrix<f64>,
    pairs: Vec<Pair>,
}

impl<'a> Slice<'a> {
    fn new(question: &'a Question, margins: &'a [Margin], control: Option<usize>) -> Result<Self> {
        let zero = || CoefficientFunction {
            offsets: vec![0.0; question.design().responses.len()],
            ..CoefficientFunction::default()
        };
        let linears: Vec<CoefficientFunction> = margins
            .iter()
            .map(|margin| {
                margin
                    .resolved
                    .as_ref()
                    .map_or_else(zero, |r| r.linear.clone())
            })
            .collect();
        let covariance = question
            .fit()
            .covariance(&linears.iter().collect::<Vec<_>>())?;
        let size = margins.len();
        let indices: Vec<(usize, usize)> = match control {
            Some(control) => (0..size)
                .filter(|&at| at != control)
                .map(|at| (at, control))
                .collect(),
            None => (0..size)
                .flat_map(|first| (first + 1..size).map(move |second| (first, second)))
                .collect(),
        };
        let mut slice = Self {
            question,
            margins,
            linears,
            covariance,
            pairs: Vec::new(),
        };
        slice.pairs = indices
            .into_iter()
            .map(|(first, second)| {
                Ok(Pair {
                    first,
                    second,
                    variance: slice.variance(first, second)?,
                })
            })
            .collect::<Result<_>>()?;
        Ok(slice)
    }

    fn variance(&self, first: usize, second: usize) -> Result<Option<f64>> {
        let (Some(a), Some(b)) = (
            &self.margins[first].resolved,
            &self.margins[second].resolved,
        ) else {
            return Ok(None);
        };
        let difference = || a.linear.plus(-1.0, &b.linear);
        if a.defect != b.defect
            || (a.linear.alias != b.linear.alias && !difference().alias.is_empty())
        {
            return Ok(None);
        }
        let both = self.covariance[(first, first)] + self.covariance[(second, second)];
        let variance = both - 2.0 * self.covariance[(first, second)];
        // When most of the variance cancels, so do the digits; then the difference is taken first.
        Ok(Some(if variance > 1e-4 * both {
            variance
        } else {
            self.question.fit().variance(&difference().entries)?
        }))
    }

    /// The pairs that can be tested.
    fn free(&self) -> impl Iterator<Item = &Pair> {
        self.pairs
            .iter()
            .filter(|pair| pair.variance.is_some_and(|variance| variance > 0.0))
    }

    fn involved(&self) -> Vec<bool> {
        let mut involved = vec![false; self.margins.len()];
        self.pairs
            .iter()
            .filter(|pair| pair.variance.is_some())
            .for_each(|pair| (involved[pair.first], involved[pair.second]) = (true, true));
        involved
    }

    /// Each margin's value without its offset. Only differences of these have a meaning.
    fn values(&self, response: usize) -> Vec<f64> {
        let coefficients = &self.question.fit().solutions[response].coefficients;
        self.linears
            .iter()
            .map(|linear| crate::math::floating::sparse_dot(&linear.entries, coefficients))
            .collect()
    }

    fn rows(
        &self,
        estimator: &Estimator,
        adjustment: Adjustment,
        labels: &[String],
        response: usize,
    ) -> Result<Vec<Estimate>> {
        let (values, noise) = (
            self.values(response),
            4.0 * self.question.fit().sample.noise(response),
        );
        let row = |pair: &Pair| {
            let offset = self.linears[pair.first].offsets[response]
                - self.linears[pair.second].offsets[response];
            let value = Some(values[pair.first] - values[pair.second] + offset)
                .filter(|value| value.abs() > noise)
                .unwrap_or(0.0);
            let mut row = estimator.bare(
                format!("{} - {}", labels[pair.first], labels[pair.second]),
                response,
                pair.variance.map(|v| (value, v)),
            );
            row.remark = row
                .remark
                .or_else(|| pair.variance.is_none().then(|| "not estimable".into()));
            row
        };
        let mut rows: Vec<Estimate> = self.pairs.iter().map(row).collect();
        let statistics: Vec<f64> = rows.iter().filter_map(|row| row.t).collect();
        if statistics.is_empty() {
            return Ok(rows);
        }
        let adjusted = adjustment.apply(
            self,
            &statistics,
            estimator.error.df as f64,
            self.question.alpha,
        )?;
        if adjusted.error > 1e-4 {
            let message = format!(
                "Dunnett's p-values for this design are only accurate to about {:.0e}",
                adjusted.error
            );
            self.question.warn(
                Diagnostic::new(Code::Approximate, message)
                    .with_help("for a bound that is computed exactly, add: adjust sidak"),
            );
        }
        for (row, p) in rows
            .iter_mut()
            .filter(|row| row.t.is_some())
            .zip(adjusted.p)
        {
            row.p = Some(p);
            adjusted
                .critical
                .into_iter()
                .for_each(|critical| row.set_interval(critical));
        }
        Ok(rows)
    }

    /// `rows` are those of all pairs.
    fn groups(
        &self,
        estimator: &Estimator,
        rows: &[Estimate],
        order: &[usize],
        response: usize,
    ) -> Result<Vec<Group>> {
        let (size, involved, fit) = (self.margins.len(), self.involved(), self.question.fit());
        let values: Vec<f64> = self
            .linears
            .iter()
            .map(|linear| fit.value(linear, response))
            .collect();
        let mut ranked: Vec<usize> = (0..size).collect();
        ranked.sort_by(|&a, &b| {
            involved[b]
                .cmp(&involved[a])
                .then(values[b].total_cmp(&values[a]))
        });
        let alike = |a: usize, b: usize| {
            let (first, second) = (ranked[a].min(ranked[b]), ranked[a].max(ranked[b]));
            let row = &rows[first * (2 * size - first - 1) / 2 + second - first - 1];
            row.p
                .map_or(row.estimate == Some(0.0), |p| p >= self.question.alpha)
        };
        let tested = estimator.error.ms(response).is_some_and(|ms| ms > 0.0);
        let mut letters = letters(
            involved
                .iter()
                .filter(|&&involved| involved && tested)
                .count(),
            alike,
        )?
        .into_iter();
        let group = |(rank, &at): (usize, &usize)| {
            let (margin, variance) = (&self.margins[at], self.covariance[(at, at)].max(0.0));
            let mean = estimator.bare(
                String::new(),
                response,
                margin.estimable().map(|_| (values[at], variance)),
            );
            let (levels, letters) = (
                self.question.design().levels(&margin.cell, order),
                letters.next().unwrap_or_default(),
            );
            (
                at,
                Group {
                    levels,
                    response: mean.response,
                    letters,
                    rank: rank + 1,
                    n: margin.count,
                    estimate: mean.estimate,
                    se: mean.se,
                },
            )
        };
        let mut groups: Vec<(usize, Group)> = ranked.iter().enumerate().map(group).collect();
        groups.sort_by_key(|entry| entry.0);
        Ok(groups.into_iter().map(|entry| entry.1).collect())
    }
}

impl Family for Slice<'_> {
    fn means(&self) -> usize {
        self.involved()
            .into_iter()
            .filter(|&involved| involved)
            .count()
    }

    fn rank(&self) -> Result<usize> {
        // Joining each margin to one earlier margin that it can be compared with spans all the pairs.
        let mut joined = vec![false; self.margins.len()];
        let spanning = self.free().filter(|pair| {
            self.pairs.len() < self.margins.len()
                || !std::mem::replace(&mut joined[pair.second], true)
        });
        let function = |at: usize| {
            self.question
                .placed(self.margins[at].function.clone().unwrap_or_default())
        };
        let differences: Vec<_> = spanning
            .map(|pair| function(pair.first).minus(&function(pair.second)))
            .collect();
        Ok(self.question.fit().rank_of(&differences)?.max(1))
    }

    fn correlations(&self) -> DMatrix<f64> {
        let (pairs, v): (Vec<&Pair>, _) = (self.free().collect(), &self.covariance);
        DMatrix::from_fn(pairs.len(), pairs.len(), |row, column| {
            let (a, b) = (pairs[row.min(column)], pairs[row.max(column)]);
            let shared = v[(a.first, b.first)] - v[(a.first, b.second)] - v[(a.second, b.first)]
                + v[(a.second, b.second)];
            if row == column {
                1.0
            } else {
                (shared / (a.variance.unwrap_or(1.0) * b.variance.unwrap_or(1.0)).sqrt())
                    .clamp(-1.0, 1.0)
            }
        })
    }
}

fn range(rows: &[Estimate]) -> Option<Range> {
    let errors: Vec<f64> = rows.iter().filter_map(|row| row.se).collect();
    let (least, greatest) = (
        errors.iter().copied().reduce(f64::min)?,
        errors.iter().copied().reduce(f64::max)?,
    );
    Some(Range {
        response: rows[0].response.clone(),
        average: errors.iter().sum::<f64>() / errors.len() as f64,
        least,
        greatest,
    })
}

fn notes(
    question: &Question,
    comparison: &Comparison,
    order: &[usize],
    rows: &[Estimate],
) -> Vec<String> {
    let mut notes = averaging_notes(
        question,
        set_of(order.iter().copied()),
        comparison.effect.term.covariate,
    );
    let within = comparison.by.map_or(String::new(), |by| {
        format!(", within each level of {}", by.name)
    });
    let how = comparison.adjustment.description();
    notes.push(match comparison.adjustment {
        Adjustment::Holm => format!("The p-values are {how}{within}, which gives no intervals."),
        _ => format!("The p-values and intervals are {how}{within}."),
    });
    let lost = rows.iter().filter(|row| !row.estimable).count() / question.responses.len();
    if lost > 0 {
        let modified = if question.averager.weighting == Weighting::Modified {
            ""
        } else {
            " Adding `using modified` averages only the cells that can."
        };
        let letters = if comparison.control.is_none() {
            "; such levels share no letter, though they are not shown to differ"
        } else {
            ""
        };
        notes.push(format!(
            "{} cannot be estimated{letters}.{modified}",
            count(lost, "difference")
        ));
    }
    notes
}

pub fn compare(question: &Question, comparison: &Comparison) -> Result<Comparisons> {
    let (design, effect) = (question.design(), comparison.effect);
    let by_order = comparison.by.map_or(&[][..], |by| &by.order);
    let own: Vec<usize> = effect
        .order
        .iter()
        .copied()
        .filter(|factor| !by_order.contains(factor))
        .collect();
    let (order, by, compared) = (
        [by_order, &own].concat(),
        set_of(by_order.iter().copied()),
        set_of(own.iter().copied()),
    );
    let margins = marginal_means(
        question,
        &order,
        Term {
            factors: compared,
            ..effect.term
        },
    )?;
    let families: Vec<&[Margin]> = margins
        .chunk_by(|a, b| projected(&a.cell, by) == projected(&b.cell, by))
        .collect();
    let pairs = |size: usize| {
        if comparison.control.is_some() {
            size
        } else {
            size * (size - 1) / 2
        }
    };
    limits::PAIRS.check(
        families
            .iter()
            .map(|family| pairs(family.len()))
            .sum::<usize>()
            * question.responses.len(),
    )?;
    let estimator = Estimator::new(question)?;
    let (mut rows, mut groups) = (
        vec![Vec::new(); question.responses.len()],
        vec![Vec::new(); question.responses.len()],
    );
    let mut skipped = Vec::new();
    for family in families {
        let control = comparison.control.as_ref().map(|control| {
            family
                .iter()
                .position(|margin| projected(&margin.cell, compared) == *control)
        });
        if control == Some(None) {
            skipped.push(design.named_text(&family[0].cell, by));
            continue;
        }
        let slice = Slice::new(question, family, control.flatten())?;
        let bracketed = |text: String| {
            if own.len() > 1 {
                format!("[{text}]")
            } else {
                text
            }
        };
        let labels: Vec<String> = family
            .iter()
            .map(|margin| bracketed(design.labels_text(&margin.cell, &own)))
            .collect();
        for (at, &response) in question.responses.iter().enumerate() {
            let mut found = slice.rows(&estimator, comparison.adjustment, &labels, response)?;
            if control.is_none() {
                groups[at].extend(slice.groups(&estimator, &found, &order, response)?);
            }
            found
                .iter_mut()
                .filter(|_| by != 0)
                .for_each(|row| row.levels = Some(design.levels(&family[0].cell, by_order)));
            rows[at].append(&mut found);
        }
    }
    let sed = rows.iter().filter_map(|rows| range(rows)).collect();
    let rows: Vec<Estimate> = rows.into_iter().flatten().collect();
    let (responses, are_slopes) = (
        list(question.response_names(), 6),
        effect.term.covariate.is_some(),
    );
    let title = match effect.term.covariate.map(|at| &design.covariates[at]) {
        Some(covariate) => format!(
            "Differences in the slope of {responses} on {covariate} between levels of {}",
            design.name(Term::of(effect.term.factors))
        ),
        None => format!(
            "Differences in {responses} between levels of {}",
            effect.name
        ),
    };
    let mut notes = notes(question, comparison, &order, &rows);
    notes.extend(
        (!skipped.is_empty())
            .then(|| format!("The control does not exist at {}.", list(skipped, 8))),
    );
    Ok(Comparisons {
        differences: Estimates {
            are_slopes,
            ..estimator.finish(title, rows, notes)
        },
        term: effect.name.clone(),
        adjust: comparison.adjustment.name(),
        by: by_order.len(),
        groups: groups.concat(),
        sed,
    })
}
