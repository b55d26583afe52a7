//! Weighted averages of cells, held as products so that the cells need never be listed.
//!
//! In a 847 by 107 layout the grand mean is two parts of 847 and 107 weights, not 90,629 weights.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use foldhash::HashMap;

use super::cells::{Cell, Selection, projected};
use super::term::{FactorSet, is_subset, members};
use crate::math::exact::{Rational, row};

/// Weights that sum to 1 on combinations of some factors.
pub struct Part {
    /// Distinct for every part ever made, so that results can be remembered by it.
    pub id: usize,
    pub factors: FactorSet,
    pub weights: Vec<(Cell, Rational)>,
    margins: RefCell<HashMap<FactorSet, Rc<Part>>>,
}

impl Part {
    pub fn new(factors: FactorSet, weights: Vec<(Cell, Rational)>) -> Rc<Self> {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        Rc::new(Self {
            id: MADE.fetch_add(1, Ordering::Relaxed),
            factors,
            weights,
            margins: RefCell::default(),
        })
    }

    /// Weights in proportion to whole counts; `None` if there are none.
    pub fn of_counts(factors: FactorSet, counts: Vec<(Cell, f64)>) -> Option<Rc<Self>> {
        let total: u128 = counts.iter().map(|entry| entry.1 as u128).sum();
        let share = |count: f64| Rational::from_parts((count as u128).into(), total.into());
        (total > 0).then(|| {
            Self::new(
                factors,
                counts
                    .into_iter()
                    .map(|(cell, count)| (cell, share(count)))
                    .collect(),
            )
        })
    }

    fn margin(self: &Rc<Self>, factors: FactorSet) -> Rc<Self> {
        if is_subset(self.factors, factors) {
            return self.clone();
        }
        let factors = factors & self.factors;
        let summed = || {
            row::collect(
                self.weights
                    .iter()
                    .map(|(cell, w)| (projected(cell, factors), w.clone()))
                    .collect(),
            )
        };
        self.margins
            .borrow_mut()
            .entry(factors)
            .or_insert_with(|| Self::new(factors, summed()))
            .clone()
    }
}

/// The product of parts on disjoint sets of factors.
pub struct Product(pub Vec<Rc<Part>>);

impl Product {
    /// The weights summed over all factors but these.
    pub fn margin(&self, factors: FactorSet) -> Self {
        Self(
            self.0
                .iter()
                .filter(|part| part.factors & factors != 0)
                .map(|part| part.margin(factors))
                .collect(),
        )
    }

    pub fn size(&self) -> usize {
        self.0
            .iter()
            .fold(1, |size, part| size.saturating_mul(part.weights.len()))
    }

    fn pick(&self, mut index: usize) -> impl Iterator<Item = (FactorSet, &(Cell, Rational))> {
        self.0.iter().rev().map(move |part| {
            let entry = &part.weights[index % part.weights.len()];
            index /= part.weights.len();
            (part.factors, entry)
        })
    }

    /// The cell with this number, below `size`, in a design of `width` factors.
    pub fn cell(&self, index: usize, width: usize) -> Cell {
        let mut cell = vec![0; width];
        self.pick(index)
            .for_each(|(factors, entry)| members(factors).for_each(|at| cell[at] = entry.0[at]));
        cell
    }

    pub fn cells(&self, width: usize) -> impl Iterator<Item = Cell> {
        (0..self.size()).map(move |index| self.cell(index, width))
    }

    pub fn weight(&self, index: usize) -> Rational {
        let weights = self
            .pick(index)
            .map(|(_, entry)| &entry.1)
            .filter(|weight| !weight.is_one());
        weights.fold(Rational::ONE, |product, weight| {
            if product.is_one() {
                weight.clone()
            } else {
                product * weight
            }
        })
    }
}

/// An average over the cells of a selection.
pub struct Average {
    pub selection: Selection,
    pub weights: Product,
}

impl Average {
    pub fn of_cell(cell: &[u32], all: FactorSet) -> Rc<Self> {
        let part = Part::new(all, vec![(cell.to_vec(), Rational::ONE)]);
        Rc::new(Self {
            selection: Selection::of(cell, all),
            weights: Product(vec![part]),
        })
    }
}
