//! What a sheet's formulas and hidden rows say of the observations. `used` holds the lines that
//! gave one, in order.

use crate::data::plan::Plan;
use crate::data::table::place::shown;
use crate::data::table::workbook::markup::{CellAddress, SheetMarkup};
use crate::diagnostic::words::count;
use crate::diagnostic::{Code, Diagnostic};

pub fn uncalculated_formulas(plan: &Plan, markup: &SheetMarkup) -> Option<Diagnostic> {
    let is_read = |&&(line, column): &&CellAddress| {
        line > plan.header.body.1 && plan.used.get(column) == Some(&true)
    };
    let cells: Vec<&CellAddress> = markup.uncalculated.iter().filter(is_read).collect();
    let mut lines: Vec<u64> = cells.iter().map(|cell| cell.0).collect();
    lines.dedup();

    let fact = format!(
        "the column {} has formulas that were never calculated, and are read as 0 or as \
         missing ({})",
        shown(plan.header.heading(cells.first()?.1)),
        plan.place.some_lines(lines)
    );
    let help = "open the workbook in a spreadsheet, let it recalculate, and save it";
    Some(Diagnostic::new(Code::SuspectValues, fact).with_help(help))
}

pub fn computed_rows(plan: &Plan, markup: &SheetMarkup, used: &[u64]) -> Option<Diagnostic> {
    let mut columns = plan.response_columns().into_iter();
    columns.find_map(|column| computed_cells(plan, markup, used, column))
}

fn computed_cells(
    plan: &Plan,
    markup: &SheetMarkup,
    used: &[u64],
    column: usize,
) -> Option<Diagnostic> {
    let cells = markup.aggregates.iter().filter(|cell| cell.1 == column);
    let lines = cells.map(|cell| cell.0);
    let lines: Vec<u64> = lines
        .filter(|line| used.binary_search(line).is_ok())
        .collect();
    // Where most rows are computed so, the formula is how the response is defined.
    if lines.is_empty() || 2 * lines.len() > used.len() {
        return None;
    }

    let (_, formula) = markup.examples.iter().find(|example| example.0 == column)?;
    let fact = format!(
        "a formula such as {} computes {} from other rows, but its value is read as an \
         observation ({})",
        shown(formula),
        shown(plan.header.heading(column)),
        plan.place.some_lines(lines)
    );
    let help = "move totals and means to another sheet, or mark them in a column and leave them \
                out with `where`";
    Some(Diagnostic::new(Code::SuspectRows, fact).with_help(help))
}

pub fn hidden_rows(plan: &Plan, markup: &SheetMarkup, used: &[u64]) -> Option<Diagnostic> {
    let from = |line: u64| used.partition_point(|&other| other < line);
    let hidden = markup
        .hidden
        .iter()
        .flat_map(|lines| &used[from(lines.start)..from(lines.end)]);
    let hidden: Vec<u64> = hidden.copied().collect();

    let (rows, verb, pronoun) = match hidden.len() {
        0 => return None,
        1 => (count(1, "row"), "is", "it"),
        many => (count(many, "row"), "are", "them"),
    };
    let lines = plan.place.some_lines(hidden);
    let fact =
        format!("{rows} that the sheet hides or filters out {verb} read with the others ({lines})");
    let help = format!(
        "to leave {pronoun} out, say which with `where`; to keep {pronoun}, show {pronoun} \
         in the sheet"
    );
    Some(Diagnostic::new(Code::HiddenRows, fact).with_help(help))
}
