//! `compare`: differences between marginal means, each judged on its own.
//!
//! `family` asks the inference for each difference and its standard error, and `adjust` allows for
//! their number.

mod family;
mod letters;

use family::Differences;

use super::Question;
use super::adjust::adjusted;
use super::estimate::{estimates, set_interval};
use super::means::{Margin, averaging_notes, marginal_means};
use crate::design::{Cell, Effect, FactorSet, Term, projected, set_of};
use crate::diagnostic::{Result, limits};
use crate::model::Weighting;
use crate::results::facts::{Adjustment, Note, Title, Warning};
use crate::results::{Comparisons, Estimate, Estimates, StandardErrors};

pub struct Comparison {
    pub effect: Effect,
    pub by: Option<Effect>,
    /// The control's levels of the compared factors.
    pub control: Option<Cell>,
    pub adjustment: Adjustment,
}

impl Comparison {
    fn by_order(&self) -> &[usize] {
        self.by.as_ref().map_or(&[], |by| &by.order)
    }

    fn by_factors(&self) -> FactorSet {
        set_of(self.by_order().iter().copied())
    }

    /// The factors whose levels are compared, in the order written.
    pub fn compared(&self) -> Vec<usize> {
        self.effect
            .order
            .iter()
            .copied()
            .filter(|factor| !self.by_order().contains(factor))
            .collect()
    }

    /// Those of `by`, and then those compared.
    fn order(&self) -> Vec<usize> {
        [self.by_order(), &self.compared()].concat()
    }
}

/// The family's rows, with their labels, p-values and intervals.
fn tested_rows(
    question: &Question,
    comparison: &Comparison,
    family: &Differences,
) -> Result<Vec<Estimate>> {
    let (design, compared) = (question.design(), comparison.compared());
    let label = |margin: &Margin| {
        let text = design.labels_text(&margin.cell, &compared);
        if compared.len() > 1 {
            format!("[{text}]")
        } else {
            text
        }
    };
    let labels: Vec<String> = family.margins.iter().map(label).collect();
    let levels = comparison
        .by
        .as_ref()
        .map(|by| design.levels(&family.margins[0].cell, &by.order));

    let mut rows = family.rows.clone();
    for (row, &(first, second)) in rows.iter_mut().zip(&family.pairs) {
        row.label = format!("{} - {}", labels[first], labels[second]);
        row.levels = levels.clone();
    }

    let statistics: Vec<f64> = rows.iter().filter_map(|row| row.t).collect();
    let Some(df) = rows.iter().find_map(|row| row.t.and(row.df)) else {
        return Ok(rows);
    };
    let adjusted = adjusted(
        comparison.adjustment,
        family,
        &statistics,
        df,
        question.alpha,
    )?;
    if adjusted.error > 1e-4 {
        question.warn(Warning::DunnettError(adjusted.error));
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
            .for_each(|critical| set_interval(row, critical));
    }
    Ok(rows)
}

fn standard_errors(rows: &[Estimate]) -> Option<StandardErrors> {
    let errors: Vec<f64> = rows.iter().filter_map(|row| row.se).collect();

    Some(StandardErrors {
        least: errors.iter().copied().reduce(f64::min)?,
        greatest: errors.iter().copied().reduce(f64::max)?,
        average: errors.iter().sum::<f64>() / errors.len() as f64,
        response: rows[0].response.clone(),
    })
}

fn notes(question: &Question, comparison: &Comparison, rows: &[Estimate]) -> Vec<Note> {
    let term = Term {
        factors: set_of(comparison.order()),
        ..comparison.effect.term
    };
    let mut notes = averaging_notes(question, term);
    notes.push(Note::Adjusted {
        adjustment: comparison.adjustment,
        within: comparison.by.as_ref().map(|by| by.name.clone()),
    });

    let count = rows.iter().filter(|row| !row.estimable).count() / question.responses.len();
    notes.extend((count > 0).then_some(Note::DifferencesLost {
        count,
        has_letters: comparison.control.is_none(),
        is_modified: question.weighting == Weighting::Modified,
    }));
    notes
}

fn title(question: &Question, effect: &Effect) -> Title {
    let design = question.design();
    let slope = effect
        .term
        .covariate
        .map(|at| design.covariates[at].clone());
    let term = if slope.is_some() {
        design.name(Term::of(effect.term.factors))
    } else {
        effect.name.clone()
    };

    Title::Differences {
        responses: question.response_names(),
        slope,
        term,
    }
}

pub fn compare(question: &Question, comparison: &Comparison) -> Result<Comparisons> {
    let (design, effect, order) = (question.design(), &comparison.effect, comparison.order());
    let (by, compared) = (comparison.by_factors(), set_of(comparison.compared()));
    let margins = marginal_means(
        question,
        &order,
        Term {
            factors: compared,
            ..effect.term
        },
    )?;

    // Each level of `by` is a family, unless the control does not exist there.
    let (mut families, mut lacking) = (Vec::new(), Vec::new());
    for family in margins.chunk_by(|a, b| projected(&a.cell, by) == projected(&b.cell, by)) {
        let position = |control: &Cell| {
            family
                .iter()
                .position(|margin| projected(&margin.cell, compared) == *control)
        };
        match comparison.control.as_ref().map(position) {
            Some(None) => lacking.push(design.named_text(&family[0].cell, by)),
            control => families.push((family, control.flatten())),
        }
    }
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
            .map(|family| pairs(family.0.len()))
            .sum::<usize>()
            * question.responses.len(),
    )?;

    let (mut rows, mut groups, mut sed) = (Vec::new(), Vec::new(), Vec::new());
    for &response in &question.responses {
        let first = rows.len();
        for &(margins, control) in &families {
            let family = Differences::new(question, response, margins, control)?;
            let tested = tested_rows(question, comparison, &family)?;
            if control.is_none() {
                groups.extend(family.groups(&tested, &order)?);
            }
            rows.extend(tested);
        }
        sed.extend(standard_errors(&rows[first..]));
    }

    let mut notes = notes(question, comparison, &rows);
    notes.extend((!lacking.is_empty()).then_some(Note::ControlLacking(lacking)));
    Ok(Comparisons {
        differences: Estimates {
            slope: effect
                .term
                .covariate
                .map(|at| design.covariates[at].clone()),
            ..estimates(question, title(question, effect), rows, notes)?
        },
        term: effect.name.clone(),
        adjust: comparison.adjustment,
        by: comparison.by_order().len(),
        groups,
        sed,
    })
}
