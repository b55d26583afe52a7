//! The model matrix X over the rows of the frame, ready to be fitted.

use std::rc::Rc;

use foldhash::HashMap;

use super::margins::{MarginCache, MarginOnColumns};
use super::null_space::NullSpace;
use super::term_columns::{TermColumns, arrange, block};
use crate::design::{Average, FactorSet, Term, is_subset};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint, limits};
use crate::math::exact::{Rational, Row, row};
use crate::math::floating::{Columns, LeastSquares, Method, Sparse};
use crate::model::{LinearFunction, ModelFrame};

pub struct ModelMatrix {
    pub blocks: Vec<TermColumns>,
    null_space: NullSpace,
    pub indicator_rank: usize,
    pub solver: LeastSquares,
    /// The null vectors that the covariates' values make, beyond those of the layout.
    pub alias_vectors: Vec<Sparse>,
    /// For each column, its entries in those vectors.
    pub aliases: HashMap<usize, Sparse>,
    /// The covariates that have an aliased column.
    pub aliased: Vec<usize>,
    margins: MarginCache,
}

pub fn too_far_from_zero() -> Diagnostic {
    Diagnostic::new(
        Code::NoConvergence,
        "a covariate lies too far from 0 for its slopes to be followed there",
    )
    .with_help("subtract a typical value from it, as in: covariate x = x - 2000")
}

/// The solver, which absorbs the first block if that is of indicators.
fn solver(
    frame: &ModelFrame,
    blocks: &[TermColumns],
    null_space: &NullSpace,
    weights: Rc<Vec<f64>>,
    method: Method,
) -> Result<LeastSquares> {
    let on_rows = |columns: &TermColumns| block(frame, columns.term, columns.is_uncentred);
    let absorbed = blocks
        .first()
        .filter(|first| first.term.covariate.is_none())
        .map(on_rows);
    let (skipped, groups) = absorbed.as_ref().map_or((0, 0), |first| (1, first.width));

    let mut candidates = Vec::new();
    for (index, block) in blocks.iter().enumerate().skip(skipped) {
        let columns = block.start..block.start + block.classes.count();
        let needed = columns.filter(|&column| !null_space.is_redundant(index, column));
        candidates.extend(needed.map(|column| column - groups));
    }

    let others = Columns {
        blocks: blocks[skipped..].iter().map(on_rows).collect(),
        leading: frame.cells(),
    };
    LeastSquares::new(weights, absorbed, others, candidates, method)
}

impl ModelMatrix {
    /// `terms` are maximal.
    pub fn new(
        frame: &ModelFrame,
        terms: &[Term],
        weights: Rc<Vec<f64>>,
        method: Method,
    ) -> Result<Self> {
        checkpoint()?;
        limits::COLUMN_ENTRIES.check(terms.len() * weights.len())?;

        let blocks = arrange(frame, terms);
        let null_space = NullSpace::new(&blocks)?;
        let solver = solver(frame, &blocks, &null_space, weights, method)?;

        let first_slopes = blocks.iter().find(|block| block.term.covariate.is_some());
        let indicator_rank = first_slopes.map_or(solver.rank(), |slopes| {
            solver
                .independent_columns()
                .partition_point(|&column| column < slopes.start)
        });

        let alias_vectors = solver.null_vectors()?;
        let (mut aliases, mut aliased) = (HashMap::<usize, Sparse>::default(), Vec::new());
        for (index, vector) in alias_vectors.iter().enumerate() {
            let owner = |last: &(usize, f64)| blocks.iter().rfind(|block| block.start <= last.0);
            aliased.extend(
                vector
                    .last()
                    .and_then(owner)
                    .and_then(|block| block.term.covariate),
            );
            for &(column, value) in vector {
                aliases.entry(column).or_default().push((index, value));
            }
        }
        aliased.dedup();

        Ok(Self {
            blocks,
            null_space,
            indicator_rank,
            solver,
            alias_vectors,
            aliases,
            aliased,
            margins: MarginCache::default(),
        })
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.blocks.iter().map(|block| block.term)
    }

    /// The rank that the slopes add to the indicators.
    pub fn slope_rank(&self) -> usize {
        self.solver.rank() - self.indicator_rank
    }

    /// A term of factors adds no more rank than its indicators do. If it seems to, rounding has
    /// hidden a covariate from the smaller matrix.
    pub fn check_gain(&self, smaller: &Self, term: Term) -> Result<()> {
        match term.covariate.is_some() || self.slope_rank() <= smaller.slope_rank() {
            true => Ok(()),
            false => Err(too_far_from_zero()),
        }
    }

    /// The entries of one of a block's columns in the null vectors of the layout.
    pub fn null_entries(&self, block: usize, class: usize) -> Row {
        let mut entries = Row::new();
        self.null_space
            .add_entries(&self.blocks, (block, class), &Rational::ONE, &mut entries);
        row::collect(entries)
    }

    /// The coefficients of an observation in a filled cell, given its covariates less their centres.
    pub fn observation(&self, frame: &ModelFrame, cell: usize, covariates: &[f64]) -> Sparse {
        let entry = |block: &TermColumns| {
            let value = block.term.covariate.map_or(1.0, |at| {
                let covariate = &frame.covariates[at];
                let centre = if block.is_uncentred {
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
        let design = &frame.design;
        let needs_empty_cell = |block: &TermColumns| {
            let margin = average.weights.margin(block.term.factors);
            let mut cells = margin.cells(design.width());
            cells.any(|cell| design.filled.find(&block.classes, &cell).is_none())
        };

        (self.blocks.iter())
            .filter(|block| block.term.covers(term) && design.empty_count(block.term.factors) > 0.0)
            .any(needs_empty_cell)
    }

    /// As `lacks_own`, for any average within the cells that agree with `cell` on `known`.
    pub fn lacks_cell(
        &self,
        frame: &ModelFrame,
        cell: &[u32],
        known: FactorSet,
        term: Term,
    ) -> bool {
        (self.blocks.iter())
            .filter(|block| block.term.covers(term) && is_subset(block.term.factors, known))
            .any(|block| frame.design.filled.find(&block.classes, cell).is_none())
    }

    /// The function as multiples of its averages' margins on the blocks, with equal ones gathered.
    pub fn margins(
        &self,
        frame: &ModelFrame,
        function: &LinearFunction,
    ) -> Result<Vec<(Rational, Rc<MarginOnColumns>)>> {
        self.margins
            .of(frame, &self.blocks, &self.null_space, function)
    }
}
