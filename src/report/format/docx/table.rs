//! Tables with a journal's three rules: above and below the headings, and at the foot.
//!
//! Lengths are in points, and are written in Word's unit, a twentieth of one.

use unicode_width::UnicodeWidthChar;

use super::package::TEXT_WIDTH;
use super::text::{KEEP_WITH_NEXT, caption, kept_part, paragraph, paragraph_of, runs};
use crate::report::format::grid::{Align, Column, Entry, Grid};
use crate::report::format::outline::manuscript::{Table, typeset, typeset_heading};
use crate::report::format::outline::part::Inline;

/// A table takes the first size at which it fits. At the last, further columns go on below.
const FONT_SIZES: [f64; 3] = [10.0, 9.0, 8.0];
/// A cell's two margins, and a little to spare.
const CELL_PADDING: f64 = 9.0;
/// In ems. A wider label wraps.
const MOST_LABEL_WIDTH: f64 = 16.0;
const GROUP_INDENT: f64 = 9.0;
/// A narrow table is spread towards the margins, by no more than this for each column.
const MOST_SPREAD: f64 = 36.0;
/// A table this short stays on one page, with its notes.
const MOST_UNBROKEN_ROWS: usize = 30;

const HEAVY_RULE: &str = "w:val=\"single\" w:sz=\"8\" w:space=\"0\" w:color=\"000000\"";
const LIGHT_RULE: &str = "w:val=\"single\" w:sz=\"4\" w:space=\"0\" w:color=\"000000\"";

pub fn table(table: &Table) -> String {
    let sheets: Vec<Sheet> = table.panels.iter().flat_map(sheets).collect();
    let rows: usize = sheets.iter().map(|sheet| sheet.grid.rows.len()).sum();
    let is_short = rows + table.notes.len() <= MOST_UNBROKEN_ROWS;
    let keep = if is_short { KEEP_WITH_NEXT } else { "" };

    // With no paragraph between them, Word would join two tables into one.
    let written = sheets.iter().enumerate().map(|(at, sheet)| {
        let is_last = at + 1 == sheets.len();
        sheet.written(if is_last {
            !table.notes.is_empty()
        } else {
            is_short
        })
    });
    let panels = written
        .collect::<Vec<_>>()
        .join(&paragraph("Gap", keep, &[]));

    let note = |(at, note)| {
        kept_part(
            note,
            "Note",
            if at + 1 < table.notes.len() { keep } else { "" },
        )
    };
    let notes: String = table.notes.iter().enumerate().map(note).collect();
    let gap = paragraph("Gap", "", &[]);
    let caption = caption("Table", table.number, &table.caption, KEEP_WITH_NEXT);
    format!("{caption}{panels}{notes}{gap}")
}

/// As many of a grid's columns as fit across the page.
struct Sheet<'a> {
    grid: &'a Grid,
    columns: Vec<SetColumn<'a>>,
    font_size: f64,
}

struct SetColumn<'a> {
    column: &'a Column,
    width: f64,
    /// The part of the width that is to spare.
    spread: f64,
    /// For each row, in digits.
    point_padding: Vec<f64>,
}

fn sheets(grid: &Grid) -> Vec<Sheet<'_>> {
    let width = |column: &Column, font_size: f64| {
        let is_first = std::ptr::eq(column, &grid.columns[0]);
        let is_marked = || {
            grid.rows
                .iter()
                .any(|row| row.is_grouped || row.footnote.is_some())
        };
        let marks = if is_first && is_marked() {
            GROUP_INDENT
        } else {
            0.0
        };
        column_ems(column) * font_size + CELL_PADDING + marks
    };
    let fits = |&size: &f64| {
        grid.columns
            .iter()
            .map(|column| width(column, size))
            .sum::<f64>()
            <= TEXT_WIDTH
    };
    let [.., smallest] = FONT_SIZES;
    let font_size = FONT_SIZES.into_iter().find(fits).unwrap_or(smallest);

    let sheet = |columns: Vec<_>| {
        let natural: f64 = columns.iter().map(|&column| width(column, font_size)).sum();
        let spread = ((TEXT_WIDTH - natural) / columns.len() as f64).clamp(0.0, MOST_SPREAD);
        let set = |column| SetColumn {
            column,
            width: width(column, font_size) + spread,
            spread,
            point_padding: column.point_padding(),
        };
        Sheet {
            grid,
            columns: columns.into_iter().map(set).collect(),
            font_size,
        }
    };
    let parts = grid.parts(TEXT_WIDTH, |column| width(column, font_size));
    parts.into_iter().map(sheet).collect()
}

/// The width that holds each entry on one line, and each word of the heading.
fn column_ems(column: &Column) -> f64 {
    let entry = |(entry, padding): (&Entry, f64)| {
        // A power of ten is longer set in type than as `e-05`.
        let power = if entry.is_number && entry.text.contains('e') {
            1.5
        } else {
            0.0
        };
        ems(&entry.text) + power + padding / 2.0
    };
    let entries = column.entries.iter().zip(column.point_padding()).map(entry);

    // A short heading stays on one line.
    let heading = &column.heading.text;
    let words = heading
        .split(' ')
        .map(ems)
        .chain(Some(ems(heading)).filter(|&whole| whole < 5.6));
    entries
        .chain(words)
        .fold(1.0, f64::max)
        .min(MOST_LABEL_WIDTH)
}

