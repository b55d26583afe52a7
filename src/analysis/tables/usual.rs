//! A term's usual hypothesis: its table of marginal means is a sum of lower-order effects.

use crate::analysis::engine::{Averager, Fit, LinearFunction};
use crate::design::{Cell, Design, FactorSet, Selection, Term, contrasts, members};
use crate::diagnostic::{Result, checkpoint, limits};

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
    fit: &Fit,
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
        if let Some(average) = averager
            .average(&Selection::of(cell, factors))?
            .filter(|average| !(cut && fit.rules_out(average, term)))
        {
            kept.push(cell.clone());
            means.push(LinearFunction::of(average, term.covariate));
        }
    }
    let contrasts = contrasts(&kept, &fit.sample.design.lower(term.factors))?;
    Ok(Usual {
        equations: contrasts
            .iter()
            .map(|row| LinearFunction::combination(row, &means))
            .collect(),
        is_cut: kept.len() < cells.len(),
    })
}
