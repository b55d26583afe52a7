//! Data that cannot be read, and what is said of it.

use super::*;
use crate::diagnostic::{Source, Span, Watch};

#[test]
fn errors_name_the_value_and_its_place() {
    let cases: [(&str, &[&str]); 17] = [
        (
            "A,y\na,1\n\na,2.6g\n",
            &[
                "[data]",
                "`2.6g` is not a number (t.csv, line 4, column `y`)",
            ],
        ),
        ("A,y,note\na,1,\"x\ny\"\na,?,\n", &["`?`", "line 4"]),
        ("A,y\na,1\na,(4.5)\n", &["`(4.5)`", "minus sign"]),
        ("A,y\na,-Inf\n", &["`-Inf` is infinite"]),
        ("A,y\na,1e999\n", &["`1e999` is infinite"]),
        ("A,y\na,1e200\n", &["too large", "line 2"]),
        ("A,y\na,1e-200\na,2e-200\n", &["too small"]),
        ("A,y\na,1\na,2\na,22,6\n", &["3 fields", "line 4", "`22,6`"]),
        ("A,y,note\na,1,\na,2,\na,22,6,\n", &["4 fields", "line 4"]),
        ("A,y,\na,1,\na,2,\na,22,6,\n", &["4 fields", "line 4"]),
        ("A,y\na,1\na\n", &["1 field,", "line 3"]),
        ("A,y\na,1\n\"a,2\nb,3\n", &["quote", "line 3"]),
        (
            "A,yield\na,1\n",
            &["no column `y`", "`A` and `yield`", "response y = \"yield\""],
        ),
        ("A,y,y\na,1,2\n", &["`y`", "columns 2 and 3"]),
        ("A,y\n", &["t.csv has a header but no rows"]),
        ("\n \n", &["t.csv is empty"]),
        ("A,y\na,NA\n", &["no row of t.csv", "`y`"]),
    ];
    for (text, parts) in cases {
        assert_mentions(&by("A").error(text), parts);
    }
}

#[test]
fn the_first_fault_is_reported_whatever_its_column() {
    let request = by("A").levels("control treated");
    assert_mentions(
        &request.error("A,y\ncontrol,x\ncontorl,1\ncontrol\n"),
        &["`x`", "line 2"],
    );
    let error = request.error("A,y\ncontorl,1\ncontrol,x\n");
    assert_mentions(
        &error,
        &["unknown-level", "`contorl`", "did you mean `control`?"],
    );
}

#[test]
fn a_value_outside_a_domain_names_its_row() {
    for (function, value) in [
        (ElementaryFunction::Log, 0),
        (ElementaryFunction::Sqrt, -1),
        (ElementaryFunction::Asin, 2),
        (ElementaryFunction::Logit, 1),
    ] {
        let mut request = by("A");
        request.responses[0].formula = Formula::Call(function, Box::new(column("x")));
        let error = request.error(format!("A,x\na,0.5\na,NA\na,{value}\n"));
        assert_mentions(
            &error,
            &[
                "`y` cannot be computed",
                &format!("given {value}"),
                "line 4",
            ],
        );
    }
}

#[test]
fn an_inline_row_is_blamed_at_its_span() {
    let source = Source::new("s.anv", "data {\nA y\na x\n}");
    let row = |start: usize| {
        (
            Span::new(&source, start, start + 3),
            source.text[start..start + 3]
                .split(' ')
                .map(String::from)
                .collect(),
        )
    };
    let error = Request {
        origin: Origin::Inline([row(7), row(11)].into()),
        ..by("A")
    }
    .of("")
    .unwrap_err();
    assert_eq!(
        (error.message(), error.line()),
        ("`x` is not a number (line 3, column `y`)", Some(3))
    );
}

#[test]
fn other_kinds_of_file_are_named() {
    assert_mentions(&by("A").error(b"%PDF-1.7"), &["a PDF file"]);
    assert_mentions(&by("A").error(b"PK\x03\x04 and no more"), &["workbook"]);
    assert_mentions(&by("A").error(b"\x1f\x8b\x08\0\0\0"), &["cut short"]);
}

#[test]
fn a_wrong_option_says_what_to_write() {
    let mut request = by("A");
    request.options.encoding = Some("klingon".to_owned());
    assert_mentions(&request.error("A,y\na,1\n"), &["`klingon`", "utf-8"]);
}

#[test]
fn long_lines_and_labels_pass_a_limit() {
    let line = "x".repeat(limits::LINE_BYTES.most + 10);
    assert_mentions(&by("A").error(&line), &["[limit]", "line 1"]);
    assert_mentions(
        &by("A").error(format!("A,y\na,1\n{line},1\n")),
        &["[limit]", "line 3"],
    );
    assert_mentions(
        &by("A").error(format!("A,y\n{},1\n", &line[..2_000])),
        &["[limit]", "label"],
    );
}

#[test]
fn reading_stops_when_interrupted() {
    let watch = Watch::default();
    let _in_force = watch.start();
    watch.interrupt();
    let error = by("A").error("A,y\na,1\n");
    assert_mentions(&error, &["[interrupted]"]);
}
