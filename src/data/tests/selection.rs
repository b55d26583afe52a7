//! `where`.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::*;

const TABLE: &str = "A,site,depth,y\nlow,north,5,1\nmid,north,12,2\nhigh,south,,4\nlow,,9.5,8\n";

fn is(name: &str, words: &str) -> Condition {
    Condition::In(name.to_owned(), labels(words))
}

fn not(condition: Condition) -> Condition {
    Condition::Not(Box::new(condition))
}

fn at_least(name: &str, bound: &str) -> Condition {
    Condition::Order(name.to_owned(), vec![Greater, Equal], Label::new(bound))
}

fn only(condition: Condition) -> Request {
    Request {
        filter: Some(condition),
        ..by("A")
    }
}

#[test]
fn conditions_keep_the_matching_rows() {
    for (condition, cells) in [
        (is("site", "north"), "low: 1 x 1; mid: 1 x 2"),
        (not(is("Site", "north")), "high: 1 x 4; low: 1 x 8"),
        (at_least("depth", "9.5"), "low: 1 x 8; mid: 1 x 2"),
        (not(at_least("depth", "9.5")), "low: 1 x 1"),
        (is("y", "2.0 4"), "high: 1 x 4; mid: 1 x 2"),
        (
            Condition::All(vec![is("A", "low"), at_least("y", "2")]),
            "low: 1 x 8",
        ),
        (
            Condition::Any(vec![at_least("depth", "10"), is("site", "south")]),
            "high: 1 x 4; mid: 1 x 2",
        ),
    ] {
        assert_eq!(only(condition.clone()).cells(TABLE), cells, "{condition:?}");
    }
}

#[test]
fn a_row_that_cannot_be_ordered_is_counted() {
    assert_mentions(
        &only(at_least("depth", "0")).warnings(TABLE),
        &["1 row", "`depth`", "line 4"],
    );
}

#[test]
fn declared_words_compare_in_their_order_and_dates_in_theirs() {
    assert_eq!(
        only(at_least("A", "mid"))
            .levels("low mid high")
            .cells(TABLE),
        "mid: 1 x 2; high: 1 x 4"
    );
    assert_eq!(
        only(at_least("A", "2020-02-01")).cells("A,y\n2020-01-31,1\n2020-10-01,2\n"),
        "2020-10-01: 1 x 2"
    );
}

#[test]
fn rows_left_out_may_hold_anything() {
    let request = only(Condition::All(vec![
        at_least("depth", "1"),
        not(is("A", "total")),
    ]))
    .levels("a");
    assert_eq!(
        request.cells("A,depth,y\na,1,1\ntotal,deep,many\n"),
        "a: 1 x 1"
    );
    assert_mentions(
        &request.error("A,depth,y\na,deep,1\n"),
        &["`deep`", "line 2", "`depth`"],
    );
}

#[test]
fn a_computed_response_is_compared_unless_it_is_named_after_its_column() {
    let mut request = only(at_least("y", "1"));
    request.responses[0].formula = Formula::Call(ElementaryFunction::Log10, Box::new(column("y")));
    assert_eq!(request.cells("A,y\na,0\na,1\na,100\n"), "a: 2 x 1");
    request.responses[0].formula = Formula::Call(ElementaryFunction::Log10, Box::new(column("x")));
    assert_eq!(request.cells("A,x\na,1\na,100\n"), "a: 1 x 2");
}

#[test]
fn a_label_that_no_row_has_is_named() {
    assert_mentions(
        &only(not(is("site", "nort"))).warnings(TABLE),
        &["[unmatched-label]", "did you mean `north`?"],
    );
    assert_mentions(
        &only(is("site", "nort")).error(TABLE),
        &["`where` leaves", "did you mean `north`?"],
    );
    assert_mentions(
        &only(is("sight", "north")).error(TABLE),
        &["no column `sight`", "`site`"],
    );
    let below = Condition::Order("y".to_owned(), vec![Less], Label::new("low"));
    assert_mentions(&only(below).error(TABLE), &["`y` holds numbers"]);
}
