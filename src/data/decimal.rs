//! Settles a table's decimal mark by evidence.
//!
//! The table is read with points. If a number such as `13,75` rules them out, it is read again with
//! commas. A number such as `1,234` rules out neither, and is an error unless others decide.

use super::number::DecimalMark;
use super::pass::PassLog;
use super::scan::{AMPLE_PROOFS, MarkEvidence};
use super::table::{Fault, Separator, shown};
use crate::diagnostic::Result;

/// Runs `attempt` under the mark that is named, or else under the one that fits.
pub fn settle<T>(
    named: Option<DecimalMark>,
    attempt: impl Fn(DecimalMark) -> (Result<T>, PassLog),
) -> Result<(T, PassLog)> {
    let (outcome, log) = match attempt(named.unwrap_or(DecimalMark::Point)) {
        (outcome, log) if named.is_some() => return Ok((outcome?, log)),
        (
            Err(points),
            PassLog {
                wrong_mark: Some(stop),
                ..
            },
        ) => match attempt(DecimalMark::Comma) {
            // The mark that got further is the table's own.
            (
                Err(commas),
                PassLog {
                    wrong_mark: Some(other),
                    ..
                },
            ) => {
                let (error, other) = if other > stop {
                    (commas, points)
                } else {
                    (points, commas)
                };
                return Err(
                    error.with_help(format!("the other mark fails too: {}", other.message()))
                );
            }
            commas => commas,
        },
        (Ok(_), log) if log.comma_labels && !is_proven(&log) && log.ambiguous.is_empty() => {
            attempt(DecimalMark::Comma)
        }
        points => points,
    };
    let result = outcome?;
    check_doubts(&log)?;
    Ok((result, log))
}

fn is_proven(log: &PassLog) -> bool {
    log.evidence.values().any(|evidence| evidence.proofs > 0)
}

fn check_doubts(log: &PassLog) -> Result<()> {
    let proven = is_proven(log);
    let unsettled = log
        .ambiguous
        .iter()
        .filter(|((column, grouped), ((table, _), _))| {
            let MarkEvidence {
                proofs,
                thousands,
                hundreds,
                ..
            } = log.evidence[column];
            match (grouped, log.tables[*table].1) {
                // One slip of the finger must not turn a column of fractions into thousands.
                (true, _) => {
                    !proven || (1..thousands.div_ceil(4).min(AMPLE_PROOFS)).contains(&proofs)
                }
                (false, _) if proven => false,
                (false, Separator::COMMA) => false,
                (false, Separator::SEMICOLON) => true,
                (false, _) => hundreds > 0,
            }
        });
    let Some((_, ((table, line), doubt))) = unsettled.min_by_key(|(_, (position, _))| position)
    else {
        return Ok(());
    };
    let written = if doubt.text.contains(',') {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    };
    let (fraction, thousands) = (
        doubt.text.replace(',', "."),
        doubt.text.replace([',', '.'], ""),
    );
    let choice = |value: &str, mark: DecimalMark| {
        format!(
            "if it is {value}, add to `data`:\ndecimal \"{}\"",
            mark.symbol()
        )
    };
    let fault = Fault::new(format!(
        "{} could have a decimal {} or be in thousands",
        shown(&doubt.text),
        written.name()
    ))
    .in_column(&doubt.heading)
    .with_helps([
        choice(&fraction, written),
        choice(&thousands, written.other()),
    ]);
    Err(log.tables[*table].0.report(fault, *line))
}
