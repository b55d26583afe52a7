//! A term's usual hypothesis: its table of marginal means is a sum of lower-order effects.

use crate::design::{Cell, Design, FactorSet, Selection, Term, contrasts, members};
use crate::diagnostic::{Result, checkpoint, limits};
use crate::model::{Averager, LinearFunction, LinearModel};

/// The existing combinations of a term's factors, in the order declared.
pub fn margins(design: &Design, factors: FactorSet) -> Result<Vec<Cell>> {
    design.combinations(&members(factors).collect::<Vec<_>>())
}

pub struct Usual {
    pub equations: Vec<LinearFunction>,
    /// Margins were left out, because they have no weights or no contrast can use them.
    pub is_cut: bool,
}

/// The contrasts among the margins `cells`, which are combinations of `factors`: those of the
/// term, and any by which it is sliced. With `cut`, margins that cannot help are left out.
pub fn usual(
    model: &LinearModel,
    averager: &Averager,
    term: Term,
    cells: &[Cell],
    factors: FactorSet,
    cut: bool,
) -> Result<Usual> {
    limits::EQUATIONS.check(cells.len())?;
    let (mut kept, mut means) = (Vec::new(), Vec::new());
    for cell in cells {
        checkpoint()?;
        if cut && model.rules_out_cell(cell, factors, term) {
            continue;
        }
        if let Some(average) = averager
            .average(&Selection::of(cell, factors))?
            .filter(|average| !(cut && model.rules_out(average, term)))
        {
            kept.push(cell.clone());
            means.push(LinearFunction::of(average, term.covariate));
        }
    }

    let contrasts = contrasts(&kept, &model.frame.design.lower(term.factors))?;
    Ok(Usual {
        equations: contrasts
            .iter()
            .map(|row| LinearFunction::combination(row, &means))
            .collect(),
        is_cut: kept.len() < cells.len(),
    })
}
