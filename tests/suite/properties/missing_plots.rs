//! The one fit against each special method of the two theses, coded from their formulas.

use fastrand::Rng;
use nalgebra::DMatrix;

use crate::support::layout::Layout;
use crate::support::oracle::Column;
use crate::support::*;

/// Randomized blocks: p treatments (A) by q blocks (B), with some plots lost.
struct Trial {
    /// A lost plot holds 0.
    y: DMatrix<f64>,
    lost: Vec<(usize, usize)>,
    inserted: Column,
    bias: f64,
}

impl Trial {
    fn new(random: &mut Rng, mut lost: Vec<(usize, usize)>) -> Self {
        lost.sort_unstable();
        lost.dedup();
        let (p, q) = (random.usize(5..8), random.usize(5..8));
        let layout = Layout::with_counts(random, &[p, q], |_, cell| {
            usize::from(!lost.contains(&(cell[0], cell[1])))
        });
        let mut y = DMatrix::zeros(p, q);
        layout
            .rows
            .iter()
            .for_each(|row| y[(row.levels[0], row.levels[1])] = row.y);
        let result = results(&format!("{}model A + B\nimpute", layout.script())).remove(0);
        let inserted = Column::from_iterator(
            lost.len(),
            items(&result["plots"])
                .iter()
                .map(|plot| number(&plot["estimate"])),
        );
        Self {
            y,
            lost,
            inserted,
            bias: number(&result["rows"][0]["bias"]),
        }
    }

    fn anywhere(random: &mut Rng) -> Self {
        let lost = (0..4)
            .map(|_| (random.usize(..5), random.usize(..5)))
            .collect();
        Self::new(random, lost)
    }

    fn sizes(&self) -> (f64, f64, f64) {
        (
            self.y.nrows() as f64,
            self.y.ncols() as f64,
            self.lost.len() as f64,
        )
    }

    fn z(&self) -> Column {
        Column::from_iterator(
            self.lost.len(),
            self.lost.iter().map(|&plot| z(&self.y, plot)),
        )
    }

    #[track_caller]
    fn assert_inserted(&self, wanted: Column) {
        assert!(
            (&self.inserted - &wanted).amax() < 1e-9,
            "{} {wanted}",
            self.inserted
        );
    }
}

fn z(y: &DMatrix<f64>, (treatment, block): (usize, usize)) -> f64 {
    y.nrows() as f64 * y.row(treatment).sum() + y.ncols() as f64 * y.column(block).sum() - y.sum()
}

#[test]
fn yates_formula_for_one_plot_and_his_iteration_for_several() {
    for_seeds(15, |random| {
        let one = Trial::new(random, vec![(1, 3)]);
        let (p, q, _) = one.sizes();
        one.assert_inserted(one.z() / ((p - 1.0) * (q - 1.0)));
        let several = Trial::anywhere(random);
        let (mut y, (p, q, _)) = (several.y.clone(), several.sizes());
        for &plot in several.lost.iter().cycle().take(2_000) {
            y[plot] = 0.0;
            y[plot] = z(&y, plot) / ((p - 1.0) * (q - 1.0));
        }
        several.assert_inserted(Column::from_iterator(
            several.lost.len(),
            several.lost.iter().map(|&plot| y[plot]),
        ));
    });
}

#[test]
fn glenn_3_3_and_2_15_for_plots_that_share_no_treatment_or_block() {
    for_seeds(15, |random| {
        let count = random.usize(2..5);
        let trial = Trial::new(random, (0..count).map(|at| (at, 4 - at)).collect());
        let ((p, q, n), z) = (trial.sizes(), trial.z());
        let c = (p - 1.0) * (q - 1.0);
        trial.assert_inserted(z.map(|own| {
            ((c + n - 2.0) * own - (z.sum() - own)) / (c * c + (n - 2.0) * c - (n - 1.0))
        }));
        let squares = trial
            .lost
            .iter()
            .zip(&trial.inserted)
            .map(|(plot, x)| (trial.y.column(plot.1).sum() - (p - 1.0) * x).powi(2));
        assert!((trial.bias - squares.sum::<f64>() / (p * (p - 1.0))).abs() < 1e-8);
    });
}

