//! The columns of a model over the filled cells, and what they leave undetermined.
//!
//! Only maximal terms get columns. A function of the means becomes a function of their
//! coefficients, and its *defect* is its value on each vector that the data cannot see: the exact
//! null space of the indicator columns, and the columns of combinations that have no data. A
//! function is estimable when its defect is 0.

mod cache;
#[cfg(test)]
mod tests;

pub use cache::ModelMatrices;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexMap;

use super::{LinearFunction, ModelFrame};
use crate::design::{Average, Cell, Classes, FactorSet, Product, Term, is_subset};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint, limits};
use crate::math::exact::rational::{from_f64, to_f64};
use crate::math::exact::{Kernel, Rational, Relations, Row, row};
use crate::math::floating::{Block, Columns, LeastSquares, Path, Sparse};

struct TermColumns {
    term: Term,
    classes: Rc<Classes>,
    start: usize,
    /// The covariate is not centred, since the model lacks the means that centring would add.
    raw: bool,
}

/// An average's share in one term's columns.
pub struct Piece {
    pub block: usize,
    pub defect: Row,
    /// The weights on the independent columns.
    pub exact: Row,
    pub rounded: Sparse,
}

/// By block, and by the parts of the average.
type Pieces = HashMap<(usize, Vec<usize>), Rc<Piece>>;

pub struct ModelMatrix {
    blocks: Vec<TermColumns>,
    absorbed: usize,
    /// Of the indicator columns after the absorbed ones.
    kernel: Kernel,
    pub indicator_rank: usize,
    pub solver: LeastSquares,
    /// For each column, its entries in the null vectors of aliased covariates.
    pub aliases: HashMap<usize, Sparse>,
    /// The covariates that have an aliased column.
    pub aliased: Vec<usize>,
    unseen: RefCell<HashMap<(usize, Cell), usize>>,
    /// With the number of their entries.
    pieces: RefCell<(Pieces, usize)>,
}

/// The term's columns over the frame's rows.
pub fn block(frame: &ModelFrame, term: Term, raw: bool) -> Block {
    let classes = frame.design.filled.classes(term.factors);
    let index = match frame.extra_cells.is_empty() {
        true => classes.index.clone(),
        false => Rc::new(
            classes
                .index
                .iter()
                .copied()
                .chain(
                    frame
                        .extra_cells
                        .iter()
                        .map(|&cell| classes.index[cell as usize]),
                )
                .collect(),
        ),
    };
    let values = term
        .covariate
        .map(|at| &frame.covariates[at])
        .map(|covariate| {
            let shift = |row: usize| {
                if row < frame.cells() {
                    covariate.centre.high / covariate.scale
                } else {
                    0.0
                }
            };
            let uncentred = || {
                covariate
                    .values
                    .iter()
                    .enumerate()
                    .map(|(row, value)| value + shift(row))
                    .collect()
            };
            if raw {
                Rc::new(uncentred())
            } else {
                covariate.values.clone()
            }
        });
    Block {
        index,
        width: classes.count(),
        values,
    }
}

/// The null space of the other indicator blocks given the first: each cell must agree with the
/// first cell of its class in the first block.
fn kernel(indicators: &[TermColumns], cells: usize) -> Result<Kernel> {
    let Some((first, others)) = indicators.split_first() else {
        return Relations::new(0).solve();
    };
    let mut relations = Relations::new(others.iter().map(|block| block.classes.count()).sum());
    let mut difference = Vec::new();
    for cell in 0..if others.is_empty() { 0 } else { cells } {
        let leader = first.classes.first[first.classes.index[cell] as usize] as usize;
        difference.clear();
        for block in others {
            let start = (block.start - first.classes.count()) as u32;
            let (own, other) = (
                start + block.classes.index[cell],
                start + block.classes.index[leader],
            );
            if own != other {
                difference.extend([
                    (own.min(other), if own < other { 1 } else { -1 }),
                    (own.max(other), if own < other { -1 } else { 1 }),
                ]);
            }
        }
        relations.add(&difference);
    }
    relations.solve()
}

