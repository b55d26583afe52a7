//! `expect`: assertions on the fields of a result, as its JSON has them.

use std::cmp::Ordering;

use serde_json::Value as Json;

use crate::diagnostic::words::{significant, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::interpreter::plan::PlannedExpect;
use crate::math::exact::rational::{from_f64, from_literal, magnitude, ratio, to_f64};
use crate::results::{Expectation, Outcome};
use crate::syntax::tree::Comparator;

/// A name without its spaces and quotes, and with the factors of a term in any order.
fn plain(name: &str) -> Vec<String> {
    let mut parts: Vec<String> = name
        .replace([' ', '"', '[', ']'], "")
        .split('*')
        .map(str::to_owned)
        .collect();
    parts.sort();
    parts
}

/// The names by which a row may be picked; the first is the one to suggest.
fn row_names(row: &Json) -> Vec<String> {
    let text = |field: &str| row[field].as_str().map(str::to_owned);
    let levels: Vec<(&String, &str)> = row["levels"]
        .as_object()
        .into_iter()
        .flatten()
        .filter_map(|(factor, label)| Some((factor, label.as_str()?)))
        .collect();
    let named = levels
        .iter()
        .map(|(factor, label)| format!("{factor}={label}"))
        .collect::<Vec<_>>()
        .join(", ");
    let bare = levels
        .iter()
        .map(|level| level.1)
        .collect::<Vec<_>>()
        .join(", ");
    match (text("source"), text("label")) {
        (Some(source), Some(_)) => vec![if named.is_empty() { source } else { named }],
        (Some(source), None) if !named.is_empty() => {
            vec![named.clone(), format!("{source} at {named}"), bare]
        }
        (Some(source), None) => vec![
            source.clone(),
            source.split('(').next().unwrap_or_default().to_owned(),
            source.rsplit(" at ").next().unwrap_or_default().to_owned(),
        ],
        (None, Some(label)) if named.is_empty() => vec![label],
        (None, Some(label)) if label == bare => vec![label, named],
        (None, Some(label)) => vec![format!("{named}: {label}")],
        (None, None) => vec![bare, named],
    }
}

fn row<'a>(result: &'a Json, name: &str) -> Result<&'a Json> {
    let rows = || {
        ["rows", "plots", "strata"]
            .into_iter()
            .filter_map(|list| result[list].as_array())
            .flatten()
    };
    let matching = |is_alike: &dyn Fn(&str) -> bool| {
        rows()
            .filter(|row| row_names(row).iter().any(|own| is_alike(own)))
            .collect::<Vec<_>>()
    };
    // Quotes may be all that tells two names apart.
    let found = Some(matching(&|own| own == name.trim())).filter(|exact| !exact.is_empty());
    let found = found.unwrap_or_else(|| matching(&|own| plain(own) == plain(name)));

    match (
        found.as_slice(),
        result.get(name.trim().to_lowercase().replace(' ', "_")),
    ) {
        ([only], _) => Ok(only),
        ([], Some(footer)) if footer.is_object() => Ok(footer),
        ([], _) => {
            let names: Vec<String> = rows().map(|row| row_names(row).swap_remove(0)).collect();
            Err(
                Diagnostic::new(Code::UnknownName, format!("the result has no row `{name}`"))
                    .with_helps(suggestions(name, "its rows are", &names)),
            )
        }
        _ => Err(
            Diagnostic::new(Code::Invalid, format!("several rows are called `{name}`"))
                .with_help("with several responses, run the command on one, by adding `on NAME`"),
        ),
    }
}

fn field<'a>(object: &'a Json, name: &str) -> Option<&'a Json> {
    let single = object["rows"]
        .as_array()
        .filter(|rows| rows.len() == 1)
        .and_then(|rows| field(&rows[0], name));
    single
        .or(object.get(name))
        .or(object["responses"].get(name))
        .or_else(|| object.get(name.parse::<usize>().ok()?.checked_sub(1)?))
}

