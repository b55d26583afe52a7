//! Numbers such as -999 that stand far from the rest of their column.

use crate::data::log::PassLog;
use crate::data::scan::range::{CodeCount, ValueRange};
use crate::data::table::place::shown;
use crate::diagnostic::words::{grouped, joined, significant};
use crate::diagnostic::{Code, Diagnostic};

pub fn missing_codes(log: &PassLog) -> Vec<Diagnostic> {
    let warnings = log.ranges.iter().filter_map(|(column, range)| {
        let others = log
            .selected
            .saturating_sub(range.codes.iter().map(|code| code.count).sum());
        let codes = range
            .codes
            .iter()
            .filter(|code| stands_out(code.value, range, others));
        warning(column, &codes.collect::<Vec<_>>(), range, log)
    });
    warnings.take(8).collect()
}

/// The longer the code, the less room it needs: 99 is often real, and -999 hardly ever.
fn stands_out(code: f64, range: &ValueRange, others: u64) -> bool {
    if others < 3 || range.low > range.high {
        return false;
    }
    let (span, gap) = (
        range.high - range.low,
        (range.low - code).max(code - range.high),
    );
    let dwarfs_others = code.abs() >= 2.0 * range.low.abs().max(range.high.abs());
    let is_sole_negative = code < 0.0 && range.low >= 0.0;

    match code.abs() {
        ..10.0 => is_sole_negative && gap > span && others >= 5,
        _ if is_sole_negative => gap > span || others >= 8,
        ..100.0 => dwarfs_others && gap > 3.0 * span,
        _ => dwarfs_others && gap > 1.5 * span,
    }
}

fn warning(
    column: &str,
    codes: &[&CodeCount],
    range: &ValueRange,
    log: &PassLog,
) -> Option<Diagnostic> {
    let place = log.place_of(codes.iter().map(|code| code.first).min()?);
    let values: Vec<String> = codes.iter().map(|code| code.value.to_string()).collect();
    let (times, place) = match codes.iter().map(|code| code.count).sum() {
        1_u64 => (String::new(), place),
        times => (
            format!(" in {} places", grouped(times)),
            format!("first in {place}"),
        ),
    };

    let fact = format!(
        "{} holds {}{times}, while its other values are from {} to {} ({place})",
        shown(column),
        joined(values.clone(), "or"),
        significant(range.low, 6),
        significant(range.high, 6)
    );
    let help = format!(
        "if that means a missing value, add to `data`:\nmissing {}",
        values.join(", ")
    );
    Some(Diagnostic::new(Code::SuspectValues, fact).with_help(help))
}
