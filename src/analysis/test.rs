//! `test`: of equations, of a term, or of a term at each level of another.

use indexmap::IndexMap;

use super::cautions::{self, warn_if_uneven};
pub use super::row::warn_if_reduced;
use super::table::{evidence, table};
use super::{Question, Row};
use crate::design::{Cell, Design, Effect, FactorSet, Term, contrasts, projected, set_of};
use crate::diagnostic::{Result, limits};
use crate::model::hypothesis::{fits_in_cells, margins, readable, usual, written};
use crate::model::{Hypothesis, LinearFunction, Weighting};
use crate::results::Table;
use crate::results::facts::{Note, Remark, Title};

/// A term with more margins than this is tested by comparing two fits, where that is the same.
const MOST_LISTED: f64 = 150.0;

/// A row, and the hypothesis behind it.
pub type Stated = (Row, Hypothesis);

/// The testable part of the equations.
pub fn testable_part(
    question: &Question,
    source: &str,
    equations: &[LinearFunction],
) -> Result<Stated> {
    let model = question.model();
    let placed: Vec<_> = equations
        .iter()
        .map(|equation| question.placed(equation.clone()))
        .collect();
    let testable = model.testable(&placed, false)?;

    let mut row = Row::new(source, None, testable.rows.len());
    row.asked = testable.independent.len();
    if testable.is_whole() {
        row.equations = testable
            .independent
            .iter()
            .map(|&at| equations[at].clone())
            .collect();
    } else if fits_in_cells(equations) {
        let combinations = model
            .testable(&placed, true)?
            .combinations
            .unwrap_or_default();
        let part: Vec<_> = combinations
            .iter()
            .map(|mix| LinearFunction::combination(mix, equations))
            .collect();
        row.equations = readable(question.design(), &part)?;
    }

    Ok((row, Hypothesis::Functions(testable.rows)))
}

/// The same, for equations that a user wrote.
pub fn of_equations(
    question: &Question,
    source: &str,
    equations: &[LinearFunction],
) -> Result<Stated> {
    let (mut row, hypothesis) = testable_part(question, source, equations)?;
    cautions::of_functions(question, equations);

    let is_modelled = row
        .equations
        .iter()
        .any(|equation| cautions::modelled_remark(question, equation).is_some());
    row.remarks
        .extend(is_modelled.then_some(Remark::PartRestsOnModel));
    row.notes.extend(cautions::contrast_note(equations));
    row.notes
        .extend(question.sphericity_note(question.design().all()));
    Ok((row, hypothesis))
}

/// Whether the term's usual hypothesis just says that the term can be left out of the model.
fn is_omission(question: &Question, term: Term) -> Result<bool> {
    let design = question.design();
    let is_contained = question
        .model()
        .terms
        .iter()
        .any(|other| *other != term && other.contains(term));

    Ok(!is_contained
        && (term.factors == design.all() || design.is_regular() && question.averager.is_equal()?))
}

fn omission(question: &Question, effect: &Effect) -> Result<Stated> {
    let (model, term) = (question.model(), effect.term);
    if !model.has_term(term) {
        return Ok((Row::new(&effect.name, Some(term), 0), Hypothesis::EMPTY));
    }

    let others = model
        .terms
        .iter()
        .copied()
        .filter(|other| *other != term)
        .collect();
    let hypothesis = Hypothesis::of_addition(model, term, others)?;
    let mut row = Row::new(&effect.name, Some(term), hypothesis.df());
    if model.equations.is_empty() || !model.is_connected()? {
        row.asked = question.design().nominal_df(term)? as usize;
    }

    Ok((row, hypothesis))
}

/// The term's usual hypothesis among some margins, which are combinations of `factors`.
fn slice(
    question: &Question,
    source: &str,
    term: Term,
    cells: &[Cell],
    factors: FactorSet,
) -> Result<Stated> {
    let usual = usual(
        question.model(),
        &question.averager,
        term,
        cells,
        factors,
        true,
    )?;
    warn_if_uneven(question, &usual.equations);

    let (mut row, hypothesis) = testable_part(question, source, &usual.equations)?;
    row.term = Some(term);
    if usual.is_cut {
        row.asked = contrasts(cells, &question.design().lower(term.factors))?.len();
    }

    Ok((row, hypothesis))
}

