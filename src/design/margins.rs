//! The margins of a term: their combinations, their equal weights, and the contrasts among them.

use std::rc::Rc;

use foldhash::HashMap;

use super::{
    Average, Cell, Design, FactorSet, Part, Product, Selection, Term, members, projected, set_of,
};
use crate::diagnostic::{Result, limits};
use crate::math::exact::rational::ratio;
use crate::math::exact::{Rational, Row, dependencies};

impl Design {
    /// The existing combinations of the factors, as a product with unit weights.
    pub fn crossing(&self, factors: FactorSet) -> Product {
        let part = |component: &super::Cells| {
            let cell = |&at: &u32| (component.cell(at as usize, factors), Rational::ONE);
            Part::new(
                component.factors & factors,
                component.classes(factors).first.iter().map(cell).collect(),
            )
        };
        Product(self.touching(factors).map(part).collect())
    }

    /// The existing combinations of the factors, the first in `order` varying slowest.
    pub fn combinations(&self, order: &[usize]) -> Result<Vec<Cell>> {
        let factors = set_of(order.iter().copied());
        limits::LISTED_CELLS.check(self.count(factors) as usize)?;
        let mut cells: Vec<Cell> = self.crossing(factors).cells(self.width()).collect();
        cells.sort_by(|a, b| {
            order
                .iter()
                .map(|&factor| a[factor])
                .cmp(order.iter().map(|&factor| b[factor]))
        });
        Ok(cells)
    }

    pub fn existing_cells(&self) -> Result<Vec<Cell>> {
        self.combinations(&members(self.all()).collect::<Vec<_>>())
    }

    /// The average of the existing cells in a selection, or `None` if there are none.
    pub fn average(&self, selection: &Selection) -> Option<Rc<Average>> {
        const MOST_KEPT: usize = 100_000;
        let mut kept = self.parts.borrow_mut();
        if kept.len() > MOST_KEPT {
            kept.clear();
        }

        let part = |component: &super::Cells| {
            let make = || {
                let cells = component
                    .matching(selection)
                    .into_iter()
                    .map(|at| component.cell(at, component.factors));
                self.equal_weights(component.factors, cells.collect())
            };
            kept.entry((component.factors, selection.only(component.factors)))
                .or_insert_with(make)
                .clone()
        };
        let parts = self.components.iter().map(part).collect::<Option<_>>()?;
        Some(Rc::new(Average {
            selection: selection.clone(),
            weights: Product(parts),
        }))
    }

    /// Equal weights on the cells, except that nested factors are averaged first, within their
    /// parents: lines with 2 and 3 sires give 1/4, 1/4, 1/6, 1/6, 1/6.
    pub fn equal_weights(&self, factors: FactorSet, cells: Vec<Cell>) -> Option<Rc<Part>> {
        let mut divisors = vec![1; cells.len()];
        let mut outer = 0;
        while outer != factors {
            let inner = set_of(
                members(factors).filter(|&factor| self.parents[factor] & factors & !outer == 0),
            );
            if outer == 0 && inner == factors {
                divisors.fill(cells.len());
                break;
            }

            let distinct: foldhash::HashSet<Cell> =
                cells.iter().map(|cell| projected(cell, inner)).collect();
            let mut branches: HashMap<Cell, usize> = HashMap::default();
            distinct
                .iter()
                .for_each(|cell| *branches.entry(projected(cell, outer)).or_default() += 1);
            cells
                .iter()
                .zip(&mut divisors)
                .for_each(|(cell, divisor)| *divisor *= branches[&projected(cell, outer)]);
            outer = inner;
        }

        let weights: Vec<_> = cells
            .into_iter()
            .zip(divisors)
            .map(|(cell, divisor)| (cell, ratio(1, divisor)))
            .collect();
        (!weights.is_empty()).then(|| Part::new(factors, weights))
    }

    /// The term's margins with one factor fewer.
    pub fn lower(&self, factors: FactorSet) -> Vec<FactorSet> {
        members(self.leaves(factors))
            .map(|leaf| factors & !(1 << leaf))
            .collect()
    }

    /// The degrees of freedom that a term has when every existing cell is filled.
    pub fn nominal_df(&self, term: Term) -> Result<f64> {
        if !self.is_regular() {
            let cells = self.combinations(&members(term.factors).collect::<Vec<_>>())?;
            return Ok(contrasts(&cells, &self.lower(term.factors))?.len() as f64);
        }

        // Within a component, sum over the parents' combinations the product of (levels - 1).
        let within = |component: &super::Cells| {
            let leaves = self.leaves(term.factors) & component.factors;
            let parents = term.factors & component.factors & !leaves;
            let groups = component.classes(parents);
            let mut products = vec![1.0; groups.count()];
            for leaf in members(leaves) {
                let mut sizes = vec![-1.0; groups.count()];
                component
                    .classes(parents | 1 << leaf)
                    .first
                    .iter()
                    .for_each(|&at| sizes[groups.index[at as usize] as usize] += 1.0);
                products
                    .iter_mut()
                    .zip(sizes)
                    .for_each(|(product, size)| *product *= size);
            }
            products.iter().sum::<f64>()
        };
        Ok(self.touching(term.factors).map(within).product())
    }
}

/// For each cell, a 1 in the column of its class under each set of factors.
pub fn incidence(cells: &[Cell], sets: &[FactorSet]) -> Vec<Row> {
    let mut columns: HashMap<(FactorSet, Cell), usize> = HashMap::default();
    let mut column = |set: FactorSet, cell: &Cell| {
        let next = columns.len();
        *columns.entry((set, projected(cell, set))).or_insert(next)
    };
    let row = |cell| {
        crate::math::exact::row::collect(
            sets.iter()
                .map(|&set| (column(set, cell), Rational::ONE))
                .collect(),
        )
    };
    cells.iter().map(row).collect()
}

/// Each cell less the last that has the same levels of `parents`.
fn differences_within(cells: &[Cell], parents: FactorSet) -> Vec<Row> {
    let mut lasts: HashMap<Cell, usize> = HashMap::default();
    let difference = |(at, cell): (usize, &Cell)| {
        let last = *lasts.entry(projected(cell, parents)).or_insert(at);
        (last != at).then(|| vec![(at, Rational::ONE), (last, Rational::NEG_ONE)])
    };

    let mut rows: Vec<Row> = cells
        .iter()
        .enumerate()
        .rev()
        .filter_map(difference)
        .collect();
    rows.reverse();
    rows
}

/// A basis of the combinations of the cells that vanish on any sum of effects of the `lower` sets.
///
/// Cells are compared with the last ones: for a full 2 by 2 and its two factors, (1, -1, -1, 1).
pub fn contrasts(cells: &[Cell], lower: &[FactorSet]) -> Result<Vec<Row>> {
    if let [parents] = *lower {
        return Ok(differences_within(cells, parents));
    }

    let backwards = dependencies(incidence(cells, lower).into_iter().rev())?;
    let forwards = |row: Row| {
        row.into_iter()
            .rev()
            .map(|(at, value)| (cells.len() - 1 - at, value))
            .collect()
    };
    Ok(backwards.into_iter().rev().map(forwards).collect())
}
