//! What must not change a result.

use super::engine::{equations, matrix};
use crate::support::layout::{Layout, NAMES};
use crate::support::oracle::Column;
use crate::support::*;

fn assert_same(first: &str, second: &str) {
    let (a, b) = (rows(first), rows(second));
    assert_eq!(a.len(), b.len());
    a.iter()
        .zip(&b)
        .for_each(|(a, b)| assert_row(b, df_and_ss(a), second));
}

#[test]
fn equations_may_be_scaled_reordered_and_repeated() {
    for_seeds(40, |random| {
        let layout = Layout::random(random, 2..=2, 0.0);
        let plain = equations(
            &layout,
            &matrix(random, 3, layout.summaries().0.len()),
            &Column::from_element(3, 2.0),
        );
        let scaled = |equation: &String| {
            let (scale, (left, right)) = (
                ["1e-30", "-3/7", "1e40"][random.usize(..3)],
                equation.split_once('=').unwrap(),
            );
            format!("{scale} ({left}) = {scale} ({right})")
        };
        let mut changed: Vec<String> = plain.iter().chain(&plain[..2]).map(scaled).collect();
        random.shuffle(&mut changed);
        assert_same(
            &format!("{}test {}", layout.script(), plain.join(", ")),
            &format!("{}test {}", layout.script(), changed.join(", ")),
        );
    });
}

#[test]
fn rows_may_be_shuffled_and_levels_renamed_or_reordered() {
    for_seeds(40, |random| {
        let layout = Layout::random(random, 2..=3, 0.25);
        let (mut other, covariate) = (layout.clone(), random.bool());
        let model = layout.model(random, covariate);
        random.shuffle(&mut other.rows);
        for factor in 0..layout.sizes.len() {
            let mut names: Vec<usize> = (0..layout.sizes[factor]).collect();
            random.shuffle(&mut names);
            other
                .rows
                .iter_mut()
                .for_each(|row| row.levels[factor] = names[row.levels[factor]]);
        }
        for kind in [
            "type 1",
            "type 2",
            "type 3",
            "using equal",
            "using modified",
            "using weighted",
            "using proportional",
        ] {
            assert_same(
                &format!("{}{model}anova {kind}", layout.script()),
                &format!("{}{model}anova {kind}", other.script()),
            );
        }
    });
}

#[test]
fn a_covariate_may_be_in_any_units() {
    for_seeds(30, |random| {
        let layout = Layout::random(random, 2..=2, 0.2);
        let table = |units: &str| {
            format!(
                "{}covariate x = {units}\nmodel A*x + A*B\nanova type 2",
                layout.script()
            )
        };
        assert_same(&table("x"), &table("x * 1e-40"));
        assert_same(&table("x"), &table("x * 1e9 + 1e18"));
    });
}

#[test]
fn nested_labels_may_be_reused_or_unique() {
    for_seeds(30, |random| {
        let reused = Layout::random(random, 3..=3, 0.3);
        let mut unique = reused.clone();
        unique
            .rows
            .iter_mut()
            .for_each(|row| row.levels[1] += 10 * row.levels[0]);
        for command in [
            "anova type 1",
            "anova type 2",
            "anova type 3",
            "anova type 4",
            "anova using modified",
        ] {
            let script = |layout: &Layout| {
                format!(
                    "factor {0}, {1} in {0}, {2}\n{3}{command}",
                    NAMES[0],
                    NAMES[1],
                    NAMES[2],
                    layout.data()
                )
            };
            assert_same(&script(&reused), &script(&unique));
        }
    });
}
