//! A grouping of the cells, and the projector P that replaces each value by its group's mean.

use crate::inference::mixed::specification::RandomTerm;

/// The classes are numbered by first occurrence, so partitions that group alike are equal.
#[derive(PartialEq)]
pub struct Partition {
    /// For each class, how many observations it has.
    counts: Vec<f64>,
    class_of_cell: Vec<u32>,
}

impl Partition {
    pub fn of_term(term: &RandomTerm, weights: &[f64]) -> Self {
        Self::from_labels(term.level_of_cell.iter().copied(), term.levels, weights)
    }

    /// Each cell's label is below `bound`.
    fn from_labels(labels: impl Iterator<Item = u32>, bound: usize, weights: &[f64]) -> Self {
        let mut class_of_label = vec![None; bound];
        let mut counts = Vec::new();
        let mut class_of_cell = Vec::with_capacity(weights.len());

        for (label, weight) in labels.zip(weights) {
            let class = *class_of_label[label as usize].get_or_insert_with(|| {
                counts.push(0.0);
                counts.len() as u32 - 1
            });
            counts[class as usize] += weight;
            class_of_cell.push(class);
        }

        Self {
            counts,
            class_of_cell,
        }
    }

    pub fn classes(&self) -> usize {
        self.counts.len()
    }

    /// The number of observations in a class, if it is the same for all.
    pub fn common_count(&self) -> Option<f64> {
        let first = *self.counts.first()?;
        let is_common = self.counts.iter().all(|&count| count == first);
        is_common.then_some(first)
    }

    /// Whether each class lies within one class of `other`, as plots do within blocks.
    pub fn is_nested_in(&self, other: &Self) -> bool {
        let mut parents = vec![None; self.classes()];
        let mut pairs = self.class_of_cell.iter().zip(&other.class_of_cell);
        pairs.all(|(&class, &parent)| *parents[class as usize].get_or_insert(parent) == parent)
    }

    /// The finest partition in which both are nested: blocks, for the two sets of strips in them.
    pub fn join(&self, other: &Self, weights: &[f64]) -> Self {
        let mut links: Vec<u32> = (0..self.classes() as u32).collect();
        let mut first_met = vec![None; other.classes()];

        for (&class, &crossing) in self.class_of_cell.iter().zip(&other.class_of_cell) {
            let earlier = *first_met[crossing as usize].get_or_insert(class);
            let (left, right) = (root(&mut links, earlier), root(&mut links, class));
            links[left.max(right) as usize] = left.min(right);
        }

        let labels = self.class_of_cell.iter();
        let labels = labels.map(|&class| root(&mut links, class));
        Self::from_labels(labels, self.classes(), weights)
    }

    /// Whether the two projectors commute. They do when, within each class of their `join`, the
    /// classes meet in proportional numbers (Tjur 1984).
    pub fn commutes_with(&self, other: &Self, join: &Self, weights: &[f64]) -> bool {
        let product = |left: f64, right: f64| left as u128 * right as u128;
        let mut meetings = vec![0.0; other.classes()];

        // Only pairs that meet are looked at: were one missing, the others would be too large.
        self.members().iter().all(|(count, cells)| {
            for &cell in cells {
                meetings[other.class_of(cell)] += weights[cell];
            }

            cells.iter().all(|&cell| {
                let crossing = other.class_of(cell);
                let met = std::mem::take(&mut meetings[crossing]);
                let whole = join.counts[join.class_of(cell)];
                met == 0.0 || product(met, whole) == product(count, other.counts[crossing])
            })
        })
    }

    /// P times a vector over the rows. Contrasts within cells, which follow the cells, go to 0.
    pub fn project(&self, values: &[f64], weights: &[f64]) -> Vec<f64> {
        let mut means = vec![0.0; self.classes()];

        // The second pass removes the rounding error of the first, which grows with the class.
        for _ in 0..2 {
            let mut sums = vec![0.0; self.classes()];
            for ((&class, value), weight) in self.class_of_cell.iter().zip(values).zip(weights) {
                sums[class as usize] += weight * (value - means[class as usize]);
            }
            for ((mean, sum), count) in means.iter_mut().zip(sums).zip(&self.counts) {
                *mean += sum / count;
            }
        }

        let mut projected = vec![0.0; values.len()];
        for (value, &class) in projected.iter_mut().zip(&self.class_of_cell) {
            *value = means[class as usize];
        }
        projected
    }

    pub fn members(&self) -> Members<'_> {
        let mut starts = vec![0; self.classes() + 1];
        for &class in &self.class_of_cell {
            starts[class as usize + 1] += 1;
        }
        for class in 0..self.classes() {
            starts[class + 1] += starts[class];
        }

        let mut next = starts.clone();
        let mut cells = vec![0; self.class_of_cell.len()];
        for (cell, &class) in self.class_of_cell.iter().enumerate() {
            cells[next[class as usize]] = cell;
            next[class as usize] += 1;
        }

        Members {
            counts: &self.counts,
            starts,
            cells,
        }
    }

    fn class_of(&self, cell: usize) -> usize {
        self.class_of_cell[cell] as usize
    }
}

/// The cells, sorted by class.
pub struct Members<'a> {
    counts: &'a [f64],
    starts: Vec<usize>,
    cells: Vec<usize>,
}

impl Members<'_> {
    /// Each class's number of observations, and its cells.
    pub fn iter(&self) -> impl Iterator<Item = (f64, &[usize])> {
        let cells = self.starts.windows(2);
        let cells = cells.map(|ends| &self.cells[ends[0]..ends[1]]);
        self.counts.iter().copied().zip(cells)
    }
}

/// The representative of a class in a union-find forest, with path halving.
fn root(links: &mut [u32], mut class: u32) -> u32 {
    while links[class as usize] != class {
        links[class as usize] = links[links[class as usize] as usize];
        class = links[class as usize];
    }
    class
}
