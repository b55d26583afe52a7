//! Tables with booktabs' rules, which run over pages and never past the margin.

use super::escape::escaped;
use crate::report::block::Row;
use crate::report::format::grid::{self, Align, Column, Entry};
use crate::report::numbers::split_exponent;

/// Widths are in characters, each about half an em.
const PAGE_WIDTH: usize = 104;
const GAP: usize = 2;
/// A wider column wraps.
const MOST_COLUMN_WIDTH: usize = 28;
/// A table this short is a plain `tabular`: it stays on one page, and fits in a manuscript's float.
const MOST_UNBROKEN_ROWS: usize = 20;

/// Columns that do not fit go into further tables, each of which repeats the rows' labels.
pub fn tables(columns: &[Column], rows: &[Row]) -> String {
    let width = |column: &Column| column.width().min(MOST_COLUMN_WIDTH) + GAP;
    let is_label = |column: &&Column| column.heading.align == Align::Left;
    let (labels, values) = columns.split_at(columns.iter().take(2).take_while(is_label).count());
    let room = PAGE_WIDTH - labels.iter().map(width).sum::<usize>();

    let mut tables = Vec::new();
    let mut part: Vec<&Column> = labels.iter().collect();
    let mut used = 0;
    for column in values {
        if used + width(column) > room {
            tables.push(table(&part, rows));
            part.truncate(labels.len());
            used = 0;
        }
        part.push(column);
        used += width(column);
    }
    tables.push(table(&part, rows));
    tables.join("\n")
}

fn table(columns: &[&Column], rows: &[Row]) -> String {
    let kinds: String = columns.iter().map(|column| kind(column)).collect();
    let headings = line(columns.iter().map(|column| &column.heading));
    let mut body = String::new();
    for (at, row) in rows.iter().enumerate() {
        if row.footer && at > 0 && !rows[at - 1].footer {
            body.push_str("\\addlinespace\n");
        }
        if let Some(name) = grid::group(row) {
            let (span, name) = (columns.len(), escaped(&name));
            body.push_str(&format!(
                "\\multicolumn{{{span}}}{{l}}{{\\textit{{{name}}}}} \\\\\n"
            ));
        }
        body.push_str(&line(columns.iter().map(|column| &column.entries[at])));
    }
    let head = format!("{{{kinds}}}\n\\toprule\n{headings}\\midrule\n");
    if rows.len() <= MOST_UNBROKEN_ROWS {
        return format!(
            "{{\\small\n\\begin{{tabular}}{head}{body}\\bottomrule\n\\end{{tabular}}\\par}}\n"
        );
    }
    format!(
        "{{\\small\n\\begin{{longtable}}{head}\\endhead\n\\bottomrule\n\\endfoot\n{body}\\end{{longtable}}}}\n"
    )
}

fn kind(column: &Column) -> String {
    let (letter, ragged) = if column.heading.align == Align::Left {
        ("l", "right")
    } else {
        ("r", "left")
    };
    if column.width() <= MOST_COLUMN_WIDTH {
        return letter.to_owned();
    }
    format!(
        ">{{\\ragged{ragged}\\arraybackslash}}p{{{}em}}",
        MOST_COLUMN_WIDTH / 2
    )
}

fn line<'a>(entries: impl Iterator<Item = &'a Entry>) -> String {
    let line = entries.map(cell).collect::<Vec<_>>().join(" & ");
    // The command that ends the line above would take either mark for its own option.
    let guard = if line.trim_start().starts_with(['[', '*']) {
        "{}"
    } else {
        ""
    };
    format!("{guard}{line} \\\\\n")
}

fn cell(entry: &Entry) -> String {
    match (entry.align, split_exponent(&entry.text)) {
        (Align::Point, Some((mantissa, exponent))) => {
            format!("${mantissa}{{\\times}}10^{{{exponent}}}$")
        }
        (Align::Point, None) => format!("${}$", entry.text),
        _ => escaped(&entry.text),
    }
}
