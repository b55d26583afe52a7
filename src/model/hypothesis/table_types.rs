//! Which hypothesis Types I to IV give to each term.

use std::rc::Rc;

use super::containment::containing;
use super::form::Hypothesis;
use super::routes::{Route, is_balanced, type_three};
use super::type_four::type_four;
use crate::design::Term;
use crate::diagnostic::Result;
use crate::model::{LinearFunction, LinearModel};
use crate::results::facts::TableType;

pub struct TableHypothesis {
    pub hypothesis: Hypothesis,
    /// The equations of Type IV, where they are not those of Type III.
    pub equations: Vec<LinearFunction>,
    /// Type IV left cells out, so that the order of the levels matters.
    pub leaves_cells_out: bool,
}

/// The terms for which Type I or Type II adjusts a term.
pub fn adjusted_for(model: &LinearModel, table_type: TableType, term: Term) -> Vec<Term> {
    let terms = model.terms.iter().copied();
    match table_type {
        TableType::One => terms.take_while(|other| *other != term).collect(),
        _ => terms.filter(|other| !other.contains(term)).collect(),
    }
}

/// Whether a term that contains this one has a combination that is empty or absent.
pub fn needs_type_four(model: &LinearModel, term: Term) -> Result<bool> {
    let design = model.design();
    let without_holes = (!design.absent.is_empty())
        .then(|| design.without_holes())
        .transpose()?;

    let whole = without_holes.as_ref().unwrap_or(design);
    Ok(containing(model, term).any(|other| whole.empty_count(other.factors) > 0.0))
}

/// That a term adds nothing to those for which Type I or II adjusts it.
fn addition(model: &LinearModel, table_type: TableType, term: Term) -> Result<Hypothesis> {
    if table_type == TableType::One
        && let Some(basis) = model.sequential_basis()?
    {
        return Ok(Hypothesis::Sequential { basis, term });
    }
    Hypothesis::of_addition(model, term, adjusted_for(model, table_type, term))
}

/// The hypothesis of a term's row in a table of this type.
pub fn of_table_row(
    model: &Rc<LinearModel>,
    table_type: TableType,
    term: Term,
) -> Result<TableHypothesis> {
    let hypothesis = match table_type {
        _ if is_balanced(model) => Route::Balanced.hypothesis(model, term)?,
        TableType::One | TableType::Two => addition(model, table_type, term)?,
        TableType::Four if needs_type_four(model, term)? => {
            let four = type_four(model, term)?;
            return Ok(TableHypothesis {
                hypothesis: four.hypothesis,
                equations: four.equations,
                leaves_cells_out: four.leaves_cells_out,
            });
        }
        TableType::Three | TableType::Four => type_three(model, term)?,
    };

    Ok(TableHypothesis {
        hypothesis,
        equations: Vec::new(),
        leaves_cells_out: false,
    })
}
