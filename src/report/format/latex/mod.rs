//! A report as a whole LaTeX document, using only packages that every installation has.

mod escape;
mod table;

use super::equation::{Term, terms};
use super::grid::Column;
use super::markup::{Markup, report};
use crate::report::block::{Document, Row};
use escape::escaped;

/// TeX holds a paragraph in memory whole, so a longer equation or line of script is cut into several.
const TERMS_IN_A_PARAGRAPH: usize = 200;
const CHARACTERS_IN_A_PARAGRAPH: usize = 4_000;

pub fn latex(document: &Document) -> String {
    let preamble = include_str!("preamble.tex");
    format!(
        "{preamble}\n\\begin{{document}}\n\n{}\n\\end{{document}}\n",
        report(document, &Latex)
    )
}

struct Latex;

impl Markup for Latex {
    fn words(&self, text: &str) -> String {
        escaped(text)
    }

    fn code(&self, script: &str) -> String {
        format!("\\texttt{{{}}}", escaped(script))
    }

    fn paragraph(&self, text: &str) -> String {
        format!("{text}\n")
    }

    fn italic(&self, text: &str) -> String {
        format!("\\textit{{{text}}}")
    }

    fn subscript(&self, text: &str) -> String {
        format!("\\textsubscript{{{text}}}")
    }

    fn heading(&self, level: usize, text: &str) -> String {
        format!("\\{}section*{{{text}}}\n", "sub".repeat(level - 1))
    }

    fn script(&self, lines: &[String]) -> String {
        let mut body = String::new();
        for line in lines {
            let characters: Vec<char> =
                line.chars().chain(line.is_empty().then_some(' ')).collect();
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

    fn equations(&self, tag: &str, lines: &[String]) -> String {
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

    fn table(&self, columns: Vec<Column>, rows: &[Row]) -> String {
        table::tables(&columns, rows)
    }

    fn aside(&self, _is_error: bool, parts: &[String]) -> String {
        format!("\\begin{{quote}}\n{}\\end{{quote}}\n", parts.join("\n"))
    }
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
        let body = report(&worked_example(), &Latex);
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
    fn a_wide_table_goes_on_below_with_its_labels() {
        let source = latex(&document(vec![large_table(100, 25)]));
        assert_eq!(source.matches("\\begin{longtable}").count(), 3);
        assert_eq!(source.matches("\nrow100 & ").count(), 3);
        assert_eq!(source.matches("$24.0000$").count(), 101);
    }
}
