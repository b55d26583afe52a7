//! Searle's 2 by 3 example of the R( ) notation.

use crate::support::*;

#[test]
fn table_3_gives_each_reduction() {
    let printed = [
        ("R(mu)", 1, 2160.0),
        ("R(A | mu)", 1, 40.0),
        ("R(B | mu, A)", 2, 19.0 + 1.0 / 7.0),
        ("R(B | mu)", 2, 18.0),
        ("R(A | mu, B)", 1, 41.0 + 1.0 / 7.0),
        ("R(A*B | mu, A, B)", 2, 6.0 / 7.0),
        ("R(mu, A, B, A*B)", 6, 2220.0),
        ("R*(mu, B, A*B)", 5, 2185.0 + 5.0 / 7.0),
        ("R*(A | mu, B, A*B)", 1, 34.0 + 2.0 / 7.0),
    ];
    for (reduction, df, ss) in printed {
        assert_row(
            &results(&format!("{SEARLE}{reduction}"))[0],
            (df, ss),
            reduction,
        );
    }
}

#[test]
fn a_term_after_its_interaction_is_exactly_zero_and_points_to_r_star() {
    let reduction = &results(&format!("{SEARLE}R(A | mu, B, A*B)"))[0];
    assert_eq!(df_and_ss(reduction), (0, 0.0));
    assert!(
        reduction["notes"][0]
            .as_str()
            .unwrap()
            .contains("R*(A | mu, B, A*B)")
    );
}

#[test]
fn the_hypotheses_about_rows_are_the_three_types() {
    let printed = [
        ("using weighted", "1", 40.0),
        ("given no A*B", "2", 41.0 + 1.0 / 7.0),
        ("", "3", 34.0 + 2.0 / 7.0),
    ];
    for (modifier, kind, ss) in printed {
        for result in results(&format!(
            "{SEARLE}test A: mu1. = mu2. {modifier}\ntest A {modifier}\nanova type {kind}"
        )) {
            assert_row(&result["rows"][0], (1, ss), kind);
            assert_row(&result["residual"], (9, 52.0), kind);
        }
    }
}

#[test]
fn the_unweighted_mean_is_exactly_12() {
    // The cell means are 10, 12, 9, 14, 15 and 12.
    let row = &rows(&format!("{SEARLE}test mu.. = 12"))[0];
    assert_eq!((number(&row["ss"]), number(&row["p"])), (0.0, 1.0));
}
