//! A report as a Word document (Office Open XML, ECMA-376 part 1).

mod figure;
mod package;
mod table;
#[cfg(test)]
mod tests;
mod text;

use super::outline::manuscript::{Item, Manuscript};
use super::outline::part::{Part, words};
use crate::report::block::Document;
use package::Package;
use text::{paragraph, part};

/// The same document always gives the same bytes.
pub fn docx(document: &Document) -> std::io::Result<Vec<u8>> {
    let manuscript = Manuscript::of(document);
    let mut package = Package::default();

    let mut body = paragraph("Title", "", &[words(&manuscript.title)]);
    for item in &manuscript.items {
        body += &match item {
            Item::Text(text) => part(text, "BodyText"),
            Item::Table(numbered) => table::table(numbered),
            Item::Figure(numbered) => figure::figure(numbered, &mut package)?,
        };
    }
    for text in &manuscript.provenance {
        body += &part(text, "Note");
    }

    let appendix = [words(&format!(
        "Appendix: the script {}",
        manuscript.script_name
    ))];
    body += &paragraph("Heading1", "<w:pageBreakBefore/>", &appendix);
    body += &part(&Part::Script(manuscript.script), "BodyText");

    package.finish(&manuscript.title, &body)
}
