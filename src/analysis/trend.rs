//! `trend`: orthogonal polynomials in the marginal means of a factor.

use indexmap::IndexSet;

use super::Question;
use super::cautions::{self, warn_if_uneven};
use super::test::{Stated, slices, testable_part};
use crate::data::Label;
use crate::design::{Cell, Design, Effect, FactorSet, Selection, contrasts, members, projected};
use crate::diagnostic::Result;
use crate::math::exact::rational::{from_literal, magnitude};
use crate::math::exact::{Rational, Row};
use crate::math::polynomials::PolynomialContrasts;
use crate::model::LinearFunction;
use crate::results::facts::Note;

const DEGREES: [&str; 4] = ["linear", "quadratic", "cubic", "quartic"];

type NamedContrasts = (&'static str, Vec<Row>);

pub struct Trend {
    pub effect: Effect,
    /// The factor of the term whose levels are spaced.
    pub factor: usize,
    pub by: Option<Effect>,
}

/// Where each level of the factor lies, if its labels are all numbers.
fn values(design: &Design, factor: usize) -> Option<Vec<Rational>> {
    let value = |label: &Label| Some(from_literal(label.key()).ok()?.0);
    design.labels[factor].iter().map(value).collect()
}

/// The row with its largest entry 1, since the whole numbers of a ragged spacing can be enormous.
fn scaled(row: Row) -> Row {
    let largest = row
        .iter()
        .map(|entry| magnitude(&entry.1))
        .max()
        .unwrap_or(Rational::ONE);
    row.into_iter()
        .map(|(at, value)| (at, value / &largest))
        .collect()
}

/// Each row's name and its contrasts among some levels; `None` if two of them lie at one value.
fn polynomials(levels: &[Rational]) -> Result<Option<Vec<NamedContrasts>>> {
    let Some(found) = PolynomialContrasts::new(levels)? else {
        return Ok(None);
    };

    let degrees = DEGREES
        .into_iter()
        .zip(found.degrees)
        .map(|(name, row)| (name, vec![scaled(row)]));
    let remainder = (!found.remainder.is_empty()).then(|| {
        (
            "remainder",
            found.remainder.into_iter().map(scaled).collect(),
        )
    });
    Ok(Some(degrees.chain(remainder).collect()))
}

/// The rows among `cells`, which are combinations of `factors`; and whether they are spaced by value.
fn rows_of_slice(
    question: &Question,
    trend: &Trend,
    cells: &[Cell],
    factors: FactorSet,
    at: &str,
) -> Result<(Vec<Stated>, bool)> {
    let (design, factor, term) = (question.design(), trend.factor, trend.effect.term);
    let mut levels: IndexSet<u32> = cells.iter().map(|cell| cell[factor]).collect();
    levels.sort();

    let by_value = match values(design, factor) {
        Some(values) => polynomials(
            &levels
                .iter()
                .map(|&level| values[level as usize].clone())
                .collect::<Vec<_>>(),
        )?,
        None => None,
    };
    let is_by_value = by_value.is_some();
    let polynomials = match by_value {
        Some(found) => found,
        None => polynomials(&(0..levels.len()).map(Rational::from).collect::<Vec<_>>())?
            .unwrap_or_default(),
    };

    // The means over the levels, for each combination of the term's other factors that has them all.
    let rest = factors & !(1 << factor);
    let others: Vec<Cell> = cells
        .iter()
        .map(|cell| projected(cell, rest))
        .collect::<IndexSet<_>>()
        .into_iter()
        .collect();
    let (mut complete, mut means) = (Vec::new(), Vec::new());
    for other in &others {
        let mean = |&level: &u32| {
            let mut cell = other.clone();
            cell[factor] = level;
            Ok(question
                .averager
                .average(&Selection::of(&cell, factors))?
                .map(|average| LinearFunction::of(average, term.covariate)))
        };
        if let Some(found) = levels
            .iter()
            .map(mean)
            .collect::<Result<Option<Vec<_>>>>()?
        {
            complete.push(other.clone());
            means.push(found);
        }
    }

    // A trend is the same at every level of those factors; with none, it is 0.
    let lower: Vec<FactorSet> = members(design.leaves(term.factors) & rest)
        .map(|leaf| rest & !(1 << leaf))
        .collect();
    let (comparisons, asked) = (
        contrasts(&complete, &lower)?,
        contrasts(&others, &lower)?.len(),
    );

    let mut rows = Vec::new();
    for (name, polynomials) in polynomials {
        let mut equations = Vec::new();
        for polynomial in &polynomials {
            let trends: Vec<_> = means
                .iter()
                .map(|means| LinearFunction::combination(polynomial, means))
                .collect();
            equations.extend(
                comparisons
                    .iter()
                    .map(|comparison| LinearFunction::combination(comparison, &trends)),
            );
        }

        warn_if_uneven(question, &equations);
        let (mut row, hypothesis) = testable_part(question, &format!("{name}{at}"), &equations)?;
        if complete.len() < others.len() {
            row.asked = asked * polynomials.len();
        }
        rows.push((row, hypothesis));
    }
    Ok((rows, is_by_value))
}

/// A row for each degree, and under `by` those of each level together.
pub fn rows(question: &Question, trend: &Trend) -> Result<Vec<Stated>> {
    let (design, term) = (question.design(), trend.effect.term);
    let (by, order) = trend
        .by
        .as_ref()
        .map_or((0, &[][..]), |by| (by.term.factors, &by.order));

    let (mut rows, mut is_by_value) = (Vec::new(), true);
    for (level, cells) in slices(design, term.factors | by, order)? {
        let at = if by == 0 {
            String::new()
        } else {
            format!(" at {}", design.named_text(&level, by))
        };
        let (mut own, is_own_by_value) =
            rows_of_slice(question, trend, &cells, term.factors | by, &at)?;
        is_by_value &= is_own_by_value;
        rows.append(&mut own);
    }

    if let Some((row, _)) = rows.first_mut() {
        let (factor, others) = (
            design.factors[trend.factor].clone(),
            design.leaves(term.factors) & !(1 << trend.factor),
        );
        row.notes.push(Note::Spacing {
            factor,
            is_by_value,
            across: question.factor_names(others),
        });
        row.notes.extend((!is_by_value).then(|| {
            Note::LevelOrder {
                factor: design.factors[trend.factor].clone(),
                is_of_lags: false,
                levels: design.labels[trend.factor]
                    .iter()
                    .map(Label::written)
                    .collect(),
            }
        }));

        row.notes
            .extend(question.sphericity_note(term.factors | by));

        let crossed = crate::design::Term {
            factors: term.factors | by,
            ..term
        };
        row.notes.extend(
            (by != 0 && !question.model().has_term(crossed))
                .then(|| Note::SlicesWithoutInteraction(design.name(crossed))),
        );
    }
    cautions::of_terms(question, &[term], by & !term.factors);
    Ok(rows)
}
