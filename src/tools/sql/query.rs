//! The steps of the query, from the rows to their sums.
//!
//! The sums of squares and products come from the corrected two-pass algorithm (Chan, Golub and
//! LeVeque, 1983): deviations are taken from a first mean of each cell, and their own sum then
//! corrects both that mean and the products. No large sums cancel, with or without weights.

use indexmap::IndexSet;

use super::columns::Columns;
use super::condition::ConditionWriter;
use super::dialect::Dialect;
use super::formula::{FormulaWriter, number};
use super::output;
use super::refusal::refusal;
use super::source::Source;
use crate::data::limits::MAGNITUDE;
use crate::data::{Files, Layout, Request};
use crate::diagnostic::Result;

const PREAMBLE: &str = "\
-- A row for each cell. Save the result as CSV or Parquet, and put in place of the script's
-- `data` line: data summary \"cells.csv\"";

/// The query for a request. The data is looked at if it is at hand, but only for how it is written.
pub fn query(request: &Request, dialect: Dialect, files: &dyn Files) -> Result<String> {
    check_order_is_not_needed(request)?;
    let source = Source::new(request, dialect, files)?;
    let mut columns = Columns::new(dialect, &source, &request.options.missing);

    let labels: Vec<String> = (request.factors.iter())
        .map(|factor| columns.label(&factor.heading))
        .collect();
    let keys: Vec<String> = IndexSet::<String>::from_iter(labels.clone())
        .into_iter()
        .collect();
    let chosen = chosen_rows(request, &mut columns)?;
    let (numbers, variables) = numbers_and_variables(request, &mut columns)?;

    let steps = [
        ("source", source.query.clone()),
        ("fields", select(&columns.selection()?, "source")),
        (
            "numbers",
            select(&[&keys[..], &numbers].concat(), &format!("fields{chosen}")),
        ),
        (
            "variables",
            select(&[&keys[..], &variables].concat(), "numbers"),
        ),
        ("observations", observations(request, dialect)),
        ("centres", centres(request, &keys)),
        ("sums", sums(request, &keys)),
    ];
    let steps = steps.map(|(name, body)| {
        // Reading the rows twice costs less than keeping them.
        let is_reread = dialect == Dialect::DuckDb && !matches!(name, "centres" | "sums");
        let hint = if is_reread { " NOT MATERIALIZED" } else { "" };
        format!("{name} AS{hint} (\n{}\n)", indented(&body))
    });

    let cells = select(
        &output::columns(request, dialect, &labels)?,
        "sums\nWHERE n > 0",
    );
    let order = clause("ORDER BY", &keys);
    Ok(format!(
        "{PREAMBLE}\nWITH {},\n{}\n{cells}{order}\n",
        steps[0],
        steps[1..].join(",\n")
    ))
}

fn check_order_is_not_needed(request: &Request) -> Result<()> {
    let (reason, help) = if request.layout == Layout::Summary {
        (
            "summary data is reduced to cells already",
            "give `data` the observations",
        )
    } else if request.layout != Layout::Long {
        (
            "the table is wide",
            "give it a row for each observation, with the engine's UNPIVOT",
        )
    } else if !request.options.fill.is_empty() {
        (
            "`fill` needs the order of the rows, which SQL does not keep",
            "fill in the columns first",
        )
    } else if request.factors.iter().any(|factor| factor.is_row_number) {
        (
            "`row()` needs the order of the rows, which SQL does not keep",
            "number the rows in a column",
        )
    } else {
        return Ok(());
    };
    Err(refusal(reason, help))
}

/// The clause that keeps the rows that have every label and pass `where`.
fn chosen_rows(request: &Request, columns: &mut Columns) -> Result<String> {
    let mut tests = Vec::new();
    for factor in &request.factors {
        let label = columns.label(&factor.heading);
        tests.push(format!("NOT {}", columns.is_missing(&label, Some(factor))));
    }
    if let Some(condition) = &request.filter {
        tests.push(ConditionWriter { request, columns }.write(condition)?);
    }

    Ok(match tests.is_empty() {
        true => String::new(),
        false => format!("\nWHERE\n{}", indented(&tests.join("\nAND "))),
    })
}

