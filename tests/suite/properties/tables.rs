//! The four types against their definitions, and `explain` against the rows that it explains.

use nalgebra::DMatrix;

use crate::support::layout::{Layout, contains};
use crate::support::oracle::{Column, beyond, gain, span};
use crate::support::*;

fn sources(table: &[Json]) -> Vec<&str> {
    table
        .iter()
        .map(|row| row["source"].as_str().unwrap())
        .collect()
}

#[test]
fn types_one_and_two_compare_fits_to_the_rows() {
    for_seeds(80, |random| {
        let (layout, covariate) = (Layout::random(random, 2..=3, 0.35), random.bool());
        let script = layout.script() + &layout.model(random, covariate);
        let found = results(&format!("{script}anova type 1\nanova type 2"));
        let (first, second) = (items(&found[0]["rows"]), items(&found[1]["rows"]));
        let terms = sources(first);
        for (at, term) in terms.iter().enumerate() {
            let after = |others: Vec<&str>| {
                gain(
                    &layout.columns([&["1"], &others[..]].concat()),
                    &layout.columns([term]),
                    &layout.y(),
                )
            };
            assert_row(&first[at], after(terms[..at].to_vec()), &script);
            assert_row(
                &second[at],
                after(
                    terms
                        .iter()
                        .copied()
                        .filter(|other| !contains(other, term))
                        .collect(),
                ),
                &script,
            );
        }
        let parts = first.iter().chain([&found[0]["residual"]]).map(df_and_ss);
        assert_row(
            &found[0]["total"],
            parts.fold((0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1)),
            &script,
        );
    });
}

/// The means under the hypothesis are spanned by X₀ and X₂X₂'N.
fn type_three(layout: &Layout, terms: &[&str], term: &str) -> (usize, f64) {
    let holds = |other: &&str| contains(other, term) && other.contains('x') == term.contains('x');
    let others = layout.columns(
        terms
            .iter()
            .copied()
            .filter(|other| !holds(other))
            .chain(["1"]),
    );
    let containing = layout.columns(
        terms
            .iter()
            .copied()
            .filter(|other| holds(other) && *other != term),
    );
    let outside = beyond(
        &span(&[&others[..], &layout.columns([term])].concat()),
        &containing,
    );
    let image = |vector: &Column| {
        DMatrix::from_columns(&containing)
            * (DMatrix::from_columns(&containing).transpose() * vector)
    };
    gain(
        &[others, outside.iter().map(image).collect()].concat(),
        &layout.columns(terms),
        &layout.y(),
    )
}

#[test]
fn type_three_is_its_definition() {
    for_seeds(120, |random| {
        let empty = [0.0, 0.2, 0.45][random.usize(..3)];
        let (layout, covariate) = (Layout::random(random, 2..=3, empty), random.bool());
        let script = layout.script() + &layout.model(random, covariate);
        let table = rows(&format!("{script}anova"));
        table.iter().zip(sources(&table)).for_each(|(row, term)| {
            assert_row(row, type_three(&layout, &sources(&table), term), &script)
        });
    });
}

#[test]
fn the_types_agree_when_balanced_and_three_and_four_when_no_cell_is_empty() {
    for_seeds(20, |random| {
        let balanced = Layout::with_counts(random, &[2, 3, 2], |_, _| 2);
        let all = [
            "type 1",
            "type 2",
            "type 4",
            "using equal",
            "using modified",
            "using weighted",
            "using proportional",
        ];
        for (layout, kinds) in [
            (balanced, &all[..]),
            (Layout::random(random, 2..=3, 0.0), &all[2..5]),
        ] {
            let script = layout.script() + &layout.model(random, false);
            let third = rows(&format!("{script}anova"));
            for kind in kinds {
                rows(&format!("{script}anova {kind}"))
                    .iter()
                    .zip(&third)
                    .for_each(|(row, same)| assert_row(row, df_and_ss(same), kind));
            }
        }
    });
}

#[test]
fn the_type_three_hypothesis_does_not_depend_on_the_counts() {
    for_seeds(20, |random| {
        let layout = Layout::random(random, 2..=3, 0.25);
        let mut fuller = layout.clone();
        fuller
            .rows
            .extend(layout.rows.iter().filter(|_| random.bool()).cloned());
        let table = rows(&format!("{}anova", fuller.script()));
        for (explained, row) in rows(&format!("{}explain anova", layout.script()))
            .iter()
            .zip(&table)
            .filter(|pair| pair.1["df"] != 0)
        {
            assert_row(
                &rows(&(fuller.script() + explained["statement"].as_str().unwrap()))[0],
                df_and_ss(row),
                &layout.script(),
            );
        }
    });
}

