//! Covering a graph's edges with few cliques, which are the letters of a compact letter display.
//!
//! The least cover is NP-hard to find, so maximal cliques are grown greedily and those that later
//! ones made redundant are dropped. In an interval graph each maximal clique has an edge of its own,
//! so the cover is the least; with equal standard errors the cliques are the usual runs of ranks.

use crate::diagnostic::{Result, checkpoint};

/// Sets of the vertices `0..count` such that two share a set exactly when they are `joined`.
///
/// Every vertex is in some set, no set can be left out, and none can take another vertex. Each set is
/// ascending and the sets are sorted. `joined(i, j)` is asked once for each i < j.
pub fn clique_cover(
    count: usize,
    joined: impl Fn(usize, usize) -> bool,
) -> Result<Vec<Vec<usize>>> {
    let mut neighbours = vec![Bits::new(count); count];
    for i in 0..count {
        checkpoint()?;
        for j in (i + 1..count).filter(|&j| joined(i, j)) {
            neighbours[i].insert(j);
            neighbours[j].insert(i);
        }
    }
    let mut cover = Cover {
        uncovered: neighbours.clone(),
        neighbours,
        cliques: Vec::new(),
    };
    for vertex in 0..count {
        while let Some(partner) = cover.hardest_partner(vertex) {
            checkpoint()?;
            let members = cover.grow(vertex, partner);
            cover.add(members);
        }
    }
    let mut sets = cover.needed_cliques()?;
    sets.extend(
        (0..count)
            .filter(|&v| cover.neighbours[v].iter().next().is_none())
            .map(|v| vec![v]),
    );
    sets.sort_unstable();
    Ok(sets)
}

struct Cover {
    neighbours: Vec<Bits>,
    /// For each vertex, the neighbours with which it shares no clique yet.
    uncovered: Vec<Bits>,
    cliques: Vec<Clique>,
}

struct Clique {
    members: Bits,
    /// The edges that no earlier clique covers.
    fresh: Vec<(u32, u32)>,
}

impl Cover {
    /// The uncovered edge with the fewest common neighbours leaves the least choice, so it goes first.
    fn hardest_partner(&self, vertex: usize) -> Option<usize> {
        let shared = |&other: &usize| self.neighbours[vertex].count_common(&self.neighbours[other]);
        self.uncovered[vertex].iter().min_by_key(shared)
    }

    /// A maximal clique on an edge, taking at each step the vertex that covers the most new edges.
    fn grow(&self, first: usize, second: usize) -> Bits {
        let count = self.neighbours.len();
        let mut members = Bits::new(count);
        members.insert(first);
        let mut candidates = self.neighbours[first].clone();
        let mut gaining = self.uncovered[first].clone();
        let mut gains = vec![0_u32; count];
        gaining.iter().for_each(|vertex| gains[vertex] = 1);
        // Candidates that may have an uncovered edge to another candidate.
        let mut hopeful = candidates.clone();
        let mut next = Some(second);
        while let Some(vertex) = next {
            members.insert(vertex);
            candidates.intersect(&self.neighbours[vertex]);
            for other in self.uncovered[vertex].common(&candidates) {
                gains[other] += 1;
                gaining.insert(other);
            }
            next = (gaining
                .common(&candidates)
                .max_by_key(|&other| gains[other]))
            .or_else(|| self.next_hopeful(&mut hopeful, &candidates))
            .or_else(|| candidates.iter().next());
        }
        members
    }

    /// Candidates only dwindle, so a vertex that fails once is not tried again.
    fn next_hopeful(&self, hopeful: &mut Bits, candidates: &Bits) -> Option<usize> {
        loop {
            let vertex = hopeful.common(candidates).next()?;
            hopeful.remove(vertex);
            if self.uncovered[vertex].common(candidates).next().is_some() {
                return Some(vertex);
            }
        }
    }

    fn add(&mut self, members: Bits) {
        let mut fresh = Vec::new();
        for i in members.iter() {
            fresh.extend(
                self.uncovered[i]
                    .common(&members)
                    .filter(|&j| j > i)
                    .map(|j| (i as u32, j as u32)),
            );
            self.uncovered[i].subtract(&members);
        }
        self.cliques.push(Clique { members, fresh });
    }

