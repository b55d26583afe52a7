//! Subjects and their visits: the checks that repeated measures need, and the table for sphericity.

use std::rc::Rc;

use nalgebra::DMatrix;

use super::specification::{Errors, FixedPart, SerialCovariance};
use crate::design::{Classes, FactorSet, Schema, members, set_of};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};
use crate::inference::CellSummaries;
use crate::math::floating::{add_scaled, dot};
use crate::model::Repeated;
use crate::results::facts::{ErrorNote, ErrorWarning, Note, Warning, WithinCovariance};

/// A visit is one subject at one time, and a time one combination of the factors within subjects.
pub struct Visits {
    pub subjects: Rc<Classes>,
    pub times: Rc<Classes>,
    /// The factors within subjects in the order declared, each with its number of levels.
    pub within: Vec<(usize, usize)>,
    /// How many subjects lack some time.
    pub incomplete: usize,
    /// The least and the greatest number of rows of a visit.
    rows: (u64, u64),
    /// A visit with the most rows, if most visits have only one.
    pub doubled: Option<String>,
    subject_name: String,
}

fn reused_subjects(
    repeated: &Repeated,
    schema: &Schema,
    factor: usize,
    visit: String,
) -> Diagnostic {
    let leaves = schema.names(schema.leaves(repeated.subject.term.factors));
    let (subject, other) = (
        leaves.collect::<Vec<_>>().join("*"),
        &schema.factors[factor],
    );
    let parents = schema.names(schema.ancestors(repeated.subject.term.factors) | 1 << factor);
    let within: Vec<&str> = repeated
        .within
        .iter()
        .chain([&factor])
        .map(|&at| schema.factors[at].as_str())
        .collect();

    let is_one_factor = schema.leaves(repeated.subject.term.factors).count_ones() == 1;
    let nesting = match is_one_factor {
        true => format!(
            "factor {subject} in {}",
            parents.collect::<Vec<_>>().join("*")
        ),
        false => format!(
            "repeated {} in {subject}*{other}",
            within[..within.len() - 1].join(", ")
        ),
    };
    Diagnostic::new(Code::Data, format!("{visit} has rows at more than one level of {other}"))
        .with_help(format!("if the subjects are numbered afresh at each level of {other}, say so:\n{nesting}"))
        .with_help(format!("if each subject is measured at several levels of {other}, name it too:\nrepeated {} in {subject}", within.join(", ")))
}

impl Visits {
    /// `in_model` are the factors of the fixed terms.
    pub fn new(
        repeated: &Repeated,
        schema: &Schema,
        units: &CellSummaries,
        in_model: FactorSet,
    ) -> Result<Self> {
        let design = units.design();
        let (subject, within) = (
            repeated.subject.term.factors,
            set_of(repeated.within.iter().copied()),
        );
        let visits = design.filled.classes(subject | within);
        let named = |unit: usize| {
            design.named_text(
                &design.filled.cell(unit, subject | within),
                subject | within,
            )
        };

        for factor in members(in_model & !(subject | within)) {
            let leader = |unit: usize| visits.first[visits.index[unit] as usize] as usize;
            let differs = |&unit: &usize| {
                design.filled.level(unit, factor) != design.filled.level(leader(unit), factor)
            };
            if let Some(unit) = (0..design.filled.count()).find(differs) {
                return Err(reused_subjects(repeated, schema, factor, named(unit)));
            }
        }

        let (subjects, times) = (
            design.filled.classes(subject),
            design.filled.classes(within),
        );
        if let Some(constant) = members(within)
            .find(|factor| design.filled.classes(subject | 1 << factor).count() == subjects.count())
        {
            let (factor, subject) = (&schema.factors[constant], &repeated.subject.name);
            return Err(Diagnostic::new(Code::Data, format!("no {subject} is measured at more than one level of {factor}"))
                .with_help(format!("after `repeated`, name only the factors that vary within a {subject}; a factor between subjects needs no mention")));
        }

        let mut seen = vec![0; subjects.count()];
        visits
            .first
            .iter()
            .for_each(|&unit| seen[subjects.index[unit as usize] as usize] += 1);
        let rows = visits.totals(&units.frame.counts);
        let fullest =
            (0..rows.len()).fold(0, |best, at| if rows[at] > rows[best] { at } else { best });
        let several = rows.iter().filter(|&&count| count > 1.0).count();

        let found = Self {
            within: members(within)
                .map(|factor| (factor, design.filled.classes(1 << factor).count()))
                .collect(),
            incomplete: seen.iter().filter(|&&count| count < times.count()).count(),
            rows: (
                rows.iter().copied().fold(f64::MAX, f64::min) as u64,
                rows[fullest] as u64,
            ),
            doubled: (several > 0 && 2 * several < rows.len())
                .then(|| named(visits.first[fullest] as usize)),
            subject_name: repeated.subject.name.clone(),
            subjects,
            times,
        };
        found.check_serial(repeated, &named(visits.first[fullest] as usize))?;
        Ok(found)
    }

