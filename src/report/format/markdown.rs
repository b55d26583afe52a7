//! A report in GitHub-flavoured Markdown.

use unicode_width::UnicodeWidthStr;

use super::grid::{Column, Grid};
use super::outline::part::{Inline, Part, whereabouts};
use super::outline::transcript::{Item, transcript};
use crate::report::block::Document;
use crate::report::plain::harmless;
use crate::report::plot;
use crate::results::figure::Figure;

pub fn markdown(document: &Document) -> String {
    let item = |item| match item {
        Item::Text(text) => part(&text),
        Item::Table(grid) => table(grid),
        Item::Figure {
            figure,
            saved: Some(file),
        } => link(figure, file),
        Item::Figure { saved: None, .. } => part(&Part::note(&whereabouts(None))),
    };
    let items: Vec<String> = transcript(document).into_iter().map(item).collect();
    items.join("\n")
}

fn part(text: &Part) -> String {
    match text {
        Part::Heading { level, text } => format!("{} {}\n", "#".repeat(*level), escaped(text)),
        Part::Paragraph(inlines) => paragraph(&inlines.iter().map(inline).collect::<String>()),
        Part::Script(lines) => fenced(&lines.join("\n")),
        Part::Equations { tag, lines } => {
            let margin = " ".repeat(tag.width());
            fenced(&format!("{tag}  {}", lines.join(&format!("\n{margin}  "))))
        }
        Part::Aside { parts, .. } => {
            let within = parts.iter().map(part).collect::<Vec<_>>().join("\n");
            let quoted = |line| format!("> {line}").trim_end().to_owned() + "\n";
            within.lines().map(quoted).collect()
        }
    }
}

fn inline(inline: &Inline) -> String {
    match inline {
        Inline::Words(text) => escaped(text),
        Inline::Script(script) => format!("`{script}`"),
        Inline::Italic(text) => format!("*{}*", escaped(text)),
        Inline::Bold(text) => format!("**{}**", escaped(text)),
        Inline::Subscript(text) => format!("<sub>{}</sub>", escaped(text)),
        Inline::Superscript(text) => format!("<sup>{}</sup>", escaped(text)),
    }
}

fn escaped(text: &str) -> String {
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

/// Keeps an opening `-` or `1.` from starting a list.
fn paragraph(text: &str) -> String {
    let text = text.trim();
    let (number, rest) = text.split_at(text.find(|next: char| !next.is_ascii_digit()).unwrap_or(0));

    let marks = if number.is_empty() {
        ["-", "+"]
    } else {
        [". ", ") "]
    };
    let opens_list = marks.iter().any(|mark| rest.starts_with(mark));
    format!("{number}{}{rest}\n", if opens_list { "\\" } else { "" })
}

fn fenced(script: &str) -> String {
    let backticks = script.split(|character| character != '`').map(str::len);
    let fence = "`".repeat(backticks.fold(2, usize::max) + 1);
    format!("{fence}\n{script}\n{fence}\n")
}

fn table(Grid { columns, rows }: Grid) -> String {
    let with_rule = |mut column: Column| {
        column.rewrite(|entry| escaped(&entry.text));
        let mut cells = column.padded();
        let dashes = "-".repeat(cells[0].width().max(2) - 1);
        cells.insert(
            1,
            if column.is_words() {
                format!(":{dashes}")
            } else {
                format!("{dashes}:")
            },
        );
        cells
    };
    let columns: Vec<Vec<String>> = columns.into_iter().map(with_rule).collect();
    let line = |at: usize| {
        let cells: Vec<&str> = columns.iter().map(|cells| cells[at].as_str()).collect();
        format!("| {} |\n", cells.join(" | "))
    };

    let mut table = line(0) + &line(1);
    for (at, row) in rows.iter().enumerate() {
        if let Some(name) = &row.opens {
            table += &format!("| *{}*{}\n", escaped(name), " |".repeat(columns.len()));
        }
        table += &line(at + 2);
    }
    table
}

fn link(figure: &Figure, file: &str) -> String {
    let encoded = |byte: u8| match byte {
        b'/' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let address: String = file.bytes().map(encoded).collect();
    format!(
        "![{}]({address})\n",
        escaped(&harmless(&plot::title(figure)))
    )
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
        assert_eq!(part(&Part::note("1. first")), "1\\. first\n");
        assert_eq!(part(&Part::note("- `a|b`")), "\\- `a|b`\n");
        assert_eq!(fenced("```"), "````\n```\n````\n");
    }

    #[test]
    fn a_saved_figure_is_linked() {
        let saved = Some("my map (1).svg".to_owned());
        let report = markdown(&document(vec![Block::Figure {
            figure: Box::new(Figure::Design(Layout::default())),
            saved,
        }]));
        assert!(report.contains("](my%20map%20%281%29.svg)"), "{report}");
    }
}
