//! Weights, formulas on their own, and reading with no response.

use super::*;
use crate::math::double_double::DoubleDouble;

fn weighted(factors: &str, layout: Layout) -> Request {
    Request {
        weight: Some(variable("w")),
        layout,
        ..by(factors)
    }
}

#[test]
fn weights_give_weighted_means_and_squares_but_leave_the_counts() {
    // In `a` the mean is (1 + 3 * 5) / 4 = 4, and the squares are 9 + 3 * 1.
    let (request, text) = (
        weighted("A", Layout::Long),
        "A,y,w\na,1,1\nb,7,0.5\na,5,3\n",
    );
    let found = request.of(text).unwrap();
    assert_eq!(described(&found), "a: 2 x 4; b: 1 x 7");
    assert_eq!(found.weights, Some(vec![4.0, 0.5]));
    assert_eq!(found.spread, Some(vec![12.0, 0.0]));
    assert_close(
        found.unweighted_means.as_ref().unwrap()[0].high,
        13.0 / 3.0,
        1e-15,
    );

    let rows = read_rows(&request, &Memory(text.as_bytes()), &found).unwrap();
    assert_eq!(rows.deviations, [-3.0, 0.0, 1.0]);
    assert_eq!(rows.weights, Some(vec![1.0, 0.5, 3.0]));
}

#[test]
fn a_row_of_a_wide_table_or_a_summary_weights_each_of_its_observations() {
    let wide = weighted("T", Layout::Wide(vec![0]));
    assert_eq!(wide.cells("w,a,b\n1,1,2\n3,5,2\n"), "a: 2 x 4; b: 2 x 2");

    let rows = weighted("A", Layout::Long).of("A,y,w\na,1,2\na,3,2\na,8,4\n");
    let summary = weighted("A", Layout::Summary).of("A,n,mean,var,w\na,2,2,2,2\na,1,8,,4\n");
    for found in [rows.unwrap(), summary.unwrap()] {
        assert_eq!(described(&found), "a: 3 x 5");
        assert_eq!(found.weights, Some(vec![8.0]));
        assert_eq!(found.spread, Some(vec![76.0]));
    }
}

#[test]
fn a_weighted_summary_may_give_the_plain_mean_too() {
    let text = "A,n,mean,var,sum_of_weights,unweighted_y\na,2,4,12,4,3\nb,1,7,,0.5,7\n";
    let found = weighted("A", Layout::Summary).of(text).unwrap();
    assert_close(found.unweighted_means.unwrap()[0].high, 13.0 / 3.0, 1e-15);
}

#[test]
fn a_weight_of_zero_or_none_leaves_the_row_out() {
    let (request, text) = (weighted("A", Layout::Long), "A,y,w\na,1,2\nb,2,0\na,3,\n");
    let found = request.of(text).unwrap();
    assert_eq!(described(&found), "a: 1 x 1");
    assert!(found.lost.is_empty());
    assert_mentions(
        &request.warnings(text),
        &[
            "[rows-dropped]",
            "`w` in 1",
            "above 0 in 1",
            "lines 3 and 4",
        ],
    );
}

#[test]
fn a_negative_or_infinite_weight_is_refused_at_its_line() {
    let request = weighted("A", Layout::Long);
    for (weight, fact) in [
        ("-0.5", "is -0.5"),
        ("inf", "infinite"),
        ("1e80", "too large"),
    ] {
        let error = request.error(format!("A,y,w\na,1,1\na,2,{weight}\n"));
        assert_mentions(&error, &["[data]", fact, "line 3"]);
    }
}

#[test]
fn a_formula_lists_its_columns_and_gives_its_value_at_a_point() {
    let size = Formula::Call(ElementaryFunction::Abs, Box::new(column("x")));
    let clamped = |upper: Formula| {
        let lower = (Operator::Maximum, Formula::Number(2.0.into()));
        Formula::Chain(
            Box::new(size.clone()),
            vec![lower, (Operator::Minimum, upper)],
        )
    };

    let formula = clamped(Formula::Number(5.0.into()));
    for (x, wanted) in [(-3.0, 3.0), (1.0, 2.0), (9.0, 5.0)] {
        assert_eq!(formula.evaluate_at("x", x.into()), Ok(wanted.into()));
    }
    assert_eq!(clamped(column("x")).columns(), ["x"]);
    assert_eq!(clamped(column("z")).columns(), ["x", "z"]);
    let lacking = clamped(column("z")).evaluate_at("x", DoubleDouble::default());
    assert_mentions(&lacking.unwrap_err(), &["`z`"]);
}

#[test]
fn an_optional_response_may_lack_its_column_and_the_rows_are_still_checked() {
    let request = Request {
        response_is_optional: true,
        ..by("A").levels("a b")
    };
    let found = request.of("A,gain\na,1\nb,2\n").unwrap();
    assert!(found.lacks_response);
    assert_eq!(described(&found), "a: 1 x 0; b: 1 x 0");

    assert!(!request.of("A,y\na,1\n").unwrap().lacks_response);
    assert_mentions(&request.error("A,gain\nc,1\n"), &["[unknown-level]"]);
}
