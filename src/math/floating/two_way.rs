//! The reduced equations of a two-way layout, times a vector. That needs only the means of the
//! absorbed groups, and then the column sums of what they leave.

use std::ops::Range;

use super::vector::add_scaled;
use crate::diagnostic::Result;
use crate::math::threads::map_shared;

/// So many cells repay a thread. The parts follow from the layout alone, so the sums do not depend
/// on the number of cores.
const CELLS_IN_PART: usize = 100_000;

pub struct TwoWay<'a> {
    /// For each cell, its absorbed group, its column and its weight.
    pub groups: &'a [u32],
    pub columns: &'a [u32],
    pub weights: &'a [f64],
    /// The weight of each group.
    pub totals: &'a [f64],
}

impl TwoWay<'_> {
    /// Where each group's cells begin and the last one's end, if they are in order of their groups.
    pub fn group_starts(&self) -> Option<Vec<usize>> {
        self.groups.is_sorted().then(|| {
            let mut starts = vec![0];
            for run in self.groups.chunk_by(|a, b| a == b) {
                starts.push(starts[starts.len() - 1] + run.len());
            }
            starts
        })
    }

    /// For cells in any order.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let cells = || self.groups.iter().zip(self.columns).zip(self.weights);
        let mut means = vec![0.0; self.totals.len()];
        for ((&group, &at), weight) in cells() {
            means[group as usize] += weight * vector[at as usize];
        }
        (means.iter_mut().zip(self.totals)).for_each(|(mean, total)| *mean /= total);

        let mut image = vec![0.0; vector.len()];
        for ((&group, &at), weight) in cells() {
            image[at as usize] += weight * (vector[at as usize] - means[group as usize]);
        }
        image
    }

    /// For cells in order of their groups, each of which is finished while it is still in the cache.
    pub fn times_by_groups(&self, starts: &[usize], vector: &[f64]) -> Result<Vec<f64>> {
        let parts = (self.groups.len() / CELLS_IN_PART.max(8 * vector.len())).max(1);
        let first_group = |part: usize| part * (starts.len() - 1) / parts;
        let of_part = |part| self.part(first_group(part)..first_group(part + 1), starts, vector);

        let mut image = vec![0.0; vector.len()];
        for part in map_shared(parts, usize::MAX, &of_part)? {
            add_scaled(&mut image, 1.0, &part);
        }
        Ok(image)
    }

    fn part(&self, groups: Range<usize>, starts: &[usize], vector: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; vector.len()];
        for group in groups {
            let run = starts[group]..starts[group + 1];
            let cells = self.columns[run.clone()].iter().zip(&self.weights[run]);
            let terms = (cells.clone()).map(|(&at, weight)| weight * vector[at as usize]);

            let mean = terms.sum::<f64>() / self.totals[group];
            for (&at, weight) in cells {
                image[at as usize] += weight * (vector[at as usize] - mean);
            }
        }
        image
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_complete_layout_in_several_parts_centres_the_vector() {
        let (height, width) = (80_001, 4);
        let layout = TwoWay {
            groups: &Vec::from_iter((0..height * width).map(|cell| cell / width)),
            columns: &Vec::from_iter((0..height * width).map(|cell| cell % width)),
            weights: &vec![1.0; (height * width) as usize],
            totals: &vec![4.0; height as usize],
        };
        let (vector, starts) = ([1.0, 2.0, 4.0, 9.0], layout.group_starts().unwrap());

        let expected = vector.map(|entry| 80_001.0 * (entry - 4.0));
        assert_eq!(layout.times_by_groups(&starts, &vector).unwrap(), expected);
        assert_eq!(layout.times(&vector), expected);
    }
}
