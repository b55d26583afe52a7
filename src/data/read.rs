//! The one pass that reduces the rows to a summary of each cell.

use std::sync::Arc;

use super::cells::{Cells, Tally};
use super::limits::{LOST_PLOTS, MAGNITUDE};
use super::number::DecimalMark;
use super::pass::{Pass, PassLog};
use super::scan::{FoundLevels, LabelSearch, PassState};
use super::table::{Chunking, Settings};
use super::{Files, Label, LostPlot, Origin, Request, Summary, decimal, warnings};
use crate::diagnostic::words::count;
use crate::diagnostic::{Code, Diagnostic, Result};

/// Reads the data and summarises each filled cell. There is at least one.
pub fn read(request: &Request, files: &dyn Files) -> Result<Summary> {
    read_in_chunks(request, files, Chunking::default())
}

pub(super) fn read_in_chunks(
    request: &Request,
    files: &dyn Files,
    chunking: Chunking,
) -> Result<Summary> {
    let settings = Settings::new(&request.options)?;
    let ((cells, shared), log) = decimal::settle(settings.mark, |mark| {
        let mut tally = Tally::new(Cells::new(
            request.factors.len(),
            request.variables().count(),
        ));
        let mut pass = Pass::new(request, files, &settings, chunking, mark);
        let done = pass.run(
            |scanner| scanner.batch.cells.pooled(),
            |cells, _| tally.add(&cells),
        );
        (done.map(|()| (tally.cells, pass.shared)), pass.log)
    })?;
    summarise(request, cells, shared, log)
}

fn summarise(
    request: &Request,
    mut cells: Cells,
    shared: PassState,
    log: PassLog,
) -> Result<Summary> {
    let searches = shared.searches.take();
    if cells.len() == 0 {
        return Err(no_rows(request, &log, &searches));
    }
    let found: Vec<FoundLevels> = shared
        .dictionaries
        .into_iter()
        .map(|dictionary| dictionary.into_found())
        .collect();
    let lost = lost_plots(request, &log, &found);
    let mut warnings: Vec<Diagnostic> = warnings::rows_dropped(request, &log).into_iter().collect();
    warnings.extend(searches.iter().filter_map(warnings::unmatched));
    let observations = cells.counts.iter().sum();
    let mut labels = Vec::new();
    for (at, (factor, found)) in request.factors.iter().zip(found).enumerate() {
        let mut used = vec![
            false;
            factor
                .levels
                .as_ref()
                .map_or(found.labels.len(), |levels| levels.len())
        ];
        cells
            .levels
            .iter()
            .skip(at)
            .step_by(cells.factors)
            .for_each(|&level| used[level as usize] = true);
        if let Some(levels) = &factor.levels {
            warnings.extend(warnings::unused_levels(&factor.name, levels, &used));
            labels.push(levels.clone());
            continue;
        }
        warnings.extend(warnings::merged_numbers(&factor.name, &found));
        let levels = put_in_order(&mut cells, at, found.labels, &used);
        warnings.extend(warnings::similar_levels(&factor.name, &levels));
        warnings.extend(warnings::total_level(&factor.name, &levels));
        warnings.extend(warnings::serial_level(request, at, &levels));
        warnings.extend(warnings::many_levels(request, at, &levels, observations));
        labels.push(levels);
    }
    let cells = cells.pooled()?;
    check_magnitudes(request, &cells)?;
    let (spread, spread_of_rows) = if log.lacks_spread {
        (None, cells.spread)
    } else {
        (Some(cells.spread), Vec::new())
    };
    Ok(Summary {
        labels,
        levels: cells.levels,
        counts: cells.counts,
        weights: request.weight.as_ref().map(|_| cells.weights),
        means: cells.means,
        spread,
        spread_of_rows,
        rows: log.selected.saturating_sub(log.dropped.count),
        lost,
        lost_overflow: log.dropped.lost.len() > LOST_PLOTS,
        inputs: log.inputs,
        warnings,
        notes: Vec::new(),
        variable_labels: log.variable_labels,
        lacks_response: log.lacks_response,
        decimal_comma: shared.mark == DecimalMark::Comma,
    })
}

