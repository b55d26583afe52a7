//! The one pass that reduces the rows to a summary of each cell.

use std::sync::Arc;

use super::cells::Cells;
use super::conventions::settle;
use super::files::Files;
use super::label::{Label, sort_by_label};
use super::limits::{LOST_PLOTS, MAGNITUDE};
use super::log::PassLog;
use super::moment::DateOrder;
use super::number::DecimalMark;
use super::pass::Pass;
use super::request::{Origin, Request};
use super::scan::levels::{FoundLevels, LevelDictionary};
use super::scan::searches::LabelSearch;
use super::scan::state::PassState;
use super::summary::{LostPlot, Summary};
use super::table::chunks::Chunking;
use super::table::settings::Settings;
use super::tally::{Tally, condensed, pooled_in_parts};
use super::warnings::copies::copies_among;
use super::warnings::encoding::review_encoding;
use super::warnings::levels::{LevelReview, unused_levels, wide_levels};
use super::warnings::missing_codes::missing_codes;
use super::warnings::selection::{dates_ordered_as_text, rows_dropped, unmatched_labels};
use super::warnings::spelling::merged_numbers;
use crate::diagnostic::words::count;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::math::double_double::DoubleDouble;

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
    let (cells, state, mut log) = settle(settings.mark, |conventions| {
        let mut tally = Tally::new(Cells::new(
            request.factors.len(),
            request.variables().count(),
        ));
        let mut pass = Pass::new(request, files, &settings, chunking, conventions);
        let done = pass.run(
            |scanner| condensed(&scanner.batch.cells),
            |cells, _| tally.add(&cells),
        );
        (done.map(|()| (tally.cells, pass.state)), pass.log)
    })?;

    let mut searches = state.searches.take();
    for search in &mut searches {
        search
            .unmatched
            .retain(|label| !log.unread_labels.contains(label));
    }
    if cells.len() == 0 {
        return Err(log.explain(no_rows(request, &log, &searches)));
    }

    let mut warnings: Vec<Diagnostic> = rows_dropped(request, &log).into_iter().collect();
    warnings.extend(searches.iter().filter_map(unmatched_labels));
    warnings.extend(dates_ordered_as_text(request));
    warnings.extend(copies_among(&log.inputs, files));
    warnings.extend(missing_codes(&log));
    warnings.append(&mut log.warnings);
    log.warnings = warnings;
    summarise(request, cells, state, log)
}

fn summarise(
    request: &Request,
    mut cells: Cells,
    state: PassState,
    mut log: PassLog,
) -> Result<Summary> {
    let found = state
        .dictionaries
        .into_iter()
        .map(LevelDictionary::into_found);
    let found: Vec<FoundLevels> = found.collect();
    let lost = lost_plots(request, &log, &found);
    review_encoding(request, &found, &mut log);

    let factors = found.into_iter().enumerate();
    let labels: Vec<_> = factors
        .map(|(at, found)| levels_of(request, at, found, &mut cells, &mut log))
        .collect();
    log.notes.extend(wide_levels(request, &labels));

    cells = pooled_in_parts(&cells)?;
    check_magnitudes(request, &cells)?;
    let observations = DoubleDouble::from(cells.counts.iter().sum::<f64>());
    let unweighted_means = log
        .unweighted_totals
        .iter()
        .map(|&total| total / observations);
    let (spread, spread_of_rows) = match log.lacks_spread {
        true => (None, cells.spread),
        false => (Some(cells.spread), Vec::new()),
    };

    Ok(Summary {
        labels,
        levels: cells.levels,
        counts: cells.counts,
        weights: request.weight.as_ref().map(|_| cells.weights),
        unweighted_means: request.weight.as_ref().map(|_| unweighted_means.collect()),
        means: cells.means,
        spread,
        spread_of_rows,
        rows: log.selected.saturating_sub(log.dropped.count),
        lost,
        lost_overflow: log.dropped.lost.len() > LOST_PLOTS,
        inputs: log.inputs,
        warnings: log.warnings,
        notes: log.notes,
        variable_labels: log.variable_labels,
        lacks_response: log.lacks_response,
        decimal_comma: state.mark == DecimalMark::Comma,
        month_first: state.date_order == DateOrder::MonthFirst,
    })
}

/// A factor's levels: those declared, or else those in use, which are renumbered into their order.
fn levels_of(
    request: &Request,
    at: usize,
    found: FoundLevels,
    cells: &mut Cells,
    log: &mut PassLog,
) -> Arc<[Label]> {
    let factor = &request.factors[at];
    let known = factor.levels.as_deref().unwrap_or(&found.labels).len();
    let mut counts = vec![0.0; known];
    for (entry, levels) in cells.levels.chunks_exact(cells.factors).enumerate() {
        counts[levels[at] as usize] += cells.counts.get(entry).unwrap_or(&1.0);
    }

    if let Some(levels) = &factor.levels {
        log.warnings
            .extend(unused_levels(&factor.name, levels, &counts));
        return levels.clone();
    }
    log.warnings.extend(merged_numbers(&factor.name, &found));

    let order = log.level_orders.remove(&at).unwrap_or_default();
    let label = |level: u32| &found.labels[level as usize];
    let is_used = |&level: &u32| counts[level as usize] > 0.0;
    let mut used: Vec<u32> = (0..known as u32).filter(is_used).collect();
    sort_by_label(&mut used, &found.labels);
    if !order.is_empty() {
        used.sort_by_cached_key(|&level| order.code(label(level)).sort_key());
    }

    let mut ranks = vec![0; known];
    for (&level, rank) in used.iter().zip(0..) {
        ranks[level as usize] = rank;
    }
    for level in cells.levels.iter_mut().skip(at).step_by(cells.factors) {
        *level = ranks[*level as usize];
    }

    let counts: Vec<f64> = used.iter().map(|&level| counts[level as usize]).collect();
    let levels: Arc<[Label]> = used.iter().map(|&level| label(level).clone()).collect();
    let review = LevelReview {
        request,
        factor: at,
        levels: &levels,
        counts: &counts,
    };
    log.warnings.extend(review.warnings(log.has_long_table));
    levels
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
        let unmatched = searches.iter().filter_map(unmatched_labels);
        let hints = unmatched
            .flat_map(|warning| [&[warning.message().to_owned()], warning.help()].concat());
        error(format!(
            "`where` leaves no rows of the {} in {name}",
            count(log.rows as usize, "row")
        ))
        .with_helps(hints)
    } else {
        let dropped = rows_dropped(request, log);
        let hints =
            dropped.map(|warning| [&[warning.message().to_owned()], warning.help()].concat());
        error(format!("no row of {name} has all the values needed"))
            .with_helps(hints.unwrap_or_default())
    }
}
