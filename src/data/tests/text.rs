//! Text as people and programs save it.

use super::*;

const TWO_CELLS: &str = "a: 2 x 2; b: 1 x 4.25";

#[test]
fn ordinary_files_equal_the_clean_one() {
    for text in [
        "A,y\na,1.5\na,2.5\nb,4.25\n",
        "A,y\ra,1.5\ra,2.5\rb,4.25",
        "\u{feff}sep=|\r\nA|y\r\na|1.5\r\na|2.5\r\nb|4.25\r\n\u{1a}",
        "A;y\na;1,5\na;2,5\nb;4,25\n",
        "A,y\na,\"1,5\"\na,\"2,5\"\nb,\"4,25\"\n",
        "Trial of A, 2020,,\n,,\n\n a , Y ,,\na,1.5,,\n,,,\na,+2.5,,\nb,425e-2,,\n,,,\n",
        "A,y\na,1.5,\na,2.5\nb,4.25,,\n",
        "\"\",\"A\",\"y\"\n\"1\",\"a\",1.5\n\"2\",\"a\",2.5\n\"3\",\"b\",4.25\n",
        "\"A\" \"y\"\n\"1\" \"a\" 1.5\n\"2\" \"a\" 2.5\n\"3\" \"b\" 4.25\n",
        "  A    y\n1 a 1.50\n2 a 2.50\n3 b 4.25\n",
        "| A | y |\n|---|---|\n| a | 1.5 |\n| a | 2.5 |\n| b | 4.25 |\n",
        "note,A,y,note\n5\" pipe,a,1.5,\n\"wet,\n\"\"so\"\"\",a,2.5,1;2\n,b\u{a0},4.25\u{a0},#REF!\n",
        "A  place      y\na  Old Farm   1.5\na  Mill Lane  2.5\nb  Hill       4.25\n",
    ] {
        assert_eq!(by("A").cells(text), TWO_CELLS, "{text:?}");
    }
}

#[test]
fn aligned_columns_that_close_up_late_can_be_read_with_an_option() {
    let text = format!("A    y\n{}long 3\n", "a    1\n".repeat(400));
    assert_mentions(&by("A").error(&text), &["line 402", "separator \"space\""]);
    let mut request = by("A");
    request.options.separator = Some("space".to_owned());
    assert_eq!(request.cells(&text), "a: 400 x 1; long: 1 x 3");
}

#[test]
fn accents_are_one_label_in_any_encoding() {
    assert_eq!(
        by("A").cells("A,y\nAn\u{303}o,1\nAño,\u{2212}3\n"),
        "Año: 2 x -1"
    );
    assert_eq!(by("A").cells(b"A,y\nA\xf1o,1\n"), "Año: 1 x 1");
    let mut request = by("A");
    request.options.encoding = Some("windows-1250".to_owned());
    assert_eq!(request.cells(b"A,y\n\xa3\xf3d\x9f,1\n"), "Łódź: 1 x 1");
}

#[test]
fn scripts_are_decoded_as_editors_save_them() {
    let wide: Vec<u8> = "\u{feff}factor é"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [&wide[..], b"\xef\xbb\xbffactor \xc3\xa9", b"factor \xe9"] {
        assert_eq!(decode_text(bytes), "factor é");
    }
}

#[test]
fn thousands_are_read_where_other_numbers_settle_the_mark() {
    for (text, mean) in [
        ("y\tA\n1,234\ta\n765.5\ta\n", "999.75"),
        ("y;A\n1.234;a\n765,5;a\n", "999.75"),
        ("y;A\n1,234;a\n0,766;a\n", "1"),
        ("y;A\n1 234;a\n1'236;a\n", "1235"),
        ("y,A\n\"1,000,000\",a\n\"3,000\",a\n", "501500"),
        ("y,A\n1.234,a\n100,a\n", "50.617"),
        ("y\tA\n1.234\ta\n1.236\ta\n", "1.235"),
    ] {
        assert_eq!(by("A").cells(text), format!("a: 2 x {mean}"), "{text:?}");
    }
}