fn no_field(object: &Json, name: &str) -> Diagnostic {
    let rows = object["rows"].as_array().map_or(&[][..], Vec::as_slice);
    let own = if let [only] = rows { only } else { object };
    let fields: Vec<&String> = own
        .as_object()
        .into_iter()
        .flatten()
        .filter(|field| !field.1.is_string() && !field.1.is_array())
        .map(|field| field.0)
        .collect();
    let pick = rows.get(1).map(|_| {
        format!(
            "pick a row first, in square brackets, as in [{}]",
            row_names(&rows[0])[0]
        )
    });
    let message = if name.is_empty() {
        "this names a result, not one of its numbers".into()
    } else {
        format!("there is no number `{name}` here")
    };
    Diagnostic::new(Code::UnknownName, message)
        .with_helps(pick)
        .with_helps(suggestions(name, "the fields are", &fields))
}

/// The number that `[row].field.field` leads to; `None` if it is undefined.
fn number(result: &Json, path: &str) -> Result<Option<f64>> {
    let (mut place, fields) = match path
        .strip_prefix('[')
        .and_then(|path| path.rsplit_once(']'))
    {
        Some((name, fields)) => (row(result, name)?, fields),
        None => (result, path),
    };
    for name in fields.split('.').filter(|name| !name.is_empty()) {
        if place.is_null() {
            return Ok(None);
        }
        place = field(place, name)
            .or_else(|| field(place, &name.to_lowercase()))
            .ok_or_else(|| no_field(place, name))?;
    }
    match place {
        Json::Null | Json::Number(_) => Ok(place.as_f64()),
        Json::Bool(truth) => Ok(Some(f64::from(*truth))),
        _ => Err(no_field(place, "")),
    }
}

/// Equality holds to half a unit of the last digit written.
fn holds(actual: f64, comparator: Comparator, written: &str) -> Result<bool> {
    let (wanted, unit) = from_literal(written)?;
    let equal =
        magnitude(&(from_f64(actual) - &wanted)) <= unit * ratio(500_000_001, 1_000_000_000);
    Ok(match comparator {
        [Ordering::Equal] => equal,
        [Ordering::Less, Ordering::Greater] => !equal,
        // A value that is the bound but for rounding error is the bound.
        ways if (actual - to_f64(&wanted)).abs() <= 1e-13 * actual.abs() => {
            ways.contains(&Ordering::Equal)
        }
        ways => actual
            .partial_cmp(&to_f64(&wanted))
            .is_some_and(|way| ways.contains(&way)),
    })
}

/// The number that the target names; `None` if it is undefined.
fn actual(planned: &PlannedExpect) -> Result<Option<f64>> {
    match planned.result.get().map(|outcome| &**outcome) {
        Some(Outcome::Error) => Err(Diagnostic::new(
            Code::UnknownName,
            "the command that this checks has failed, so it has no result",
        )
        .with_help("mend its error first")),
        Some(outcome) => number(
            &serde_json::to_value(outcome).unwrap_or_default(),
            &planned.path,
        ),
        None => Ok(None),
    }
}

/// The assertion's result, and its error if it does not hold.
pub fn expect(planned: &PlannedExpect) -> Result<(Expectation, Option<Diagnostic>)> {
    let (value, span) = (&planned.value, planned.target.to(&planned.value.span));
    let actual = actual(planned).map_err(|error| error.at(&planned.target))?;
    let passed = actual
        .map_or(Ok(false), |actual| {
            holds(actual, planned.comparator, &value.text)
        })
        .map_err(|error| error.at(&value.span))?;

    let found = actual.map_or("undefined".into(), |actual| {
        significant(actual, value.text.len().clamp(12, 17))
    });
    let failure = Diagnostic::new(
        Code::ExpectFailed,
        format!("expected {}, but it is {found}", span.one_line()),
    )
    .at(&span)
    .with_help(
        "if the change is meant, update this line; if not, `anv diff` shows which hypotheses moved",
    );

    Ok((
        Expectation {
            passed,
            expected: span.one_line(),
            actual,
        },
        (!passed).then_some(failure),
    ))
}
