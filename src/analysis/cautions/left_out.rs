//! Degrees of freedom of the model that are in no row of its table.

use crate::analysis::Question;
use crate::design::{Selection, Term};
use crate::diagnostic::Result;
use crate::math::exact::rational::ratio;
use crate::model::{LinearFunction, estimability};
use crate::results::facts::Warning;

/// A test that names more means than this would not be pasted.
const MOST_MEANS: usize = 60;

/// The filled combinations of a term, in groups that share no level of any of its margins, as an
/// added control shares none with the factorial.
fn unlinked_groups(question: &Question, term: Term) -> Vec<Vec<u32>> {
    let (design, filled) = (question.design(), &question.design().filled);
    let margins: Vec<_> = crate::design::members(design.leaves(term.factors))
        .map(|leaf| filled.classes(design.parents[leaf] | 1 << leaf))
        .collect();
    let are_linked = |a: u32, b: u32| {
        margins
            .iter()
            .any(|classes| classes.index[a as usize] == classes.index[b as usize])
    };

    let mut groups: Vec<Vec<u32>> = Vec::new();
    for &cell in &filled.classes(term.factors).first {
        let linked = groups.extract_if(.., |group| {
            group.iter().any(|&other| are_linked(cell, other))
        });
        let mut joined: Vec<u32> = linked.flatten().chain([cell]).collect();
        joined.sort_unstable();
        groups.push(joined);
    }
    groups.sort();
    groups
}

/// Equations which say that the groups have the same mean, if they can be tested.
fn between_groups(question: &Question, term: Term) -> Result<Option<Vec<String>>> {
    let design = question.design();
    if term.covariate.is_some()
        || design.leaves(term.factors).count_ones() < 2
        || design.filled.classes(term.factors).count() > MOST_MEANS
    {
        return Ok(None);
    }

    let mean = |group: &Vec<u32>| {
        let averages = group.iter().filter_map(|&cell| {
            design.average(&Selection::of(
                &design.filled.cell(cell as usize, term.factors),
                term.factors,
            ))
        });
        let means: Vec<_> = averages
            .map(|average| LinearFunction::of(average, None))
            .collect();
        LinearFunction::sum(means.iter().map(|mean| (ratio(1, means.len()), mean)))
    };
    let means: Vec<LinearFunction> = unlinked_groups(question, term).iter().map(mean).collect();
    let equations: Vec<LinearFunction> = means
        .windows(2)
        .map(|pair| pair[0].minus(&pair[1]))
        .collect();

    let testable = question.model().testable(&equations, false)?;
    let is_testable = testable.is_whole() && !testable.rows.is_empty();
    Ok(is_testable.then(|| {
        equations
            .iter()
            .map(|equation| equation.in_averages(design))
            .collect()
    }))
}

/// Warns if the rows of a table, with `in_rows` df between them, leave some of the model's out.
pub fn warn_of_df_left_out(question: &Question, in_rows: usize) -> Result<()> {
    let model = question.model();
    let is_told = question.has_warned(|warning| matches!(warning, Warning::ReducedDf { .. }));
    if is_told || !model.equations.is_empty() || in_rows + 1 >= model.rank() {
        return Ok(());
    }

    let mut equations = None;
    for term in model.matrix.terms() {
        equations = equations.or(between_groups(question, term)?);
    }

    question.warn(Warning::DfLeftOut {
        left_out: model.rank() - 1 - in_rows,
        model: model.rank() - 1,
        equations: equations.unwrap_or_default(),
        nesting: estimability::undeclared_nesting(question.design()),
    });
    Ok(())
}
