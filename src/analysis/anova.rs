//! `anova`: a row for each term of the model.

use super::lack_of_fit::lack_of_fit;
use super::row::warn_if_reduced;
use super::table::{evidence, table};
use super::test::{Stated, of_term};
use super::{Question, Row, cautions};
use crate::design::{Effect, Term, members};
use crate::diagnostic::{Code, Diagnostic, Result, Watch, limits};
use crate::inference::scattered;
use crate::model::hypothesis::{
    at_zero, interacting_covariates, is_balanced, margins, of_table_row, usual,
};
use crate::model::{Hypothesis, estimability};
use crate::results::facts::{ErrorNote, NoDf, Note, Remark, TableKind, TableType, Title, Warning};
use crate::results::{Method, Table};

fn contradiction(effect: &Effect) -> Diagnostic {
    let message = format!(
        "the row for {} has no test: its hypothesis contradicts the constraints",
        effect.name
    );
    Diagnostic::new(Code::Inconsistent, message).with_help(
        "test the other terms one by one with `test`, or remove the equations:\ndrop constraints",
    )
}

fn stated(question: &Question, kind: TableKind, effect: &Effect) -> Result<Stated> {
    let TableKind::Numbered(table_type) = kind else {
        return of_term(question, effect);
    };
    let found = of_table_row(question.model(), table_type, effect.term).map_err(|error| {
        if error.is(Code::Inconsistent) {
            contradiction(effect)
        } else {
            error
        }
    })?;

    let mut row = Row::new(&effect.name, Some(effect.term), found.hypothesis.df());
    row.equations = found.equations;
    row.remarks
        .extend(found.leaves_cells_out.then_some(Remark::CellsLeftOut));
    Ok((row, found.hypothesis))
}

/// Why a row has no df.
fn without_df(question: &Question, term: Term) -> Result<NoDf> {
    let (model, design) = (question.model(), question.design());
    let has_one_level = |&factor: &usize| design.filled.classes(1 << factor).count() == 1;

    Ok(
        if let Some(factor) = members(design.leaves(term.factors)).find(has_one_level) {
            NoDf::OneLevel(design.factors[factor].clone())
        } else if let Some(covariate) = term
            .covariate
            .filter(|at| model.matrix.aliased.contains(at))
        {
            NoDf::Aliased(estimability::aliasing(model, covariate)?)
        } else if design.nominal_df(term)? == 0.0 {
            NoDf::NoContrast
        } else if !model.equations.is_empty() && model.is_connected()? {
            NoDf::Implied
        } else {
            NoDf::Confounded
        },
    )
}

/// Each term's row, with what `evaluate` makes of its hypothesis. A hypothesis may hold two whole
/// models, so none is kept.
pub fn rows<T>(
    question: &Question,
    kind: TableKind,
    mut evaluate: impl FnMut(&Hypothesis) -> Result<T>,
) -> Result<Vec<(Row, T)>> {
    let (effects, watch) = (&question.given.effects, Watch::current());
    if matches!(kind, TableKind::Numbered(TableType::One | TableType::Two))
        && !is_balanced(question.model())
    {
        limits::UNBALANCED_TERMS.check(effects.len())?;
    }

    let mut rows = Vec::new();
    for effect in effects {
        watch.report(rows.len() as u64, effects.len() as u64);
        let (mut row, hypothesis) = stated(question, kind, effect)?;
        if row.asked == 0 {
            row.remarks = vec![Remark::NoDf(without_df(question, effect.term)?)];
        }
        rows.push((row, evaluate(&hypothesis)?));
    }

    warn_if_reduced(question, rows.iter_mut().map(|(row, _)| row));
    let leaving_out = rows
        .iter()
        .filter(|(row, _)| row.remarks.contains(&Remark::CellsLeftOut));
    let terms: Vec<String> = leaving_out.map(|(row, _)| row.source.clone()).collect();
    if !terms.is_empty() {
        question.warn(Warning::TypeFourNotUnique(terms));
    }

    // A trend that comes before its factor in Type I is aliased with it on purpose.
    if kind == TableKind::Numbered(TableType::One)
        && !estimability::is_aliased_with_earlier_terms(question.model())?
    {
        question.ignore_aliases();
    }
    question.warn_of_aliases()?;
    Ok(rows)
}

pub fn warn_of_empty_cells(question: &Question, kind: TableKind) {
    let design = question.design();
    let Some(term) = question
        .model()
        .matrix
        .terms()
        .find(|term| design.empty_count(term.factors) > 0.0)
    else {
        return;
    };

    question.warn(Warning::EmptyCells {
        term: question.given.name(Term::of(term.factors)),
        first: estimability::gap_texts(design, &estimability::first_gaps(design, term.factors, 6)),
        empty: design.empty_count(term.factors),
        cells: design.count(term.factors),
        kind,
        nesting: estimability::undeclared_nesting(design),
    });
}

/// Absent cells change what a numbered type tests just as empty ones do.
fn absence_note(question: &Question, kind: TableKind) -> Result<Option<Note>> {
    let design = question.design();
    if matches!(kind, TableKind::Usual(_)) || design.absent.is_empty() {
        return Ok(None);
    }

    let whole = design.without_holes()?;
    let has_holes = |term: Term| design.count(term.factors) < whole.count(term.factors);
    Ok(question
        .model()
        .matrix
        .terms()
        .any(has_holes)
        .then_some(Note::AbsentCells(kind)))
}

