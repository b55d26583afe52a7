//! Merged cells, hidden rows, formulas and times in workbooks of simulated data.

use rust_xlsxwriter::{Format, Formula as SheetFormula, Workbook, Worksheet};

use super::workbooks::{ods, ods_row};
use super::*;

/// A second sheet, with the columns `A`, `x` and `y` over six rows, after `edit`.
fn edited(edit: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Simulated").unwrap();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["A", "x", "y"]).unwrap();
    sheet
        .write_column(1, 0, ["a", "a", "a", "b", "b", "b"])
        .unwrap();
    sheet.write_column(1, 2, [1, 2, 6, 4, 5, 9]).unwrap();
    edit(sheet);
    book.save_to_buffer().unwrap()
}

fn formula(text: &str, result: &str) -> SheetFormula {
    SheetFormula::new(text).set_result(result)
}

#[test]
fn merged_labels_and_covariates_fill_their_rows_but_a_response_stays_one() {
    let plain = Format::new();
    let book = edited(|sheet| {
        sheet.merge_range(1, 0, 3, 0, "a", &plain).unwrap();
        sheet
            .merge_range(1, 1, 6, 1, "", &plain)
            .unwrap()
            .write(1, 1, 7)
            .unwrap();
        sheet
            .merge_range(5, 2, 6, 2, "", &plain)
            .unwrap()
            .write(5, 2, 5)
            .unwrap();
        sheet.merge_range(7, 0, 7, 2, "A remark", &plain).unwrap();
    });
    let request = Request {
        covariates: vec![variable("x")],
        ..by("A")
    };
    assert_eq!(request.cells(book), "a: 3 x 7 3; b: 2 x 7 4.5");
}

#[test]
fn a_merged_label_may_be_the_last_of_its_row() {
    let book = edited(|sheet| {
        sheet.write(0, 4, "B").unwrap();
        sheet.merge_range(1, 4, 6, 4, "p", &Format::new()).unwrap();
    });
    assert_eq!(by("B").cells(book), "p: 6 x 4.5");
}

#[test]
fn hidden_rows_are_read_with_a_warning_unless_where_leaves_them_out() {
    let book = edited(|sheet| _ = sheet.set_row_hidden(5).unwrap());
    assert_mentions(
        &by("A").warnings(&book),
        &["[hidden-rows]", "1 row", "row 6"],
    );
    assert_eq!(by("A").cells(&book), "a: 3 x 3; b: 3 x 6");
    assert_eq!(by("A").without("A", "b").warnings(&book), "");
}

#[test]
fn a_formula_over_its_own_column_is_pointed_out() {
    let with = |text: &str| edited(|sheet| _ = sheet.write(3, 2, formula(text, "1.5")).unwrap());
    for text in ["AVERAGE(C2:C3)", "($C$2+C3)/2"] {
        assert_mentions(
            &by("A").warnings(with(text)),
            &["[suspect-rows]", text, "row 4"],
        );
    }
    for text in [
        "AVERAGE(D4:F4)",
        "AVERAGE(Sheet1!C2:C3)",
        "C3-0.5",
        "LOG10(B4)",
    ] {
        assert_eq!(by("A").warnings(with(text)), "");
    }
}

#[test]
fn formulas_that_were_never_calculated_are_pointed_out() {
    let book = edited(|sheet| _ = sheet.write_formula(2, 2, "4/2").unwrap());
    assert_mentions(
        &by("A").warnings(&book),
        &["[suspect-values]", "never calculated", "row 3"],
    );

    let mut logged = by("A");
    logged.responses[0].formula = Formula::Call(ElementaryFunction::Log, Box::new(column("y")));
    assert_mentions(&logged.error(&book), &["never calculated"]);

    let calculated = edited(|sheet| {
        _ = sheet
            .write_column(1, 2, [formula("1-1", "0"), formula("4/2", "2")])
            .unwrap()
    });
    assert_eq!(by("A").warnings(calculated), "");
}

#[test]
fn times_less_than_a_second_apart_stay_apart() {
    let book = edited(|sheet| {
        let time = Format::new().set_num_format("mm:ss.000");
        for (row, seconds) in (1..).zip([0.25, 0.25, 0.0004, 61.5, 61.0, 61.0]) {
            sheet
                .write_with_format(row, 0, seconds / 86_400.0, &time)
                .unwrap();
        }
    });
    assert_eq!(
        by("A").cells(book),
        "00:00:00.000400: 1 x 6; 00:00:00.250: 2 x 1.5; 00:01:01: 2 x 7; 00:01:01.500: 1 x 4"
    );
}

#[test]
fn open_document_sheets_have_the_same_markup() {
    let cell = "<table:table-cell ";
    let covered = |value| {
        ods_row(1, &[(value, 1)]).replace(cell, &format!("<table:covered-table-cell/>{cell}"))
    };
    let rows = [
        ods_row(1, &[("A", 1), ("y", 1)]),
        ods_row(1, &[("a", 1), ("1", 1)]).replacen(
            cell,
            &format!("{cell}table:number-rows-spanned=\"3\" "),
            1,
        ),
        covered("5").replace(
            "<table:table-row ",
            "<table:table-row table:visibility=\"filter\" ",
        ),
        covered("3").replace(
            cell,
            &format!("{cell}table:formula=\"of:=AVERAGE([.B2:.B3])\" "),
        ),
    ];

    let book = ods(&rows.concat());
    assert_eq!(by("A").cells(&book), "a: 3 x 3");
    assert_mentions(
        &by("A").warnings(&book),
        &["[hidden-rows]", "row 3", "AVERAGE(B2:B3)", "row 4"],
    );
}

#[test]
fn the_old_binary_format_has_the_same_markup() {
    // Saved by LibreOffice: in its second sheet, merged labels, an average and a hidden row.
    let book = include_bytes!("../../../tests/data/markup.xls");
    assert_eq!(by("A").cells(book), "a: 4 x 3; b: 3 x 6");
    assert_mentions(
        &by("A").warnings(book),
        &["AVERAGE(B3:B5)", "row 6", "[hidden-rows]", "row 8"],
    );
}

#[test]
fn a_timestamp_field_that_contradicts_itself_is_no_damage() {
    let mut book = edited(|_| {});
    let find = |book: &[u8], sign: &[u8]| memchr::memmem::rfind(book, sign).unwrap();

    // The last entry of the directory gets a field that announces three times and holds two.
    let field = [&[0x55, 0x54, 9, 0, 7][..], &[1; 8]].concat();
    let (entry, end) = (find(&book, b"PK\x01\x02"), find(&book, b"PK\x05\x06"));
    book[entry + 30] += field.len() as u8;
    let size = u16::from_le_bytes([book[end + 12], book[end + 13]]) + field.len() as u16;
    book[end + 12..end + 14].copy_from_slice(&size.to_le_bytes());
    book.splice(end..end, field);
    assert_eq!(by("A").cells(book), "a: 3 x 3; b: 3 x 6");
}
