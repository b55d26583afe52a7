//! `test`: of equations, of a term, or of a term at each level of another.

use indexmap::IndexMap;

use super::readable::{fits_in_cells, readable, written};
use super::rows;
use super::uneven::warn_if_uneven;
use super::usual::{margins, usual};
use crate::analysis::engine::{Hypothesis, LinearFunction, SumOfSquares, Weighting};
use crate::analysis::{Question, estimability};
use crate::design::{Cell, Design, Effect, FactorSet, Term, contrasts, projected, set_of};
use crate::diagnostic::words::count;
use crate::diagnostic::{Code, Diagnostic, Result, limits};
use crate::results::Table;

/// A term with more margins than this is tested by comparing two fits, where that is the same.
const MOST_LISTED: f64 = 150.0;

/// One row, before it meets its error term.
pub struct Tested {
    pub source: String,
    pub sum: SumOfSquares,
    /// The df that the hypothesis would have if all of it were estimable.
    pub asked: u64,
    /// A basis of what was tested; empty if it was not written out.
    pub equations: Vec<LinearFunction>,
    pub remarks: Vec<String>,
}

impl Tested {
    pub fn new(source: &str, sum: SumOfSquares) -> Self {
        Self {
            source: source.to_owned(),
            asked: sum.df,
            sum,
            equations: Vec::new(),
            remarks: Vec::new(),
        }
    }
}

/// Tests the testable part of the equations.
pub fn test_equations(
    question: &Question,
    source: &str,
    equations: &[LinearFunction],
) -> Result<Tested> {
    let fit = question.fit();
    let placed: Vec<LinearFunction> = equations
        .iter()
        .map(|equation| question.placed(equation.clone()))
        .collect();
    let testable = fit.testable(&placed, false)?;
    let mut tested = Tested::new(source, fit.quadratic_form(&testable.rows)?);
    tested.asked = testable.independent.len() as u64;
    if testable.is_whole() {
        tested.equations = testable
            .independent
            .iter()
            .map(|&at| equations[at].clone())
            .collect();
    } else if fits_in_cells(equations) {
        let combinations = fit
            .testable(&placed, true)?
            .combinations
            .unwrap_or_default();
        let part: Vec<LinearFunction> = combinations
            .iter()
            .map(|row| LinearFunction::combination(row, equations))
            .collect();
        tested.equations = readable(question.design(), &part)?;
    }
    Ok(tested)
}

/// Whether the term's usual hypothesis just says that the term can be left out of the model.
fn is_omission(question: &Question, term: Term) -> Result<bool> {
    let design = question.design();
    let contained = question
        .fit()
        .terms
        .iter()
        .any(|other| *other != term && other.contains(term));
    Ok(!contained
        && (term.factors == design.all() || design.is_regular() && question.averager.is_equal()?))
}

fn test_slice(
    question: &Question,
    source: &str,
    term: Term,
    cells: &[Cell],
    factors: FactorSet,
) -> Result<Tested> {
    let hypothesis = usual(
        question.fit(),
        &question.averager,
        term,
        cells,
        factors,
        true,
    )?;
    warn_if_uneven(question, &hypothesis.equations);
    let mut tested = test_equations(question, source, &hypothesis.equations)?;
    if hypothesis.is_cut {
        tested.asked = contrasts(cells, &question.design().lower(term.factors))?.len() as u64;
    }
    Ok(tested)
}

/// The term's usual hypothesis, or a row of it for each combination of `by`.
pub fn test_term(question: &Question, effect: &Effect, by: Option<&Effect>) -> Result<Vec<Tested>> {
    let (design, fit, term) = (question.design(), question.fit(), effect.term);
    let Some(by) = by else {
        if design.count(term.factors) <= MOST_LISTED || !is_omission(question, term)? {
            return Ok(vec![test_slice(
                question,
                &effect.name,
                term,
                &margins(design, term.factors)?,
                term.factors,
            )?]);
        }
        if !fit.has_term(term) {
            return Ok(vec![Tested::new(&effect.name, fit.nothing())]);
        }
        let to = fit
            .terms
            .iter()
            .copied()
            .filter(|other| *other != term)
            .collect();
        let mut tested = Tested::new(
            &effect.name,
            fit.evaluate(&Hypothesis::Addition { term, to })?,
        );
        if fit.equations.is_empty() || !fit.is_connected()? {
            tested.asked = design.nominal_df(term)? as u64;
        }
        return Ok(vec![tested]);
    };
    let factors = term.factors | by.term.factors;
    let row = |(slice, cells): (&Cell, &Vec<Cell>)| {
        test_slice(
            question,
            &format!(
                "{} at {}",
                effect.name,
                design.named_text(slice, by.term.factors)
            ),
            term,
            cells,
            factors,
        )
    };
    slices(design, factors, &by.order)?
        .iter()
        .map(row)
        .collect()
}