impl ModelMatrix {
    /// `terms` are maximal.
    pub fn new(
        frame: &ModelFrame,
        terms: &[Term],
        weights: Rc<Vec<f64>>,
        path: Path,
    ) -> Result<Self> {
        checkpoint()?;
        limits::COLUMN_ENTRIES.check(terms.len() * weights.len())?;
        let columns = |&term: &Term| TermColumns {
            term,
            classes: frame.design.filled.classes(term.factors),
            start: 0,
            raw: term.covariate.is_some()
                && !terms
                    .iter()
                    .any(|other| other.covers(Term::of(term.factors))),
        };
        let mut blocks: Vec<TermColumns> = terms.iter().map(columns).collect();
        // Far from 0, uncentred columns nearly add up to the means' own. Their centred sums go first,
        // so that what they add to those is not lost to rounding.
        let means = || terms.iter().filter(|term| term.covariate.is_none());
        let sums = |raw: Term| {
            means().map(move |mean| Term {
                factors: raw.factors & mean.factors,
                ..raw
            })
        };
        let centred: Vec<Term> = blocks
            .iter()
            .filter(|block| block.raw)
            .flat_map(|block| sums(block.term))
            .collect();
        blocks.extend(Term::maximal(&centred).iter().map(columns));
        blocks.sort_by_key(|block| {
            (
                block.raw,
                block.term.covariate,
                std::cmp::Reverse(block.classes.count()),
            )
        });
        blocks.iter_mut().fold(0, |start, block| {
            block.start = start;
            start + block.classes.count()
        });
        let indicators = &blocks[..blocks.partition_point(|block| block.term.covariate.is_none())];
        let kernel = kernel(indicators, frame.cells())?;
        let absorbed = indicators.first().map_or(0, |block| block.classes.count());
        let others = indicators
            .iter()
            .skip(1)
            .map(|block| block.classes.count())
            .sum();
        let independent: Vec<bool> = (0..others).map(|column| !kernel.is_free(column)).collect();
        let indicator_rank = absorbed + independent.iter().filter(|kept| **kept).count();
        let mut all = blocks
            .iter()
            .map(|columns| block(frame, columns.term, columns.raw));
        let first = if indicators.is_empty() {
            None
        } else {
            all.next()
        };
        let solver = LeastSquares::new(
            weights,
            first,
            Columns {
                blocks: all.collect(),
                leading: frame.cells(),
            },
            independent,
            path,
        )?;
        let (mut aliases, mut aliased) = (HashMap::<usize, Sparse>::default(), Vec::new());
        for (index, vector) in solver.null_vectors()?.into_iter().enumerate() {
            let own = vector
                .last()
                .and_then(|entry| blocks.iter().rfind(|block| block.start <= entry.0));
            aliased.extend(own.and_then(|block| block.term.covariate));
            vector.into_iter().for_each(|(column, value)| {
                aliases.entry(column).or_default().push((index, value))
            });
        }
        aliased.dedup();
        let (unseen, pieces) = Default::default();
        Ok(Self {
            blocks,
            absorbed,
            kernel,
            indicator_rank,
            solver,
            aliases,
            aliased,
            unseen,
            pieces,
        })
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.blocks.iter().map(|block| block.term)
    }

    /// A term of factors adds no more rank than its indicators do. If it seems to, rounding has
    /// hidden a covariate from the smaller matrix.
    pub fn check_gain(&self, smaller: &Self, term: Term) -> Result<()> {
        if term.covariate.is_some()
            || self.solver.rank() + smaller.indicator_rank
                <= smaller.solver.rank() + self.indicator_rank
        {
            return Ok(());
        }
        Err(Diagnostic::new(
            Code::NoConvergence,
            "a covariate lies too far from 0 for its slopes to be followed there",
        )
        .with_help("subtract a typical value from it, as in: covariate x = x - 2000"))
    }

    /// The coefficients of an observation in a filled cell, given its covariates less their centres.
    pub fn observation(&self, frame: &ModelFrame, cell: usize, covariates: &[f64]) -> Sparse {
        let entry = |block: &TermColumns| {
            let value = block.term.covariate.map_or(1.0, |at| {
                let covariate = &frame.covariates[at];
                let centre = if block.raw {
                    covariate.centre.high
                } else {
                    0.0
                };
                (covariates[at] + centre) / covariate.scale
            });
            (block.start + block.classes.index[cell] as usize, value)
        };
        self.blocks.iter().map(entry).collect()
    }

    /// Whether the average needs a combination with no data, in a term that covers `term`. No other
    /// margin of `term` has that column, so no contrast among them can use this one.
    pub fn lacks_own(&self, frame: &ModelFrame, average: &Average, term: Term) -> bool {
        let filled = &frame.design.filled;
        let gapped = |block: &&TermColumns| frame.design.empty_count(block.term.factors) > 0.0;
        self.blocks
            .iter()
            .filter(|block| block.term.covers(term))
            .filter(gapped)
            .any(|block| {
                let margin = average.weights.margin(block.term.factors);
                margin
                    .cells(frame.design.width())
                    .any(|cell| filled.find(&block.classes, &cell).is_none())
            })
    }

