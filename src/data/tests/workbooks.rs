//! Workbooks of simulated data.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use zip::write::{SimpleFileOptions, ZipWriter};

use super::*;

/// Values that parse are number cells; a leading `'` makes one text.
pub fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (line, row) in rows.lines().zip(0..) {
            for (value, column) in line.split('|').zip(0..) {
                let date = Format::new().set_num_format("dd/mm/yyyy");
                match (
                    value.parse::<f64>(),
                    value.strip_prefix('@').map(ExcelDateTime::parse_from_str),
                ) {
                    (Ok(number), _) => sheet.write(row, column, number),
                    (_, Some(day)) => sheet.write_with_format(row, column, day.unwrap(), &date),
                    _ => sheet.write(row, column, value.trim_start_matches('\'')),
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

pub fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"S\">{rows}\
         </table:table></office:spreadsheet></office:body></office:document-content>"
    );
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ] {
        archive
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn ods_row(repeats: usize, cells: &[(&str, usize)]) -> String {
    let cell = |(value, repeats): &(&str, usize)| {
        let (kind, attribute) = if value.parse::<f64>().is_ok() {
            ("float", "value")
        } else {
            ("string", "string-value")
        };
        format!(
            "<table:table-cell table:number-columns-repeated=\"{repeats}\" office:value-type=\"{kind}\" \
             office:{attribute}=\"{value}\"/>"
        )
    };
    let cells: String = cells.iter().map(cell).collect();
    format!("<table:table-row table:number-rows-repeated=\"{repeats}\">{cells}</table:table-row>")
}

#[test]
fn the_sheet_with_the_columns_is_found() {
    let book = xlsx(&[
        ("Notes", "Simulated"),
        (
            "Plots",
            "Title\n\n|A|y|note\n|@2020-03-01|1.234\n|2|'2,5||stray\n|2",
        ),
    ]);
    assert_eq!(by("A").cells(&book), "2: 1 x 2.5; 2020-03-01: 1 x 1.234");
    assert_eq!(
        preview(Path::new("t"), "t", &Memory(&book))
            .unwrap()
            .sheet
            .as_deref(),
        Some("Plots")
    );
    assert_mentions(&by("A").warnings(&book), &["sheet `Plots`, row 6"]);
}

#[test]
fn a_cell_loses_its_rounding_noise_and_no_real_digit() {
    let book = xlsx(&[(
        "Plots",
        "A|y\n0.30000000000000004|0.12345678901234566\n0.3|0.12345678901234566",
    )]);
    assert_eq!(by("A").cells(book), "0.3: 2 x 0.12345678901234566");
}

#[test]
fn a_choice_of_sheets_is_left_to_the_user() {
    let book = xlsx(&[("2019", "A|y\na|1"), ("2020", "A|y\na|2")]);
    assert_mentions(&by("A").error(&book), &["several sheets", "sheet \"2019\""]);
    let mut request = by("A");
    request.options.sheet = Some("2020".to_owned());
    assert_eq!(request.cells(&book), "a: 1 x 2");
    assert_mentions(&request.error("A,y\na,1\n"), &["not a workbook"]);
    request.options.sheet = Some("2021".to_owned());
    assert_mentions(&request.error(&book), &["no sheet `2021`", "2019 and 2020"]);
    assert_eq!(
        preview(Path::new("t"), "t", &Memory(&book))
            .unwrap()
            .sheet
            .as_deref(),
        Some("2019")
    );
}

#[test]
fn times_compare_alike_however_they_are_spelled() {
    let from = |bound: &str| {
        let order = vec![std::cmp::Ordering::Greater, std::cmp::Ordering::Equal];
        Request {
            filter: Some(Condition::Order("t".into(), order, Label::new(bound))),
            ..by("A")
        }
    };
    let book = xlsx(&[(
        "S",
        "A|t|y\na|@2020-03-01T08:00:00|1\na|@2020-03-01T12:00:00|8\na|2020-03-01 14:00|10",
    )]);
    assert_eq!(from("2020-03-01 12:00").cells(&book), "a: 2 x 9");
    let timed = |time: &str, y: &str| {
        let cell =
            format!("<table:table-cell office:value-type=\"time\" office:time-value=\"{time}\"/>");
        ods_row(1, &[("a", 1), (y, 1)])
            .replace("</table:table-row>", &format!("{cell}</table:table-row>"))
    };
    let rows = ods_row(1, &[("A", 1), ("y", 1), ("t", 1)])
        + &timed("PT08H30M00S", "1")
        + &timed("PT14H00M00S", "9");
    assert_eq!(from("12:00:00").cells(ods(&rows)), "a: 1 x 9");
}

#[test]
fn the_old_binary_format_is_read() {
    // Written by xlwt: a title row, and then a date cell, a number cell and a number as text.
    let book = include_bytes!("../../../tests/data/plots.xls");
    assert_eq!(by("A").cells(book), "2020-03-01: 1 x 1.25; Öko: 2 x 2.5");
}

#[test]
fn open_document_rows_may_repeat_within_a_limit() {
    let header = ods_row(1, &[("A", 1), ("y", 1)]);
    assert_eq!(
        by("A").cells(ods(&(header.clone() + &ods_row(3, &[("a", 1), ("1.5", 1)])))),
        "a: 3 x 1.5"
    );
    assert_mentions(
        &by("A").error(ods(&(header + &ods_row(1_000_000, &[("1", 16_000)])))),
        &["[limit]"],
    );
}

#[test]
fn a_damaged_workbook_is_refused_or_read_rightly() {
    let book = xlsx(&[("Plots", "A|y\na|1\na|2")]);
    for seed in 0..200 {
        let mut bytes = book.clone();
        dialects::damage(&mut bytes, &mut fastrand::Rng::with_seed(seed));
        match by("A").of(&bytes) {
            Ok(found) => assert_eq!(described(&found), "a: 2 x 1.5"),
            Err(error) => assert_mentions(&told(&error), &["error["]),
        }
    }
}