#[test]
fn an_ambiguous_number_is_an_error_until_the_mark_is_named() {
    let text = "A;y\na;2\na;1,234\n";
    assert_mentions(
        &by("A").error(text),
        &["`1,234`", "line 3", "is 1.234", "is 1234", "decimal \",\""],
    );
    let mut request = by("A");
    for (mark, cells) in [(",", "a: 2 x 1.617"), (".", "a: 2 x 618")] {
        request.options.decimal = Some(mark.to_owned());
        assert_eq!(request.cells(text), cells);
    }
    assert_mentions(
        &by("A").error("A\ty\na\t987\na\t1.234\n"),
        &["`1.234`", "line 3"],
    );
}

#[test]
fn one_stray_comma_does_not_turn_fractions_into_thousands() {
    let text = format!("A\ty\n{}a\t1,25\n", "a\t1.234\n".repeat(9));
    assert_mentions(&by("A").error(text), &["`1.234`", "decimal \".\""]);
}

#[test]
fn mixed_marks_are_blamed_on_the_later_number() {
    let error = by("A").error("A;y\na;1,5\na;2,5\na;3.5\n");
    assert_mentions(error.lines().next().unwrap(), &["`3.5`", "line 4"]);
}

#[test]
fn labels_may_have_decimal_commas() {
    assert_eq!(
        by("A").cells("A;y\n10;1,5\n0,5;2\n"),
        "0.5: 1 x 2; 10: 1 x 1.5"
    );
    assert_eq!(by("A").cells("A;y\n10;1\n0,5;2\n"), "0.5: 1 x 2; 10: 1 x 1");
    assert_eq!(
        by("A").levels("0.5 10").cells("A;y\n10;1\n0,5;2\n"),
        "0.5: 1 x 2; 10: 1 x 1"
    );
}

#[test]
fn labels_are_in_natural_order_and_numbers_match_by_value() {
    let summary = by("A")
        .of("A,y\nB10,1\nb2,1\n10,1\n1.0,1\n-2,1\n1,1\n9.5,1\n12E3,1\nÉ,1\n-10,1\n")
        .unwrap();
    let order: Vec<&str> = summary.labels[0].iter().map(Label::text).collect();
    assert_eq!(
        order,
        ["-10", "-2", "1", "9.5", "10", "12E3", "b2", "B10", "É"]
    );
}

#[test]
fn labels_that_differ_only_at_their_end_are_in_natural_order() {
    let expected = [
        "1000000000000000009",
        "1000000000000000010",
        "Experimental line",
        "experimental line 2",
        "Experimental line 10",
    ];
    let rows: String = [4, 1, 2, 0, 3]
        .map(|at| format!("{},1\n", expected[at]))
        .concat();
    let summary = by("A").of(format!("A,y\n{rows}")).unwrap();

    let order: Vec<&str> = summary.labels[0].iter().map(Label::text).collect();
    assert_eq!(order, expected);
}

#[test]
fn declared_levels_ignore_case_only_where_that_is_unique() {
    assert_eq!(
        by("A").levels("low AA Aa").cells("A,y\nAa,1\nLOW,2\n"),
        "low: 1 x 2; Aa: 1 x 1"
    );
    assert_mentions(
        &by("A").levels("AA Aa").error("A,y\naa,1\n"),
        &["unknown-level", "`aa`"],
    );
}

#[test]
fn a_missing_mark_is_a_level_only_if_it_is_declared_exactly() {
    assert_eq!(
        by("A").levels("NA EU").cells("A,y\nNA,1\nEU,2\n"),
        "NA: 1 x 1; EU: 1 x 2"
    );
    assert_eq!(
        by("A").levels("Na K").cells("A,y\nNA,1\nNa,2\n"),
        "Na: 1 x 2"
    );
}

#[test]
fn a_preview_describes_each_column() {
    let text = "Trial;;\nsite;dose;y\nb;0,5;1,5\na;10;NA\nb;0,5;3\n";
    let found = preview(Path::new("t.csv"), "t.csv", &Memory(text.as_bytes())).unwrap();
    let columns: Vec<_> = found
        .columns
        .iter()
        .map(|c| (&*c.heading, c.labels.clone(), c.numeric))
        .collect();
    let wanted = [
        ("site", labels("a b"), false),
        ("dose", labels("0.5 10"), true),
        ("y", labels("1.5 3"), true),
    ];
    assert_eq!((found.rows, &columns[..]), (3, &wanted[..]));
}
