//! Wide data, summary data, formulas and the second pass.

use super::*;

fn wide() -> Request {
    Request {
        layout: Layout::Wide(vec![1]),
        ..by("A B")
    }
}

fn summary() -> Request {
    Request {
        layout: Layout::Summary,
        ..by("A")
    }
}

#[test]
fn wide_columns_are_levels() {
    let found = wide()
        .of("Title,,,\n,A,2,1,\n1,a,1.5,2,\n2,b,,4,\n")
        .unwrap();
    assert_eq!(described(&found), "a 1: 1 x 2; a 2: 1 x 1.5; b 1: 1 x 4");
    assert_eq!(found.lost[0].labels, labels("b 2"));
    let one_way = Request {
        layout: Layout::Wide(vec![0]),
        ..by("B")
    };
    assert_eq!(
        one_way.cells("low,high\n1,5\n3,\n"),
        "high: 1 x 5; low: 2 x 2"
    );
}

#[test]
fn wide_values_can_be_transformed_and_selected() {
    let mut request = wide();
    request.responses[0].formula = Formula::Chain(
        Box::new(column("y")),
        vec![(Operator::Divide, column("area"))],
    );
    request.filter = Some(Condition::In("B".to_owned(), labels("p")));
    assert_eq!(request.cells("A,area,p,q\na,4,10,x\n"), "a p: 1 x 2.5");
}

#[test]
fn wide_faults_name_the_column() {
    assert_mentions(&wide().error("A,p,q\na,1,x\n"), &["`x`", "column `q`"]);
    assert_mentions(&wide().error("A,p,p\na,1,2\n"), &["columns 2 and 3"]);
    assert_mentions(
        &wide().error("A,p,,q\na,1,2,3\n"),
        &["column 3", "no heading"],
    );
    assert_mentions(&wide().error("A,B,y\na,1,2\n"), &["not wide"]);
}

#[test]
fn summaries_equal_their_rows() {
    let rows = by("A").of("A,y\na,1\na,2\na,3\na,10\nb,7\n").unwrap();
    for text in [
        "A,n,mean,sd\na,3,2,1\nb,1,7,\na,1,10,NaN\nc,0,,\n",
        "var,y,N,A\n0.5,1.5,2,a\n24.5,6.5,2,a\n,7,1,b\n",
    ] {
        let found = summary().of(text).unwrap();
        assert_eq!(
            (described(&found), &found.spread),
            (described(&rows), &rows.spread)
        );
    }
}

#[test]
fn a_summary_without_spread_has_none_unless_every_count_is_one() {
    assert_eq!(summary().of("A,n,mean\na,2,1\n").unwrap().spread, None);
    assert_eq!(
        summary().of("A,n,mean\na,1,1\na,1,3\n").unwrap().spread,
        Some(vec![2.0])
    );
}

#[test]
fn a_factor_called_n_is_not_the_count() {
    let request = Request {
        layout: Layout::Summary,
        ..by("N")
    };
    assert_eq!(request.cells("N,n,mean\n60,2,1\n"), "60: 2 x 1");
    assert_mentions(&request.error("N,mean\n60,1\n"), &["no column `n`"]);
}

#[test]
fn impossible_summaries_are_refused_at_their_place() {
    for (row, fact) in [
        ("2.5,1,1", "`2.5`"),
        ("0,1,1", "`0`"),
        (",1,1", "n is missing"),
        ("2,1,-1", "negative"),
        ("2,1,", "sd is missing"),
    ] {
        assert_mentions(
            &summary().error(format!("A,n,mean,sd\na,{row}\n")),
            &[fact, "line 2"],
        );
    }
    let mut request = summary();
    request.responses[0].formula = Formula::Call(ElementaryFunction::Log, Box::new(column("y")));
    assert_mentions(&request.error("A,n,y\na,2,1\n"), &["computed"]);
}

#[test]
fn covariates_come_first_in_the_triangle_of_products() {
    let request = Request {
        covariates: vec![variable("x")],
        ..by("A")
    };
    let found = request.of("A,y,x\na,1,10\na,2,30\na,6,20\na,9,\n").unwrap();
    assert_eq!(
        (described(&found), found.spread),
        ("a: 3 x 20 3".to_owned(), Some(vec![200.0, 10.0, 14.0]))
    );
    assert!(found.lost.is_empty());
}

#[test]
fn a_model_may_have_no_factors() {
    assert_eq!(by("").cells("y\n1\n3\n"), ": 2 x 2");
}

#[test]
fn the_second_pass_gives_each_rows_deviation_and_line() {
    let text = "A;y\nb;1,5\na;7\nc;\n\nb;2,5\n";
    let found = by("A").of(text).unwrap();
    let rows = read_rows(&by("A"), &Memory(text.as_bytes()), &found).unwrap();
    assert_eq!(
        (rows.cells, rows.deviations),
        (vec![1, 0, 1], vec![-0.5, 0.0, 0.5])
    );
    assert_eq!(rows.places, [(0, 2), (0, 3), (0, 6)]);
    let changed = read_rows(&by("A"), &Memory(b"A;y\nb;1\n"), &found).unwrap_err();
    assert_mentions(changed.message(), &["changed"]);
}

#[test]
fn a_summary_with_covariances_equals_its_rows() {
    let mut request = Request {
        covariates: vec![variable("x")],
        ..by("A")
    };
    let rows = request
        .of("A,y,x\na,1,10\na,2,30\na,6,20\nb,4,5\n")
        .unwrap();

    // Its columns hold the computed values, under the declared names.
    request.layout = Layout::Summary;
    request.factors[0].heading = "Arm".to_owned();
    request.responses[0].formula = Formula::Call(ElementaryFunction::Log, Box::new(column("raw")));
    let header = "A,count,x,y,var_x,cov_y_x,var_y\n";
    let found = request
        .of(format!("{header}a,3,20,3,100,5,7\nb,1,5,4,,,\n"))
        .unwrap();
    assert_eq!(
        (described(&found), found.spread),
        (described(&rows), rows.spread)
    );

    let error = request.error(format!("{header}a,3,20,3,100,50,7\n"));
    assert_mentions(&error, &["cov_y_x is `50`", "correlation"]);
}

#[test]
fn a_summary_may_give_the_sums_of_its_weights() {
    let text = "A,n,mean,var,sum_of_weights\na,2,4,12,4\n";
    let request = Request {
        weight: Some(variable("w")),
        ..summary()
    };
    let found = request.of(text).unwrap();
    assert_eq!(
        (found.weights, found.spread),
        (Some(vec![4.0]), Some(vec![12.0]))
    );
    assert_mentions(&summary().error(text), &["weight sum_of_weights"]);
}
