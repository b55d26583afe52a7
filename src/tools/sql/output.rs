//! The columns of the result, under the headings that `data summary` reads.

use foldhash::HashSet;

use super::dialect::Dialect;
use super::refusal::refusal;
use crate::data::{Formula, Request};
use crate::diagnostic::Result;

/// `labels` has the query's name for each factor's label.
pub fn columns(request: &Request, dialect: Dialect, labels: &[String]) -> Result<Vec<String>> {
    let names: Vec<&str> = request
        .variables()
        .map(|variable| variable.name.as_str())
        .collect();
    let factors = request.factors.iter().map(|factor| factor.name.as_str());
    let is_taken = |heading: &str| {
        (factors.clone().chain(names.iter().copied()))
            .any(|name| name.eq_ignore_ascii_case(heading))
    };

    // The plainest script gets the plainest table. Otherwise each variable goes by its name, which
    // tells `data summary` that the formulas have been applied.
    let is_as_read = matches!(&request.responses[..], [response]
        if response.formula == Formula::Column(response.name.clone()));
    let is_renamed = request
        .factors
        .iter()
        .any(|factor| factor.heading != factor.name);
    let is_plain = names.len() == 1 && is_as_read && !is_renamed;
    let is_plain = is_plain && !["mean", "var", "sd"].into_iter().any(is_taken);

    let mut columns: Vec<(String, String)> = labels
        .iter()
        .cloned()
        .zip(factors.clone().map(str::to_owned))
        .collect();
    columns.push((
        "n".to_owned(),
        if is_taken("n") { "count" } else { "n" }.to_owned(),
    ));
    if request.weight.is_some() {
        columns.push(("total".to_owned(), "sum_of_weights".to_owned()));
    }

    for (name, at) in names.iter().zip(1..) {
        let heading = if is_plain { "mean" } else { name };
        columns.push((
            format!("centre_{at} + sum_{at} / total"),
            heading.to_owned(),
        ));
    }
    for (name, at) in names.iter().zip(1..) {
        let heading = if is_plain {
            "var".to_owned()
        } else {
            format!("var_{name}")
        };
        columns.push((
            per_df(&format!("greatest({}, 0)", products(at, at))),
            heading,
        ));
    }
    for (row, second) in names.iter().enumerate() {
        for (column, first) in names[..row].iter().enumerate() {
            let covariance = per_df(&format!("({})", products(column + 1, row + 1)));
            columns.push((covariance, format!("cov_{first}_{second}")));
        }
    }

    for (name, at) in names.iter().zip(1..).filter(|_| request.weight.is_some()) {
        columns.push((
            format!("centre_{at} + plain_{at}"),
            format!("unweighted_{name}"),
        ));
    }

    let mut headings = HashSet::default();
    if let Some((_, heading)) = columns
        .iter()
        .find(|(_, heading)| !headings.insert(heading.to_lowercase()))
    {
        let reason =
            format!("two columns of the result would be headed `{heading}`, if case is ignored");
        return Err(refusal(
            &reason,
            "rename one in the script, as in: factor nitrogen = N",
        ));
    }
    let named =
        |(value, heading): &(String, String)| Ok(format!("{value} AS {}", dialect.name(heading)?));
    columns.iter().map(named).collect()
}

/// The sum of the products of two variables' deviations from their corrected means.
fn products(first: usize, second: usize) -> String {
    format!("sum_{first}_{second} - sum_{first} * sum_{second} / total")
}

fn per_df(sum: &str) -> String {
    format!("CASE WHEN sums.n > 1 THEN {sum} / (sums.n - 1) END")
}