/// Renumbers a factor's levels so that those in use stand in natural order.
fn put_in_order(
    cells: &mut Cells,
    factor: usize,
    labels: Vec<Label>,
    used: &[bool],
) -> Arc<[Label]> {
    let mut levels: Vec<(usize, Label)> = labels
        .into_iter()
        .enumerate()
        .filter(|&(level, _)| used[level])
        .collect();
    levels.sort_by_cached_key(|(_, label)| label.sort_key());
    let mut ranks = vec![0; used.len()];
    levels
        .iter()
        .zip(0..)
        .for_each(|(&(level, _), rank)| ranks[level] = rank);
    cells
        .levels
        .iter_mut()
        .skip(factor)
        .step_by(cells.factors)
        .for_each(|level| *level = ranks[*level as usize]);
    levels.into_iter().map(|(_, label)| label).collect()
}

fn lost_plots(request: &Request, log: &PassLog, found: &[FoundLevels]) -> Vec<LostPlot> {
    let label = |(factor, &level): (usize, &u32)| {
        request.factors[factor]
            .levels
            .as_deref()
            .unwrap_or(&found[factor].labels)[level as usize]
            .clone()
    };
    let plots = log.dropped.lost.iter().take(LOST_PLOTS);
    plots
        .map(|(levels, covariates)| LostPlot {
            labels: levels.iter().enumerate().map(label).collect(),
            covariates: covariates.clone(),
        })
        .collect()
}

/// The squares of very small values would vanish, and pass for a constant.
fn check_magnitudes(request: &Request, cells: &Cells) -> Result<()> {
    for (at, variable) in request.variables().enumerate() {
        let sizes = || {
            cells
                .means
                .iter()
                .skip(at)
                .step_by(cells.variables)
                .map(|mean| mean.high.abs())
        };
        let mut squares = cells
            .spread
            .iter()
            .skip(at * (at + 3) / 2)
            .step_by(cells.triangle());
        let small = sizes().all(|size| size * MAGNITUDE < 1.0)
            && squares.all(|sum| sum.sqrt() * MAGNITUDE < 1.0);
        if small && sizes().any(|size| size > 0.0) {
            let fact = format!("the values of `{}` are too small to analyse", variable.name);
            return Err(Diagnostic::new(Code::Data, fact)
                .with_help("use a smaller unit, or take logarithms"));
        }
    }
    Ok(())
}

fn no_rows(request: &Request, log: &PassLog, searches: &[LabelSearch]) -> Diagnostic {
    let name = match (&log.tables[..], &request.origin) {
        ([(place, _)], _) => place.name(),
        (_, Origin::File { shown, .. }) if shown == "-" => "standard input".to_owned(),
        (_, Origin::File { shown, .. }) => shown.clone(),
        (_, Origin::Inline(_)) => "the data".to_owned(),
    };
    let error = |fact: String| Diagnostic::new(Code::Data, fact);
    if log.tables.is_empty() {
        error(format!("{name} is empty"))
            .with_help("a table has a line of headings, and then its rows")
    } else if log.rows == 0 {
        error(format!("{name} has a header but no rows"))
            .with_help("put the observations below the headings")
    } else if log.selected == 0 {
        let unmatched = searches.iter().filter_map(warnings::unmatched);
        let hints = unmatched
            .flat_map(|warning| [&[warning.message().to_owned()], warning.help()].concat());
        error(format!(
            "`where` leaves no rows of the {} in {name}",
            count(log.rows as usize, "row")
        ))
        .with_helps(hints)
    } else {
        let dropped = warnings::rows_dropped(request, log);
        let hints =
            dropped.map(|warning| [&[warning.message().to_owned()], warning.help()].concat());
        error(format!("no row of {name} has all the values needed"))
            .with_helps(hints.unwrap_or_default())
    }
}
