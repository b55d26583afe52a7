//! The zip archive that is a Word file, and the parts that name its contents (ECMA-376 part 2).

use std::io::{self, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use crate::report::plain::xml_escaped;

/// Between the margins, in points: an A4 page less an inch on each side.
pub const TEXT_WIDTH: f64 = 451.0;
const PAGE: &str = "<w:pgSz w:w=\"11906\" w:h=\"16838\"/>\
    <w:pgMar w:top=\"1440\" w:right=\"1440\" w:bottom=\"1440\" w:left=\"1440\" \
    w:header=\"720\" w:footer=\"720\" w:gutter=\"0\"/>";

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
const SCHEMAS: &str = "http://schemas.openxmlformats.org";
const WORD: &str = "xmlns:w=\"http://schemas.openxmlformats.org/wordprocessingml/2006/main\"";

/// The parts beside the document. Each one's name is also its relationship and its content type.
const COMPANIONS: [(&str, &str); 3] = [
    ("styles", include_str!("styles.xml")),
    ("settings", include_str!("settings.xml")),
    ("footer", include_str!("footer.xml")),
];

#[derive(Default)]
pub struct Package {
    /// By their paths within `word/`.
    images: Vec<(String, Vec<u8>)>,
}

impl Package {
    /// Gives the name by which the document refers to the image.
    pub fn add_image(&mut self, ending: &str, bytes: Vec<u8>) -> String {
        let name = image_name(self.images.len());
        self.images.push((format!("media/{name}.{ending}"), bytes));
        name
    }

    pub fn finish(self, title: &str, body: &str) -> io::Result<Vec<u8>> {
        let mut parts = vec![
            ("[Content_Types].xml".to_owned(), content_types()),
            ("_rels/.rels".to_owned(), package_relationships()),
            ("docProps/core.xml".to_owned(), properties(title)),
            ("word/document.xml".to_owned(), document(body)),
            (
                "word/_rels/document.xml.rels".to_owned(),
                self.relationships(),
            ),
        ];
        parts.extend(COMPANIONS.map(|(name, xml)| (format!("word/{name}.xml"), xml.to_owned())));

        // A fixed date keeps the bytes the same from run to run.
        let options = SimpleFileOptions::default().last_modified_time(DateTime::default());
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (path, xml) in parts {
            archive.start_file(
                path,
                options.compression_method(CompressionMethod::Deflated),
            )?;
            archive.write_all(DECLARATION.as_bytes())?;
            archive.write_all(xml.as_bytes())?;
        }
        for (path, bytes) in self.images {
            let options = options.compression_method(CompressionMethod::Stored);
            archive.start_file(format!("word/{path}"), options)?;
            archive.write_all(&bytes)?;
        }
        Ok(archive.finish()?.into_inner())
    }

    fn relationships(&self) -> String {
        let kind = |name| format!("officeDocument/2006/relationships/{name}");
        let companions =
            COMPANIONS.map(|(name, _)| relationship(name, &kind(name), &format!("{name}.xml")));
        let images = self.images.iter().enumerate();
        let images =
            images.map(|(at, (path, _))| relationship(&image_name(at), &kind("image"), path));
        relationships(companions.into_iter().chain(images))
    }
}

fn image_name(index: usize) -> String {
    format!("image{}", index + 1)
}

fn document(body: &str) -> String {
    format!(
        "<w:document {WORD} xmlns:r=\"{SCHEMAS}/officeDocument/2006/relationships\" \
         xmlns:wp=\"{SCHEMAS}/drawingml/2006/wordprocessingDrawing\" \
         xmlns:a=\"{SCHEMAS}/drawingml/2006/main\" \
         xmlns:pic=\"{SCHEMAS}/drawingml/2006/picture\"><w:body>\n{body}\
         <w:sectPr><w:footerReference w:type=\"default\" r:id=\"footer\"/>{PAGE}</w:sectPr>\
         </w:body></w:document>\n"
    )
}

fn properties(title: &str) -> String {
    format!(
        "<cp:coreProperties xmlns:cp=\"{SCHEMAS}/package/2006/metadata/core-properties\" \
         xmlns:dc=\"http://purl.org/dc/elements/1.1/\"><dc:title>{}</dc:title></cp:coreProperties>\n",
        xml_escaped(title)
    )
}

fn content_types() -> String {
    let open_xml = |kind: &str| format!("application/vnd.openxmlformats-{kind}+xml");
    let word = |kind: &str| open_xml(&format!("officedocument.wordprocessingml.{kind}"));
    let by_ending = |ending: &str, kind: &str| {
        format!("<Default Extension=\"{ending}\" ContentType=\"{kind}\"/>")
    };
    let by_path = |path: &str, kind: &str| {
        format!("<Override PartName=\"/{path}.xml\" ContentType=\"{kind}\"/>")
    };

    let mut types = vec![
        by_ending("rels", &open_xml("package.relationships")),
        by_ending("xml", "application/xml"),
        by_ending("png", "image/png"),
        by_ending("svg", "image/svg+xml"),
        by_path("docProps/core", &open_xml("package.core-properties")),
        by_path("word/document", &word("document.main")),
    ];
    types.extend(COMPANIONS.map(|(name, _)| by_path(&format!("word/{name}"), &word(name))));
    format!(
        "<Types xmlns=\"{SCHEMAS}/package/2006/content-types\">{}</Types>\n",
        types.concat()
    )
}

fn package_relationships() -> String {
    relationships([
        relationship(
            "document",
            "officeDocument/2006/relationships/officeDocument",
            "word/document.xml",
        ),
        relationship(
            "core",
            "package/2006/relationships/metadata/core-properties",
            "docProps/core.xml",
        ),
    ])
}

fn relationship(name: &str, kind: &str, target: &str) -> String {
    format!("<Relationship Id=\"{name}\" Type=\"{SCHEMAS}/{kind}\" Target=\"{target}\"/>")
}

fn relationships(all: impl IntoIterator<Item = String>) -> String {
    let all: String = all.into_iter().collect();
    format!("<Relationships xmlns=\"{SCHEMAS}/package/2006/relationships\">{all}</Relationships>\n")
}