    /// Going backwards, a clique is needed if the later ones that were kept miss one of its fresh edges.
    fn needed_cliques(&self) -> Result<Vec<Vec<usize>>> {
        let mut missed = self.neighbours.clone();
        let mut needed = Vec::new();
        for Clique { members, fresh } in self.cliques.iter().rev() {
            checkpoint()?;
            if fresh
                .iter()
                .any(|&(i, j)| missed[i as usize].contains(j as usize))
            {
                members
                    .iter()
                    .for_each(|vertex| missed[vertex].subtract(members));
                needed.push(members.iter().collect());
            }
        }
        Ok(needed)
    }
}

/// A set of vertices.
#[derive(Clone)]
struct Bits(Vec<u64>);

impl Bits {
    fn new(count: usize) -> Self {
        Self(vec![0; count.div_ceil(64)])
    }

    fn insert(&mut self, vertex: usize) {
        self.0[vertex / 64] |= 1 << (vertex % 64);
    }

    fn remove(&mut self, vertex: usize) {
        self.0[vertex / 64] &= !(1 << (vertex % 64));
    }

    fn contains(&self, vertex: usize) -> bool {
        self.0[vertex / 64] & (1 << (vertex % 64)) != 0
    }

    fn intersect(&mut self, other: &Self) {
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(word, other)| *word &= other);
    }

    fn subtract(&mut self, other: &Self) {
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(word, other)| *word &= !other);
    }

    fn count_common(&self, other: &Self) -> u32 {
        self.0
            .iter()
            .zip(&other.0)
            .map(|(a, b)| (a & b).count_ones())
            .sum()
    }

    /// The vertices in both sets, ascending.
    fn common(&self, other: &Self) -> impl Iterator<Item = usize> {
        let mut words = self.0.iter().zip(&other.0).map(|(a, b)| a & b).enumerate();
        let (mut index, mut word) = (0, 0);
        std::iter::from_fn(move || {
            if word == 0 {
                (index, word) = words.find(|&(_, word)| word != 0)?;
            }
            let vertex = 64 * index + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(vertex)
        })
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        self.common(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every promise of `clique_cover`, by brute force.
    fn assert_is_lean_cover(count: usize, joined: impl Fn(usize, usize) -> bool) {
        let sets = clique_cover(count, &joined).unwrap();
        let holding = |i, j| {
            sets.iter()
                .filter(|set| set.contains(&i) && set.contains(&j))
                .count()
        };
        for (i, j) in (0..count).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            assert_eq!(holding(i, j) > 0, i == j || joined(i, j), "{i} and {j}");
        }
        for set in &sets {
            assert!(
                set.iter().any(|&i| set.iter().any(|&j| holding(i, j) == 1)),
                "{set:?} is not needed"
            );
            let fits = |v: usize| {
                set.iter()
                    .all(|&member| member != v && joined(member.min(v), member.max(v)))
            };
            assert!(!(0..count).any(fits), "{set:?} can grow");
        }
        assert!(sets.is_sorted() && sets.iter().all(|set| set.is_sorted()));
    }

    #[test]
    fn random_graphs_get_a_lean_cover() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in (0..20).cycle().take(200).chain([70]) {
            let density = random.f64();
            let edges: Vec<bool> = (0..count * count).map(|_| random.f64() < density).collect();
            assert_is_lean_cover(count, |i, j| edges[i * count + j]);
        }
    }

    #[test]
    fn equal_standard_errors_give_runs_of_ranks() {
        let runs: Vec<Vec<usize>> = (0..=120)
            .map(|start| (start..start + 80).collect())
            .collect();
        assert_eq!(clique_cover(200, |i, j| j - i < 80).unwrap(), runs);
    }

    #[test]
    fn an_imprecise_mean_shares_a_letter_with_both_ends() {
        let sets = clique_cover(4, |i, j| j < 3 && (i == 1 || j == 1)).unwrap();
        assert_eq!(sets, [vec![0, 1], vec![1, 2], vec![3]]);
    }

    #[test]
    fn an_octahedron_takes_four_of_its_eight_faces() {
        assert_eq!(clique_cover(6, |i, j| i / 2 != j / 2).unwrap().len(), 4);
    }
}
