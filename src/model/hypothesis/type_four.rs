//! Type IV: each level against the last, averaged over the cells where both can be estimated.

use std::rc::Rc;

use super::usual::margins;
use crate::design::{Cell, FactorSet, Selection, Term, members, projected};
use crate::diagnostic::{Result, checkpoint, limits};
use crate::math::exact::Rational;
use crate::math::exact::rational::ratio;
use crate::model::{Averager, LinearFunction, LinearModel};

pub struct TypeFour {
    pub equations: Vec<LinearFunction>,
    pub left_out: bool,
}

struct Builder<'a> {
    model: &'a LinearModel,
    term: Term,
    /// The term's factors that its contrasts vary.
    leaves: FactorSet,
    /// The term's factors, and those over which its contrasts are averaged.
    known: FactorSet,
    /// Factors outside `known` cancel from a contrast, so absent cells must not unbalance them.
    whole: Averager,
    /// The factors of containing terms that are nested in this one.
    children: FactorSet,
    steps: std::cell::Cell<usize>,
}

/// `base` with the levels of `factors` taken from `other`.
fn mixed(base: &[u32], other: &[u32], factors: FactorSet) -> Cell {
    let mut cell = base.to_vec();
    members(factors).for_each(|factor| cell[factor] = other[factor]);
    cell
}

impl Builder<'_> {
    fn is_possible(&self, cell: &[u32], known: FactorSet) -> Result<bool> {
        self.steps.set(self.steps.get() + 1);
        limits::EXACT_STEPS.check(self.steps.get())?;
        let model = self.model;
        let lacking = model.equations.is_empty()
            && model
                .matrix
                .lacks_cell(&model.frame, cell, known, self.term);
        Ok(!lacking && model.frame.design.exists(cell, known))
    }

    /// The product of the differences between `cell` and `reference` in each factor, if estimable.
    fn contrast(&self, cell: &[u32], reference: &[u32]) -> Result<Option<LinearFunction>> {
        let subsets = std::iter::successors(Some(self.leaves), |&set| {
            (set != 0).then(|| (set - 1) & self.leaves)
        });
        let mut corners = Vec::new();
        for subset in subsets {
            let corner = mixed(cell, reference, subset);
            if !self.is_possible(&corner, self.known)? {
                return Ok(None);
            }
            let sign = if subset.count_ones() % 2 == 0 {
                Rational::ONE
            } else {
                Rational::NEG_ONE
            };
            corners.push((sign, corner));
        }
        let mut means = Vec::new();
        for (sign, corner) in &corners {
            let Some(mean) = self.mean(corner, corners.iter().map(|other| &other.1))? else {
                return Ok(None);
            };
            means.push((sign.clone(), mean));
        }
        let contrast = LinearFunction::sum(means.iter().map(|(sign, mean)| (sign.clone(), mean)));
        Ok(self
            .model
            .resolve(&contrast)?
            .defect
            .is_empty()
            .then_some(contrast))
    }

    /// A corner's mean. Of the levels nested in it, only those count that every corner with the same
    /// parents has, so that their own effects cancel wherever they can.
    fn mean<'c>(
        &self,
        corner: &Cell,
        corners: impl Iterator<Item = &'c Cell> + Clone,
    ) -> Result<Option<LinearFunction>> {
        let (design, known) = (&self.model.frame.design, self.known | self.children);
        let mean = |cell: &[u32]| {
            Ok(self
                .whole
                .average(&Selection::of(cell, known))?
                .map(|average| LinearFunction::of(average, self.term.covariate)))
        };
        if self.children == 0 {
            return mean(corner);
        }
        let parents = design.ancestors(self.children) & self.known;
        let siblings =
            corners.filter(|other| projected(other, parents) == projected(corner, parents));
        let Some(all) = design.average(&Selection::of(corner, self.known)) else {
            return Ok(None);
        };
        let mut kept = Vec::new();
        for inner in all.weights.margin(self.children).cells(design.width()) {
            let shared = siblings
                .clone()
                .try_fold(true, |all, other| -> Result<bool> {
                    Ok(all && self.is_possible(&mixed(other, &inner, self.children), known)?)
                })?;
            kept.extend(shared.then_some(inner));
        }
        let Some(part) = design.equal_weights(self.children, kept) else {
            return Ok(None);
        };
        let weighted = |(inner, weight): &(Cell, Rational)| {
            Ok(mean(&mixed(corner, inner, self.children))?.map(|mean| (weight.clone(), mean)))
        };
        let means = part
            .weights
            .iter()
            .map(weighted)
            .collect::<Result<Option<Vec<_>>>>()?;
        Ok(means.map(|means| {
            LinearFunction::sum(means.iter().map(|(weight, mean)| (weight.clone(), mean)))
        }))
    }

    /// The level's contrast with the latest reference that allows one, and how many cells it averages.
    fn averaged<'c>(
        &self,
        cells: &[Cell],
        references: impl Iterator<Item = &'c Cell>,
    ) -> Result<Option<(LinearFunction, usize)>> {
        for reference in references {
            checkpoint()?;
            let found = cells
                .iter()
                .filter_map(|cell| self.contrast(cell, reference).transpose())
                .collect::<Result<Vec<_>>>()?;
            if !found.is_empty() {
                return Ok(Some((
                    LinearFunction::sum(
                        found
                            .iter()
                            .map(|contrast| (ratio(1, found.len()), contrast)),
                    ),
                    found.len(),
                )));
            }
        }
        Ok(None)
    }
}

pub fn type_four(model: &Rc<LinearModel>, term: Term) -> Result<TypeFour> {
    let design = &model.frame.design;
    let leaves = design.leaves(term.factors);
    let extra = model
        .terms
        .iter()
        .filter(|other| other.covers(term))
        .fold(0, |set, other| set | other.factors)
        & !term.factors;
    let children = crate::design::set_of(
        members(extra).filter(|&factor| design.parents[factor] & leaves != 0),
    );
    let builder = Builder {
        model,
        term,
        leaves,
        known: term.factors | extra & !children,
        whole: Averager::ignoring_absence(model)?,
        children,
        steps: Default::default(),
    };
    let levels = margins(design, term.factors)?;
    let others = margins(
        design,
        extra & !children | design.ancestors(extra & !children),
    )?;
    let agree = |a: &Cell, b: &Cell, factors: FactorSet| {
        members(factors).all(|factor| a[factor] == b[factor])
    };
    let mut result = TypeFour {
        equations: Vec::new(),
        left_out: children != 0,
    };
    for level in &levels {
        let family = || {
            levels
                .iter()
                .rev()
                .filter(|other| agree(level, other, term.factors & !leaves))
        };
        let differs = |other: &&Cell| members(leaves).all(|leaf| level[leaf] != other[leaf]);
        if members(leaves).any(|leaf| family().all(|other| other[leaf] <= level[leaf])) {
            continue;
        }
        let shared = design.ancestors(extra & !children) & term.factors;
        let all: Vec<Cell> = others
            .iter()
            .filter(|other| agree(level, other, shared))
            .map(|other| mixed(other, level, term.factors))
            .collect();
        let mut cells = Vec::new();
        for cell in &all {
            cells.extend(
                builder
                    .is_possible(cell, builder.known)?
                    .then(|| cell.clone()),
            );
        }
        let found = builder.averaged(
            &cells,
            family()
                .filter(differs)
                .take(if cells.is_empty() { 0 } else { usize::MAX }),
        )?;
        result.left_out |= found.as_ref().is_none_or(|found| found.1 < all.len());
        result.equations.extend(found.map(|found| found.0));
    }
    Ok(result)
}
