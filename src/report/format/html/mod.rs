//! A report as one HTML file that needs nothing else.

use super::equation::{Term, terms};
use super::grid::{self, Align, Column, Entry};
use super::markup::{Markup, report, whereabouts};
use crate::report::block::{Document, Row};
use crate::report::numbers::split_exponent;
use crate::report::plain::{harmless, xml_escaped};
use crate::report::plot;
use crate::results::figure::Figure;

/// The characters of a table that fit across a printed page.
const PAGE_WIDTH: f64 = 88.0;

pub fn html(document: &Document) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{}</title>
<style>
{}</style>
</head>
<body>
<main>
{}</main>
</body>
</html>
"#,
        xml_escaped(&harmless(&document.title)),
        include_str!("style.css"),
        report(document, &Html),
    )
}

struct Html;

impl Markup for Html {
    fn words(&self, text: &str) -> String {
        xml_escaped(text)
    }

    fn code(&self, script: &str) -> String {
        format!("<code>{}</code>", xml_escaped(script))
    }

    fn paragraph(&self, text: &str) -> String {
        format!("<p>{text}</p>\n")
    }

    fn italic(&self, text: &str) -> String {
        format!("<i>{text}</i>")
    }

    fn subscript(&self, text: &str) -> String {
        format!("<sub>{text}</sub>")
    }

    fn heading(&self, level: usize, text: &str) -> String {
        format!("<h{level}>{text}</h{level}>\n")
    }

    fn script(&self, lines: &[String]) -> String {
        format!("<pre>{}</pre>\n", self.code(&lines.join("\n")))
    }

    fn equations(&self, tag: &str, lines: &[String]) -> String {
        let equation = |line: &String| {
            self.paragraph(
                &terms(line)
                    .into_iter()
                    .map(term)
                    .collect::<Vec<_>>()
                    .join(" "),
            )
        };
        let lines: String = lines.iter().map(equation).collect();
        format!(
            "<div class=\"equations\"><b>{}</b><div>\n{lines}</div></div>\n",
            xml_escaped(tag)
        )
    }

    fn table(&self, columns: Vec<Column>, rows: &[Row]) -> String {
        let headings: String = columns
            .iter()
            .map(|column| cell("th", &column.heading))
            .collect();
        let row = |(at, row): (usize, &Row)| {
            let class = match (row.remarks.is_empty(), row.footer) {
                (false, _) => " class=\"remarked\"",
                (true, true) => " class=\"footer\"",
                (true, false) => "",
            };
            let cells: String = columns
                .iter()
                .map(|column| cell("td", &column.entries[at]))
                .collect();
            let group = grid::group(row).map(|name| {
                let (span, name) = (columns.len(), xml_escaped(&name));
                format!("<tr><td class=\"words\" colspan=\"{span}\"><i>{name}</i></td></tr>\n")
            });
            format!("{}<tr{class}>{cells}</tr>\n", group.unwrap_or_default())
        };
        let body: String = rows.iter().enumerate().map(row).collect();
        // Paper cannot scroll, so a wide table is printed smaller.
        let width: usize = columns
            .iter()
            .map(|column| column.width().min(30) + 2)
            .sum();
        let fit = (PAGE_WIDTH / width as f64).min(1.0);
        format!(
            "<div class=\"table\" tabindex=\"0\"><table style=\"--fit: {fit:.2}\">\n\
             <thead><tr>{headings}</tr></thead>\n<tbody>\n{body}</tbody>\n</table></div>\n"
        )
    }

    fn aside(&self, is_error: bool, parts: &[String]) -> String {
        format!(
            "<aside class=\"{}\">\n{}</aside>\n",
            if is_error { "error" } else { "warning" },
            parts.concat()
        )
    }

    fn section(&self, parts: &[String]) -> String {
        format!("<section>\n{}</section>\n", parts.concat())
    }

    fn figure(&self, figure: &Figure, saved: Option<&str>) -> String {
        let caption = saved.map(|_| {
            format!(
                "<figcaption>{}</figcaption>\n",
                xml_escaped(&whereabouts(saved))
            )
        });
        format!(
            "<figure>\n{}{}</figure>\n",
            plot::svg(figure),
            caption.unwrap_or_default()
        )
    }
}

fn term(text: &str) -> String {
    let Term {
        operator,
        factor,
        is_mean,
        subscript,
    } = Term::of(text);
    let symbol = if is_mean { "<i>μ</i>" } else { "" };
    let subscript = subscript
        .map(|labels| format!("<sub>{}</sub>", xml_escaped(labels)))
        .unwrap_or_default();
    let thin_space = if is_mean && !factor.is_empty() {
        "\u{202f}"
    } else {
        ""
    };
    let operator = operator.replace('-', "−").replace(' ', "\u{a0}");
    format!(
        "{operator}{}{thin_space}{symbol}{subscript}",
        xml_escaped(factor)
    )
}

fn cell(tag: &str, entry: &Entry) -> String {
    let class = if entry.align == Align::Left {
        " class=\"words\""
    } else {
        ""
    };
    let text = match (entry.align, split_exponent(&entry.text)) {
        (Align::Point, Some((mantissa, exponent))) => {
            format!("{mantissa}\u{202f}×\u{202f}10<sup>{exponent}</sup>").replace('-', "−")
        }
        (Align::Point, None) => entry.text.replace('-', "−"),
        _ => xml_escaped(&entry.text),
    };
    format!("<{tag}{class}>{text}</{tag}>")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::format::samples::{awkward_labels, worked_example};

    #[test]
    fn a_report_has_prose_statements_results_and_sources() {
        let body = report(&worked_example(), &Html);
        insta::assert_snapshot!(body.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
    }

    #[test]
    fn labels_stay_text() {
        let page = html(&awkward_labels());
        assert!(!page.contains("<script"));
        for label in ["&lt;script&gt;", "=1+1", "a|b", "50%_x"] {
            assert!(
                page.contains(&format!(">{label}</td>")),
                "{label} in {page}"
            );
        }
    }

    #[test]
    fn figures_are_inline_and_nothing_is_fetched() {
        let page = html(&awkward_labels());
        assert!(page.contains("<figure>\n<svg"));
        assert!(
            ["src=", "href=", "url(", "@import"]
                .iter()
                .all(|fetch| !page.contains(fetch))
        );
    }
}
