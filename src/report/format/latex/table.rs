//! Tables with booktabs' rules, which run over pages and never past the margin.

use super::escape::escaped;
use crate::report::format::grid::{Align, Column, Entry, Grid};
use crate::report::numbers::split_exponent;

/// Widths are in characters, each about half an em.
const PAGE_WIDTH: f64 = 104.0;
const GAP: usize = 2;
/// A wider column wraps.
const MOST_COLUMN_WIDTH: usize = 28;
/// A table this short is a plain `tabular`: it stays on one page, and fits in a manuscript's float.
const MOST_UNBROKEN_ROWS: usize = 20;

/// Columns that do not fit go into further tables, each of which repeats the rows' labels.
pub fn tables(grid: &Grid) -> String {
    let width = |column: &Column| (column.width().min(MOST_COLUMN_WIDTH) + GAP) as f64;
    let parts = grid.parts(PAGE_WIDTH, width);
    let tables: Vec<String> = parts.iter().map(|columns| table(columns, grid)).collect();
    tables.join("\n")
}

fn table(columns: &[&Column], grid: &Grid) -> String {
    let mut body = String::new();
    for (at, row) in grid.rows.iter().enumerate() {
        if grid.is_set_apart(at) {
            body.push_str("\\addlinespace\n");
        }
        if let Some(name) = &row.opens {
            let (span, name) = (columns.len(), escaped(name));
            body.push_str(&format!(
                "\\multicolumn{{{span}}}{{l}}{{\\textit{{{name}}}}} \\\\\n"
            ));
        }
        if row.is_grouped {
            body.push_str("\\quad ");
        }
        body.push_str(&line(columns.iter().map(|column| &column.entries[at])));
    }

    let kinds: String = columns.iter().map(|column| kind(column)).collect();
    let headings = line(columns.iter().map(|column| &column.heading));
    let head = format!("{{{kinds}}}\n\\toprule\n{headings}\\midrule\n");
    if grid.rows.len() <= MOST_UNBROKEN_ROWS {
        return format!(
            "{{\\small\n\\begin{{tabular}}{head}{body}\\bottomrule\n\\end{{tabular}}\\par}}\n"
        );
    }
    format!(
        "{{\\small\n\\begin{{longtable}}{head}\\endhead\n\\bottomrule\n\\endfoot\n{body}\\end{{longtable}}}}\n"
    )
}

fn kind(column: &Column) -> String {
    let (letter, ragged) = if column.is_words() {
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