/// The term's usual hypothesis.
pub fn of_term(question: &Question, effect: &Effect) -> Result<Stated> {
    let (design, term) = (question.design(), effect.term);
    if design.count(term.factors) > MOST_LISTED && is_omission(question, term)? {
        return omission(question, effect);
    }

    slice(
        question,
        &effect.name,
        term,
        &margins(design, term.factors)?,
        term.factors,
    )
}

/// The term's usual hypothesis, or a row of it for each combination of `by`.
pub fn of_term_by(
    question: &Question,
    effect: &Effect,
    by: Option<&Effect>,
) -> Result<Vec<Stated>> {
    let design = question.design();
    let factors = effect.term.factors | by.map_or(0, |by| by.term.factors);

    let mut rows = match by {
        None => vec![of_term(question, effect)?],
        Some(by) => {
            let row = |(level, cells): (&Cell, &Vec<Cell>)| {
                let source = format!(
                    "{} at {}",
                    effect.name,
                    design.named_text(level, by.term.factors)
                );
                slice(question, &source, effect.term, cells, factors)
            };
            slices(design, factors, &by.order)?
                .iter()
                .map(row)
                .collect::<Result<_>>()?
        }
    };

    let crossed = Term {
        factors,
        ..effect.term
    };
    if let Some((row, _)) = rows
        .first_mut()
        .filter(|_| by.is_some() && !question.model().has_term(crossed))
    {
        row.notes
            .push(Note::SlicesWithoutInteraction(design.name(crossed)));
    }

    cautions::of_terms(question, &[effect.term], factors & !effect.term.factors);
    Ok(rows)
}

/// The combinations of `factors`, by their levels of those in `by`.
pub fn slices(
    design: &Design,
    factors: FactorSet,
    by: &[usize],
) -> Result<IndexMap<Cell, Vec<Cell>>> {
    limits::EQUATIONS.check(design.count(factors) as usize)?;
    let levels = design.combinations(by)?;
    let mut slices: IndexMap<Cell, Vec<Cell>> =
        levels.into_iter().map(|cell| (cell, Vec::new())).collect();

    let by = set_of(by.iter().copied());
    for cell in margins(design, factors)? {
        slices.entry(projected(&cell, by)).or_default().push(cell);
    }
    Ok(slices)
}

/// All the equations of a term's usual hypothesis, estimable or not.
pub fn whole_hypothesis(
    question: &Question,
    term: Term,
    by: Option<&Effect>,
) -> Result<Vec<LinearFunction>> {
    let factors = term.factors | by.map_or(0, |by| by.term.factors);

    let mut equations = Vec::new();
    for cells in slices(question.design(), factors, by.map_or(&[], |by| &by.order))?.values() {
        equations.extend(
            usual(
                question.model(),
                &question.averager,
                term,
                cells,
                factors,
                false,
            )?
            .equations,
        );
    }
    Ok(equations)
}

/// Whether the equations hold for any means at all.
pub fn is_identity(design: &Design, equations: &[LinearFunction]) -> bool {
    equations.iter().all(|equation| {
        equation
            .expanded(design)
            .is_ok_and(|cells| cells.is_empty())
    })
}

/// Tests each row, and shows its equations.
pub fn test(question: &Question, title: Title, mut stated: Vec<Stated>) -> Result<Table> {
    warn_if_reduced(question, stated.iter_mut().map(|(row, _)| row));

    let mut tested = Vec::new();
    for (mut row, hypothesis) in stated {
        row.remarks
            .extend((row.asked == 0).then_some(Remark::NothingToTest));
        tested.push((row, evidence(question, &hypothesis)?));
    }

    let mut table = table(question, title, &tested)?;
    let mut is_unwritten = false;
    for (shown, (row, _)) in table.rows.iter_mut().zip(tested.iter().cycle()) {
        shown.hypothesis = written(
            question.design(),
            &row.equations,
            question.weighting == Weighting::Equal,
        )?;
        is_unwritten |= row.df > 0 && shown.hypothesis.is_empty();
    }

    let has_means = tested
        .iter()
        .flat_map(|(row, _)| &row.equations)
        .any(LinearFunction::has_means);
    table
        .notes
        .extend(question.place_note().filter(|_| has_means));
    table
        .notes
        .extend(is_unwritten.then_some(Note::HypothesisNotWritten));
    table.notes.extend(question.weighting_note());
    table
        .notes
        .extend(tested.iter().flat_map(|(row, _)| row.notes.iter().cloned()));
    Ok(table)
}
