//! Random factors, repeated measures, unequal variances and weights, through whole scripts.

mod against_dense;
mod case;
mod cell_means;
mod classical;
mod dense;
mod distributions;
mod identities;
mod invariance;
mod reporting;
mod same_meaning;
mod statements;
mod trial;

use crate::support::{Json, items, results};
use trial::Trial;

/// Iterated fits agree to about this share of a value.
const TOLERANCE: f64 = 2e-6;

/// `context` is printed on failure. `None` stands for `null`.
#[track_caller]
fn assert_near(found: &Json, wanted: impl Into<Option<f64>>, context: &str) {
    let wanted = wanted.into();
    let agrees = match (found.as_f64(), wanted) {
        (Some(found), Some(wanted)) => (found - wanted).abs() <= TOLERANCE * wanted.abs() + 1e-9,
        (found, wanted) => found == wanted,
    };
    assert!(agrees, "found {found}, wanted {wanted:?}, in\n{context}");
}

/// `fields` are the names of a row's values, parted by blanks.
#[track_caller]
fn assert_fields(row: &Json, fields: &str, wanted: &[f64], context: &str) {
    assert_eq!(fields.split(' ').count(), wanted.len());
    for (field, &wanted) in fields.split(' ').zip(wanted) {
        assert_near(&row[field], wanted, &format!("{context}\n{field} of {row}"));
    }
}

/// The last result of some statements on a trial.
#[track_caller]
fn result(trial: &Trial, statements: &str) -> Json {
    results(&trial.script(statements)).pop().unwrap()
}

fn rows(result: &Json) -> &[Json] {
    items(&result["rows"])
}

#[track_caller]
fn row<'a>(result: &'a Json, source: &str) -> &'a Json {
    let found = rows(result).iter().find(|row| row["source"] == source);
    found.unwrap_or_else(|| panic!("no row {source} in {result}"))
}
