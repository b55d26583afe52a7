//! `missing`, `fill` and `row()`.

use super::*;
use crate::data::read::read_in_chunks;
use crate::data::table::chunks::Chunking;

#[test]
fn more_missing_values_match_by_value_and_before_any_formula() {
    let mut request = by("A").missing("-999 n.d.");
    let text = "A,y\na,4\na,-999.0\na,n.d.\n-999,1\nn.d.,1\na,-9.99e2\na,NA\nb,9\n";
    assert_eq!(request.cells(text), "a: 1 x 4; b: 1 x 9");
    assert_mentions(&request.warnings(text), &["6 rows"]);

    request.responses[0].formula = Formula::Call(ElementaryFunction::Sqrt, Box::new(column("y")));
    assert_eq!(request.cells(text), "a: 1 x 2; b: 1 x 3");
    assert_eq!(
        by("A").missing("-999").cells("A;y\na;1,5\na;-999,0\n"),
        "a: 1 x 1.5"
    );
}

#[test]
fn a_missing_value_has_no_order_and_spares_levels_that_are_declared_or_headings() {
    let request = by("A").missing("99").at_least("depth", "5");
    assert_eq!(request.cells("A,depth,y\na,6,1\na,99,7\n"), "a: 1 x 1");
    assert_eq!(
        by("A").levels("0 1").missing("0").cells("A,y\n0,5\n1,0\n"),
        "0: 1 x 5"
    );
    assert_eq!(by("A").wide(1).missing("0").cells("0,1\n5,0\n"), "0: 1 x 5");
}

#[test]
fn words_that_are_no_numbers_are_offered_as_missing() {
    assert_mentions(
        &by("A").error("A,y\na,1\na,n.d.\n"),
        &["\nmissing \"n.d.\""],
    );
}

#[test]
fn fill_repeats_labels_before_where_and_from_dropped_rows() {
    let text = "A,B,y\r\na,p,\r\n,,1\r\n\r\n,q,2\r\nb,,3\r\n,,4\r\n";
    let request = by("A B").fill("A B");
    assert_eq!(request.cells(text), "a p: 1 x 1; a q: 1 x 2; b q: 2 x 3.5");
    assert_eq!(
        by("B").fill("A B").without("A", "a").cells(text),
        "q: 2 x 3.5"
    );
    assert_mentions(&request.warnings(text), &["1 row", "line 2"]);
    assert_mentions(&by("A").fill("C").error(text), &["no column `C`"]);
}

#[test]
fn fill_takes_ditto_marks_and_keeps_the_lines() {
    let text = "y,A\n1,\"a\nb\"\n2,\"\"\"\"\n3,ditto\nx,\n";
    assert_mentions(&by("A").fill("A").error(text), &["`x`", "line 6"]);
    assert_eq!(
        by("A").fill("A").cells(text.replace('x', "6")),
        "a b: 4 x 3"
    );
    assert_eq!(
        by("A").fill("A").cells("y  A\n1  a b\n3  ''\n"),
        "a b: 2 x 2"
    );
}

#[test]
fn a_huge_value_is_not_repeated_without_limit() {
    let text = format!("A,y\n{},1\n{}", "x".repeat(1 << 20), ",1\n".repeat(1_000));
    assert_mentions(&by("A").fill("A").error(text), &["[limit]", "filled in"]);
}

#[test]
fn labels_written_once_are_offered_fill() {
    let once = by("A").warnings("A,y\na,1\n,2\n,3\nb,4\n,5\n");
    assert_mentions(&once, &["[rows-dropped]", "\nfill A"]);
    assert!(!by("A").error("A,y\n,1\n,2\n").contains("fill"));
    assert!(!by("A").warnings("A,y\na,1\n,2\nb,4\n").contains("fill"));
}

#[test]
fn fill_and_row_numbers_carry_on_from_chunk_to_chunk() {
    let mut request = by("A S").fill("A");
    request.factors[1].is_row_number = true;
    let row = |row: usize| {
        format!(
            "{},{row}\n\n",
            if row % 7 == 1 {
                format!("g{row}")
            } else {
                String::new()
            }
        )
    };
    let text = format!("A,y\n{}", (1..=200).map(row).collect::<String>());

    let cell = |row: usize| format!("g{} {row}: 1 x {row}", row - (row - 1) % 7);
    let wanted: Vec<String> = (1..=200).map(cell).collect();
    for chunk_bytes in [16, 100, 10_000] {
        let chunking = Chunking {
            chunk_bytes,
            threads: Some(3),
        };
        let found = read_in_chunks(&request, &Memory(text.as_bytes()), chunking).unwrap();
        assert_eq!(described(&found), wanted.join("; "));
    }
}

#[test]
fn rows_are_numbered_before_where() {
    let mut request = by("S T").wide(1).at_least("S", "2");
    request.factors[0].is_row_number = true;
    assert_eq!(request.cells("p,q\n1,2\n3,4\n"), "2 p: 1 x 3; 2 q: 1 x 4");
}
