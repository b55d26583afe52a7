//! A second pass, which keeps every row's distance from its cell's means.

use super::files::Files;
use super::limits::{KEPT_ROWS, KEPT_VALUES};
use super::moment::DateOrder;
use super::number::DecimalMark;
use super::pass::{Pass, Start};
use super::request::{Layout, Request};
use super::scan::scanner::Scanner;
use super::scan::state::Conventions;
use super::summary::{Rows, Summary};
use super::table::chunks::Chunking;
use super::table::settings::Settings;
use crate::diagnostic::{Code, Diagnostic, Result};

/// Reads again the rows that `summary` was made of.
pub fn read_rows(request: &Request, files: &dyn Files, summary: &Summary) -> Result<Rows> {
    if request.layout == Layout::Summary {
        let error = Diagnostic::new(
            Code::Data,
            "summary data has no single observations to examine",
        );
        return Err(error.with_help("give `data` the observations themselves"));
    }

    let total = summary.counts.iter().sum::<f64>() as usize;
    KEPT_ROWS.check(total)?;
    KEPT_VALUES.check(total * request.variables().count())?;

    let settings = Settings::new(&request.options)?;
    let mut pass = Pass::new(
        request,
        files,
        &settings,
        Chunking::default(),
        conventions_of(summary),
    );
    (pass.state.may_pool, pass.examined_bytes) = (false, 0);
    for (dictionary, labels) in pass.state.dictionaries.iter().zip(&summary.labels) {
        dictionary.seed(labels);
    }

    let mut rows = Rows {
        weights: request.weight.as_ref().map(|_| Vec::new()),
        ..Rows::default()
    };
    pass.run(
        |scanner| deviations(scanner, summary),
        |more, start| {
            append(&mut rows, more, &start);
            (rows.cells.len() <= total)
                .then_some(())
                .ok_or_else(changed)
        },
    )?;

    let mut counts = vec![0.0; summary.counts.len()];
    for &cell in &rows.cells {
        counts[cell as usize] += 1.0;
    }
    (counts == summary.counts)
        .then_some(rows)
        .ok_or_else(changed)
}

fn conventions_of(summary: &Summary) -> Conventions {
    Conventions {
        mark: match summary.decimal_comma {
            true => DecimalMark::Comma,
            false => DecimalMark::Point,
        },
        date_order: match summary.month_first {
            true => DateOrder::MonthFirst,
            false => DateOrder::DayFirst,
        },
    }
}

fn append(rows: &mut Rows, more: Rows, start: &Start) {
    let place =
        |&(_, line): &(u32, u64)| (start.input as u32, start.place.number(start.line + line));
    rows.places.extend(more.places.iter().map(place));
    rows.cells.extend(more.cells);
    rows.deviations.extend(more.deviations);
    if let Some((weights, more)) = rows.weights.as_mut().zip(more.weights) {
        weights.extend(more);
    }
}

fn deviations(scanner: &Scanner, summary: &Summary) -> Result<Rows> {
    let observed = &scanner.batch.cells;
    let mut rows = Rows {
        places: scanner.lines().map(|line| (0, line)).collect(),
        weights: Some(observed.weights.clone()),
        ..Rows::default()
    };
    for row in 0..observed.len() {
        let cell = find_cell(summary, observed.levels_of(row)).ok_or_else(changed)?;
        let means = &summary.means[cell * observed.variables..];
        rows.cells.push(cell as u32);
        rows.deviations.extend(
            observed
                .means_of(row)
                .iter()
                .zip(means)
                .map(|(value, &mean)| value.minus(mean)),
        );
    }
    Ok(rows)
}

fn find_cell(summary: &Summary, levels: &[u32]) -> Option<usize> {
    let mut range = 0..summary.counts.len();
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        match summary.levels[middle * levels.len()..][..levels.len()].cmp(levels) {
            std::cmp::Ordering::Less => range.start = middle + 1,
            std::cmp::Ordering::Greater => range.end = middle,
            std::cmp::Ordering::Equal => return Some(middle),
        }
    }
    None
}

fn changed() -> Diagnostic {
    Diagnostic::new(Code::Data, "the data changed while it was being analysed")
        .with_help("run the analysis again")
}
