//! Headers that lack a heading, take several rows, or recur.

use super::*;

#[test]
fn a_column_with_no_heading_does_not_make_a_row_the_header() {
    for header in ["p,q,r,", "0,10,20,"] {
        let text = format!("{header}\n1.5,2.5,3.5,1\n4.5,5.5,6.5,2\n7.5,8.5,9.5,3\n");
        assert_mentions(
            &by("T").wide(1).error(text),
            &["column 4", "no heading", "line 2"],
        );
    }
    let titled = "Doses,,\n0,10,20\n1,2,3\n";
    assert_eq!(
        by("T").wide(1).cells(titled),
        "0: 1 x 1; 10: 1 x 2; 20: 1 x 3"
    );
}

#[test]
fn a_header_that_recurs_is_passed_over() {
    let found = by("A").of("A,y\na,1\nA,y\na,3\n").unwrap();
    assert_eq!((described(&found), found.rows), ("a: 2 x 2".to_owned(), 2));
    assert_mentions(&found.notes[0], &["header", "line 3"]);
    assert_eq!(
        by("A").cells("A,y\r\na,1\r\n\u{feff}A,y\r\na,3\r\n"),
        "a: 2 x 2"
    );
    assert_eq!(by("S T").wide(1).cells("S,7\np,1\nS,7\n"), "p 7: 1 x 1");

    let numbers = by("T").wide(1).warnings("7,14,21\n1,2,3\n7,14,21\n");
    assert_mentions(&numbers, &["[suspect-rows]", "equals the header", "line 3"]);
}

#[test]
fn a_row_of_units_is_named_with_the_condition_that_leaves_it_out() {
    let text = "A,y\n,t/ha\na,1\n";
    assert_mentions(&by("A").error(text), &["units", "\nwhere y != \"t/ha\""]);
    assert_eq!(by("A").without("y", "t/ha").cells(text), "a: 1 x 1");
    assert!(
        !by("A")
            .error("A,y\na,1\na,t/ha\n")
            .contains("under the header")
    );
}

#[test]
fn the_rows_that_qualtrics_adds_are_passed_over() {
    let identifiers = r#""{""ImportId"":""QID1""}","{""ImportId"":""QID2""}""#;
    let found = by("A")
        .of(format!("A,y\nWhich?,How much?\n{identifiers}\na,1\n"))
        .unwrap();
    assert_eq!(described(&found), "a: 1 x 1");
    assert_mentions(&found.notes[0], &["Qualtrics"]);
}

#[test]
fn headings_in_two_rows_are_joined() {
    let mut request = by("A");
    assert_eq!(request.cells("A,Harvest,\n,x,y\na,1,2\n"), "a: 1 x 2");
    request.responses[0].formula = column("Yield 2021");
    assert_eq!(request.cells("A,Yield,\n,2020,2021\na,1,2\n"), "a: 1 x 2");

    // A value in the first row is no heading.
    assert_mentions(&by("A").error("trt,y\nA,1\nB,2\n"), &["no column"]);
}

#[test]
fn backslashes_escape_quotes_only_where_nothing_else_fits() {
    for (field, label) in [
        (r#""5\" pipe""#, "5\" pipe"),
        (r#""\"wet, flat\" \\ dry""#, "\"wet, flat\" \\ dry"),
        (r#""size 5\"""#, "size 5\""),
        (r#""C:\data\""#, "C:\\data\\"),
    ] {
        let text = format!("A,y,note\n{field},1,\"\"\n{field},3,{field}\n");
        assert_eq!(by("A").cells(text), format!("{label}: 2 x 2"));
    }
    assert_mentions(
        &by("A").error("A,y\na,1\na,2\n\"5\\\", wide\",1\n"),
        &["backslash"],
    );
}

#[test]
fn the_headings_are_given_whatever_the_script_asks_for() {
    let found = headings(&by("B"), &Memory(b"Title\nA;gain\na;1\nb;2\n"));
    assert_eq!(found.unwrap(), ["A", "gain"]);
}