    fn check_serial(&self, repeated: &Repeated, fullest: &str) -> Result<()> {
        if repeated.covariance == WithinCovariance::Spherical || self.rows.1 == 1 {
            return Ok(());
        }

        let message = format!(
            "`{}` needs one row for a subject at one time, and {fullest} has {} rows",
            repeated.covariance.name(),
            self.rows.1
        );
        Err(Diagnostic::new(Code::Data, message)
            .with_help("if a row was entered twice, remove it; if another factor varies within subjects, declare it and name it after `repeated`")
            .with_help("if the rows are replicates, average them first, or leave out `using`"))
    }

    /// Whether every subject has every combination of the levels within subjects.
    pub fn are_complete(&self) -> bool {
        self.incomplete == 0
            && self.within.iter().map(|factor| factor.1).product::<usize>() == self.times.count()
    }

    pub fn notes(&self) -> Vec<Note> {
        let incomplete = (self.incomplete > 0).then(|| {
            Note::OfErrors(ErrorNote::IncompleteSubjects {
                incomplete: self.incomplete,
                subjects: self.subjects.count(),
            })
        });
        let replicated = (self.rows.1 > 1).then(|| {
            Note::OfErrors(ErrorNote::SeveralRowsAVisit {
                subject: self.subject_name.clone(),
                rows: self.rows,
            })
        });

        incomplete.into_iter().chain(replicated).collect()
    }

    pub fn warning(&self) -> Option<Warning> {
        self.doubled.clone().map(|visit| {
            Warning::OfErrors(ErrorWarning::DoubledVisit {
                visit,
                rows: self.rows.1,
            })
        })
    }

    /// The errors of a subject under `unstructured` or `ar1`. A lag counts the declared levels, with
    /// data or not.
    pub fn serial_errors(&self, units: &CellSummaries, covariance: WithinCovariance) -> Errors {
        let (design, factor) = (units.design(), self.within[0].0);
        let (covariance, time_of_row, times) = match covariance {
            WithinCovariance::Autoregressive => {
                let levels =
                    (0..design.filled.count()).map(|unit| design.filled.level(unit, factor));
                (
                    SerialCovariance::Autoregressive,
                    levels.collect(),
                    design.labels[factor].len(),
                )
            }
            _ => (
                SerialCovariance::Unstructured,
                self.times.index.to_vec(),
                self.times.count(),
            ),
        };

        Errors::Serial {
            covariance,
            subject_of_row: self.subjects.index.to_vec(),
            time_of_row,
            times,
        }
    }

    /// An orthonormal basis of the model between subjects: the columns of X, averaged by subject.
    fn between_subjects(&self, fixed: &FixedPart, counts: &[f64]) -> Result<Vec<Vec<f64>>> {
        let totals = self.subjects.totals(counts);
        let mut by_column = vec![Vec::new(); fixed.columns];
        for ((row, &subject), count) in fixed
            .rows
            .iter()
            .zip(self.subjects.index.iter())
            .zip(counts)
        {
            let share = count / totals[subject as usize];
            row.iter().for_each(|&(column, value)| {
                by_column[column].push((subject as usize, share * value))
            });
        }

        let mut basis: Vec<Vec<f64>> = Vec::new();
        for entries in by_column {
            checkpoint()?;
            let mut column = vec![0.0; totals.len()];
            entries
                .iter()
                .for_each(|&(subject, value)| column[subject] += value);
            let size: f64 = entries.iter().map(|entry| entry.1 * entry.1).sum();

            project_out(&basis, &mut column);
            let left = dot(&column, &column);
            if left > 1e-16 * size {
                basis.push(column.iter().map(|value| value / left.sqrt()).collect());
            }
        }
        Ok(basis)
    }

    /// The error df between subjects, after any covariate.
    pub fn error_df(&self, fixed: &FixedPart, counts: &[f64]) -> Result<usize> {
        Ok(self.subjects.count() - self.between_subjects(fixed, counts)?.len())
    }

    /// Each complete subject's mean at each time, less the fit of the model between subjects to
    /// that time; and the df that this leaves.
    pub fn residual_table(
        &self,
        fixed: &FixedPart,
        counts: &[f64],
    ) -> Result<(DMatrix<f64>, usize)> {
        let mut sums = DMatrix::zeros(self.subjects.count(), self.times.count());
        let mut totals = sums.clone();
        for (unit, count) in counts.iter().enumerate() {
            let visit = (
                self.subjects.index[unit] as usize,
                self.times.index[unit] as usize,
            );
            sums[visit] += count * fixed.response[unit];
            totals[visit] += count;
        }

        let (mut table, basis) = (
            sums.component_div(&totals),
            self.between_subjects(fixed, counts)?,
        );
        table
            .as_mut_slice()
            .chunks_exact_mut(self.subjects.count())
            .for_each(|time| project_out(&basis, time));
        Ok((table, self.subjects.count() - basis.len()))
    }
}

/// A second round mends the rounding of the first.
fn project_out(basis: &[Vec<f64>], vector: &mut [f64]) {
    for direction in basis.iter().chain(basis) {
        add_scaled(vector, -dot(vector, direction), direction);
    }
}
