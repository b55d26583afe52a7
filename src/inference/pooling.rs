//! The summaries of cells, pooled over some of the factors.

use crate::data::Summary;
use crate::design::{Cells, FactorSet, members};
use crate::math::double_double::DoubleDouble;

/// The summary by the factors in `kept` alone, whose cells are the classes of `filled` by them.
pub fn pooled(summary: &Summary, filled: &Cells, kept: FactorSet) -> Summary {
    let classes = filled.classes(kept);
    let level =
        |&first: &u32| members(kept).map(move |factor| filled.level(first as usize, factor));

    Summary {
        labels: members(kept)
            .map(|factor| summary.labels[factor].clone())
            .collect(),
        levels: classes.first.iter().flat_map(level).collect(),
        ..pooled_by(summary, &classes.index, &classes.first)
    }
}

/// The numbers of the summary, with each cell in a class. `first` holds a cell of each class.
pub fn pooled_by(summary: &Summary, class_of_cell: &[u32], first: &[u32]) -> Summary {
    let variables = summary.means.len() / summary.counts.len().max(1);
    let weights = summary.weights.as_ref().unwrap_or(&summary.counts);
    let means_of = |cell: usize| &summary.means[cell * variables..][..variables];
    let totals = |values: &[f64]| {
        let mut totals = vec![0.0; first.len()];
        class_of_cell
            .iter()
            .zip(values)
            .for_each(|(&class, value)| totals[class as usize] += value);
        totals
    };

    // Each mean is its first cell's plus the mean distance from that, which keeps their digits.
    let class_weights = totals(weights);
    let mut shifts = vec![0.0; first.len() * variables];
    for (cell, &class) in class_of_cell.iter().enumerate() {
        let (class, share) = (
            class as usize,
            weights[cell] / class_weights[class as usize],
        );
        let pairs = means_of(cell).iter().zip(means_of(first[class] as usize));
        for (shift, (own, leader)) in shifts[class * variables..].iter_mut().zip(pairs) {
            *shift += share * own.minus(*leader);
        }
    }
    let leaders = first.iter().flat_map(|&cell| means_of(cell as usize));
    let means: Vec<DoubleDouble> = leaders
        .zip(shifts)
        .map(|(leader, shift)| *leader + shift.into())
        .collect();

    // The spread of a class is that within its cells, and that between them.
    let triangle = variables * (variables + 1) / 2;
    let within = summary.spread.as_ref().unwrap_or(&summary.spread_of_rows);
    let (mut spread, mut distances) = (vec![0.0; first.len() * triangle], vec![0.0; variables]);
    for (cell, &class) in class_of_cell.iter().enumerate() {
        for (at, own) in means_of(cell).iter().enumerate() {
            distances[at] = own.minus(means[class as usize * variables + at]);
        }
        let entries = (0..variables).flat_map(|row| (0..=row).map(move |column| (row, column)));
        for (at, (row, column)) in entries.enumerate() {
            let own = within.get(cell * triangle + at).copied().unwrap_or(0.0);
            spread[class as usize * triangle + at] +=
                own + weights[cell] * distances[row] * distances[column];
        }
    }

    let (spread, spread_of_rows) = if summary.spread.is_some() {
        (Some(spread), Vec::new())
    } else {
        (None, spread)
    };
    Summary {
        counts: totals(&summary.counts),
        weights: summary.weights.as_ref().map(|_| class_weights),
        means,
        unweighted_means: summary.unweighted_means.clone(),
        spread,
        spread_of_rows,
        rows: summary.rows,
        inputs: summary.inputs.clone(),
        ..Summary::default()
    }
}
