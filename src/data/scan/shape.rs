//! Whether a row's fields line up with the headings.

use crate::data::plan::Plan;
use crate::data::table::place::{Fault, Place, shown};
use crate::data::table::records::{Field, Record, Separator};
use crate::diagnostic::words::count;

/// The count of fields at which a row needs no closer look.
pub fn plain_width(plan: &Plan) -> Option<usize> {
    let width = plan.header.headings.len();
    let all_named = plan.header.named().count() == width;
    let is_dataset = matches!(plan.place, Place::Dataset(_));
    (plan.wide.columns.is_empty() || plan.wide.are_chosen || all_named || is_dataset)
        .then_some(width)
}

pub fn check(plan: &Plan, record: Record) -> Result<(), Fault> {
    if !plan.place.has_typed_values() {
        check_width(plan, record)?;
    }
    match plan.wide.columns.first() {
        Some(&first) if !plan.wide.are_chosen => check_headings(plan, record, first),
        _ => Ok(()),
    }
}

fn check_width(plan: &Plan, record: Record) -> Result<(), Fault> {
    let header = plan.header;
    let width = header.headings.len();
    let named = header.named().last().map_or(0, |(column, _)| column + 1);
    if record.len() < named {
        return Err(too_few(plan, record, named));
    }

    // A comma inside a value can push an empty last field out of the table.
    let odd = header.separator == Separator::COMMA && record.len() > width.max(header.usual_width);
    let shifted = odd && (plan.used.last() == Some(&false) || split_number(plan, record).is_some());
    if shifted || !record.fields().skip(width).all(Field::is_blank) {
        return Err(too_many(plan, record));
    }
    Ok(())
}

/// In wide data, every value from the first level on is read, so it needs a heading.
fn check_headings(plan: &Plan, record: Record, first: usize) -> Result<(), Fault> {
    let is_unnamed = |&column: &usize| {
        let heading = plan.header.headings.get(column);
        heading.is_none_or(|heading| heading.text().is_empty())
    };
    let mut unnamed = (first..record.len()).filter(is_unnamed);
    let Some(column) = unnamed.find(|&column| !record.field(column).is_blank()) else {
        return Ok(());
    };

    let value = shown(&record.field(column).value());
    let factor = &plan.request.factors[plan.request.layout.wide_factors()[0]].name;
    let levels = plan
        .wide
        .columns
        .iter()
        .map(|&column| plan.header.headings[column].written());
    let choose = match plan.request.layout.wide_factors() {
        [_] if plan.wide.columns.len() <= 40 => format!(
            "to read only the columns that have one, list them:\nfactor {factor}: {}",
            levels.collect::<Vec<_>>().join(", ")
        ),
        _ => format!("to read only some columns, list the levels in `factor {factor}: ...`"),
    };
    Err(Fault::new(format!(
        "{value} stands in column {}, which has no heading",
        column + 1
    ))
    .with_help("in wide data, each column needs its level as a heading, and all in one row")
    .with_help(choose))
}

fn miscount(record: Record, headings: usize) -> Fault {
    let row = shown(&record.text());
    Fault::new(format!(
        "the row {row} has {}, but the header has {headings}",
        count(record.len(), "field")
    ))
}

fn too_few(plan: &Plan, record: Record, named: usize) -> Fault {
    let fault = miscount(record, named)
        .with_help("give every column a value, with NA for one that is missing");
    let is_note = record.len() == 1 || !plan.header.separator.is_byte();
    let spaces = "if single spaces also separate values, add to `data`:\nseparator \"space\"";
    fault
        .with_helps(is_note.then(|| {
            "if the line is a note, a total or a fence of backticks, remove it".to_owned()
        }))
        .with_helps((plan.header.separator == Separator::Gaps).then(|| spaces.to_owned()))
}

fn too_many(plan: &Plan, record: Record) -> Fault {
    let fault = miscount(record, plan.header.headings.len());
    if record.raw().windows(2).any(|pair| pair == b"\\\"") {
        return fault.with_help(
            "a backslash before a quote may escape it or end a value; write a quote inside a value \
             twice, as Spark does with the option escape='\"'",
        );
    }

    match split_number(plan, record) {
        Some((whole, rest)) => fault.with_help(format!(
            "if `{whole},{rest}` is one number, its comma splits it in two: write it with a \
             decimal point and no commas"
        )),
        None if plan.header.separator.is_byte() => fault.with_help(
            "put quotes around a value that holds the separator, and give \
                             every column a heading",
        ),
        None => fault.with_help(
            "put quotes around a value that holds a space, and give \
                                 every column a heading",
        ),
    }
}

/// The two sides of a comma that may stand inside a number.
fn split_number(plan: &Plan, record: Record) -> Option<(String, String)> {
    let columns = plan.number_columns().into_iter();
    let pairs = columns.map(|at| (record.field(at).value(), record.field(at + 1).value()));
    pairs
        .filter(|_| plan.header.separator == Separator::COMMA)
        .find(|(whole, rest)| {
            whole.parse::<i64>().is_ok()
                && rest.starts_with(|c: char| c.is_ascii_digit())
                && rest.parse::<f64>().is_ok()
        })
        .map(|(whole, rest)| (whole.into_owned(), rest.into_owned()))
}

pub fn unclosed_quote() -> Fault {
    Fault::new("a quote opens a value and does not close it")
        .with_help("close the quote, or remove it; a quote inside a quoted value is written twice")
}
