//! The analysis of variance: which hypothesis each kind of table gives to each term.

use std::rc::Rc;

use super::cell_rows::CellRows;
use super::rows;
use super::test::{Tested, test_term, warn_if_reduced};
use super::type_four::type_four;
use super::usual::{margins, usual};
use crate::analysis::engine::{Averager, Fit, Hypothesis, LinearFunction, Weighting};
use crate::analysis::estimability::{self, Gap};
use crate::analysis::{Question, estimability::gap_list, strata};
use crate::design::{Effect, Term};
use crate::diagnostic::words::{grouped, list};
use crate::diagnostic::{Code, Diagnostic, Result, Watch, limits};
use crate::results::Table;

/// A complete layout's Type III hypothesis is written out when it has at most this many margins.
const MOST_MARGINS: f64 = 300.0;

/// With counts in a greater ratio than this, iteration loses digits, and the hypothesis is written out.
const MOST_UNEQUAL: f64 = 1e7;

#[derive(Clone, Copy, PartialEq)]
pub enum TableType {
    One,
    Two,
    Three,
    Four,
    /// Each term's usual hypothesis, under the question's weights.
    Usual,
}

impl TableType {
    pub fn title(self, question: &Question) -> String {
        let subject = if question.responses.len() > 1 {
            "dispersion"
        } else {
            "variance"
        };
        let of = list(question.response_names(), 6);
        match ["I", "II", "III", "IV"].get(self as usize) {
            Some(numeral) => format!("Type {numeral} analysis of {subject} of {of}"),
            None => {
                format!(
                    "Analysis of {subject} of {of} on {} means",
                    question.averager.weighting.adjective()
                )
            }
        }
    }

    /// The terms for which Type I or Type II adjusts a term.
    pub fn adjusted_for(self, fit: &Fit, term: Term) -> Vec<Term> {
        match self {
            Self::One => fit
                .terms
                .iter()
                .copied()
                .take_while(|other| *other != term)
                .collect(),
            _ => fit
                .terms
                .iter()
                .copied()
                .filter(|other| !other.contains(term))
                .collect(),
        }
    }

    /// The command for this table, after `anova`.
    fn words(self, question: &Question) -> String {
        match self {
            Self::Usual => format!("using {}", question.averager.weighting.name()),
            numbered => format!("type {}", numbered as usize + 1),
        }
    }
}

/// The covariates that interact with a term of factors, which Types III and IV test where they are 0.
pub fn interacting(fit: &Fit, term: Term) -> Vec<usize> {
    let with = |at: &usize| {
        term.covariate.is_none()
            && fit
                .terms
                .iter()
                .any(|other| other.covariate == Some(*at) && other.factors != 0)
    };
    (0..fit.sample.covariates.len()).filter(with).collect()
}

pub fn at_zero(fit: &Fit, term: Term, equations: Vec<LinearFunction>) -> Vec<LinearFunction> {
    let shifts: Vec<_> = interacting(fit, term)
        .into_iter()
        .map(|at| (at, -fit.sample.centre(at)))
        .collect();
    equations
        .into_iter()
        .map(|equation| equation.shifted(&shifts))
        .collect()
}

fn containing(fit: &Fit, term: Term) -> impl Iterator<Item = Term> {
    fit.space
        .terms()
        .filter(move |other| *other != term && other.covers(term))
}

/// Whether the term's Type III hypothesis is known to be its usual one.
fn is_complete(fit: &Fit, term: Term) -> Result<bool> {
    let design = &fit.sample.design;
    let crossed = containing(fit, term).all(|other| other.factors & design.nested() == 0);
    let free = || Fit::new(&fit.sample, fit.terms.clone(), Rc::default());
    Ok(crossed
        && design.is_regular()
        && fit.space.aliased.is_empty()
        && if fit.equations.is_empty() {
            fit.is_connected()?
        } else {
            free()?.is_connected()?
        })
}

fn usual_equal(fit: &Rc<Fit>, term: Term) -> Result<Vec<LinearFunction>> {
    let cells = margins(&fit.sample.design, term.factors)?;
    Ok(usual(
        fit,
        &Averager::new(fit, Weighting::Equal),
        term,
        &cells,
        term.factors,
        false,
    )?
    .equations)
}