    /// As `lacks_own`, for any average within the cells that agree with `cell` on `known`.
    pub fn lacks_cell(
        &self,
        frame: &ModelFrame,
        cell: &[u32],
        known: FactorSet,
        term: Term,
    ) -> bool {
        let mut own = self
            .blocks
            .iter()
            .filter(|block| block.term.covers(term) && is_subset(block.term.factors, known));
        own.any(|block| frame.design.filled.find(&block.classes, cell).is_none())
    }

    /// The function as multiples of pieces, with equal pieces gathered.
    pub fn pieces(
        &self,
        frame: &ModelFrame,
        function: &LinearFunction,
    ) -> Result<Vec<(Rational, Rc<Piece>)>> {
        let mut gathered =
            IndexMap::<_, (Rational, Rc<Piece>), foldhash::fast::RandomState>::default();
        for summand in &function.summands {
            checkpoint()?;
            for (index, block) in self.blocks.iter().enumerate() {
                let unit =
                    |covariate: usize| &summand.scale / from_f64(frame.covariates[covariate].scale);
                let scale = match (block.term.covariate, summand.slope) {
                    (None, None) => summand.scale.clone(),
                    (Some(own), None) if block.raw => unit(own) * frame.centre(own),
                    (Some(own), Some(wanted)) if own == wanted => unit(own),
                    _ => continue,
                };
                let piece = self.piece(
                    frame,
                    index,
                    summand.average.weights.margin(block.term.factors),
                )?;
                gathered
                    .entry(Rc::as_ptr(&piece))
                    .or_insert_with(|| (Rational::ZERO, piece.clone()))
                    .0 += scale;
            }
        }
        Ok(gathered
            .into_values()
            .filter(|entry| !entry.0.is_zero())
            .collect())
    }

    fn piece(&self, frame: &ModelFrame, block: usize, margin: Product) -> Result<Rc<Piece>> {
        const WORTH_KEEPING: usize = 8;
        let size = margin.size();
        if size < WORTH_KEEPING {
            return Ok(Rc::new(self.make_piece(frame, block, &margin)));
        }
        limits::LISTED_CELLS.check(size)?;
        let key = (block, margin.0.iter().map(|part| part.id).collect());
        let (kept, entries) = &mut *self.pieces.borrow_mut();
        if let Some(piece) = kept.get(&key) {
            return Ok(piece.clone());
        }
        if *entries > limits::LISTED_CELLS.most {
            (*kept, *entries) = Default::default();
        }
        *entries += size;
        Ok(kept
            .entry(key)
            .or_insert(Rc::new(self.make_piece(frame, block, &margin)))
            .clone())
    }

    fn make_piece(&self, frame: &ModelFrame, index: usize, margin: &Product) -> Piece {
        let block = &self.blocks[index];
        let (mut defect, mut exact) = (Row::new(), Row::new());
        for (at, cell) in margin.cells(frame.design.width()).enumerate() {
            let weight = margin.weight(at);
            let Some(class) = frame.design.filled.find(&block.classes, &cell) else {
                let mut unseen = self.unseen.borrow_mut();
                let next = self.solver.width() + unseen.len();
                defect.push((*unseen.entry((index, cell)).or_insert(next), weight));
                continue;
            };
            let column = block.start + class;
            let mut add = |column: usize, weight: &Rational| {
                defect.extend(
                    self.kernel
                        .entries(column - self.absorbed)
                        .iter()
                        .map(|(name, value)| (*name, value * weight)),
                );
            };
            match (block.term.covariate, index) {
                (Some(_), _) => {}
                // A null vector's absorbed entry cancels its others at the class's first cell.
                (None, 0) => {
                    let (leader, opposite) = (block.classes.first[class] as usize, -&weight);
                    let others = self.blocks[1..]
                        .iter()
                        .filter(|other| other.term.covariate.is_none());
                    others.for_each(|other| {
                        add(
                            other.start + other.classes.index[leader] as usize,
                            &opposite,
                        )
                    });
                }
                (None, _) => add(column, &weight),
            }
            if index == 0
                || block.term.covariate.is_some()
                || !self.kernel.is_free(column - self.absorbed)
            {
                exact.push((column, weight));
            }
        }
        let exact = row::collect(exact);
        let rounded = exact
            .iter()
            .map(|(column, weight)| (*column, to_f64(weight)))
            .collect();
        Piece {
            block: index,
            defect: row::collect(defect),
            exact,
            rounded,
        }
    }
}
