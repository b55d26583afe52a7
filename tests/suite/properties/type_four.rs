//! What a Type IV row must be, whichever cells it leaves out.

use fastrand::Rng;

use crate::support::layout::Layout;
use crate::support::*;

const NESTINGS: [&str; 6] = [
    "",
    "",
    "factor B in A\n",
    "factor C in A\n",
    "factor C in A*B\n",
    "factor C in A\nfactor D in B\n",
];

/// A layout with many empty cells, and the statements that declare its model.
fn design(random: &mut Rng) -> (Layout, String) {
    let nesting = NESTINGS[random.usize(..NESTINGS.len())];
    let factors = match nesting {
        _ if nesting.contains('D') => 4..=4,
        _ if nesting.contains('C') => 3..=3,
        _ => 2..=3,
    };
    let empty = [0.25, 0.45, 0.6][random.usize(..3)];
    let layout = Layout::random(random, factors, empty);

    let model = match nesting {
        "" => {
            let covariate = random.usize(..4) == 0;
            layout.model(random, covariate)
        }
        _ => nesting.to_owned(),
    };
    (layout, model)
}

/// The letters of a term such as `B*C(A)`.
fn variables(row: &Json) -> Vec<char> {
    let source = row["source"].as_str().unwrap();
    source.chars().filter(char::is_ascii_alphabetic).collect()
}

#[test]
fn a_row_has_the_df_of_type_three() {
    for_seeds(100, |random| {
        let (layout, model) = design(random);
        let script = layout.script() + &model;
        let found = results(&format!("{script}anova type 3\nanova type 4"));

        for (third, fourth) in items(&found[0]["rows"])
            .iter()
            .zip(items(&found[1]["rows"]))
        {
            assert_eq!(third["df"], fourth["df"], "{fourth} in\n{script}");
        }
    });
}

#[test]
fn a_row_holds_no_effect_of_a_term_that_does_not_contain_it() {
    for_seeds(30, |random| {
        let (layout, model) = design(random);
        let table = |layout: &Layout| rows(&format!("{}{model}anova type 4", layout.script()));
        let before = table(&layout);

        for other in &before {
            let moved = variables(other);
            let mut shifted = layout.clone();
            let effects = layout.columns([other["source"].as_str().unwrap()]);
            for column in effects {
                let effect = f64::from(random.i32(-50..50));
                (shifted.rows.iter_mut().zip(&column)).for_each(|(row, x)| row.y += effect * x);
            }

            for (row, after) in before.iter().zip(table(&shifted)) {
                let own = variables(row);
                let is_contained = own.iter().all(|variable| moved.contains(variable))
                    && own.contains(&'x') == moved.contains(&'x');
                if !is_contained {
                    let context = format!("{}{model}with effects of {moved:?}", layout.script());
                    assert_row(&after, df_and_ss(row), &context);
                }
            }
        }
    });
}

#[test]
fn an_interaction_that_only_a_cycle_of_six_cells_supports_is_tested() {
    // The means of A*B are 0 but for one of 6, so the cycle's contrast is 6, with variance 6/4.
    let cycle = ["1 1", "1 2", "2 2", "2 3", "3 3", "3 1"];
    let line = |(at, cell): (usize, &&str)| {
        let mean = if at == 0 { 6 } else { 0 };
        format!("{cell} 1: {0} {1}\n{cell} 2: {0} {1}\n", mean - 1, mean + 1)
    };
    let data: String = cycle.iter().enumerate().map(line).collect();

    let table = rows(&format!("factor A, B, C\ndata {{\n{data}}}\nanova type 4"));
    let row = table.iter().find(|row| row["source"] == "A*B").unwrap();
    assert_row(row, (1, 24.0), &data);
}

#[test]
fn a_row_too_large_for_exact_completion_keeps_both_properties() {
    for_seeds(2, |random| {
        let layout = Layout::with_counts(random, &[14, 14, 4], |random, cell| {
            let is_sown = (cell[0] + 14 - cell[1]) % 14 < 7 && (cell[0] * cell[1]) % 5 != 1;
            usize::from(is_sown && random.f64() < 0.8) * random.usize(1..3)
        });
        let mut shifted = layout.clone();
        for row in &mut shifted.rows {
            let (a, b, c) = (row.levels[0], row.levels[1], row.levels[2]);
            row.y += (7 * a * c % 11 + 5 * b * c % 13) as f64;
        }

        let row = |layout: &Layout, table_type: usize| {
            let table = rows(&format!("{}anova type {table_type}", layout.script()));
            table
                .into_iter()
                .find(|row| row["source"] == "A*B")
                .unwrap()
        };
        let fourth = row(&layout, 4);
        assert_eq!(fourth["df"], row(&layout, 3)["df"]);
        assert_row(&row(&shifted, 4), df_and_ss(&fourth), "14 by 14 by 4");
    });
}
