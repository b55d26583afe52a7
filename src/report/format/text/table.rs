//! A table in aligned columns, cut to what a terminal can usefully show.

use unicode_width::UnicodeWidthStr;

use crate::diagnostic::words::{count, joined};
use crate::report::block::{Row, Table};
use crate::report::format::grid::{Column, Grid};
use crate::report::numbers::Rounding;
use crate::report::plain::{Ink, shortened};

const MOST_ROWS: usize = 60;
/// Fewer than `MOST_ROWS`, so that a cut always saves more than its own notice takes.
const ROWS_WHEN_CUT: usize = 50;
const MOST_WIDTH: usize = 140;
/// A table of statistics keeps all its columns, however long its labels are.
const COLUMNS_NEVER_CUT: usize = 12;
const MOST_LABEL_WIDTH: usize = 72;
const GAP: &str = "  ";

pub fn lines(table: &Table, rounding: Rounding, colour: bool) -> Vec<String> {
    let (rows, cut_at) = shown_rows(table);
    let headings = &table.columns[..table.columns.len().min(MOST_WIDTH / GAP.len())];
    let mut grid = Grid::of_rows(headings, &rows, rounding);
    let labels_cut = shorten_labels(&mut grid.columns);
    indent_groups(&mut grid);

    let mut columns: Vec<Vec<String>> = grid.columns.iter().map(Column::padded).collect();
    columns.truncate(columns_that_fit(&columns));
    let line = |at: usize| {
        let entries: Vec<&str> = columns.iter().map(|column| column[at].as_str()).collect();
        entries.join(GAP)
    };

    let mut lines = Vec::new();
    if grid.has_headings() {
        lines.push(Ink::Bold.paint(line(0).trim_end(), colour));
    }
    for (at, row) in grid.rows.iter().enumerate() {
        lines.extend(
            row.opens
                .iter()
                .map(|name| shortened(name, MOST_WIDTH).into_owned()),
        );
        let remarks = Ink::Yellow.paint(&row.remarks, colour);
        lines.push(format!("{}{GAP}{remarks}", line(at + 1)));
        lines.extend((cut_at == Some(at + 1)).then(|| "…".to_owned()));
    }

    let notice = notice(
        table.rows.len() - rows.len(),
        table.columns.len() - columns.len(),
        labels_cut,
    );
    lines.extend(notice.map(|notice| Ink::Faint.paint(&notice, colour)));
    lines
}

/// The rows to show, and the place among them of those left out.
fn shown_rows(table: &Table) -> (Vec<&Row>, Option<usize>) {
    let body = || {
        table
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| !row.footer)
            .map(|(at, _)| at)
    };
    let cut_at = body().nth(MOST_ROWS).and(body().nth(ROWS_WHEN_CUT));
    let (head, tail) = table.rows.split_at(cut_at.unwrap_or(table.rows.len()));
    (
        head.iter()
            .chain(tail.iter().filter(|row| row.footer))
            .collect(),
        cut_at,
    )
}

/// A group's rows stand in from its name.
fn indent_groups(grid: &mut Grid) {
    let labels = grid
        .columns
        .iter_mut()
        .take(1)
        .flat_map(|first| &mut first.entries);
    for (label, _) in labels.zip(&grid.rows).filter(|(_, row)| row.is_grouped) {
        label.text.insert_str(0, GAP);
    }
}

/// Whether any was too long.
fn shorten_labels(columns: &mut [Column]) -> bool {
    let mut any = false;
    for column in columns {
        column.rewrite(|entry| {
            any |= entry.text.width() > MOST_LABEL_WIDTH;
            shortened(&entry.text, MOST_LABEL_WIDTH).into_owned()
        });
    }
    any
}

fn columns_that_fit(columns: &[Vec<String>]) -> usize {
    if columns.len() <= COLUMNS_NEVER_CUT {
        return columns.len();
    }
    let mut width = 0;
    let fits = |column: &&Vec<String>| {
        width += column[0].width() + GAP.len();
        width <= MOST_WIDTH
    };
    columns.iter().take_while(fits).count().max(2)
}

fn notice(rows: usize, columns: usize, labels_cut: bool) -> Option<String> {
    let more = |number, noun| (number > 0).then(|| count(number, noun));
    let labels = labels_cut.then(|| "parts of long labels".to_owned());
    let hidden = [more(rows, "more row"), more(columns, "more column"), labels];
    let hidden: Vec<String> = hidden.into_iter().flatten().collect();
    (!hidden.is_empty()).then(|| {
        format!(
            "Not shown: {}. `--format csv` gives the whole table.",
            joined(hidden, "and")
        )
    })
}
