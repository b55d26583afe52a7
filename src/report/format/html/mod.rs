//! A report as one HTML file that needs nothing else.

use super::equation::typeset as typeset_equation;
use super::grid::{Align, Column, Grid};
use super::outline::manuscript::{Figure, Item, Manuscript, Table, typeset, typeset_heading};
use super::outline::part::{Inline, Part};
use crate::report::block::{Block, Document};
use crate::report::numbers::Rounding;
use crate::report::plain::xml_escaped;
use crate::report::plot;

/// The characters of a table that fit across a printed page.
const PAGE_WIDTH: f64 = 100.0;
/// A longer label wraps.
const MOST_UNWRAPPED_WIDTH: usize = 30;

pub fn html(document: &Document) -> String {
    let manuscript = Manuscript::of(document);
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
{}</body>
</html>
"#,
        xml_escaped(&manuscript.title),
        include_str!("style.css"),
        body(&manuscript),
    )
}

/// One result, to stand in somebody else's page. It has no style, and no numbered captions.
pub fn html_fragment(blocks: &[Block], rounding: Rounding) -> String {
    let block = |block: &Block| match block {
        Block::Table(table) if table.columns.is_empty() => None,
        Block::Table(table) => Some(panel(&Grid::of(table, rounding).with_remarks_column())),
        Block::Figure { figure, .. } => Some(plot::draw(figure).with_notes().svg()),
        _ => Part::of(block, 4).as_ref().map(part),
    };
    blocks.iter().filter_map(block).collect()
}

fn body(manuscript: &Manuscript) -> String {
    let title = part(&Part::heading(1, &manuscript.title));
    let items: String = manuscript.items.iter().map(item).collect();

    format!(
        "<main>\n{title}{items}</main>\n\
         <footer>\n{}<details>\n<summary>The script {}</summary>\n{}</details>\n</footer>\n",
        parts(&manuscript.provenance),
        xml_escaped(&manuscript.script_name),
        script(&manuscript.script),
    )
}

fn item(item: &Item) -> String {
    match item {
        Item::Text(text) => part(text),
        Item::Table(numbered) => table(numbered),
        Item::Figure(numbered) => figure(numbered),
    }
}

fn parts(all: &[Part]) -> String {
    all.iter().map(part).collect()
}

fn part(part: &Part) -> String {
    match part {
        Part::Heading { level, text } => format!("<h{level}>{}</h{level}>\n", xml_escaped(text)),
        Part::Paragraph(text) => paragraph(text),
        Part::Script(lines) => script(lines),
        Part::Equations { tag, lines } => {
            let lines: String = lines
                .iter()
                .map(|line| paragraph(&typeset_equation(line)))
                .collect();
            let tag = xml_escaped(tag);
            format!("<div class=\"equations\"><b>{tag}</b><div>\n{lines}</div></div>\n")
        }
        Part::Aside {
            is_error,
            parts: within,
        } => {
            let class = if *is_error { "error" } else { "warning" };
            format!("<aside class=\"{class}\">\n{}</aside>\n", parts(within))
        }
    }
}

fn paragraph(text: &[Inline]) -> String {
    format!("<p>{}</p>\n", inlines(text))
}

fn script(lines: &[String]) -> String {
    format!(
        "<pre><code>{}</code></pre>\n",
        xml_escaped(&lines.join("\n"))
    )
}

fn inlines(inlines: &[Inline]) -> String {
    let inline = |inline: &Inline| {
        let (tag, text) = match inline {
            Inline::Words(text) => return xml_escaped(text),
            Inline::Script(text) => ("code", text),
            Inline::Italic(text) => ("i", text),
            Inline::Bold(text) => ("b", text),
            Inline::Subscript(text) => ("sub", text),
            Inline::Superscript(text) => ("sup", text),
        };
        format!("<{tag}>{}</{tag}>", xml_escaped(text))
    };
    inlines.iter().map(inline).collect()
}

fn figure(
    Figure {
        number,
        caption,
        drawing,
    }: &Figure,
) -> String {
    // A phone scrolls a wide picture rather than shrink it past reading.
    let least_width = (0.55 * drawing.size.0).round();
    format!(
        "<figure id=\"figure-{number}\">\n\
         <div class=\"picture\" style=\"--least: {least_width}px\">\n{}</div>\n\
         <figcaption><b>Figure {number}.</b> {}</figcaption>\n</figure>\n",
        drawing.svg(),
        xml_escaped(caption)
    )
}