/// A width in Times, which errs on the wide side.
fn ems(text: &str) -> f64 {
    let width = |character: char| match character {
        ' ' | '.' | ',' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' | '(' | ')' => 0.33,
        'm' | 'w' | 'M' | 'W' | '%' | '—' => 0.95,
        '-' | '<' | '>' | '=' | '+' => 0.6,
        _ if character.width() == Some(2) => 1.0,
        _ if character.is_uppercase() => 0.72,
        _ => 0.51,
    };
    text.chars().map(width).sum()
}

fn twips(points: f64) -> u32 {
    (points * 20.0) as u32
}

impl Sheet<'_> {
    /// The rules are the table's own, not its style's, so that they survive a paste.
    fn written(&self, stays_with_next: bool) -> String {
        let widths = || self.columns.iter().map(|set| twips(set.width));
        let grid: String = widths()
            .map(|width| format!("<w:gridCol w:w=\"{width}\"/>"))
            .collect();

        let count = self.grid.rows.len();
        let row = |at: usize| {
            let is_kept = if at + 1 == count {
                stays_with_next
            } else {
                count <= MOST_UNBROKEN_ROWS
            };
            self.row(at, if is_kept { KEEP_WITH_NEXT } else { "" })
        };
        let rows: String = (0..count).map(row).collect();
        let has_headings = self.grid.has_headings() || count == 0;

        format!(
            "<w:tbl><w:tblPr><w:tblStyle w:val=\"Table\"/><w:tblW w:w=\"{}\" w:type=\"dxa\"/>\
             <w:tblBorders><w:top {HEAVY_RULE}/><w:bottom {HEAVY_RULE}/></w:tblBorders>\
             <w:tblLayout w:type=\"fixed\"/><w:tblLook w:firstRow=\"{}\"/></w:tblPr>\n\
             <w:tblGrid>{grid}</w:tblGrid>\n{}{rows}</w:tbl>\n",
            widths().sum::<u32>(),
            u8::from(has_headings),
            if has_headings {
                self.headings()
            } else {
                String::new()
            },
        )
    }

    /// Words that follow numbers would touch them, so their spare room goes on that side.
    fn inset(&self, index: usize) -> f64 {
        match &self.columns[..=index] {
            [.., before, own] if own.column.is_words() && !before.column.is_words() => own.spread,
            _ => 0.0,
        }
    }

    /// They are repeated on each page.
    fn headings(&self) -> String {
        let rule = format!(
            "<w:tcBorders><w:bottom {LIGHT_RULE}/></w:tcBorders><w:vAlign w:val=\"bottom\"/>"
        );
        let heading = |(index, set): (usize, &SetColumn)| {
            let heading = &set.column.heading;
            let indent = indent(self.inset(index), 0.0);
            let properties = format!("{KEEP_WITH_NEXT}{indent}{}", justification(heading));
            self.cell(set.width, &rule, &properties, &typeset_heading(heading))
        };
        let cells: String = self.columns.iter().enumerate().map(heading).collect();
        format!("<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>\n{cells}</w:tr>\n")
    }

    /// A row, below the name of any group that it opens.
    fn row(&self, at: usize, keep: &str) -> String {
        let row = &self.grid.rows[at];
        let whole =
            |cells: String| format!("<w:tr><w:trPr><w:cantSplit/></w:trPr>\n{cells}</w:tr>\n");
        let mut space = if self.grid.is_set_apart(at) {
            "<w:spacing w:before=\"100\"/>"
        } else {
            ""
        };

        let group = row.opens.as_ref().map(|name| {
            let width = self.columns.iter().map(|set| set.width).sum();
            let span = format!("<w:gridSpan w:val=\"{}\"/>", self.columns.len());
            let properties = format!("{KEEP_WITH_NEXT}{}", std::mem::take(&mut space));
            whole(self.cell(width, &span, &properties, &[Inline::Italic(name.clone())]))
        });

        let cell = |(index, set): (usize, &SetColumn)| {
            let entry = &set.column.entries[at];
            let left = if index == 0 && row.is_grouped {
                GROUP_INDENT
            } else {
                self.inset(index)
            };
            let indent = indent(left, set.point_padding[at] * self.font_size / 2.0);

            let properties = format!("{keep}{space}{indent}{}", justification(entry));
            let text = typeset(entry, row.footnote.filter(|_| index == 0));
            self.cell(set.width, "", &properties, &text)
        };
        group.unwrap_or_default() + &whole(self.columns.iter().enumerate().map(cell).collect())
    }

    /// `of_cell` and `of_paragraph` are further properties of each.
    fn cell(&self, width: f64, of_cell: &str, of_paragraph: &str, text: &[Inline]) -> String {
        let size = if self.font_size < FONT_SIZES[0] {
            format!("<w:sz w:val=\"{}\"/>", 2.0 * self.font_size)
        } else {
            String::new()
        };
        format!(
            "<w:tc><w:tcPr><w:tcW w:w=\"{}\" w:type=\"dxa\"/>{of_cell}</w:tcPr>{}</w:tc>",
            twips(width),
            paragraph_of("TableText", of_paragraph, &runs(text, &size))
        )
    }
}

fn indent(left: f64, right: f64) -> String {
    match [left, right].map(twips) {
        [0, 0] => String::new(),
        [left, right] => format!("<w:ind w:left=\"{left}\" w:right=\"{right}\"/>"),
    }
}

fn justification(entry: &Entry) -> &'static str {
    match entry.align {
        Align::Left => "",
        Align::Right | Align::Point => "<w:jc w:val=\"right\"/>",
    }
}
