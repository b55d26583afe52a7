//! Whether a row's fields line up with the headings.

use crate::data::plan::{Plan, Source};
use crate::data::table::{Fault, Field, Record, Separator, shown};
use crate::diagnostic::words::count;

/// The count of fields at which a row needs no closer look.
pub fn plain_width(plan: &Plan) -> Option<usize> {
    let width = plan.header.headings.len();
    let all_named = plan.header.named().count() == width;
    (plan.wide.is_empty() || all_named).then_some(width)
}

pub fn check(plan: &Plan, record: Record) -> Result<(), Fault> {
    let header = plan.header;
    let width = header.headings.len();
    let named = header
        .headings
        .iter()
        .rposition(|heading| !heading.text().is_empty())
        .map_or(0, |last| last + 1);
    if !plan.in_sheet {
        if record.len() < named {
            return Err(too_few(plan, record, named));
        }
        // A comma inside a value can push an empty last field out of the table.
        let odd =
            header.separator == Separator::COMMA && record.len() > width.max(header.usual_width);
        let shifted =
            odd && (plan.used.last() == Some(&false) || split_number(plan, record).is_some());
        if shifted || !record.fields().skip(width).all(Field::is_blank) {
            return Err(too_many(plan, record));
        }
    }
    let unnamed = |&column: &usize| {
        header
            .headings
            .get(column)
            .is_none_or(|heading| heading.text().is_empty())
    };
    let among_levels = plan.wide.first().map_or(0..0, |&first| first..record.len());
    match among_levels
        .filter(unnamed)
        .find(|&column| !record.field(column).is_blank())
    {
        None => Ok(()),
        Some(column) => {
            let fact = format!(
                "{} stands in column {}, which has no heading",
                shown(&record.field(column).value()),
                column + 1
            );
            Err(Fault::new(fact)
                .with_help("in wide data, each column needs its level as a heading"))
        }
    }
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
        .with_helps(is_note.then(|| "if the line is a note or a total, remove it".to_owned()))
        .with_helps((plan.header.separator == Separator::Gaps).then(|| spaces.to_owned()))
}

fn too_many(plan: &Plan, record: Record) -> Fault {
    let fault = miscount(record, plan.header.headings.len());
    match split_number(plan, record) {
        Some((whole, rest)) => fault.with_help(format!(
            "if `{whole},{rest}` is one number, its comma splits it in two: write it with a decimal point and no commas"
        )),
        None if plan.header.separator.is_byte() => {
            fault.with_help("put quotes around a value that holds the separator, and give every column a heading")
        }
        None => fault.with_help("put quotes around a value that holds a space, and give every column a heading"),
    }
}

/// The two sides of a comma that may stand inside a number.
fn split_number(plan: &Plan, record: Record) -> Option<(String, String)> {
    let columns = plan
        .operands
        .iter()
        .filter_map(|operand| match operand.source {
            Source::Column(column) => Some(column),
            _ => None,
        });
    let pairs = columns
        .chain(plan.wide.iter().copied())
        .map(|at| (record.field(at).value(), record.field(at + 1).value()));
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
