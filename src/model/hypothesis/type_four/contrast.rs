//! The contrast of one level of a term with a reference, over the cells where it can be estimated.

use std::rc::Rc;

use crate::design::{Cell, FactorSet, Selection, Term, members, set_of, subsets};
use crate::diagnostic::{Result, limits};
use crate::math::exact::Rational;
use crate::math::exact::rational::ratio;
use crate::model::hypothesis::containment::{at_zero, coefficients_on, containing, not_containing};
use crate::model::hypothesis::usual::margins;
use crate::model::{Averager, LinearFunction, LinearModel};

pub struct Contrasts<'a> {
    model: &'a LinearModel,
    term: Term,
    /// The term's factors that its contrasts vary.
    pub leaves: FactorSet,
    /// The term's factors, and those over which its contrasts are averaged.
    known: FactorSet,
    /// The factors of containing terms that are nested in this one.
    pub children: FactorSet,
    /// The combinations of the factors averaged over, with their parents.
    others: Vec<Cell>,
    /// The terms whose effects may fail to cancel. In a crossed layout there are none.
    suspects: Vec<Term>,
    /// Factors outside `known` cancel from a contrast, so absent cells must not unbalance them.
    averager: Averager,
    steps: std::cell::Cell<usize>,
}

/// `base` with the levels of `factors` taken from `other`.
fn with_levels_of(base: &[u32], other: &[u32], factors: FactorSet) -> Cell {
    let mut cell = base.to_vec();
    members(factors).for_each(|factor| cell[factor] = other[factor]);
    cell
}

pub fn agree_on(a: &[u32], b: &[u32], factors: FactorSet) -> bool {
    members(factors).all(|factor| a[factor] == b[factor])
}

impl<'a> Contrasts<'a> {
    pub fn new(model: &'a Rc<LinearModel>, term: Term) -> Result<Self> {
        let design = model.design();
        let leaves = design.leaves(term.factors);

        let extra =
            containing(model, term).fold(0, |set, other| set | other.factors) & !term.factors;
        let children =
            set_of(members(extra).filter(|&factor| design.parents[factor] & leaves != 0));
        let averaged = extra & !children;

        Ok(Self {
            model,
            term,
            leaves,
            known: term.factors | averaged,
            children,
            others: margins(design, averaged | design.ancestors(averaged))?,
            suspects: match design.nested() {
                0 => Vec::new(),
                _ => Term::maximal(&not_containing(model, term)),
            },
            averager: Averager::ignoring_absence(model)?,
            steps: Default::default(),
        })
    }

    /// Whether the cells that agree with `cell` on `known` exist, and may be estimable.
    fn is_possible(&self, cell: &[u32], known: FactorSet) -> Result<bool> {
        self.steps.set(self.steps.get() + 1);
        limits::EXACT_STEPS.check(self.steps.get())?;

        let model = self.model;
        let is_lacking = model.rules_out_cell(cell, known, self.term);
        Ok(!is_lacking && model.design().exists(cell, known))
    }

    /// The cells at which a level may be compared, and how many there would be with none empty.
    pub fn cells_of(&self, level: &[u32]) -> Result<(Vec<Cell>, usize)> {
        let averaged = self.known & !self.term.factors;
        let parents = self.model.design().ancestors(averaged) & self.term.factors;

        let (mut cells, mut count) = (Vec::new(), 0);
        for other in self
            .others
            .iter()
            .filter(|other| agree_on(level, other, parents))
        {
            let cell = with_levels_of(other, level, self.term.factors);
            count += 1;
            if self.is_possible(&cell, self.known)? {
                cells.push(cell);
            }
        }
        Ok((cells, count))
    }

    /// The mean of the contrasts with `reference` at these cells, and how many of them have one.
    pub fn averaged(
        &self,
        cells: &[Cell],
        reference: &[u32],
    ) -> Result<Option<(LinearFunction, usize)>> {
        let each = cells
            .iter()
            .filter_map(|cell| self.at_cell(cell, reference).transpose());
        let found = each.collect::<Result<Vec<_>>>()?;

        let shares = found
            .iter()
            .map(|contrast| (ratio(1, found.len()), contrast));
        Ok((!found.is_empty()).then(|| (LinearFunction::sum(shares), found.len())))
    }

    /// The product of the differences between `cell` and `reference` in each factor, if it can serve.
    fn at_cell(&self, cell: &[u32], reference: &[u32]) -> Result<Option<LinearFunction>> {
        let (mut corners, mut signs) = (Vec::new(), Vec::new());
        for (subset, sign) in subsets(self.leaves) {
            let corner = with_levels_of(cell, reference, subset);
            if !self.is_possible(&corner, self.known)? {
                return Ok(None);
            }
            corners.push(corner);
            signs.push(Rational::from(sign));
        }

        let means = corners.iter().map(|corner| self.mean(corner, &corners));
        let Some(means) = means.collect::<Result<Option<Vec<_>>>>()? else {
            return Ok(None);
        };
        let contrast = LinearFunction::sum(signs.into_iter().zip(&means));
        Ok(self.can_serve(&contrast)?.then_some(contrast))
    }

    /// Whether a contrast is estimable, and free of the terms that do not contain this one.
    fn can_serve(&self, contrast: &LinearFunction) -> Result<bool> {
        for placed in at_zero(self.model, self.term, vec![contrast.clone()]) {
            for &other in &self.suspects {
                if !coefficients_on(self.model, &placed, other)?.is_empty() {
                    return Ok(false);
                }
            }
            if !self.model.resolve(&placed)?.is_estimable() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn mean_of(&self, cell: &[u32]) -> Result<Option<LinearFunction>> {
        let average = self
            .averager
            .average(&Selection::of(cell, self.known | self.children))?;
        Ok(average.map(|average| LinearFunction::of(average, self.term.covariate)))
    }

    /// A corner's mean, over the levels nested in it that `shared_children` gives.
    fn mean(&self, corner: &[u32], corners: &[Cell]) -> Result<Option<LinearFunction>> {
        if self.children == 0 {
            return self.mean_of(corner);
        }
        let shared = self.shared_children(corner, corners)?;
        let Some(part) = self.model.design().equal_weights(self.children, shared) else {
            return Ok(None);
        };

        let (children, weights): (Vec<&Cell>, Vec<Rational>) = part
            .weights
            .iter()
            .map(|(child, weight)| (child, weight.clone()))
            .unzip();
        let means = children
            .iter()
            .map(|child| self.mean_of(&with_levels_of(corner, child, self.children)));
        let means = means.collect::<Result<Option<Vec<_>>>>()?;
        Ok(means.map(|means| LinearFunction::sum(weights.into_iter().zip(&means))))
    }

    /// The levels nested in a corner that every corner with the same parents has, so that their own
    /// effects cancel wherever they can.
    fn shared_children(&self, corner: &[u32], corners: &[Cell]) -> Result<Vec<Cell>> {
        let design = self.model.design();
        let Some(all) = design.average(&Selection::of(corner, self.known)) else {
            return Ok(Vec::new());
        };
        let parents = design.ancestors(self.children) & self.known;

        let mut shared = Vec::new();
        'children: for child in all.weights.margin(self.children).cells(design.width()) {
            for sibling in corners
                .iter()
                .filter(|other| agree_on(other, corner, parents))
            {
                let cell = with_levels_of(sibling, &child, self.children);
                if !self.is_possible(&cell, self.known | self.children)? {
                    continue 'children;
                }
            }
            shared.push(child);
        }
        Ok(shared)
    }
}
