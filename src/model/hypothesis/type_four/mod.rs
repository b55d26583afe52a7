//! Type IV: each level against the last, averaged over the cells where both can be estimated
//! (Goodnight 1978; Milliken and Johnson, *Analysis of Messy Data*).
//!
//! That recipe can run out. A level then takes the latest reference that says something new of the
//! term's effects, and the row is completed from Type III, so that it always has Type III's df.

mod contrast;

use std::rc::Rc;

use indexmap::IndexSet;

use super::cell_rows::CellRows;
use super::containment::{at_zero, coefficients_on};
use super::form::Hypothesis;
use super::projection::Projector;
use super::routes::type_three;
use super::usual::margins;
use crate::design::{Cell, Term, members};
use crate::diagnostic::{Code, Result, checkpoint, limits};
use crate::math::exact::rational::to_f64;
use crate::math::exact::{Echelon, Row, row};
use crate::math::floating::{OrthonormalBasis, SparseRegression, SparseRows};
use crate::model::{CoefficientFunction, LinearFunction, LinearModel};
use contrast::{Contrasts, agree_on};

/// With more filled cells than this, the rest of a row is found in floating point.
const MOST_CELLS: usize = 200;

pub struct TypeFour {
    pub hypothesis: Hypothesis,
    /// Those of its equations that were written out; none if it is the Type III hypothesis.
    pub equations: Vec<LinearFunction>,
    pub leaves_cells_out: bool,
}

/// The contrasts that the recipe gives.
#[derive(Default)]
struct Comparisons {
    equations: Vec<LinearFunction>,
    /// The span of their coefficients on the term's own effects, which `levels` numbers.
    on_effects: Echelon,
    levels: IndexSet<Cell>,
    leaves_cells_out: bool,
}

impl Comparisons {
    /// `df` is that of Type III.
    fn new(model: &Rc<LinearModel>, term: Term, df: usize) -> Result<Self> {
        let contrasts = Contrasts::new(model, term)?;
        let (leaves, levels) = (contrasts.leaves, margins(model.design(), term.factors)?);
        let mut found = Self {
            leaves_cells_out: contrasts.children != 0,
            ..Self::default()
        };

        for level in &levels {
            let siblings = || {
                levels
                    .iter()
                    .rev()
                    .filter(|other| agree_on(level, other, term.factors & !leaves))
            };
            let is_last_in = |leaf: usize| siblings().all(|other| other[leaf] <= level[leaf]);
            if members(leaves).any(is_last_in) {
                continue;
            }
            if found.equations.len() >= df && model.has_estimable_equations {
                found.leaves_cells_out = true;
                break;
            }

            let (cells, wanted) = contrasts.cells_of(level)?;
            let references =
                siblings().filter(|other| members(leaves).all(|leaf| level[leaf] != other[leaf]));
            let mut used = 0;
            for reference in references.take_while(|_| !cells.is_empty()) {
                checkpoint()?;
                if let Some((contrast, count)) = contrasts.averaged(&cells, reference)?
                    && found.add_if_new(model, term, contrast)?
                {
                    used = count;
                    break;
                }
            }
            found.leaves_cells_out |= used < wanted.max(1);
        }
        Ok(found)
    }

    /// A contrast that repeats earlier ones in the term's own effects would add only interactions.
    fn add_if_new(
        &mut self,
        model: &LinearModel,
        term: Term,
        contrast: LinearFunction,
    ) -> Result<bool> {
        let own = coefficients_on(model, &contrast, term)?.into_iter();
        let numbered = own.map(|(level, value)| (self.levels.insert_full(level).0, value));

        let is_new = self.on_effects.grows(row::collect(numbered.collect()))?;
        self.equations.extend(is_new.then_some(contrast));
        Ok(is_new)
    }
}

/// Each equation's coefficients on the effects of the term's filled classes.
fn on_classes(model: &LinearModel, term: Term, equations: &[LinearFunction]) -> Result<Vec<Row>> {
    let filled = &model.design().filled;
    let classes = filled.classes(term.factors);

    let row = |equation: &LinearFunction| -> Result<Row> {
        let own = coefficients_on(model, equation, term)?.into_iter();
        Ok(own
            .filter_map(|(level, value)| Some((filled.find(&classes, &level)?, value)))
            .collect())
    };
    equations.iter().map(row).collect()
}