pub fn type_three(fit: &Rc<Fit>, term: Term) -> Result<Hypothesis> {
    let others = || {
        fit.terms
            .iter()
            .copied()
            .filter(|other| *other != term)
            .collect()
    };
    let free = fit.equations.is_empty();
    if containing(fit, term).next().is_none()
        && (free
            || !fit
                .terms
                .iter()
                .any(|other| *other != term && other.contains(term)))
    {
        return Ok(Hypothesis::Addition { term, to: others() });
    }
    if (!free || fit.sample.design.count(term.factors) <= MOST_MARGINS) && is_complete(fit, term)? {
        return Ok(Hypothesis::Equations(at_zero(
            fit,
            term,
            usual_equal(fit, term)?,
        )));
    }
    let counts = || fit.sample.summary.counts.iter().copied();
    if free && counts().fold(0.0, f64::max) <= MOST_UNEQUAL * counts().fold(f64::MAX, f64::min) {
        return Ok(Hypothesis::Orthogonal(term));
    }
    if !fit.space.aliased.is_empty() {
        return Err(Diagnostic::new(
            Code::Invalid,
            "Type III cannot be found here while a covariate is confounded with the factors",
        )
        .with_help("use `anova type 2`, or take that covariate out of the model"));
    }
    limits::DENSE_ORDER.check(fit.sample.cells())?;
    Ok(Hypothesis::Equations(at_zero(
        fit,
        term,
        CellRows::new(fit, term).type_three(&fit.terms)?,
    )))
}

/// Whether a term that contains this one has a combination that is empty or absent.
pub fn needs_type_four(fit: &Fit, term: Term) -> Result<bool> {
    let design = &fit.sample.design;
    let whole = if design.absent.is_empty() {
        None
    } else {
        Some(design.without_holes()?)
    };
    Ok(containing(fit, term)
        .any(|other| whole.as_ref().unwrap_or(design).empty_count(other.factors) > 0.0))
}

/// With equal counts in a full layout the types agree, and need no further fit.
fn is_balanced(fit: &Fit) -> bool {
    let (design, counts) = (&fit.sample.design, &fit.sample.summary.counts);
    let plain = fit.equations.is_empty()
        && fit.terms.iter().all(|term| term.covariate.is_none())
        && design.nested() == 0;
    plain
        && design.absent.is_empty()
        && design.empty_count(design.all()) == 0.0
        && counts.iter().all(|count| *count == counts[0])
}

/// The row of one term.
pub fn row(question: &Question, kind: TableType, effect: &Effect) -> Result<Tested> {
    let (fit, term) = (question.fit(), effect.term);
    let hypothesis = match kind {
        TableType::Usual => return Ok(test_term(question, effect, None)?.swap_remove(0)),
        _ if is_balanced(fit) => Hypothesis::Balanced(term),
        TableType::One | TableType::Two => Hypothesis::Addition {
            term,
            to: kind.adjusted_for(fit, term),
        },
        TableType::Four if needs_type_four(fit, term)? => {
            let four = type_four(fit, term)?;
            let testable = fit.testable(&at_zero(fit, term, four.equations.clone()), false)?;
            let mut tested = Tested::new(&effect.name, fit.quadratic_form(&testable.rows)?);
            tested.equations = four.equations;
            tested
                .remarks
                .extend(four.left_out.then(|| NOT_UNIQUE.to_owned()));
            return Ok(tested);
        }
        TableType::Three | TableType::Four => type_three(fit, term)?,
    };
    let clash = |error: Diagnostic| {
        match error.is(Code::Inconsistent) {
        true => Diagnostic::new(
            Code::Inconsistent,
            format!("the row for {} has no test: its hypothesis contradicts the constraints", effect.name),
        )
        .with_help("test the other terms one by one with `test`, or remove the equations:\ndrop constraints"),
        false => error,
    }
    };
    Ok(Tested::new(
        &effect.name,
        fit.evaluate(&hypothesis).map_err(clash)?,
    ))
}

const NOT_UNIQUE: &str = "some cells are left out";

/// Why a row has no df.
pub fn without_df(question: &Question, term: Term) -> Result<String> {
    let (fit, design) = (question.fit(), question.design());
    let single = crate::design::members(design.leaves(term.factors))
        .find(|&factor| design.filled.classes(1 << factor).count() == 1);
    Ok(if let Some(factor) = single {
        format!(
            "no df: {} has data at one level only",
            design.factors[factor]
        )
    } else if let Some(covariate) = term.covariate.filter(|at| fit.space.aliased.contains(at)) {
        format!("no df: {}", estimability::aliasing(fit, covariate)?.0)
    } else if design.nominal_df(term)? == 0.0 {
        "no df: the cells that exist allow no such contrast".into()
    } else if !fit.equations.is_empty() && fit.is_connected()? {
        "no df: the constraints already imply it".into()
    } else {
        "no df: confounded with other terms".into()
    })
}

pub fn tested_rows(question: &Question, kind: TableType) -> Result<Vec<Tested>> {
    let (effects, watch) = (&question.given.effects, Watch::current());
    if matches!(kind, TableType::One | TableType::Two) && !is_balanced(question.fit()) {
        limits::UNBALANCED_TERMS.check(effects.len())?;
    }
    let mut rows = Vec::new();
    for effect in effects {
        watch.report(rows.len() as u64, effects.len() as u64);
        let mut row = row(question, kind, effect)?;
        if row.asked == 0 {
            row.remarks = vec![without_df(question, effect.term)?];
        }
        rows.push(row);
    }
    warn_if_reduced(question, &mut rows);
    let left_out: Vec<&str> = rows
        .iter()
        .filter(|row| row.remarks.iter().any(|r| r == NOT_UNIQUE))
        .map(|row| row.source.as_str())
        .collect();
    if !left_out.is_empty() {
        let message = format!(
            "the Type IV test of {} leaves cells out, and would change with the order of the levels",
            list(left_out, 8)
        );
        question.warn(
            Diagnostic::new(Code::Type4NotUnique, message)
                .with_help("see which cells are compared:\nexplain anova type 4"),
        );
    }
    question.warn_of_aliases()?;
    Ok(rows)
}

