use std::io::{Cursor, Read};

use quick_xml::events::Event;

use super::docx;
use crate::report::block::Document;
use crate::report::format::samples::{
    awkward_labels, document, large_table, split_plot, worked_example,
};

/// Every XML part of the file, by name.
fn parts(document: &Document) -> Vec<(String, String)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(docx(document).unwrap())).unwrap();
    let part = |at| {
        let mut file = archive.by_index(at).unwrap();
        let mut xml = String::new();
        file.read_to_string(&mut xml).ok()?;
        Some((file.name().unwrap().to_string(), xml))
    };
    (0..8).filter_map(part).collect()
}

fn body(document: &Document) -> String {
    let mut parts = parts(document).into_iter();
    parts
        .find(|(name, _)| name == "word/document.xml")
        .unwrap()
        .1
}

/// The paragraphs' text. The reader fails at XML that is not well formed.
fn paragraphs(xml: &str) -> Vec<String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut paragraphs = vec![String::new()];
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) if xml_name(&tag) == "w:t" => {
                let start = reader.buffer_position() as usize;
                let escaped = &xml[start..start + xml[start..].find('<').unwrap()];
                *paragraphs.last_mut().unwrap() += &quick_xml::escape::unescape(escaped).unwrap();
            }
            Event::Start(tag) if xml_name(&tag) == "w:p" => paragraphs.push(String::new()),
            Event::Start(tag) | Event::Empty(tag) => {
                assert!(tag.attributes().all(|pair| pair.is_ok()))
            }
            Event::Eof => return paragraphs,
            _ => {}
        }
    }
}

fn xml_name(tag: &quick_xml::events::BytesStart) -> String {
    String::from_utf8_lossy(AsRef::<[u8]>::as_ref(tag.name().0)).into_owned()
}

#[test]
fn prose_tables_and_warnings_come_first_and_the_script_last() {
    let text = paragraphs(&body(&worked_example()));
    let expected = [
        "Two rows, three columns.",
        "Table 1. Test A",
        "34.2857",
        "Table 2. Test A*B",
        "A*B†",
        "−1.2500",
        "† 1 df lost.",
        "Warning (reduced-df): only a part is testable",
        "Appendix: the script searle.anv",
        "factor A: 1..2",
    ];
    let places = expected.map(|line| text.iter().position(|found| found == line).expect(line));
    assert!(places.is_sorted(), "{text:?}");
}

#[test]
fn a_table_has_three_rules_and_its_strata_span_it() {
    let xml = body(&document(split_plot()));
    assert_eq!(xml.matches("<w:top w:val=\"single\"").count(), 1);
    assert_eq!(
        xml.matches("<w:bottom w:val=\"single\" w:sz=\"8\"").count(),
        1
    );
    assert_eq!(
        xml.matches("<w:tcBorders>").count(),
        4,
        "under the headings alone"
    );
    assert_eq!(xml.matches("<w:gridSpan w:val=\"4\"/>").count(), 2);
    assert!(xml.contains("<w:i/></w:rPr><w:t xml:space=\"preserve\">F</w:t>"));
}

#[test]
fn a_wide_table_goes_on_below_with_its_labels() {
    let xml = body(&document(vec![large_table(3, 80)]));
    let text = paragraphs(&xml);
    let count = |cell: &str| text.iter().filter(|found| *found == cell).count();
    assert_eq!(count("79.0000"), 4);
    assert_eq!(count("row3"), xml.matches("<w:tbl>").count());
    assert!(
        xml.split("<w:tbl>")
            .all(|table| table.matches("<w:gridCol").count() < 20)
    );
}

#[test]
fn labels_stay_text_in_every_part() {
    let parts = parts(&awkward_labels());
    assert_eq!(parts.len(), 8);
    let text: Vec<String> = parts.iter().flat_map(|(_, xml)| paragraphs(xml)).collect();
    for label in [
        "<script>",
        "=1+1",
        "5\" pipe, bent",
        r"\end{x}$#&~^",
        r"βé麦\u{1b}",
    ] {
        assert!(
            text.iter().any(|found| found == label),
            "{label} in {text:?}"
        );
    }
}