/// What reads each column of numbers, and what computes `value_1` and so on, and `weight`, from them.
fn numbers_and_variables(
    request: &Request,
    columns: &mut Columns,
) -> Result<(Vec<String>, Vec<String>)> {
    let mut headings = IndexSet::new();
    let aliases = (1..=request.variables().count()).map(|at| format!("value_{at}"));
    let weight = request
        .weight
        .iter()
        .map(|weight| (weight, "weight".to_owned()));

    let mut variables = Vec::new();
    for (variable, alias) in request.variables().zip(aliases).chain(weight) {
        let mut writer = FormulaWriter {
            dialect: columns.dialect,
            name: &variable.name,
            operand: &mut |heading| {
                Ok(format!(
                    "number_{}",
                    headings.insert_full(heading.to_owned()).0 + 1
                ))
            },
        };
        variables.push(format!("{} AS {alias}", writer.write(&variable.formula)?));
    }

    let numbers = headings.iter().zip(1..).map(|(heading, at)| {
        let field = columns.field(heading);
        format!("{} AS number_{at}", columns.as_number(&field, heading))
    });
    Ok((numbers.collect(), variables))
}

/// Gives each row its weight `w`, which is null if the row is left out. A filter in its place could
/// be moved ahead of `where`, and compute a formula for rows that it is not meant for.
fn observations(request: &Request, dialect: Dialect) -> String {
    let (mut lines, mut present) = (vec!["CASE".to_owned()], Vec::new());
    for (variable, at) in request.variables().zip(1..) {
        let message = format!("`{}` is too large to analyse: ", variable.name);
        let failure = dialect.failure(&message, &format!("value_{at}"));
        lines.push(format!(
            "  WHEN abs(value_{at}) > {} THEN {failure}",
            number(MAGNITUDE)
        ));
        present.push(format!("value_{at} IS NOT NULL"));
    }

    let mut weight = "1e0";
    if let Some(variable) = &request.weight {
        let message = format!("the weight `{}` is negative or too large: ", variable.name);
        let (most, failure) = (
            number(MAGNITUDE.sqrt()),
            dialect.failure(&message, "weight"),
        );
        lines.push(format!(
            "  WHEN weight < 0 OR weight > {most} THEN {failure}"
        ));
        weight = "nullif(weight, 0)";
    }
    lines.push(format!(
        "  WHEN {} THEN {weight}\nEND AS w",
        present.join(" AND ")
    ));
    select(&["*".to_owned(), lines.join("\n")], "variables")
}

fn centres(request: &Request, keys: &[String]) -> String {
    let mut columns = keys.to_vec();
    let centre = |at: usize| format!("sum(w * value_{at}) / sum(w) AS centre_{at}");
    columns.extend((1..=request.variables().count()).map(centre));
    select(&columns, "observations") + &clause("GROUP BY", keys)
}

fn sums(request: &Request, keys: &[String]) -> String {
    let deviation = |at: usize| format!("(value_{at} - centre_{at})");
    let mut columns = keys.to_vec();
    columns.extend(["count(w) AS n".to_owned(), "sum(w) AS total".to_owned()]);

    for row in 1..=request.variables().count() {
        let first = deviation(row);
        columns.push(format!("min(centre_{row}) AS centre_{row}"));
        columns.push(format!("sum(w * {first}) AS sum_{row}"));
        for column in 1..=row {
            columns.push(format!(
                "sum(w * {first} * {}) AS sum_{column}_{row}",
                deviation(column)
            ));
        }
    }

    // `means` holds a covariate at its plain mean, and `anova` gives the response's.
    for at in (1..=request.variables().count()).filter(|_| request.weight.is_some()) {
        let plain = format!("avg(CASE WHEN w IS NOT NULL THEN {} END)", deviation(at));
        columns.push(format!("{plain} AS plain_{at}"));
    }

    let rows = match keys {
        [] => "observations CROSS JOIN centres".to_owned(),
        _ => format!("observations JOIN centres USING ({})", keys.join(", ")),
    };
    select(&columns, &rows) + &clause("GROUP BY", keys)
}

fn select(columns: &[String], from: &str) -> String {
    format!("SELECT\n{}\nFROM {from}", indented(&columns.join(",\n")))
}

/// Nothing if there are no items.
fn clause(keyword: &str, items: &[String]) -> String {
    match items {
        [] => String::new(),
        _ => format!("\n{keyword} {}", items.join(", ")),
    }
}

fn indented(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}
