//! The combinations of columns that vanish whatever the covariates' values.
//!
//! The indicators of A and those of B have the same sum. So have the columns of A*x and B*x, which
//! are those indicators times x. Both facts follow from which cells are filled, and are found exactly.

use std::ops::Range;

use super::term_columns::TermColumns;
use crate::diagnostic::Result;
use crate::math::exact::{Kernel, Rational, Relations, Row};

/// Blocks that are indicators times the same values. The first block's columns are independent.
struct Family {
    blocks: Range<usize>,
    /// The first column of the second block, from which the kernel counts.
    offset: usize,
    kernel: Kernel,
}

/// A basis, with one vector for each redundant column, by whose number it is named.
pub struct NullSpace {
    families: Vec<Family>,
    /// For each block, its family.
    family_of: Vec<usize>,
}

/// The null space of the other blocks given the first: each cell must agree with the first cell of
/// its class in the first block.
fn kernel(first: &TermColumns, others: &[TermColumns], offset: usize) -> Result<Kernel> {
    let mut relations = Relations::new(others.iter().map(|block| block.classes.count()).sum());
    if others.is_empty() {
        return relations.solve();
    }

    let mut difference = Vec::new();
    for (cell, &class) in first.classes.index.iter().enumerate() {
        let leader = first.classes.first[class as usize] as usize;
        difference.clear();
        for block in others {
            let column = |cell: usize| (block.start - offset) as u32 + block.classes.index[cell];
            match (column(cell), column(leader)) {
                (own, other) if own < other => difference.extend([(own, 1), (other, -1)]),
                (own, other) if own > other => difference.extend([(other, -1), (own, 1)]),
                _ => {}
            }
        }
        relations.add(&difference);
        // Each row sums to 0, so none can say more than that all the columns are equal.
        if relations.are_all_joined() {
            break;
        }
    }
    relations.solve()
}

impl NullSpace {
    pub fn new(blocks: &[TermColumns]) -> Result<Self> {
        let values = |block: &TermColumns| (block.term.covariate, block.is_uncentred);

        let (mut families, mut family_of) = (Vec::new(), Vec::new());
        for members in blocks.chunk_by(|a, b| values(a) == values(b)) {
            let (first, offset) = (
                family_of.len(),
                members[0].start + members[0].classes.count(),
            );
            family_of.resize(first + members.len(), families.len());
            families.push(Family {
                blocks: first..family_of.len(),
                offset,
                kernel: kernel(&members[0], &members[1..], offset)?,
            });
        }
        Ok(Self {
            families,
            family_of,
        })
    }

    /// Whether a column of a block is a combination of columns that are not redundant.
    pub fn is_redundant(&self, block: usize, column: usize) -> bool {
        let family = &self.families[self.family_of[block]];
        column >= family.offset && family.kernel.is_free(column - family.offset)
    }

    /// Adds to `entries` a multiple of one column's entry in each basis vector. A vector can get
    /// several, which are to be summed.
    pub fn add_entries(
        &self,
        blocks: &[TermColumns],
        (block, class): (usize, usize),
        weight: &Rational,
        entries: &mut Row,
    ) {
        let family = &self.families[self.family_of[block]];
        let mut add = |column: usize, weight: &Rational| {
            let own = family.kernel.entries(column - family.offset).iter();
            entries.extend(own.map(|(name, value)| (family.offset + name, value * weight)));
        };
        if block != family.blocks.start {
            return add(blocks[block].start + class, weight);
        }

        // A vector's entry in the first block cancels its others at the class's first cell.
        let (leader, opposite) = (blocks[block].classes.first[class] as usize, -weight);
        for other in &blocks[family.blocks.clone()][1..] {
            add(
                other.start + other.classes.index[leader] as usize,
                &opposite,
            );
        }
    }
}
