//! Paragraphs and runs. Their looks are named styles, which a journal's template can replace.

use crate::report::format::equation::typeset;
use crate::report::format::outline::part::{Inline, Part, words};
use crate::report::plain::xml_escaped;

/// Keeps a paragraph on the same page as the next.
pub const KEEP_WITH_NEXT: &str = "<w:keepNext/>";

/// `style` is that of ordinary paragraphs where the part stands.
pub fn part(text: &Part, style: &str) -> String {
    kept_part(text, style, "")
}

/// `keep` is [`KEEP_WITH_NEXT`] or nothing.
pub fn kept_part(text: &Part, style: &str, keep: &str) -> String {
    match text {
        // Word's own levels start below the title.
        Part::Heading { level, text } => {
            paragraph(&format!("Heading{}", level - 1), "", &[words(text)])
        }
        Part::Paragraph(inlines) => paragraph(style, keep, inlines),
        Part::Script(lines) if style == "Warning" => {
            let line = |line: &String| paragraph(style, "", &[Inline::Script(line.clone())]);
            lines.iter().map(line).collect()
        }
        Part::Script(lines) => {
            let line = |line: &String| paragraph("SourceCode", "", &[words(line)]);
            lines.iter().map(line).collect()
        }
        Part::Equations { tag, lines } => {
            let line = |(at, line): (usize, &String)| {
                let tag = (at == 0).then(|| run(&Inline::Bold(tag.clone()), ""));
                let equation = runs(&typeset(line), "");
                let content = format!("{}<w:r><w:tab/></w:r>{equation}", tag.unwrap_or_default());
                paragraph_of("Equation", keep, &content)
            };
            lines.iter().enumerate().map(line).collect()
        }
        Part::Aside { parts, .. } => {
            let within: String = parts.iter().map(|text| part(text, "Warning")).collect();
            within + &paragraph("Gap", "", &[])
        }
    }
}

/// `properties` are further elements of `w:pPr`, in the schema's order.
pub fn paragraph(style: &str, properties: &str, inlines: &[Inline]) -> String {
    paragraph_of(style, properties, &runs(inlines, ""))
}

pub fn paragraph_of(style: &str, properties: &str, runs: &str) -> String {
    format!("<w:p><w:pPr><w:pStyle w:val=\"{style}\"/>{properties}</w:pPr>{runs}</w:p>\n")
}

/// `size` is a `w:sz` element, or nothing for the style's own size.
pub fn runs(inlines: &[Inline], size: &str) -> String {
    inlines.iter().map(|inline| run(inline, size)).collect()
}

fn run(inline: &Inline, size: &str) -> String {
    let (before_size, after_size, text) = match inline {
        Inline::Words(text) => ("", "", text),
        Inline::Script(text) => ("<w:rStyle w:val=\"VerbatimChar\"/>", "", text),
        Inline::Italic(text) => ("<w:i/>", "", text),
        Inline::Bold(text) => ("<w:b/>", "", text),
        Inline::Subscript(text) => ("", "<w:vertAlign w:val=\"subscript\"/>", text),
        Inline::Superscript(text) => ("", "<w:vertAlign w:val=\"superscript\"/>", text),
    };
    if text.is_empty() {
        return String::new();
    }

    let properties = match format!("{before_size}{size}{after_size}") {
        none if none.is_empty() => none,
        some => format!("<w:rPr>{some}</w:rPr>"),
    };
    let text = xml_escaped(text);
    format!("<w:r>{properties}<w:t xml:space=\"preserve\">{text}</w:t></w:r>")
}

/// `Table 2. ...`, numbered by a field, so that Word can renumber it and refer to it.
pub fn caption(kind: &str, number: usize, text: &str, properties: &str) -> String {
    let bold = |text: String| run(&Inline::Bold(text), "");
    let mark = |which: &str| {
        format!("<w:r><w:rPr><w:b/></w:rPr><w:fldChar w:fldCharType=\"{which}\"/></w:r>")
    };

    let content = [
        bold(format!("{kind} ")),
        mark("begin"),
        format!(
            "<w:r><w:rPr><w:b/></w:rPr><w:instrText xml:space=\"preserve\"> SEQ {kind} \\* ARABIC </w:instrText></w:r>"
        ),
        mark("separate"),
        bold(number.to_string()),
        mark("end"),
        bold(".".to_owned()),
        run(&words(&format!(" {text}")), ""),
    ];
    paragraph_of("Caption", properties, &content.concat())
}