fn warn_of_empty_cells(question: &Question, kind: TableType) {
    let design = question.design();
    let Some(term) = question
        .fit()
        .space
        .terms()
        .find(|term| design.empty_count(term.factors) > 0.0)
    else {
        return;
    };
    let (crossing, empty) = (
        design.crossing(term.factors),
        design.empty_count(term.factors),
    );
    let cells = crossing
        .cells(design.width())
        .filter(|cell| !design.filled.has(cell, term.factors));
    let gaps: Vec<Gap> = cells
        .take(6)
        .map(|cell| Gap {
            cell,
            factors: term.factors,
        })
        .collect();
    let name = question.given.name(Term::of(term.factors));
    let which = match gaps.len() {
        1 => format!("cell {} of {name} is", gap_list(design, &gaps, 6)),
        few if few as f64 == empty => format!("cells {} of {name} are", gap_list(design, &gaps, 6)),
        _ => format!(
            "{} of the {} cells of {name} are",
            grouped(empty),
            grouped(design.count(term.factors))
        ),
    };
    let warning = Diagnostic::new(
        Code::EmptyCells,
        format!("{which} empty, so the rows may not test what their names suggest"),
    );
    let help = format!(
        "see the hypothesis behind each row:\nexplain anova {}",
        kind.words(question)
    );
    question.warn(
        warning
            .with_help(help)
            .with_helps(estimability::nesting_help(design)),
    );
}

/// Absent cells change what a numbered type tests just as empty ones do.
fn absence_note(question: &Question, kind: TableType) -> Result<Option<String>> {
    let design = question.design();
    if kind == TableType::Usual || design.absent.is_empty() {
        return Ok(None);
    }
    let whole = design.without_holes()?;
    let holed = question
        .fit()
        .space
        .terms()
        .any(|term| design.count(term.factors) < whole.count(term.factors));
    Ok(holed.then(|| {
        format!(
            "Some cells do not exist, so a row may not compare simple averages; see `explain anova {}`.",
            kind.words(question)
        )
    }))
}

pub fn zero_note(question: &Question, kind: TableType) -> Option<String> {
    let terms = || {
        question
            .fit()
            .space
            .terms()
            .filter(|term| term.covariate.is_some() && term.factors != 0)
    };
    let zeros: Vec<String> = interacting(question.fit(), Term::MEAN)
        .iter()
        .map(|&at| format!("{} = 0", question.design().covariates[at]))
        .collect();
    let first = question.given.effects.iter().find(|effect| {
        effect.term.covariate.is_none() && terms().any(|term| term.contains(effect.term))
    })?;
    let (name, zeros) = (&first.name, list(zeros, 6));
    matches!(kind, TableType::Three | TableType::Four).then(|| {
        format!(
            "Slopes differ, so {name} is tested at {zeros}, as in SAS. `test {name}` tests it at the mean."
        )
    })
}

pub fn anova(question: &Question, kind: TableType) -> Result<Table> {
    warn_of_empty_cells(question, kind);
    let mut tested = tested_rows(question, kind)?;
    for (row, effect) in tested.iter_mut().zip(&question.given.effects) {
        let whole = if kind == TableType::Usual || !question.fit().equations.is_empty() {
            0.0
        } else {
            question.design().nominal_df(effect.term)?
        };
        row.remarks.extend(
            (row.sum.df > 0 && (row.sum.df as f64) < whole)
                .then(|| format!("{} of {} df", grouped(row.sum.df), grouped(whole))),
        );
        let units = question
            .against
            .as_ref()
            .filter(|_| strata::varying(question, effect.term.factors) != 0);
        row.remarks
            .extend(units.map(|units| format!("varies within {}", units.name)));
    }
    strata::warn_of_factors(question, question.given.factors());
    let own_error = question.against.as_ref().and_then(|against| {
        question
            .given
            .effects
            .iter()
            .position(|effect| effect.term == against.term)
    });
    let mut table = rows::table(question, &tested, own_error)?;
    table.lack_of_fit = rows::lack_of_fit(question)?;
    table.notes.extend(absence_note(question, kind)?);
    table.notes.extend(zero_note(question, kind));
    table
        .notes
        .extend(question.place_note().filter(|_| kind == TableType::Usual));
    if kind != TableType::Usual && !question.fit().equations.is_empty() {
        table
            .notes
            .push("Every row is tested under the constraints.".into());
    }
    Ok(Table {
        title: kind.title(question),
        ..table
    })
}