/// The combinations of `factors`, by their levels of those in `by`.
fn slices(design: &Design, factors: FactorSet, by: &[usize]) -> Result<IndexMap<Cell, Vec<Cell>>> {
    limits::EQUATIONS.check(design.count(factors) as usize)?;
    let mut slices: IndexMap<Cell, Vec<Cell>> = design
        .combinations(by)?
        .into_iter()
        .map(|cell| (cell, Vec::new()))
        .collect();
    for cell in margins(design, factors)? {
        slices
            .entry(projected(&cell, set_of(by.iter().copied())))
            .or_default()
            .push(cell);
    }
    Ok(slices)
}

/// All the equations of a term's usual hypothesis, estimable or not.
pub fn whole_hypothesis(
    question: &Question,
    term: Term,
    by: Option<&Effect>,
) -> Result<Vec<LinearFunction>> {
    let (factors, mut equations) = (
        term.factors | by.map_or(0, |by| by.term.factors),
        Vec::new(),
    );
    for cells in slices(question.design(), factors, by.map_or(&[], |by| &by.order))?.values() {
        equations.extend(
            usual(
                question.fit(),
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

/// Marks the rows that test less than was asked, and warns of them.
pub fn warn_if_reduced(question: &Question, rows: &mut [Tested]) {
    let mut reduced = Vec::new();
    for row in rows.iter_mut().filter(|row| row.sum.df < row.asked) {
        row.remarks.push(format!(
            "{} of {} df can be tested",
            if row.sum.df == 0 {
                "none".into()
            } else {
                row.sum.df.to_string()
            },
            row.asked
        ));
        reduced.push(&*row);
    }
    let message = match reduced.as_slice() {
        [] => return,
        [row] => format!(
            "only {} of the {} df of {} can be tested",
            row.sum.df, row.asked, row.source
        ),
        rows => format!(
            "{} are tested on fewer df than they have in full",
            count(rows.len(), "row")
        ),
    };
    let groups = estimability::groups(question.fit());
    let split = (groups.len() > 1).then(|| {
        format!(
            "the design falls into groups that share no level: {}",
            estimability::some_groups(&groups)
        )
    });
    let warning = Diagnostic::new(Code::ReducedDf, message)
        .with_help("the rest is not estimable; `show design` shows the empty cells");
    question.warn(
        warning
            .with_helps(split)
            .with_helps(estimability::nesting_help(question.design())),
    );
}

/// The result of a `test`, but for its name.
pub fn table_of(question: &Question, mut tested: Vec<Tested>) -> Result<Table> {
    warn_if_reduced(question, &mut tested);
    let mut table = rows::table(question, &tested, None)?;
    for (row, tested) in table.rows.iter_mut().zip(&tested) {
        row.hypothesis = written(
            question.design(),
            &tested.equations,
            question.averager.weighting == Weighting::Equal,
        )?;
        if tested.asked == 0 {
            row.remarks.push("nothing to test here".into());
        }
    }
    let averaged = tested
        .iter()
        .flat_map(|row| &row.equations)
        .flat_map(|equation| &equation.summands)
        .any(|s| s.slope.is_none());
    table
        .notes
        .extend(question.place_note().filter(|_| averaged));
    if tested
        .iter()
        .zip(&table.rows)
        .any(|(tested, row)| tested.sum.df > 0 && row.hypothesis.is_empty())
    {
        table.notes.push("The hypothesis is not written out: it is too long, or rests on a covariate that is confounded with the factors.".into());
    }
    if question.averager.weighting != Weighting::Equal {
        table.notes.push(format!(
            "Averages are {} means.",
            question.averager.weighting.adjective()
        ));
    }
    Ok(table)
}
