//! A second pass, which keeps every row's distance from its cell's means.

use super::limits::{KEPT_ROWS, KEPT_VALUES};
use super::number::DecimalMark;
use super::pass::Pass;
use super::scan::Scanner;
use super::table::{Chunking, Settings};
use super::{Files, Layout, Request, Rows, Summary};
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
    let mark = if summary.decimal_comma {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    };
    let mut pass = Pass::new(request, files, &settings, Chunking::default(), mark);
    pass.shared.may_pool = false;
    for (dictionary, labels) in pass.shared.dictionaries.iter().zip(&summary.labels) {
        dictionary.seed(labels);
    }
    let mut rows = Rows {
        weights: request.weight.as_ref().map(|_| Vec::new()),
        ..Rows::default()
    };
    pass.run(
        |scanner| deviations(scanner, summary),
        |more, start| {
            let place = |&(_, line): &(u32, u64)| {
                (start.input as u32, start.place.number(start.line + line))
            };
            rows.cells.extend(more.cells);
            rows.deviations.extend(more.deviations);
            if let Some((weights, more)) = rows.weights.as_mut().zip(more.weights) {
                weights.extend(more);
            }
            rows.places.extend(more.places.iter().map(place));
            if rows.cells.len() > total {
                Err(changed())
            } else {
                Ok(())
            }
        },
    )?;
    let mut counts = vec![0.0; summary.counts.len()];
    rows.cells
        .iter()
        .for_each(|&cell| counts[cell as usize] += 1.0);
    if counts == summary.counts {
        Ok(rows)
    } else {
        Err(changed())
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