#[test]
fn every_explained_statement_gives_its_row() {
    for_seeds(45, |random| {
        let layout = Layout::random(random, 2..=3, 0.25);
        let script = match random.usize(..4) {
            0 => layout.script() + "factor B in A\n",
            1 => layout.script() + "covariate x\n",
            2 => {
                layout.script()
                    + &layout.model(random, false)
                    + "constraint mu[A=1, B=1] = mu[A=2, B=2]\n"
            }
            _ => layout.script() + &layout.model(random, false),
        };
        for kind in [
            "type 1",
            "type 2",
            "type 3",
            "type 4",
            "using modified",
            "using weighted",
        ] {
            let found = results(&format!("{script}anova {kind}\nexplain anova {kind}"));
            let pairs: Vec<_> = items(&found[0]["rows"])
                .iter()
                .zip(items(&found[1]["rows"]))
                .filter(|pair| pair.0["df"] != 0)
                .collect();
            let statement = |explained: &Json| {
                explained["statement"]
                    .as_str()
                    .unwrap_or_else(|| panic!("{kind}: {explained} in\n{script}"))
                    .to_owned()
            };
            let pasted = script.clone()
                + &pairs
                    .iter()
                    .map(|pair| statement(pair.1) + "\n")
                    .collect::<String>();
            results(&pasted)
                .iter()
                .zip(&pairs)
                .for_each(|(test, pair)| assert_row(&test["rows"][0], df_and_ss(pair.0), &pasted));
        }
    });
}

#[test]
fn a_large_term_is_tested_by_a_shortcut_that_equals_its_equations() {
    for_seeds(2, |random| {
        let layout = Layout::with_counts(random, &[160, 4], |random, cell| {
            if cell[1] == cell[0] % 4 {
                1
            } else {
                random.usize(0..2)
            }
        });
        let found = results(&format!(
            "{}model A + B\ntest A\ntest mu[i, .] = mu[1, .] for i in A",
            layout.script()
        ));
        assert_row(
            &found[0]["rows"][0],
            df_and_ss(&found[1]["rows"][0]),
            "160 levels",
        );
    });
}

#[test]
fn lack_of_fit_is_the_test_of_what_the_model_leaves_out() {
    for_seeds(20, |random| {
        let script = Layout::random(random, 2..=2, 0.0).script()
            + if random.bool() { "covariate x\n" } else { "" };
        let found = results(&format!("{script}test A*B\nconstraint no A*B\nanova"));
        assert_row(
            &found[1]["lack_of_fit"],
            df_and_ss(&found[0]["rows"][0]),
            &script,
        );
        assert_close(
            &found[1]["lack_of_fit"]["p"],
            number(&found[0]["rows"][0]["p"]),
        );
    });
}

#[test]
fn a_balanced_table_compares_fits_to_the_rows() {
    for_seeds(20, |random| {
        let sizes: Vec<usize> = (0..3).map(|_| random.usize(2..4)).collect();
        let layout = Layout::with_counts(random, &sizes, |_, _| 2);
        let script = layout.script() + &layout.model(random, false);
        let table = rows(&format!("{script}anova"));
        for (row, term) in table.iter().zip(sources(&table)) {
            assert_row(row, type_three(&layout, &sources(&table), term), &script);
        }
    });
}

#[test]
fn type_three_is_its_definition_when_margins_differ_much_in_size() {
    for_seeds(6, |random| {
        let layout = Layout::with_counts(random, &[12, 2, 3], |random, _| random.usize(..5));
        let script = layout.script();
        let table = rows(&format!("{script}anova"));
        for (row, term) in table.iter().zip(sources(&table)) {
            assert_row(row, type_three(&layout, &sources(&table), term), &script);
        }
    });
}

#[test]
fn type_three_of_a_nested_design_is_its_definition() {
    for_seeds(30, |random| {
        let layout = Layout::random(random, 3..=3, 0.3);
        let script = layout.script() + "factor B in A\nfactor C in B\n";
        let terms = ["A", "A*B", "A*B*C"];

        for (row, term) in rows(&format!("{script}anova")).iter().zip(terms) {
            assert_row(row, type_three(&layout, &terms, term), &script);
        }
    });
}

#[test]
fn a_constraint_that_supplies_an_empty_cell_lets_all_of_the_interaction_be_tested() {
    for_seeds(5, |random| {
        let layout = Layout::with_counts(random, &[2, 3], |random, cell| match cell {
            [0, 1] => 0,
            _ => random.usize(2..5),
        });
        let script = layout.script() + "constraint mu[1, 2] = mu[1, 1]\n";

        let usual = df_and_ss(&rows(&format!("{script}test A*B"))[0]);
        assert_eq!(usual.0, 2);
        assert_row(&rows(&format!("{script}anova"))[2], usual, &script);
    });
}
