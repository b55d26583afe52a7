//! A report as a whole LaTeX document, using only packages that every installation has.

mod escape;
mod table;

use super::equation::{Term, terms};
use super::outline::part::{Inline, Part, whereabouts};
use super::outline::transcript::{Item, transcript};
use crate::report::block::Document;
use crate::report::plot;
use crate::results::figure::Figure;
use escape::escaped;

/// TeX holds a paragraph in memory whole, so a longer equation or line of script is cut into several.
const TERMS_IN_A_PARAGRAPH: usize = 200;
const CHARACTERS_IN_A_PARAGRAPH: usize = 4_000;
/// Between the preamble's margins, in points.
const TEXT_WIDTH: f64 = 480.0;

pub fn latex(document: &Document) -> String {
    let preamble = include_str!("preamble.tex");
    let body = body(document);
    format!("{preamble}\n\\begin{{document}}\n\n{body}\n\\end{{document}}\n")
}

fn body(document: &Document) -> String {
    let item = |item| match item {
        Item::Text(text) => part(&text),
        Item::Table(grid) => table::tables(&grid),
        Item::Figure { figure, saved } => picture(figure, saved),
    };
    let items: Vec<String> = transcript(document).into_iter().map(item).collect();
    items.join("\n")
}

fn part(text: &Part) -> String {
    match text {
        Part::Heading { level, text } => {
            format!(
                "\\{}section*{{{}}}\n",
                "sub".repeat(level - 1),
                escaped(text)
            )
        }
        Part::Paragraph(inlines) => inlines.iter().map(inline).collect::<String>() + "\n",
        Part::Script(lines) => script(lines),
        Part::Equations { tag, lines } => equations(tag, lines),
        Part::Aside { parts, .. } => {
            let within: Vec<String> = parts.iter().map(part).collect();
            format!("\\begin{{quote}}\n{}\\end{{quote}}\n", within.join("\n"))
        }
    }
}

fn inline(inline: &Inline) -> String {
    let (command, text) = match inline {
        Inline::Words(text) => return escaped(text),
        Inline::Script(text) => ("texttt", text),
        Inline::Italic(text) => ("textit", text),
        Inline::Bold(text) => ("textbf", text),
        Inline::Subscript(text) => ("textsubscript", text),
        Inline::Superscript(text) => ("textsuperscript", text),
    };
    format!("\\{command}{{{}}}", escaped(text))
}

/// A saved PNG is included, unless its name holds something that TeX would act on.
fn picture(figure: &Figure, saved: Option<&str>) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "/.-_ ()".contains(letter);
    let Some(file) = saved.filter(|file| plot::is_png(file) && file.chars().all(is_plain)) else {
        return part(&Part::note(&whereabouts(saved)));
    };

    let points = (0.75 * plot::draw(figure).size.0).min(TEXT_WIDTH).round();
    format!(
        "\\savedpicture{{{points}pt}}{{{file}}}{{{}}}\n",
        escaped(&whereabouts(saved))
    )
}

fn script(lines: &[String]) -> String {
    let mut body = String::new();
    for line in lines {
        let characters: Vec<char> = line.chars().chain(line.is_empty().then_some(' ')).collect();
        for part in characters.chunks(CHARACTERS_IN_A_PARAGRAPH) {
            let text = escaped(&String::from_iter(part))
                .replace("  ", " ~")
                .replace("\n ", "\n~");
            let text = text
                .strip_prefix(' ')
                .map_or(text.clone(), |rest| format!("~{rest}"));
            body.push_str(&format!("{text}\\par\n"));
        }
    }
    format!("\\begin{{script}}\n{body}\\end{{script}}\n")
}

fn equations(tag: &str, lines: &[String]) -> String {
    let mut body = String::new();
    for line in lines {
        for part in terms(line).chunks(TERMS_IN_A_PARAGRAPH) {
            let part: Vec<String> = part.iter().map(|text| term(text)).collect();
            body.push_str(&format!("${}$\\par\n", part.join("\n  ")));
        }
    }
    format!(
        "\\begin{{equations}}{{{}}}\n{body}\\end{{equations}}\n",
        escaped(tag)
    )
}

fn term(text: &str) -> String {
    let Term {
        operator,
        factor,
        is_mean,
        subscript,
    } = Term::of(text);
    let set = |text: &str| {
        let is_numeric = text
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b".,/".contains(&byte));
        if is_numeric {
            text.to_owned()
        } else {
            format!("\\text{{{}}}", escaped(text))
        }
    };
    let subscript = subscript
        .map(|labels| format!("_{{{}}}", set(labels)))
        .unwrap_or_default();
    let symbol = match (is_mean, factor) {
        (false, _) => "",
        (true, "") => "\\mu",
        (true, _) => "\\,\\mu",
    };
    format!("{operator}{}{symbol}{subscript}", set(factor))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::format::samples::{awkward_labels, document, large_table, worked_example};

    #[test]
    fn a_report_has_prose_statements_results_and_sources() {
        let body = body(&worked_example());
        insta::assert_snapshot!(body.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
    }

    #[test]
    fn labels_stay_text() {
        let source = latex(&awkward_labels());
        for label in [
            r"\textless{}script\textgreater{}",
            "=1+1",
            r"a\textbar{}b",
            r"50\%\_x",
            "{}[1, 2]",
        ] {
            assert!(
                source.contains(&format!("\n{label} & ")),
                "{label} in {source}"
            );
        }
    }

    #[test]
    fn only_a_png_with_a_plain_name_is_included() {
        let figure = Figure::Design(crate::results::figure::Layout::default());
        let written = |file| picture(&figure, Some(file));
        assert!(written("out/map_1.png").starts_with(r"\savedpicture{318pt}{out/map_1.png}"));
        assert_eq!(written("map.svg"), "Saved to map.svg\n");
        assert_eq!(written("5%}.png"), "Saved to 5\\%\\}.png\n");
    }

    #[test]
    fn a_wide_table_goes_on_below_with_its_labels() {
        let source = latex(&document(vec![large_table(100, 25)]));
        assert_eq!(source.matches("\\begin{longtable}").count(), 3);
        assert_eq!(source.matches("\nrow100 & ").count(), 3);
        assert_eq!(source.matches("$24.0000$").count(), 101);
    }
}
