//! Separate slopes, far covariates and aliased ones.

use nalgebra::DMatrix;

use crate::support::layout::{Layout, cells};
use crate::support::oracle::{Column, beyond, gain, span};
use crate::support::*;

/// The intercept of a cell's own regression at x = `origin`, and its variance in units of σ².
fn intercept(layout: &Layout, cell: &[usize], origin: f64) -> (f64, f64) {
    let rows: Vec<_> = layout
        .rows
        .iter()
        .filter(|row| row.levels == cell)
        .collect();
    let count = rows.len() as f64;
    let x = rows.iter().map(|row| row.x).sum::<f64>() / count;
    let y = rows.iter().map(|row| row.y).sum::<f64>() / count;

    let squares: f64 = rows.iter().map(|row| (row.x - x).powi(2)).sum();
    let products: f64 = rows.iter().map(|row| (row.x - x) * (row.y - y)).sum();
    (
        y + products / squares * (origin - x),
        1.0 / count + (origin - x).powi(2) / squares,
    )
}

/// With a line for each cell, Type III is that of the lines' intercepts, weighted by their
/// precisions. `others` do not contain A.
fn type_three_of_a(layout: &Layout, others: &[&str], origin: f64) -> (usize, f64) {
    let mut one_each = layout.clone();
    one_each.rows.dedup_by(|a, b| a.levels == b.levels);

    // A*B has a column for each cell, so X₂X₂'N is N.
    let base = span(&one_each.columns(others));
    let contrasts = DMatrix::from_columns(&beyond(&base, &one_each.columns(["A"])));

    let of = |row: &layout::Observation| intercept(layout, &row.levels, origin);
    let estimates = contrasts.transpose() * one_each.column(|row| of(row).0);
    let variances = DMatrix::from_diagonal(&one_each.column(|row| of(row).1));
    let covariance = contrasts.transpose() * variances * &contrasts;
    (
        estimates.len(),
        estimates.dot(&covariance.cholesky().unwrap().solve(&estimates)),
    )
}

#[test]
fn separate_slopes_keep_their_digits_however_far_the_covariate_is_from_zero() {
    for_seeds(12, |random| {
        let layout = Layout::with_counts(random, &[3, 4], |random, cell| match cell {
            [0, 3] | [2, 1] => 0,
            _ => random.usize(3..6),
        });

        for distance in [0.0, 1e3, 1e6, 1e8] {
            for (nesting, others) in [("", &["B"]), ("factor B in A\n", &["1"])] {
                let script = format!(
                    "{}{nesting}covariate t = x + {distance}\nmodel A*B*t\nanova",
                    layout.script()
                );
                let wanted = type_three_of_a(&layout, others, -distance);
                assert_row(&rows(&script)[0], wanted, &script);
            }
        }
    });
}

#[test]
fn further_still_type_three_is_right_or_gives_no_number() {
    for_seeds(3, |random| {
        let layout = Layout::with_counts(random, &[3, 3], |random, cell| match cell {
            [1, 2] => 0,
            _ => random.usize(3..6),
        });

        for distance in [1e11, 1e14, 1e17] {
            let statements = format!("covariate t = x + {distance}\nmodel A*B*t\nanova");
            let found = document(&(layout.script() + &statements));
            match items(&found["results"]) {
                [table] => {
                    let ss = type_three_of_a(&layout, &["B"], -distance).1;
                    assert_within(&table["rows"][0]["ss"], ss, 1e-6 * ss);
                }
                _ => assert_eq!(codes(&found).last(), Some(&"no-convergence")),
            }
        }
    });
}

#[test]
fn at_moves_the_covariates_that_are_computed_from_the_one_named() {
    // The response is exactly x² in the first group, and 10 more in the second.
    let data: String = (1..=4)
        .map(|x| format!("1 {x} {}\n2 {x} {}\n", x * x, x * x + 10))
        .collect();
    let script =
        format!("factor A\ncovariate x\ncovariate square = x^2\ndata {{\nA x y\n{data}}}\n");

    for (place, wanted) in [
        ("at x = 5", 25.0),
        ("at x = 5, square = 30", 30.0),
        ("", 7.5),
    ] {
        let means = rows(&format!("{script}means A {place}"));
        assert_close(&means[0]["estimate"], wanted);
        assert_close(&means[1]["estimate"], wanted + 10.0);
    }
}

fn is_said_to_be_aliased(script: &str) -> bool {
    codes(&document(script)).contains(&"aliased-covariate")
}

#[test]
fn slopes_by_each_of_several_factors_are_not_aliased() {
    for_seeds(10, |random| {
        let layout = Layout::with_counts(random, &[2, 3, 2], |random, _| random.usize(2..5));
        for model in ["A*x + B*x", "A*x + B*x + C*x", "A*B*x + B*C*x"] {
            let script = format!("{}covariate x\nmodel {model}\nanova", layout.script());
            assert!(!is_said_to_be_aliased(&script), "{script}");
        }
    });
}

#[test]
fn a_trend_is_aliased_with_its_factor_only_where_that_costs_it_its_row() {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut layout = Layout::with_counts(random, &[4], |random, _| random.usize(2..5));
    (layout.rows.iter_mut()).for_each(|row| row.x = row.levels[0].pow(2) as f64);
    let script = |statements: &str| format!("{}covariate x\n{statements}", layout.script());

    let before = script("model x + A\nanova type 1");
    assert!(!is_said_to_be_aliased(&before));
    let lack_of_fit = gain(
        &layout.columns(["1", "x"]),
        &layout.columns(["A"]),
        &layout.y(),
    );
    assert_row(&rows(&before)[1], lack_of_fit, &before);

    assert!(is_said_to_be_aliased(&script("model A + x\nanova type 1")));
    assert!(is_said_to_be_aliased(&script("model x + A\nanova type 2")));
}

#[test]
fn a_constraint_leaves_type_three_its_hypotheses_though_a_level_has_no_slope() {
    for_seeds(10, |random| {
        let counts = |random: &mut fastrand::Rng, cell: &[usize]| match cell {
            [3] => 1,
            _ => random.usize(3..6),
        };
        let layout = Layout::with_counts(random, &[4], counts);
        let script = format!(
            "{}covariate x\nmodel A*x\nconstraint mu[1] = mu[2]\nanova",
            layout.script()
        );

        // The first two lines meet at the mean of x, and the last level has a point to itself.
        let centre = layout.column(|row| row.x).mean();
        let on = |levels: &[usize], is_slope: bool| -> Column {
            layout.column(|row| match levels.contains(&row.levels[0]) {
                true if is_slope => row.x - centre,
                is_inside => f64::from(is_inside),
            })
        };
        let means = [on(&[0, 1], false), on(&[2], false), on(&[3], false)];
        let parallel = [&means[..], &[on(&[0, 1, 2], true)]].concat();
        let slopes: Vec<Column> = cells(&[3]).iter().map(|level| on(level, true)).collect();

        let table = rows(&script);
        assert_row(&table[2], gain(&parallel, &slopes, &layout.y()), &script);

        // Three lines that meet at 0, two of which also meet at the mean, are two lines.
        let through_zero = |levels: &[usize]| on(levels, true) + on(levels, false) * centre;
        let meeting = [
            on(&[0, 1, 2], false),
            on(&[3], false),
            through_zero(&[0, 1]),
            through_zero(&[2]),
        ];
        let whole = [&means[..], &slopes].concat();
        assert_row(&table[0], gain(&meeting, &whole, &layout.y()), &script);
    });
}
