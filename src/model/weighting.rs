//! The four ways to average cells.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use super::LinearModel;
use crate::design::{
    Average, Cell, Design, FactorSet, Part, Parts, Product, Selection, Term, members,
};
use crate::diagnostic::{Result, checkpoint, limits};
use crate::results::facts::Weighting;

/// Makes the averages of one statement. Equal selections give the same `Rc`.
pub struct Averager {
    model: Rc<LinearModel>,
    design: Rc<Design>,
    pub weighting: Weighting,
    made: RefCell<HashMap<Selection, Option<Rc<Average>>>>,
    shared: RefCell<Parts>,
    visited: std::cell::Cell<usize>,
}

impl Averager {
    pub fn new(model: &Rc<LinearModel>, weighting: Weighting) -> Self {
        let (made, shared, visited) = Default::default();
        Self {
            model: model.clone(),
            design: model.frame.design.clone(),
            weighting,
            made,
            shared,
            visited,
        }
    }

    /// Equal weights over the whole crossing, absent cells too, as sum-to-zero restrictions have them.
    pub fn ignoring_absence(model: &Rc<LinearModel>) -> Result<Self> {
        Ok(Self {
            design: Rc::new(model.frame.design.without_holes()?),
            ..Self::new(model, Weighting::Equal)
        })
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Whether the averages are those of equal weights.
    pub fn is_equal(&self) -> Result<bool> {
        Ok(match self.weighting {
            Weighting::Equal => true,
            Weighting::Modified => {
                self.model.matrix.aliased.is_empty() && self.model.is_connected()?
            }
            _ => false,
        })
    }

    /// `None` if no cell of the selection exists, or none has any weight.
    pub fn average(&self, selection: &Selection) -> Result<Option<Rc<Average>>> {
        if let Some(made) = self.made.borrow().get(selection) {
            return Ok(made.clone());
        }
        let average = self.make(selection)?;
        self.made
            .borrow_mut()
            .insert(selection.clone(), average.clone());
        Ok(average)
    }

    fn make(&self, selection: &Selection) -> Result<Option<Rc<Average>>> {
        let (design, counts) = (&self.design, &self.model.frame.counts);
        let Some(equal) = design.average(selection) else {
            return Ok(None);
        };
        if equal.weights.size() == 1 || self.is_equal()? {
            return Ok(Some(equal));
        }

        let filled = || {
            design
                .filled
                .matching(selection)
                .into_iter()
                .map(|at| (design.filled.cell(at, design.all()), counts[at]))
        };
        let parts = match self.weighting {
            Weighting::Weighted => {
                Part::of_counts(design.all(), filled().collect()).map(|part| vec![part])
            }
            Weighting::Proportional => self.proportional(selection, &equal),
            _ => {
                let model = &self.model;
                let saturated = model.equations.is_empty()
                    && model.matrix.aliased.is_empty()
                    && model.has_term(Term::of(design.all()));
                let cells = if saturated {
                    filled().map(|entry| entry.0).collect()
                } else {
                    self.estimable(&equal)?
                };
                // With no estimable cell, the plain average stands in, so that its cells are named as the cause.
                let Some(part) = design.equal_weights(design.all(), cells) else {
                    return Ok(Some(equal));
                };
                Some(vec![part])
            }
        };

        Ok(parts.map(|parts| {
            Rc::new(Average {
                selection: selection.clone(),
                weights: Product(parts),
            })
        }))
    }

    fn estimable(&self, equal: &Average) -> Result<Vec<Cell>> {
        self.visited
            .set(self.visited.get().saturating_add(equal.weights.size()));
        limits::LISTED_CELLS.check(self.visited.get())?;

        let mut cells = Vec::new();
        for cell in equal.weights.cells(self.model.frame.design.width()) {
            checkpoint()?;
            let model = &self.model;
            let lacking = model.rules_out_cell(&cell, FactorSet::MAX, Term::MEAN);
            if !lacking && model.cell_mean(&cell, None)?.is_estimable() {
                cells.push(cell);
            }
        }
        Ok(cells)
    }

    /// Weights by the joint counts of the factors averaged over, among the cells that exist.
    fn proportional(&self, selection: &Selection, equal: &Average) -> Option<Vec<Rc<Part>>> {
        let (design, counts) = (&self.design, &self.model.frame.counts);
        let averaged = design.all() & !selection.fixed();
        let (counted, tied) = (averaged | design.ancestors(averaged), design.tied(averaged));

        let make = || {
            let (classes, wanted) = (design.filled.classes(counted), selection.first());
            let entry = |(&first, total): (&u32, f64)| {
                let mut cell = design.filled.cell(first as usize, counted);
                members(tied & !counted).for_each(|factor| cell[factor] = wanted[factor]);
                (members(counted).all(|factor| selection.holds(factor, cell[factor]))
                    && design.exists(&cell, tied))
                .then_some((cell, total))
            };
            Part::of_counts(
                tied,
                classes
                    .first
                    .iter()
                    .zip(classes.totals(counts))
                    .filter_map(entry)
                    .collect(),
            )
        };

        let part = self
            .shared
            .borrow_mut()
            .entry((averaged, selection.only(tied)))
            .or_insert_with(make)
            .clone()?;
        Some(
            equal
                .weights
                .0
                .iter()
                .filter(|part| part.factors & tied == 0)
                .cloned()
                .chain([part])
                .collect(),
        )
    }
}