/// Where nests are unequal, Type III weights them by their sizes, and `test` equally.
fn nesting_note(question: &Question, kind: TableKind) -> Result<Option<Note>> {
    const MOST_MARGINS: f64 = 300.0;
    let (model, design) = (question.model(), question.design());
    let TableKind::Numbered(TableType::Three | TableType::Four) = kind else {
        return Ok(None);
    };
    let has_gaps = model
        .matrix
        .terms()
        .any(|term| design.empty_count(term.factors) > 0.0);
    if design.nested() == 0 || has_gaps || !design.absent.is_empty() || !model.equations.is_empty()
    {
        return Ok(None);
    }

    // Two hypotheses are the same if they give scattered values the same sum of squares.
    let probe = question
        .experiment
        .fitter
        .substituting(vec![scattered(0, model.frame.weights.len())])
        .fit(model)?;
    let ss = |hypothesis: &Hypothesis| -> Result<f64> {
        let explained = probe.explained(hypothesis)?;
        Ok(explained[0]
            .iter()
            .zip(model.frame.weights.iter())
            .map(|(value, weight)| weight * value * value)
            .sum())
    };

    let mut terms = Vec::new();
    for effect in &question.given.effects {
        let term = effect.term;
        let holds_nests = model.matrix.terms().any(|other| {
            other.covers(term) && other.factors & !term.factors & design.nested() != 0
        });
        if !holds_nests || design.count(term.factors) > MOST_MARGINS {
            continue;
        }

        let usual = usual(
            model,
            &question.averager,
            term,
            &margins(design, term.factors)?,
            term.factors,
            false,
        )?
        .equations;
        let [own, usual] = [
            ss(&stated(question, kind, effect)?.1)?,
            ss(&Hypothesis::of_equations(
                model,
                &at_zero(model, term, usual),
            )?)?,
        ];
        terms.extend(((own - usual).abs() > 1e-7 * own.max(usual)).then(|| effect.name.clone()));
    }
    Ok((!terms.is_empty()).then_some(Note::NotUsualInNests { terms, kind }))
}

/// Why rows within subjects have no corrections for sphericity, if they would need them.
fn corrections_note(question: &Question, table: &Table) -> Option<Note> {
    let layout = question
        .experiment
        .layout()
        .filter(|layout| layout.structure.serial().is_none())?;
    let visits = layout.visits.as_ref()?;
    let reason = if table.method == Method::Strata && visits.are_complete() {
        ErrorNote::NoCorrectionsBeside(layout.shared_by_visits()?.effect.name.clone())
    } else {
        ErrorNote::NoCorrections {
            is_incomplete: !visits.are_complete(),
        }
    };

    let in_model = layout.in_all_factors(question.given.factors());
    let needs_them = visits
        .within
        .iter()
        .any(|&(factor, levels)| levels > 2 && in_model >> factor & 1 == 1);
    needs_them.then_some(Note::OfErrors(reason))
}

/// That Types III and IV test a factor with separate slopes where the covariate is 0.
pub fn zero_note(question: &Question, kind: TableKind) -> Option<Note> {
    let TableKind::Numbered(TableType::Three | TableType::Four) = kind else {
        return None;
    };
    let model = question.model();

    let has_slopes = |term: Term| {
        model
            .matrix
            .terms()
            .any(|other| other.covariate.is_some() && other.factors != 0 && other.contains(term))
    };
    let first = question
        .given
        .effects
        .iter()
        .find(|effect| effect.term.covariate.is_none() && has_slopes(effect.term))?;

    let covariates = interacting_covariates(model, Term::MEAN).into_iter();
    Some(Note::TestedAtZero {
        term: first.name.clone(),
        covariates: covariates
            .map(|at| question.design().covariates[at].clone())
            .collect(),
    })
}

fn add_remarks(question: &Question, kind: TableKind, row: &mut Row, term: Term) -> Result<()> {
    if matches!(kind, TableKind::Numbered(_)) && question.model().equations.is_empty() {
        let whole = question.design().nominal_df(term)?;
        if row.df > 0 && (row.df as f64) < whole {
            row.remarks.push(Remark::FewerDf {
                df: row.df,
                of: whole,
            });
        }
    }

    let units = question
        .against
        .as_ref()
        .filter(|_| cautions::varying(question, term.factors) != 0);
    row.remarks
        .extend(units.map(|units| Remark::VariesWithin(units.name.clone())));
    Ok(())
}

pub fn anova(question: &Question, kind: TableKind) -> Result<Table> {
    warn_of_empty_cells(question, kind);

    let mut tested = rows(question, kind, |hypothesis| evidence(question, hypothesis))?;
    for ((row, _), effect) in tested.iter_mut().zip(&question.given.effects) {
        add_remarks(question, kind, row, effect.term)?;
    }
    let terms: Vec<Term> = question
        .given
        .effects
        .iter()
        .map(|effect| effect.term)
        .collect();
    cautions::of_terms(question, &terms, 0);
    cautions::warn_of_df_left_out(question, tested.iter().map(|(row, _)| row.df).sum())?;

    let title = Title::Table {
        is_joint: question.is_joint(),
        kind,
        responses: question.response_names(),
    };
    let mut table = table(question, title, &tested)?;
    table.lack_of_fit = lack_of_fit(question)?;

    table.notes.extend(corrections_note(question, &table));
    table.notes.extend(absence_note(question, kind)?);
    table.notes.extend(nesting_note(question, kind)?);
    table.notes.extend(zero_note(question, kind));
    table.notes.extend(match kind {
        TableKind::Usual(_) => question.place_note(),
        TableKind::Numbered(_) => {
            (!question.model().equations.is_empty()).then_some(Note::TestedUnderConstraints)
        }
    });
    Ok(table)
}