fn table(table: &Table) -> String {
    let number = table.number;
    let panels: String = table.panels.iter().map(panel).collect();
    let notes = match parts(&table.notes) {
        notes if notes.is_empty() => notes,
        notes => format!("<div class=\"notes\">\n{notes}</div>\n"),
    };

    format!(
        "<figure id=\"table-{number}\">\n\
         <figcaption><b>Table {number}.</b> {}</figcaption>\n{panels}{notes}</figure>\n",
        xml_escaped(&table.caption)
    )
}

fn panel(grid: &Grid) -> String {
    let heading = |column: &Column| {
        let class = if column.is_words() {
            " class=\"words\""
        } else {
            ""
        };
        let text = inlines(&typeset_heading(&column.heading));
        format!("<th scope=\"col\"{class}>{text}</th>")
    };
    let head = grid.has_headings().then(|| {
        let headings: String = grid.columns.iter().map(heading).collect();
        format!("<thead><tr>{headings}</tr></thead>\n")
    });

    let padding: Vec<Vec<f64>> = grid.columns.iter().map(Column::point_padding).collect();
    let rows: String = (0..grid.rows.len())
        .map(|at| row(grid, at, &padding))
        .collect();

    // Paper cannot scroll, so a wide table is printed smaller.
    let width = |column: &Column| column.width().min(MOST_UNWRAPPED_WIDTH) + 2;
    let fit = (PAGE_WIDTH / grid.columns.iter().map(width).sum::<usize>() as f64).min(1.0);
    format!(
        "<div class=\"table\" tabindex=\"0\"><table style=\"--fit: {fit:.2}\">\n\
         {}<tbody>\n{rows}</tbody>\n</table></div>\n",
        head.unwrap_or_default()
    )
}

/// A row, below the name of any group that it opens.
fn row(grid: &Grid, at: usize, padding: &[Vec<f64>]) -> String {
    let row = &grid.rows[at];
    let start = |classes: &[(bool, &str)]| {
        let names = classes.iter().filter(|class| class.0).map(|class| class.1);
        match names.collect::<Vec<_>>().join(" ") {
            names if names.is_empty() => "<tr>".to_owned(),
            names => format!("<tr class=\"{names}\">"),
        }
    };

    let group = row.opens.as_ref().map(|name| {
        format!(
            "{}<td class=\"words\" colspan=\"{}\"><i>{}</i></td></tr>\n",
            start(&[(grid.is_set_apart(at), "apart")]),
            grid.columns.len(),
            xml_escaped(name)
        )
    });
    let start = start(&[
        (grid.is_set_apart(at) && group.is_none(), "apart"),
        (row.is_grouped, "grouped"),
        (!row.remarks.is_empty(), "remarked"),
    ]);

    let cell = |(index, column): (usize, &Column)| {
        let entry = &column.entries[at];
        let attribute = match (entry.align, padding[index][at]) {
            (Align::Left, _) if entry.text.len() > MOST_UNWRAPPED_WIDTH => {
                " class=\"words long\"".to_owned()
            }
            (Align::Left, _) => " class=\"words\"".to_owned(),
            (_, 0.0) => String::new(),
            (_, digits) => format!(" style=\"--short: {digits}ch\""),
        };
        let text = inlines(&typeset(entry, row.footnote.filter(|_| index == 0)));
        format!("<td{attribute}>{text}</td>")
    };
    let cells: String = grid.columns.iter().enumerate().map(cell).collect();
    format!("{}{start}{cells}</tr>\n", group.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::format::samples::{awkward_labels, worked_example};

    #[test]
    fn a_report_has_prose_statements_results_and_sources() {
        let body = body(&Manuscript::of(&worked_example()));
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
    fn a_fragment_is_the_result_alone() {
        let blocks = &awkward_labels().sections[0].blocks;
        let fragment = html_fragment(blocks, Rounding::plain(4));
        assert!(fragment.starts_with("<h4>&lt;script&gt;") && fragment.ends_with("</svg>\n"));
        assert!(fragment.contains("<table") && !fragment.contains("<script"));
    }

    #[test]
    fn figures_are_inline_and_nothing_is_fetched() {
        let page = html(&awkward_labels());
        assert!(page.contains("\n<svg"));
        assert!(
            ["src=", "href=", "url(", "@import"]
                .iter()
                .all(|fetch| !page.contains(fetch))
        );
    }
}