#[test]
fn glenn_3_5_for_one_treatment_and_3_6_and_2_16_for_one_block() {
    let formula = |z: Column, p: f64, q: f64, n: f64| {
        z.map(|own| {
            ((q - n + 1.0) * own + z.sum() - own)
                / ((p - 1.0) * ((q - 1.0).powi(2) - (n - 2.0) * (q - 1.0) - (n - 1.0)))
        })
    };
    for_seeds(15, |random| {
        let count = random.usize(2..4);
        let row = Trial::new(random, (0..count).map(|block| (2, block)).collect());
        let (p, q, n) = row.sizes();
        row.assert_inserted(formula(row.z(), p, q, n));
        let column = Trial::new(random, (0..count).map(|treatment| (treatment, 2)).collect());
        let ((p, q, n), total, x) = (column.sizes(), column.y.column(2).sum(), &column.inserted);
        column.assert_inserted(formula(column.z(), q, p, n));
        assert!(
            (column.bias
                - (x.norm_squared() + total * total / (p - n) - (total + x.sum()).powi(2) / p))
                .abs()
                < 1e-8
        );
    });
}

#[test]
fn glenn_s_system_for_any_plots() {
    for_seeds(25, |random| {
        let trial = Trial::anywhere(random);
        let ((p, q, _), lost) = (trial.sizes(), &trial.lost);
        let u = DMatrix::from_fn(lost.len(), lost.len(), |a, b| {
            match (lost[a].0 == lost[b].0, lost[a].1 == lost[b].1) {
                (true, true) => (p - 1.0) * (q - 1.0),
                (true, false) => 1.0 - p,
                (false, true) => 1.0 - q,
                (false, false) => 1.0,
            }
        });
        trial.assert_inserted(u.try_inverse().unwrap() * trial.z());
    });
}

#[test]
fn a_rectangle_of_empty_cells_has_the_mean_of_its_neighbours_less_that_opposite() {
    for_seeds(15, |random| {
        let (a, b) = (random.usize(1..4), random.usize(1..4));
        let trial = Trial::new(random, (0..a * b).map(|at| (at / b, at % b)).collect());
        let (beside, below, opposite) = (
            trial.y.view_range(..a, b..),
            trial.y.view_range(a.., ..b),
            trial.y.view_range(a.., b..),
        );
        assert!(
            (trial.inserted.mean() - (beside.mean() + below.mean() - opposite.mean())).abs() < 1e-9
        );
    });
}

fn margin_means(layout: &Layout, factor: usize, values: &Column) -> Column {
    let indicators = layout.columns([layout::NAMES[factor]]);
    Column::from_iterator(
        indicators.len(),
        indicators
            .iter()
            .map(|inside| inside.dot(values) / inside.sum()),
    )
}

fn assert_effects(layout: &Layout, margins: [Column; 2]) {
    let effects = rows(&format!("{}model A + B\neffects", layout.script()));
    let wanted: Vec<f64> = margins
        .iter()
        .flat_map(|margin| margin.iter().map(|value| value - margin.mean()))
        .collect();
    assert_eq!(effects.len(), 1 + wanted.len());
    effects[1..]
        .iter()
        .zip(wanted)
        .for_each(|(row, wanted)| assert_close(&row["estimate"], wanted));
}

#[test]
fn with_proportional_counts_effects_are_the_margins_about_their_average() {
    for_seeds(15, |random| {
        let shares = [(); 7].map(|()| random.usize(1..4));
        let layout = Layout::with_counts(random, &[3, 4], |_, cell| {
            shares[cell[0]] * shares[3 + cell[1]]
        });
        assert_effects(
            &layout,
            [0, 1].map(|factor| margin_means(&layout, factor, &layout.y())),
        );
        assert_ne!(
            results(&format!("{}show design", layout.script()))[0]["balance"],
            "unbalanced"
        );
    });
}

#[test]
fn alternating_row_and_column_means_reach_the_effects() {
    for_seeds(10, |random| {
        let layout = Layout::with_counts(random, &[4, 5], |random, cell| {
            random.usize(usize::from(cell[0] * cell[1] == 0)..3)
        });
        let mut margins = [Column::zeros(4), Column::zeros(5)];
        for factor in [0, 1].repeat(200) {
            margins[factor] = margin_means(
                &layout,
                factor,
                &layout.column(|row| row.y - margins[1 - factor][row.levels[1 - factor]]),
            );
        }
        assert_effects(&layout, margins);
    });
}
