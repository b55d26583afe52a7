//! No damaged workbook or file of SPSS, Stata, SAS or Parquet panics, hangs or exhausts the memory.
#![no_main]

use std::io::{Cursor, Write};

use cellmeans_fuzz::init;
use zip::CompressionMethod::Stored;
use zip::write::{SimpleFileOptions, ZipWriter};

const PACKAGE: &[u8] = br#"<Relationships><Relationship Id="rId1" Target="xl/workbook.xml"
Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>
</Relationships>"#;
const WORKBOOK: &[u8] =
    br#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
<sheets><sheet name="a" sheetId="1" r:id="rId1"/></sheets></workbook>"#;
const SHEETS: &[u8] = br#"<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.xml"
Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/>
</Relationships>"#;

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in parts {
        let options = SimpleFileOptions::default().compression_method(Stored);
        archive.start_file(*name, options).expect("a new name");
        archive.write_all(contents).expect("room for it");
    }
    archive.finish().expect("room for it").into_inner()
}

// A changed byte in an archive only fails its checksum, so a sheet's XML is changed and then packed.
libfuzzer_sys::fuzz_target!(|table: &[u8]| {
    if table.starts_with(b"<worksheet") {
        init(&zipped(&[
            ("_rels/.rels", PACKAGE),
            ("xl/workbook.xml", WORKBOOK),
            ("xl/_rels/workbook.xml.rels", SHEETS),
            ("xl/worksheets/sheet1.xml", table),
        ]));
    } else if table.starts_with(b"<office:") {
        init(&zipped(&[
            (
                "mimetype",
                b"application/vnd.oasis.opendocument.spreadsheet",
            ),
            ("META-INF/manifest.xml", b"<manifest:manifest/>"),
            ("content.xml", table),
        ]));
    } else {
        init(table);
    }
});
