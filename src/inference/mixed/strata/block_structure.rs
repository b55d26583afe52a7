//! The eigenspaces of V, which depend on the random terms alone (Nelder 1965, Tjur 1984).
//!
//! A term with nₖ observations at each level has ZₖZₖ' = nₖPₖ. When the Pₖ commute, their products
//! are the projectors of the terms' joins. Each join has a stratum: the vectors that are constant
//! on its classes and orthogonal to the strata of all coarser joins. There V is a multiple of the
//! identity, ξ = σ² + Σ nₖθₖ, summed over the terms that are nested in the join.
//!
//! Two strips `block*A` and `block*B`, in b blocks of a × c plots:
//!
//! | Join | Dimension | ξ |
//! |---|---|---|
//! | `block` | b | σ² + cθ₁ + aθ₂ |
//! | `block*A` | b(a - 1) | σ² + cθ₁ |
//! | `block*B` | b(c - 1) | σ² + aθ₂ |
//! | the plots | b(a - 1)(c - 1) | σ² |

use super::partition::Partition;
use crate::diagnostic::{Result, checkpoint};
use crate::inference::mixed::specification::RandomTerm;
use crate::math::floating::add_scaled;

/// Joins that are not terms can number 2ᵏ. No experiment comes near this, and REML needs none.
const MOST_EXTRA_JOINS: usize = 1_000;

/// The errors are numbered as the random terms are, with the residual last.
pub struct BlockStructure {
    /// Each comes after all that are coarser, so the residual's is the last.
    pub spaces: Vec<Eigenspace>,
    /// For each error, its variance as a combination of the errors' expected mean squares.
    pub variances: Vec<Vec<f64>>,
}

pub struct Eigenspace {
    /// `None` for the single observations.
    pub partition: Option<Partition>,
    /// The error whose own stratum this is. A join that is no term has none.
    pub error: Option<usize>,
    pub dimension: usize,
    /// The other eigenspaces that are constant on this one's classes.
    pub coarser: Vec<usize>,
    /// ξ as a combination, in whole numbers, of the errors' expected mean squares.
    pub expectation: Vec<f64>,
}

struct Join {
    partition: Partition,
    term: Option<usize>,
    /// The terms that are nested in it.
    nested: Vec<usize>,
}

impl BlockStructure {
    /// `None` unless each term has equal counts and all commute. The `weights` are the cells'
    /// counts, and `dimension` is the number of observations.
    pub fn new(terms: &[RandomTerm], weights: &[f64], dimension: usize) -> Result<Option<Self>> {
        let mut partitions = Vec::new();
        let mut counts = Vec::new();
        for term in terms {
            let partition = Partition::of_term(term, weights);
            match partition.common_count() {
                Some(count) if !partitions.contains(&partition) => counts.push(count),
                _ => return Ok(None),
            }
            partitions.push(partition);
        }

        let Some(mut joins) = all_joins(partitions, weights)? else {
            return Ok(None);
        };
        joins.sort_by_key(|join| std::cmp::Reverse(join.nested.len()));

        let shares = shares(&joins, terms.len());
        let spaces = eigenspaces(joins, &shares, dimension);

        counts.push(1.0);
        let variances = shares.iter().zip(counts);
        let variances = variances
            .map(|(share, count)| share.iter().map(|multiple| multiple / count).collect())
            .collect();
        Ok(Some(Self { spaces, variances }))
    }

    /// Gives `visit` the part of a vector in each eigenspace, by sweeping out the means in turn.
    pub fn sweep(
        &self,
        mut values: Vec<f64>,
        weights: &[f64],
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Result<()> {
        for (index, space) in self.spaces.iter().enumerate() {
            checkpoint()?;
            match &space.partition {
                Some(partition) => {
                    let part = partition.project(&values, weights);
                    add_scaled(&mut values, -1.0, &part);
                    visit(index, &part);
                }
                None => visit(index, &values),
            }
        }
        Ok(())
    }
}

/// The terms and all their joins, or `None` if two terms do not commute.
fn all_joins(terms: Vec<Partition>, weights: &[f64]) -> Result<Option<Vec<Join>>> {
    let count = terms.len();
    let mut partitions = terms;
    let mut nested_in_each = Vec::new();

    while nested_in_each.len() < partitions.len() {
        let index = nested_in_each.len();
        let mut nested = Vec::new();

        for term in 0..count {
            checkpoint()?;
            let (own, other) = (&partitions[index], &partitions[term]);
            if other.is_nested_in(own) {
                nested.push(term);
                continue;
            }
            // A pair of terms is met twice, and joined the second time.
            if term > index || own.is_nested_in(other) {
                continue;
            }

            let join = own.join(other, weights);
            if index < count && !own.commutes_with(other, &join, weights) {
                return Ok(None);
            }
            if !partitions.contains(&join) {
                partitions.push(join);
            }
        }

        if partitions.len() > count + MOST_EXTRA_JOINS {
            return Ok(None);
        }
        nested_in_each.push(nested);
    }

    let joins = partitions.into_iter().zip(nested_in_each).enumerate();
    let joins = joins.map(|(index, (partition, nested))| Join {
        partition,
        term: (index < count).then_some(index),
        nested,
    });
    Ok(Some(joins.collect()))
}

/// What each error adds to ξ (nₖθₖ, or σ²), as a combination of the expected mean squares. It is
/// the error's own ξ, less the shares of the errors nested in it. The `joins` run coarse to fine.
fn shares(joins: &[Join], terms: usize) -> Vec<Vec<f64>> {
    let mut shares = vec![vec![0.0; terms + 1]; terms + 1];
    shares[terms][terms] = 1.0;

    for join in joins.iter().rev() {
        let Some(term) = join.term else { continue };
        let finer = total_share(&shares, &join.nested);
        add_scaled(&mut shares[term], -1.0, &finer);
        shares[term][term] = 1.0;
    }
    shares
}

/// The sum of the shares of the residual and of some terms.
fn total_share(shares: &[Vec<f64>], terms: &[usize]) -> Vec<f64> {
    let mut total = shares[shares.len() - 1].clone();
    for &term in terms {
        add_scaled(&mut total, 1.0, &shares[term]);
    }
    total
}

fn eigenspaces(joins: Vec<Join>, shares: &[Vec<f64>], dimension: usize) -> Vec<Eigenspace> {
    let mut spaces: Vec<Eigenspace> = Vec::new();
    let mut nested_in_each: Vec<Vec<usize>> = Vec::new();

    for join in joins {
        let is_coarser = |other: &usize| {
            let mut terms = join.nested.iter();
            terms.all(|term| nested_in_each[*other].contains(term))
        };
        let coarser: Vec<usize> = (0..spaces.len()).filter(is_coarser).collect();
        let taken: usize = coarser.iter().map(|&other| spaces[other].dimension).sum();

        spaces.push(Eigenspace {
            dimension: join.partition.classes() - taken,
            partition: Some(join.partition),
            error: join.term,
            coarser,
            expectation: total_share(shares, &join.nested),
        });
        nested_in_each.push(join.nested);
    }

    let taken: usize = spaces.iter().map(|space| space.dimension).sum();
    spaces.push(Eigenspace {
        partition: None,
        error: Some(shares.len() - 1),
        dimension: dimension - taken,
        coarser: (0..spaces.len()).collect(),
        expectation: total_share(shares, &[]),
    });
    spaces
}
