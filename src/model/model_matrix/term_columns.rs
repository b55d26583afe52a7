//! Which terms get columns, and in what order.

use std::cmp::Reverse;
use std::rc::Rc;

use crate::design::{Classes, Term};
use crate::math::floating::Block;
use crate::model::ModelFrame;

/// A column for each class of a term.
pub struct TermColumns {
    pub term: Term,
    pub classes: Rc<Classes>,
    /// The number of its first column.
    pub start: usize,
    /// The covariate is not centred, since the model lacks the means that centring would add.
    pub is_uncentred: bool,
}

/// The columns for some maximal terms: indicators first, and the largest term first of each kind.
pub fn arrange(frame: &ModelFrame, terms: &[Term]) -> Vec<TermColumns> {
    let has_means = |term: Term| {
        terms
            .iter()
            .any(|other| other.covers(Term::of(term.factors)))
    };
    let columns = |&term: &Term| TermColumns {
        term,
        classes: frame.design.filled.classes(term.factors),
        start: 0,
        is_uncentred: term.covariate.is_some() && !has_means(term),
    };
    let mut blocks: Vec<TermColumns> = terms.iter().map(columns).collect();

    // Far from 0, uncentred columns nearly add up to the means' own. Their centred sums go first,
    // so that what they add to those is not lost to rounding.
    let mut sums = Vec::new();
    for slopes in blocks.iter().filter(|block| block.is_uncentred) {
        let means = terms.iter().filter(|term| term.covariate.is_none());
        sums.extend(means.map(|mean| Term {
            factors: slopes.term.factors & mean.factors,
            ..slopes.term
        }));
    }
    blocks.extend(Term::maximal(&sums).iter().map(columns));

    blocks.sort_by_key(|block| {
        (
            block.is_uncentred,
            block.term.covariate,
            Reverse(block.classes.count()),
        )
    });
    let mut start = 0;
    for block in &mut blocks {
        block.start = start;
        start += block.classes.count();
    }
    blocks
}

/// The term's columns over the frame's rows.
pub fn block(frame: &ModelFrame, term: Term, is_uncentred: bool) -> Block {
    let classes = frame.design.filled.classes(term.factors);
    let mut index = classes.index.clone();
    if !frame.extra_cells.is_empty() {
        let extra = frame
            .extra_cells
            .iter()
            .map(|&cell| classes.index[cell as usize]);
        Rc::make_mut(&mut index).extend(extra);
    }

    let values = term.covariate.map(|at| {
        let covariate = &frame.covariates[at];
        let mut values = covariate.values.clone();
        if is_uncentred {
            let means = &mut Rc::make_mut(&mut values)[..frame.cells()];
            means
                .iter_mut()
                .for_each(|mean| *mean += covariate.distance_from_zero());
        }
        values
    });

    Block {
        index,
        width: classes.count(),
        values,
    }
}
