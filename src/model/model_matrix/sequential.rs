//! An orthonormal basis of a model's columns, term by term: the QR decomposition that gives every
//! row of a Type I table at once.

use std::ops::Range;

use crate::design::{Term, members};
use crate::diagnostic::{Result, checkpoint};
use crate::math::exact::{WholeRow, first_basis};
use crate::math::floating::{OrthonormalBasis, add_scaled};
use crate::model::ModelFrame;

pub struct SequentialBasis {
    basis: OrthonormalBasis,
    /// Each term, and the vectors that it adds.
    ranges: Vec<(Term, Range<usize>)>,
}

/// A term's indicator columns. One at the first level of a factor is a column of a margin less
/// some of the others, so it is left out if that margin is among the `earlier` terms.
fn indicators(frame: &ModelFrame, term: Term, earlier: &[Term]) -> Vec<WholeRow> {
    let filled = &frame.design.filled;
    let has_margin = |factor: &usize| earlier.contains(&Term::of(term.factors & !(1 << factor)));
    let contrasted: Vec<usize> = members(term.factors).filter(has_margin).collect();

    let classes = filled.classes(term.factors);
    let is_needed = |&class: &usize| {
        let cell = classes.first[class] as usize;
        contrasted
            .iter()
            .all(|&factor| filled.level(cell, factor) != 0)
    };
    let column = |class| {
        classes
            .members(class)
            .iter()
            .map(|&cell| (cell, 1))
            .collect()
    };
    (0..classes.count()).filter(is_needed).map(column).collect()
}

impl SequentialBasis {
    /// The basis is dense, so it beats a sparse fit for each term only with many terms on few cells.
    pub fn pays(frame: &ModelFrame, terms: &[Term], rank: usize) -> bool {
        terms.len() >= 30
            && frame.cells() <= 2_048.min(8 * rank)
            && terms.iter().all(|term| term.covariate.is_none())
    }

    /// For terms of factors, which have this `rank` together. `None` if the prime by which
    /// independence is decided turns out to be an unlucky one.
    pub fn new(frame: &ModelFrame, terms: &[Term], rank: usize) -> Result<Option<Self>> {
        let (mut columns, mut ends) = (Vec::new(), Vec::new());
        for (at, &term) in terms.iter().enumerate() {
            columns.extend(indicators(frame, term, &terms[..at]));
            ends.push(columns.len());
        }

        let is_independent = match columns.len() == rank {
            true => vec![true; rank],
            false => first_basis(&columns, frame.cells())?,
        };
        if is_independent.iter().filter(|kept| **kept).count() != rank {
            return Ok(None);
        }

        let mut basis = OrthonormalBasis::new(frame.weights.to_vec());
        let (mut ranges, mut start) = (Vec::new(), 0);
        for (&term, end) in terms.iter().zip(ends) {
            let first = basis.vectors.len();
            for column in (start..end).filter(|&column| is_independent[column]) {
                checkpoint()?;
                let mut vector = vec![0.0; frame.weights.len()];
                columns[column]
                    .iter()
                    .for_each(|&(cell, _)| vector[cell as usize] = 1.0);

                basis.project_out(&mut vector);
                basis.push(vector);
            }
            ranges.push((term, first..basis.vectors.len()));
            start = end;
        }
        Ok(Some(Self { basis, ranges }))
    }

    fn vectors(&self, term: Term) -> &[Vec<f64>] {
        let own = self.ranges.iter().find(|entry| entry.0 == term);
        own.map_or(&[], |(_, range)| &self.basis.vectors[range.clone()])
    }

    pub fn df(&self, term: Term) -> usize {
        self.vectors(term).len()
    }

    /// The projection of a response on what the term adds to those before it.
    pub fn explained(&self, term: Term, response: &[f64]) -> Vec<f64> {
        let mut explained = vec![0.0; response.len()];
        for unit in self.vectors(term) {
            add_scaled(
                &mut explained,
                self.basis.inner_product(unit, response),
                unit,
            );
        }
        explained
    }
}
