//! Digits that must survive.

use crate::support::layout::Layout;
use crate::support::*;

/// Nine groups in the manner of NIST's hardest sets: means 0.4, 0.3, 0.5, 0.3, ... after `lead`,
/// each with one value at the mean and 100 a tenth to either side.
#[test]
fn thirteen_constant_leading_digits_cost_nothing() {
    for lead in ["1", "1000000", "1000000000000"] {
        let group = |at: usize| {
            let mean = if at == 0 { 4 } else { [5, 3][at % 2] };
            format!(
                "{at}: {lead}.{mean} {}\n",
                format!("{lead}.{} {lead}.{} ", mean - 1, mean + 1).repeat(100)
            )
        };
        let table = &results(&format!(
            "factor A\ndata {{\n{}}}\nanova",
            (0..9).map(group).collect::<String>()
        ))[0];
        assert_within(&table["rows"][0]["ss"], 8.0 * 201.0 / 100.0, 16.08 * 1e-14);
        assert_within(&table["residual"]["ss"], 9.0 * 200.0 / 100.0, 18.0 * 1e-14);
    }
}

#[test]
fn a_large_constant_added_to_the_response_changes_nothing() {
    for_seeds(15, |random| {
        let (layout, covariate) = (Layout::random(random, 2..=3, 0.2), random.bool());
        let script = layout.script() + &layout.model(random, covariate);
        let found = results(&format!(
            "{script}anova\ncompare A\nresponse y = y + 1e15\nanova\ncompare A"
        ));
        for (plain, shifted, field) in [(0, 2, "ss"), (1, 3, "estimate")] {
            let pairs = items(&found[plain]["rows"])
                .iter()
                .zip(items(&found[shifted]["rows"]))
                .filter(|pair| !pair.0[field].is_null());
            pairs.for_each(|(a, b)| {
                assert_within(
                    &b[field],
                    number(&a[field]),
                    1e-11 * number(&a[field]).abs().max(1.0),
                )
            });
        }
    });
}

#[test]
fn a_constant_or_exactly_additive_response_gives_exact_zeros_and_no_f() {
    let constant = document(
        "factor A, B\ndata {\n1 1: 0.1 0.1 0.1\n1 2: 0.1\n2 1: 0.1\n2 2: 0.1 0.1\n}\nanova",
    );
    for row in items(&constant["results"][0]["rows"]) {
        assert_eq!((number(&row["ss"]), row["f"].is_null()), (0.0, true));
    }
    let additive = document(
        "factor A, B\ndata {\n1 1: 0.1\n1 2: 0.4\n1 3: 0.8\n2 1: 0.3\n2 2: 0.6\n2 3: 1.0\n}\nmodel A + B\nanova",
    );
    assert_eq!(additive["results"][0]["residual"]["ss"], 0.0);
    assert_eq!([codes(&constant), codes(&additive)], [["zero-error"]; 2]);
}

#[test]
fn a_long_chain_is_solved_exactly() {
    // Row i has columns i and i + 1, so each row's two values differ by the step between columns.
    let data: String = (0..3_000)
        .map(|row| {
            format!(
                "{row} {row}: {row} {}\n{row} {}: {}.75\n",
                row + 1,
                row + 1,
                row
            )
        })
        .collect();
    let found = results(&format!(
        "factor A, B\ndata {{\n{data}}}\nmodel A + B\nestimate mu[0, 3000] - mu[0, 0]\nanova type 2"
    ));
    assert_within(&found[0]["rows"][0]["estimate"], 750.0, 750.0 * 1e-10);
    assert_row(&found[1]["residual"], (3_000, 1_500.0), "chain");
}

#[test]
fn counts_that_differ_by_a_factor_of_1e14_lose_no_digits() {
    let script =
        "factor A\ndata summary {\nA n mean sd\n1 1e14 1 1\n2 1e14 1.0000001 1\n3 1 3 NA\n}\n";
    // Each of the first two lies 5e-8 from their average, and the third 2 less that.
    let wanted = 2e14 * 25e-16 + (2.0f64 - 5e-8).powi(2);
    let found = results(&format!(
        "{script}test A\nanova\nconstraint mu1 = mu3, mu2 = mu3\nanova type 1"
    ));
    assert_row(&found[0]["rows"][0], (2, wanted), "equations");
    assert_row(&found[1]["rows"][0], (2, wanted), "two fits");
    assert_row(&found[2]["lack_of_fit"], (2, wanted), "constraints");
}

#[test]
fn separate_slopes_far_from_zero_keep_their_df() {
    for origin in ["5000000", "1700000000"] {
        let data = "A x y\n1 1 3\n1 2 5\n1 4 6\n2 1 14\n2 3 19\n2 4 20";
        let found = results(&format!(
            "factor A\ncovariate x = x + {origin}\ndata {{\n{data}\n}}\nmodel A*x\nanova\ntest A at x = 0"
        ));
        assert_eq!(found[0]["rows"][0]["df"], 1);
        assert_within(
            &found[0]["rows"][0]["ss"],
            number(&found[1]["rows"][0]["ss"]),
            1e-6,
        );
    }
}

#[test]
fn a_slope_over_a_tiny_range_is_not_taken_for_aliased() {
    let data = "A x y\n1 0.001 1\n1 0.002 11\n1 0.003 20\n1 0.004 31\n2 1000 4\n2 2000 6\n2 3000 9\n2 4000 10";
    // Each line on its own leaves 0.7 on 2 df.
    let found = results(&format!(
        "factor A\ncovariate x\ndata {{\n{data}\n}}\nmodel A*x\ntest slope(x)[2] = 0"
    ));
    assert_row(&found[0]["residual"], (4, 1.4), data);
}

#[test]
fn digits_that_may_be_lost_are_warned_of() {
    let sloped = "covariate x\ndata {\nA x y\n1 1e6 1000003\n1 2e6 2000005\n1 4e6 4000003\n2 1e6 1000009\n2 3e6 3000006\n2 4e6 4000009\n}";
    let apart = "data {\n1: 1000000000000.001 1000000000000.002\n2: 1.001 1.002\n3: 1.021 1.022\n}";
    for data in [sloped, apart] {
        assert_eq!(
            codes(&document(&format!("factor A\n{data}\nanova"))),
            ["approximate"]
        );
    }
}

#[test]
fn type_three_with_empty_cells_survives_very_unequal_counts() {
    // The rows share three columns, so the hypothesis is mu11 + mu12 + mu13 = mu21 + mu22 + mu23.
    let data =
        "A B n mean\n1 1 1e12 2\n1 2 1 3\n1 3 1 4\n2 1 1e12 7\n2 2 1e12 0\n2 3 1e12 3\n2 4 1e12 9";
    assert_row(
        &rows(&format!(
            "factor A, B\ndata summary {{\n{data}\n}}\nwithin df 100 ss 100\nanova"
        ))[0],
        (1, 0.5),
        data,
    );
}
