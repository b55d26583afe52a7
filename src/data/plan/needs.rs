//! The columns by which a request's header is recognised.

use crate::data::request::{Layout, Request};
use crate::data::table::header::{NeededColumn, Needs};

pub fn needs_of(request: &Request) -> Needs {
    let is_summary = request.layout == Layout::Summary;
    let wide = request.layout.wide_factors();
    let mut columns = Vec::new();
    let mut add = |headings: &[&str], is_optional: bool| {
        let headings = headings.iter().map(|&heading| heading.to_owned()).collect();
        columns.push(NeededColumn {
            headings,
            is_optional,
        });
    };

    for (at, factor) in request.factors.iter().enumerate() {
        if is_summary && !factor.is_row_number {
            add(&[&factor.heading, &factor.name], false);
        } else if !factor.is_row_number && !wide.contains(&at) {
            add(&[&factor.heading], false);
        }
    }

    // A level that is a number could as well be a value in a row.
    if let &[factor] = wide
        && let Some(levels) = &request.factors[factor].levels
    {
        add(&[&request.factors[factor].heading], true);
        for level in levels.iter().filter(|level| !level.is_number()).take(20) {
            add(&[level.text()], true);
        }
    }

    for (at, variable) in request.variables().enumerate() {
        let is_response = at >= request.covariates.len();
        for column in variable.formula.columns() {
            match is_response {
                true if !wide.is_empty() => {}
                true if is_summary && request.responses.len() == 1 => {
                    add(&[column, &variable.name, "mean"], false)
                }
                _ if is_summary => add(&[column, &variable.name], false),
                _ => add(&[column], is_response && request.response_is_optional),
            }
        }
    }
    if is_summary {
        add(&["n", "count"], false);
    }

    columns.sort();
    columns.dedup();
    Needs {
        columns,
        has_two_tiers: wide.len() == 2,
    }
}
