//! A report in GitHub-flavoured Markdown.

use unicode_width::UnicodeWidthStr;

use super::grid::{self, Align, Column};
use super::markup::{Markup, report, whereabouts};
use crate::report::block::{Document, Row};
use crate::report::plain::harmless;
use crate::report::plot;
use crate::results::figure::Figure;

pub fn markdown(document: &Document) -> String {
    report(document, &Markdown)
}

struct Markdown;

impl Markup for Markdown {
    fn words(&self, text: &str) -> String {
        let mut escaped = String::new();
        for character in text.chars() {
            match character {
                // Not every dialect takes a backslash before these as an escape.
                '<' => escaped.push_str("&lt;"),
                '&' => escaped.push_str("&amp;"),
                '\\' | '`' | '*' | '_' | '[' | ']' | '>' | '|' | '~' | '^' | '$' | '#' => {
                    escaped.extend(['\\', character]);
                }
                _ => escaped.push(character),
            }
        }
        escaped
    }

    fn code(&self, script: &str) -> String {
        format!("`{script}`")
    }

    /// Keeps an opening `-` or `1.` from starting a list.
    fn paragraph(&self, text: &str) -> String {
        let text = text.trim();
        let (number, rest) =
            text.split_at(text.find(|next: char| !next.is_ascii_digit()).unwrap_or(0));
        let marks: &[&str] = if number.is_empty() {
            &["-", "+"]
        } else {
            &[". ", ") "]
        };
        let escape = if marks.iter().any(|mark| rest.starts_with(mark)) {
            "\\"
        } else {
            ""
        };
        format!("{number}{escape}{rest}\n")
    }

    fn italic(&self, text: &str) -> String {
        format!("*{text}*")
    }

    fn subscript(&self, text: &str) -> String {
        format!("<sub>{text}</sub>")
    }

    fn heading(&self, level: usize, text: &str) -> String {
        format!("{} {text}\n", "#".repeat(level))
    }

    fn script(&self, lines: &[String]) -> String {
        let script = lines.join("\n");
        let longest_run = script
            .split(|character| character != '`')
            .map(str::len)
            .max()
            .unwrap_or(0);
        let fence = "`".repeat(longest_run.max(2) + 1);
        format!("{fence}\n{script}\n{fence}\n")
    }

    fn equations(&self, tag: &str, lines: &[String]) -> String {
        let margin = " ".repeat(tag.width());
        let tagged = |(at, line)| format!("{}  {line}", if at == 0 { tag } else { &margin });
        self.script(&lines.iter().enumerate().map(tagged).collect::<Vec<_>>())
    }

    fn table(&self, columns: Vec<Column>, rows: &[Row]) -> String {
        let with_rule = |mut column: Column| {
            column.rewrite(|entry| self.words(&entry.text));
            let mut cells = column.padded();
            let dashes = "-".repeat(cells[0].width().max(2) - 1);
            let is_left = column.heading.align == Align::Left;
            cells.insert(
                1,
                if is_left {
                    format!(":{dashes}")
                } else {
                    format!("{dashes}:")
                },
            );
            cells
        };
        let columns: Vec<Vec<String>> = columns.into_iter().map(with_rule).collect();
        let line = |at: usize| {
            format!(
                "| {} |\n",
                columns
                    .iter()
                    .map(|cells| cells[at].as_str())
                    .collect::<Vec<_>>()
                    .join(" | ")
            )
        };

        let mut table = line(0) + &line(1);
        for (at, row) in rows.iter().enumerate() {
            if let Some(name) = grid::group(row) {
                let blanks = " |".repeat(columns.len());
                table += &format!("| {}{blanks}\n", self.italic(&self.words(&name)));
            }
            table += &line(at + 2);
        }
        table
    }

    fn aside(&self, _is_error: bool, parts: &[String]) -> String {
        parts
            .join("\n")
            .lines()
            .map(|line| format!("> {line}").trim_end().to_owned() + "\n")
            .collect()
    }

    fn figure(&self, figure: &Figure, saved: Option<&str>) -> String {
        let Some(file) = saved else {
            return self.note(&whereabouts(None));
        };
        let encoded = |byte: u8| match byte {
            b'/' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let address: String = file.bytes().map(encoded).collect();
        format!(
            "![{}]({address})\n",
            self.words(&harmless(&plot::title(figure)))
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::block::Block;
    use crate::report::format::samples::{awkward_labels, document, worked_example};
    use crate::results::figure::Layout;

    #[test]
    fn a_report_has_prose_statements_results_and_sources() {
        insta::assert_snapshot!(
            markdown(&worked_example()).replace(env!("CARGO_PKG_VERSION"), "VERSION")
        );
    }

    #[test]
    fn labels_stay_text() {
        let report = markdown(&awkward_labels());
        for cell in [r"| &lt;script\> ", "| =1+1 ", r"| a\|b ", r"| 50%\_x "] {
            assert!(report.contains(cell), "{cell} in {report}");
        }
    }

    #[test]
    fn text_cannot_open_a_list_or_close_a_fence() {
        assert_eq!(Markdown.note("1. first"), "1\\. first\n");
        assert_eq!(Markdown.note("- `a|b`"), "\\- `a|b`\n");
        assert_eq!(Markdown.script(&["```".to_owned()]), "````\n```\n````\n");
    }

    #[test]
    fn a_saved_figure_is_linked() {
        let saved = Some("my map (1).svg".to_owned());
        let report = markdown(&document(vec![Block::Figure {
            figure: Figure::Design(Layout::default()),
            saved,
        }]));
        assert!(report.contains("](my%20map%20%281%29.svg)"), "{report}");
    }
}
