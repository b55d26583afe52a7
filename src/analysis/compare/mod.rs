//! `compare`: differences between marginal means, each judged on its own.
//!
//! `family` asks the inference for each difference and its standard error, and `adjust` allows for
//! their number.

mod family;
mod letters;

use family::Differences;

use super::adjust::{Family, adjust};
use super::estimate::estimates;
use super::means::{Margin, averaging_notes, marginal_means, warn_if_uneven};
use super::{Question, cautions, sizes};
use crate::data::quoted;
use crate::design::{Cell, Effect, FactorSet, Term, projected, set_of};
use crate::diagnostic::{Result, limits};
use crate::model::{Weighting, estimability};
use crate::results::facts::{Adjustment, Note, Remark, Title};
use crate::results::{Comparisons, Estimate, Estimates, LetterGroup, StandardErrors};

/// More least significant differences than this are not listed.
const MOST_WIDTHS: usize = 4;

/// Some margins at one level of `by`, and the index of their control.
type Slice<'a> = (&'a [Margin], Option<usize>);

pub struct Comparison {
    pub effect: Effect,
    pub by: Option<Effect>,
    /// The control's levels of the compared factors.
    pub control: Option<Cell>,
    pub adjustment: Adjustment,
    /// All the levels of `by` are one family.
    pub together: bool,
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

/// A margin's levels, in a form that no other difference can be mistaken for.
fn label(question: &Question, compared: &[usize], margin: &Margin) -> String {
    let level = |&factor: &usize| {
        let text = question.design().label(factor, &margin.cell);
        let is_ambiguous = text.contains(" - ")
            || text.ends_with(" -")
            || text.starts_with("- ")
            || compared.len() > 1 && text.contains(", ");
        if is_ambiguous {
            quoted(text)
        } else {
            text.to_owned()
        }
    };

    let text = compared.iter().map(level).collect::<Vec<_>>().join(", ");
    if compared.len() > 1 {
        format!("[{text}]")
    } else {
        text
    }
}

/// The family's rows with their labels, but no p-values or intervals yet.
fn labelled_rows(
    question: &Question,
    comparison: &Comparison,
    family: &Differences,
) -> Vec<Estimate> {
    let compared = comparison.compared();
    let labels: Vec<String> = family
        .margins
        .iter()
        .map(|margin| label(question, &compared, margin))
        .collect();
    let levels = comparison
        .by
        .as_ref()
        .map(|by| question.design().levels(&family.margins[0].cell, &by.order));

    let labelled = |(row, &(first, second)): (&Estimate, &(usize, usize))| {
        let is_modelled = family.margins[first].count == 0 || family.margins[second].count == 0;
        Estimate {
            label: format!("{} - {}", labels[first], labels[second]),
            levels: levels.clone(),
            remark: row
                .remark
                .clone()
                .or(is_modelled.then_some(Remark::PartRestsOnModel)),
            ..row.clone()
        }
    };
    family
        .rows
        .iter()
        .zip(&family.pairs)
        .map(labelled)
        .collect()
}

/// One response's differences, and its letter groups if all pairs are compared.
fn of_response(
    question: &Question,
    comparison: &Comparison,
    slices: &[Slice],
    response: usize,
) -> Result<(Vec<Estimate>, Vec<LetterGroup>)> {
    let families = slices
        .iter()
        .map(|&(margins, control)| Differences::new(question, response, margins, control));
    let families = families.collect::<Result<Vec<_>>>()?;
    let mut rows: Vec<Estimate> = families
        .iter()
        .flat_map(|family| labelled_rows(question, comparison, family))
        .collect();

    if comparison.together {
        let all: Vec<&dyn Family> = families
            .iter()
            .map(|family| family as &dyn Family)
            .collect();
        adjust(question, comparison.adjustment, &all, &mut rows)?;
    }

    let (mut groups, mut first) = (Vec::new(), 0);
    for family in &families {
        let own = &mut rows[first..first + family.pairs.len()];
        first += own.len();
        if !comparison.together {
            adjust(question, comparison.adjustment, &[family], own)?;
        }
        if comparison.control.is_none() {
            groups.extend(family.groups(own, &comparison.order())?);
        }
    }

    if question.with_sizes {
        sizes::add_to_differences(question, response, &mut rows)?;
    }
    if let Some(scale) = question
        .formulas
        .scale(response)
        .filter(|scale| scale.gives_ratios() && comparison.effect.term.covariate.is_none())
    {
        rows.iter_mut().for_each(|row| row.back = scale.back(row));
    }
    Ok((rows, groups))
}

/// The half-widths of the intervals, each with the first row that has it; none if they are many.
fn half_widths(rows: &[Estimate]) -> Vec<(f64, String)> {
    let mut widths: Vec<(f64, String)> = Vec::new();
    for row in rows {
        let Some(width) = row.half_width else {
            continue;
        };
        if widths
            .iter()
            .all(|known| (known.0 - width).abs() > 1e-7 * width)
        {
            let family = row
                .levels
                .iter()
                .flatten()
                .map(|(factor, label)| format!(" at {factor}={label}"));
            widths.push((width, row.label.clone() + &family.collect::<String>()));
        }
        if widths.len() > MOST_WIDTHS {
            return Vec::new();
        }
    }
    widths
}

fn standard_errors(rows: &[Estimate]) -> Option<StandardErrors> {
    let errors: Vec<f64> = rows.iter().filter_map(|row| row.se).collect();
    let widths = half_widths(rows);

    Some(StandardErrors {
        least: errors.iter().copied().reduce(f64::min)?,
        greatest: errors.iter().copied().reduce(f64::max)?,
        average: errors.iter().sum::<f64>() / errors.len() as f64,
        response: rows[0].response.clone(),
        lsd: (widths.len() == 1).then(|| widths[0].0),
        widths,
    })
}

fn notes(
    question: &Question,
    comparison: &Comparison,
    slices: &[Slice],
    rows: &[Estimate],
) -> Result<Vec<Note>> {
    let term = Term {
        factors: set_of(comparison.order()),
        ..comparison.effect.term
    };
    let mut notes = averaging_notes(question, term);

    let (adjustment, method) = (comparison.adjustment, question.method()?);
    let by = comparison.by.as_ref().map(|by| by.name.clone());
    let are_single = slices.len() > 1 && slices.iter().all(|slice| slice.0.len() <= 2);
    notes.push(match by {
        Some(by) if comparison.together => Note::AdjustedTogether { adjustment, by },
        Some(by) if are_single && adjustment != Adjustment::None => Note::FamiliesOfOne(by),
        within => Note::Adjusted {
            adjustment,
            method,
            within,
        },
    });

    notes.extend(question.sphericity_note(term.factors));
    notes.extend(question.with_sizes.then_some(Note::CohensD {
        has_other_errors: !question.experiment.has_single_error(),
    }));
    notes.extend(question.unit_weight_note().filter(|_| question.with_sizes));
    notes.extend(
        rows.iter()
            .any(|row| row.back.is_some())
            .then_some(Note::Ratios),
    );

    let count = rows.iter().filter(|row| !row.estimable).count() / question.responses.len();
    if count > 0 {
        let (has_letters, is_modified) = (
            comparison.control.is_none(),
            question.weighting == Weighting::Modified,
        );
        notes.push(Note::DifferencesLost {
            count,
            has_letters,
            is_modified,
        });
        notes.extend(estimability::undeclared_nesting(question.design()).map(Note::LooksNested));
    }
    Ok(notes)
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

    cautions::of_means(question, compared, by);

    // Each level of `by` has its differences, unless the control does not exist there.
    let (mut families, mut lacking) = (Vec::new(), Vec::new());
    for family in margins.chunk_by(|a, b| projected(&a.cell, by) == projected(&b.cell, by)) {
        warn_if_uneven(question, family);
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
        let (mut own_rows, mut own_groups) =
            of_response(question, comparison, &families, response)?;
        sed.extend(standard_errors(&own_rows));
        rows.append(&mut own_rows);
        groups.append(&mut own_groups);
    }

    let mut notes = notes(question, comparison, &families, &rows)?;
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
        lsd: sed
            .first()
            .filter(|_| question.responses.len() == 1)
            .and_then(|sed| sed.lsd),
        groups,
        sed,
    })
}
