//! An average of cell means as weights on the columns: its margin on each term.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexMap;

use super::null_space::NullSpace;
use super::term_columns::TermColumns;
use crate::design::{Cell, Product};
use crate::diagnostic::{Result, checkpoint, limits};
use crate::math::exact::rational::{from_f64, to_f64};
use crate::math::exact::{Rational, Row, row};
use crate::math::floating::Sparse;
use crate::model::{LinearFunction, ModelFrame};

/// A margin with fewer weights than this is quicker to make again than to look up.
const WORTH_KEEPING: usize = 8;

/// An average's weights on one term's columns.
pub struct MarginOnColumns {
    pub block: usize,
    pub defect: Row,
    /// The weights on the columns that are not redundant.
    pub exact: Row,
    pub rounded: Sparse,
}

/// By block, and by the parts of the average.
type Kept = HashMap<(usize, Vec<usize>), Rc<MarginOnColumns>>;

#[derive(Default)]
pub struct MarginCache {
    /// For each block's combinations that have no data, a number past those of the columns.
    empty_columns: RefCell<HashMap<(usize, Cell), usize>>,
    /// With the number of their entries.
    kept: RefCell<(Kept, usize)>,
}

/// The multiple of a block's columns in a mean, or in a covariate's `slope`.
fn multiplier(
    frame: &ModelFrame,
    block: &TermColumns,
    slope: Option<usize>,
    scale: &Rational,
) -> Option<Rational> {
    let per_unit = |covariate: usize| scale / from_f64(frame.covariates[covariate].scale);
    match (block.term.covariate, slope) {
        (None, None) => Some(scale.clone()),
        (Some(own), None) if block.is_uncentred => Some(per_unit(own) * frame.centre(own)),
        (Some(own), Some(wanted)) if own == wanted => Some(per_unit(own)),
        _ => None,
    }
}

impl MarginCache {
    pub fn of(
        &self,
        frame: &ModelFrame,
        blocks: &[TermColumns],
        null_space: &NullSpace,
        function: &LinearFunction,
    ) -> Result<Vec<(Rational, Rc<MarginOnColumns>)>> {
        let mut gathered =
            IndexMap::<_, (Rational, Rc<MarginOnColumns>), foldhash::fast::RandomState>::default();
        for summand in &function.summands {
            checkpoint()?;
            for (index, block) in blocks.iter().enumerate() {
                let Some(scale) = multiplier(frame, block, summand.slope, &summand.scale) else {
                    continue;
                };
                let weights = summand.average.weights.margin(block.term.factors);
                let margin = self.kept_or(index, &weights, || {
                    self.make(frame, blocks, null_space, index, &weights)
                })?;

                let entry = gathered.entry(Rc::as_ptr(&margin));
                entry.or_insert_with(|| (Rational::ZERO, margin.clone())).0 += scale;
            }
        }

        Ok(gathered
            .into_values()
            .filter(|entry| !entry.0.is_zero())
            .collect())
    }

    fn kept_or(
        &self,
        block: usize,
        weights: &Product,
        make: impl FnOnce() -> MarginOnColumns,
    ) -> Result<Rc<MarginOnColumns>> {
        let size = weights.size();
        if size < WORTH_KEEPING {
            return Ok(Rc::new(make()));
        }
        limits::LISTED_CELLS.check(size)?;

        let key = (block, weights.0.iter().map(|part| part.id).collect());
        let (kept, entries) = &mut *self.kept.borrow_mut();
        if let Some(margin) = kept.get(&key) {
            return Ok(margin.clone());
        }

        if *entries > limits::LISTED_CELLS.most {
            (*kept, *entries) = Default::default();
        }
        *entries += size;
        Ok(kept.entry(key).or_insert(Rc::new(make())).clone())
    }

    fn make(
        &self,
        frame: &ModelFrame,
        blocks: &[TermColumns],
        null_space: &NullSpace,
        index: usize,
        weights: &Product,
    ) -> MarginOnColumns {
        let block = &blocks[index];
        let width = blocks
            .last()
            .map_or(0, |last| last.start + last.classes.count());

        let (mut defect, mut exact) = (Row::new(), Row::new());
        for (at, cell) in weights.cells(frame.design.width()).enumerate() {
            let weight = weights.weight(at);
            let Some(class) = frame.design.filled.find(&block.classes, &cell) else {
                let mut empty = self.empty_columns.borrow_mut();
                let next = width + empty.len();
                defect.push((*empty.entry((index, cell)).or_insert(next), weight));
                continue;
            };

            null_space.add_entries(blocks, (index, class), &weight, &mut defect);
            if !null_space.is_redundant(index, block.start + class) {
                exact.push((block.start + class, weight));
            }
        }

        let exact = row::collect(exact);
        MarginOnColumns {
            block: index,
            defect: row::collect(defect),
            rounded: exact
                .iter()
                .map(|(column, weight)| (*column, to_f64(weight)))
                .collect(),
            exact,
        }
    }
}
