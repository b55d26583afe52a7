//! Terms, and sets of factors.

/// A set of factors, one bit for each in the order declared.
pub type FactorSet = u64;

pub fn members(set: FactorSet) -> impl Iterator<Item = usize> + Clone {
    std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|rest| *rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

pub fn set_of(factors: impl IntoIterator<Item = usize>) -> FactorSet {
    factors.into_iter().fold(0, |set, factor| set | 1 << factor)
}

/// Every subset, the whole first, with its sign in an alternating sum: 1 if its size is even.
pub fn subsets(set: FactorSet) -> impl Iterator<Item = (FactorSet, i32)> {
    std::iter::successors(Some(set), move |&subset| {
        (subset != 0).then(|| (subset - 1) & set)
    })
    .map(|subset| (subset, if subset.count_ones() % 2 == 0 { 1 } else { -1 }))
}

pub fn is_subset(inner: FactorSet, outer: FactorSet) -> bool {
    inner & !outer == 0
}

/// A set of some of the kept factors, numbered among those alone.
pub fn renumbered(set: FactorSet, kept: FactorSet) -> FactorSet {
    set_of(
        members(kept)
            .enumerate()
            .filter(|(_, factor)| set >> factor & 1 == 1)
            .map(|(place, _)| place),
    )
}

/// A mean, or a covariate's slope, for each combination of some factors. A nested factor's
/// parents are always among them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term {
    pub covariate: Option<usize>,
    pub factors: FactorSet,
}

impl Term {
    pub const MEAN: Self = Self::of(0);

    pub const fn of(factors: FactorSet) -> Self {
        Self {
            covariate: None,
            factors,
        }
    }

    /// Whether this term has all of the other's variables.
    pub fn contains(self, other: Self) -> bool {
        is_subset(other.factors, self.factors)
            && other
                .covariate
                .is_none_or(|_| other.covariate == self.covariate)
    }

    /// Whether this term's columns span the other's: it contains it, with the same covariate.
    pub fn covers(self, other: Self) -> bool {
        self.covariate == other.covariate && is_subset(other.factors, self.factors)
    }

    /// The terms that no other covers, in a fixed order. They alone span the model.
    pub fn maximal(terms: &[Self]) -> Vec<Self> {
        let mut terms = terms.to_vec();
        terms.sort_by_key(|term| (std::cmp::Reverse(term.factors.count_ones()), *term));
        let mut kept: Vec<Self> = Vec::new();
        for term in terms {
            if !kept.iter().any(|larger| larger.covers(term)) {
                kept.push(term);
            }
        }
        kept
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    Factor(usize),
    Covariate(usize),
}

/// A term as its user wrote it.
#[derive(Clone, Debug)]
pub struct Effect {
    pub term: Term,
    /// `A*B`, `sire(line)`.
    pub name: String,
    /// The factors in the order written, each after its parents.
    pub order: Vec<usize>,
}

impl Effect {
    /// The same term in a schema of the kept factors alone.
    pub fn among(self, kept: FactorSet) -> Self {
        Self {
            term: Term {
                factors: renumbered(self.term.factors, kept),
                ..self.term
            },
            order: self
                .order
                .iter()
                .map(|factor| renumbered(1 << factor, kept).trailing_zeros() as usize)
                .collect(),
            name: self.name,
        }
    }
}
