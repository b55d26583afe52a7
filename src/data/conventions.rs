//! Settles by evidence a table's decimal mark, and whether its dates start with the day.
//!
//! The table is read with points. If a number such as `13,75` rules them out, it is read again with
//! commas. A number such as `1,234` rules out neither, and is an error unless others decide. Dates
//! in `where` are settled likewise.

use super::lock::locked;
use super::log::PassLog;
use super::moment::DateOrder;
use super::number::DecimalMark;
use super::scan::numbers::{AMPLE_PROOFS, AmbiguousNumber, MarkEvidence};
use super::scan::state::{Conventions, PassState};
use super::table::place::{Cure, Fault, shown};
use super::table::records::Separator;
use crate::diagnostic::{Code, Diagnostic, Result};

/// The outcome of one pass.
type Attempt<T> = (Result<(T, PassState)>, PassLog);

/// Runs `attempt` under the mark that is named, or else under the conventions that fit.
pub fn settle<T>(
    named: Option<DecimalMark>,
    attempt: impl Fn(Conventions) -> Attempt<T>,
) -> Result<(T, PassState, PassLog)> {
    let with_dates =
        |date_order| settle_mark(named, |mark| attempt(Conventions { mark, date_order }));
    let (mut outcome, mut log) = with_dates(DateOrder::DayFirst);
    if matches!(log.curable, Some((Cure::OtherDateOrder, _))) {
        (outcome, log) = with_dates(DateOrder::MonthFirst);
    }

    let (result, state) = outcome.map_err(|error| log.explain(error))?;
    if named.is_none() {
        check_ambiguous_numbers(&log)?;
    }
    check_ambiguous_dates(&state)?;
    Ok((result, state, log))
}

fn settle_mark<T>(
    named: Option<DecimalMark>,
    attempt: impl Fn(DecimalMark) -> Attempt<T>,
) -> Attempt<T> {
    let (points, log) = attempt(named.unwrap_or(DecimalMark::Point));
    if named.is_some() {
        return (points, log);
    }
    if points.is_ok() && log.comma_labels && !is_proven(&log) && log.ambiguous.is_empty() {
        return attempt(DecimalMark::Comma);
    }
    let (Err(points), Some((Cure::OtherDecimalMark, stop))) = (&points, log.curable) else {
        return (points, log);
    };

    let (commas, log) = attempt(DecimalMark::Comma);
    let (Err(commas), Some((Cure::OtherDecimalMark, other))) = (&commas, log.curable) else {
        return (commas, log);
    };

    // The mark that got further is the table's own.
    let (error, other) = if other > stop {
        (commas, points)
    } else {
        (points, commas)
    };
    let help = format!("the other mark fails too: {}", other.message());
    (Err(error.clone().with_help(help)), log)
}

fn check_ambiguous_dates(state: &PassState) -> Result<()> {
    let evidence = locked(&state.date_evidence);
    let Some((date, bound)) = evidence.undecided.as_ref().filter(|_| !evidence.is_proven) else {
        return Ok(());
    };

    let fact = format!(
        "`where` cannot order the dates {} and {}, for no date shows whether the day or the \
         month comes first",
        shown(date),
        shown(bound)
    );
    Err(Diagnostic::new(Code::Data, fact)
        .with_help("list the dates to keep with `in`, or write them in the data as 2021-03-15"))
}

fn is_proven(log: &PassLog) -> bool {
    log.evidence.values().any(|evidence| evidence.proofs > 0)
}

fn check_ambiguous_numbers(log: &PassLog) -> Result<()> {
    let proven = is_proven(log);
    let is_unsettled = |column: &str, grouped: bool, table: usize| {
        let MarkEvidence {
            proofs,
            thousands,
            hundreds,
            ..
        } = log.evidence[column];
        match (grouped, log.tables[table].1) {
            // One slip of the finger must not turn a column of fractions into thousands.
            (true, _) => !proven || (1..thousands.div_ceil(4).min(AMPLE_PROOFS)).contains(&proofs),
            (false, _) if proven => false,
            (false, Separator::COMMA) => false,
            (false, Separator::SEMICOLON) => true,
            (false, _) => hundreds > 0,
        }
    };

    let unsettled = (log.ambiguous.iter())
        .filter(|((column, grouped), ((table, _), _))| is_unsettled(column, *grouped, *table));
    match unsettled
        .map(|(_, first)| first)
        .min_by_key(|(position, _)| position)
    {
        Some(((table, line), number)) => Err(log.tables[*table].0.report(ambiguity(number), *line)),
        None => Ok(()),
    }
}

fn ambiguity(AmbiguousNumber { text, heading, .. }: &AmbiguousNumber) -> Fault {
    let written = if text.contains(',') {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    };
    let choice = |value: String, mark: DecimalMark| {
        format!(
            "if it is {value}, add to `data`:\ndecimal \"{}\"",
            mark.symbol()
        )
    };

    let fact = format!(
        "{} could have a decimal {} or be in thousands",
        shown(text),
        written.name()
    );
    Fault::new(fact).in_column(heading).with_helps([
        choice(text.replace(',', "."), written),
        choice(text.replace([',', '.'], ""), written.other()),
    ])
}