/// The Type III equations whose contrasts among the term's effects are orthogonal to `found`.
fn exact_rest(model: &LinearModel, term: Term, found: &[Row]) -> Result<Vec<LinearFunction>> {
    limits::DENSE_ORDER.check(model.frame.cells())?;
    CellRows::new(model, term).type_three_beyond(&model.terms, found)
}

/// The same in floating point, in a model with no equations. Arbitrary contrasts span them.
fn rounded_rest(
    model: &LinearModel,
    term: Term,
    found: &[Row],
) -> Result<Vec<CoefficientFunction>> {
    let projector = Projector::new(model, term)?;
    limits::DENSE_ORDER.check(projector.df)?;

    let classes = model.design().filled.classes(term.factors).count();
    let mut columns = SparseRows::new(classes);
    for contrast in found {
        columns.push(
            contrast
                .iter()
                .map(|(class, value)| (*class, to_f64(value))),
        );
    }
    let regression = SparseRegression::new(columns)?;

    let mut rest = OrthonormalBasis::new(vec![1.0; classes]);
    for index in found.len()..projector.df {
        checkpoint()?;
        let effects: Vec<f64> = (0..classes)
            .map(|class| scrambled(index * classes + class))
            .collect();
        let mut contrast = projector.testable_contrast(&effects)?;

        regression.fit(&mut contrast, 2)?;
        rest.project_out(&mut contrast);
        rest.push(contrast);
    }

    let function = |contrast: &Vec<f64>| {
        let entries = projector.function(contrast)?;
        Ok(CoefficientFunction {
            entries,
            ..CoefficientFunction::default()
        })
    };
    rest.vectors.iter().map(function).collect()
}

/// A number between -1 and 1 that has no relation to its neighbours' (the mixer of SplitMix64).
fn scrambled(index: usize) -> f64 {
    let mut bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits ^ bits >> 31) as i64 as f64 / i64::MAX as f64
}

/// Adds to some equations the rest of the Type III hypothesis, and gives the whole.
fn completed(
    model: &Rc<LinearModel>,
    term: Term,
    equations: &mut Vec<LinearFunction>,
) -> Result<Hypothesis> {
    let (is_free, is_aliased) = (model.equations.is_empty(), !model.matrix.aliased.is_empty());
    if equations.is_empty() || is_aliased && !is_free {
        equations.clear();
        return type_three(model, term);
    }

    let found = on_classes(model, term, equations)?;
    if !is_free || !is_aliased && model.frame.cells() <= MOST_CELLS {
        match exact_rest(model, term, &found) {
            Err(error) if error.is(Code::Limit) && is_free => {}
            rest => {
                equations.extend(rest?);
                return Hypothesis::of_equations(model, &at_zero(model, term, equations.clone()));
            }
        }
    }

    let mut functions = model
        .testable(&at_zero(model, term, equations.clone()), false)?
        .rows;
    functions.extend(rounded_rest(model, term, &found)?);
    Ok(Hypothesis::Functions(functions))
}

pub fn type_four(model: &Rc<LinearModel>, term: Term) -> Result<TypeFour> {
    let free = model.without_equations()?;
    let df = type_three(&free, term)?.df();

    let mut found = Comparisons::new(model, term, df)?;
    if found.equations.len() < df && !model.has_estimable_equations {
        // Type III has no use for the cells that the equations supply, so nor can a row that it completes.
        found = Comparisons::new(&free, term, df)?;
    }

    let Comparisons {
        mut equations,
        leaves_cells_out,
        ..
    } = found;
    let hypothesis = match equations.len() < df {
        true => completed(model, term, &mut equations)?,
        false => Hypothesis::of_equations(model, &at_zero(model, term, equations.clone()))?,
    };
    Ok(TypeFour {
        hypothesis,
        equations,
        leaves_cells_out,
    })
}
