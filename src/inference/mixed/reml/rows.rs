//! The rows of [Z X y], in standard units.
//!
//! The unknowns are numbered as these columns are: each random term's levels, then the fixed effects.
//! The response is one column more.

use std::ops::Range;

use crate::inference::mixed::specification::{Errors, FixedPart, MixedModel, RandomTerm};
use crate::math::buckets::Buckets;
use crate::math::real::{Real, sum};

/// What the response and the weights are divided by, so that no tolerance depends on their units.
/// Both are powers of 4, so nothing is rounded.
#[derive(Clone, Copy)]
pub struct Units {
    pub response: f64,
    pub weight: f64,
}

impl Units {
    pub fn of(model: &MixedModel) -> Self {
        let cells = &model.weights[..model.cells];
        let weight = power_of_four(cells.iter().sum::<f64>() / cells.len() as f64);

        let pure: f64 = match &model.errors {
            Errors::Independent { pure, .. } => pure.iter().map(|pure| pure.ss).sum(),
            Errors::Serial { .. } => 0.0,
        };
        let largest = (model.fixed.response.iter().zip(&model.weights))
            .map(|(y, row_weight)| y.abs() * (row_weight / weight).sqrt())
            .fold(
                (pure / weight / model.weights.len() as f64).sqrt(),
                f64::max,
            );

        let response = power_of_four(largest);
        Self { response, weight }
    }

    /// The unit of a random term's variance.
    pub fn variance(self) -> f64 {
        self.response * self.response
    }

    /// The unit of the variance of an error of weight 1.
    pub fn error_variance(self) -> f64 {
        self.variance() * self.weight
    }
}

fn power_of_four(near: f64) -> f64 {
    if near.is_normal() {
        4f64.powi(near.log(4.0).round() as i32)
    } else {
        1.0
    }
}

pub struct Rows<T> {
    /// For each row, its columns in rising order, with their values.
    entries: Buckets<(u32, f64)>,
    pub root_weights: Vec<T>,
    /// The unknowns of each random term.
    pub terms: Vec<Range<usize>>,
    pub fixed: Range<usize>,
}

impl<T: Real> Rows<T> {
    pub fn new(
        model: &MixedModel,
        random: &[&RandomTerm],
        fixed: &FixedPart,
        units: Units,
    ) -> Self {
        let mut first = 0;
        let mut next = |count| {
            first += count;
            first - count..first
        };
        let terms: Vec<_> = random.iter().map(|term| next(term.levels)).collect();
        let columns = next(fixed.columns);

        let filled = fixed.rows.iter().map(|row| row.len() + terms.len() + 1);
        let (mut starts, mut items) = (vec![0], Vec::with_capacity(filled.sum()));
        for (row, (entries, y)) in fixed.rows.iter().zip(&fixed.response).enumerate() {
            if row < model.cells {
                let levels = random.iter().map(|term| term.level_of_cell[row]);
                let levels = levels.zip(&terms);
                items.extend(levels.map(|(level, term)| (term.start as u32 + level, 1.0)));
            }
            let entries = entries.iter();
            items.extend(entries.map(|&(column, x)| ((columns.start + column) as u32, x)));
            items.push((columns.end as u32, y / units.response));
            starts.push(items.len());
        }

        let root = |weight: &f64| T::from(weight / units.weight).sqrt();
        Self {
            entries: Buckets { starts, items },
            root_weights: model.weights.iter().map(root).collect(),
            terms,
            fixed: columns,
        }
    }

    pub fn count(&self) -> usize {
        self.root_weights.len()
    }

    /// How many entries they hold.
    pub fn size(&self) -> usize {
        self.entries.items.len()
    }

    /// The number of unknowns, and the column of the response.
    pub fn unknowns(&self) -> usize {
        self.fixed.end
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        self.entries.of(row)
    }

    /// One row of [Z X y]v, unweighted.
    pub fn row_times(&self, row: usize, vector: &[T]) -> T {
        let entries = self.row(row).iter();
        sum(entries.map(|&(column, value)| vector[column as usize].times(value)))
    }

    /// [Z X y]v, with each row times the root of its weight.
    pub fn times(&self, vector: &[T]) -> Vec<T> {
        (self.root_weights.iter().enumerate())
            .map(|(row, &root)| root * self.row_times(row, vector))
            .collect()
    }

    /// The transpose of `times`.
    pub fn transpose_times(&self, values: &[T]) -> Vec<T> {
        let mut product = vec![T::ZERO; self.unknowns() + 1];
        for (row, (&root, &value)) in self.root_weights.iter().zip(values).enumerate() {
            for &(column, entry) in self.row(row) {
                product[column as usize] += (root * value).times(entry);
            }
        }
        product
    }
}
