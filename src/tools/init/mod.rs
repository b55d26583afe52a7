//! `anv init`: a first script for a data file.
//!
//! The headings suggest each column's role, and the way in which the rows are grouped confirms or
//! corrects it. The script is then run, and made simpler until it works.

mod blocks;
mod columns;
mod factors;
mod headings;
mod interactions;
mod layout;
mod partition;
mod plots;
mod script;
mod table;
mod units;
mod wide;

use std::path::Path;
use std::sync::Arc;

use crate::data::{Disk, Files, preview, quoted};
use crate::diagnostic::words::{clipped, list};
use crate::diagnostic::{Code, Diagnostic, Result, Source};
use crate::interpreter::Session;
use factors::{Factor, MOST_CANDIDATES};
use headings::Role;
use layout::Layout;
use script::Draft;
use table::Table;
use wide::Wide;

/// How many columns are tried as the response before giving up.
const MOST_RESPONSES: usize = 3;

/// A commented script for the table at `path`, which has been run once to see that it works.
///
/// # Errors
/// If the table cannot be read, or has no column of numbers.
pub fn init(path: &Path) -> std::result::Result<String, Diagnostic> {
    let (shown, files) = (path.to_string_lossy(), Arc::new(Disk::default()));
    let preview = preview(path, &shown, &*files)?;
    let table = Table::new(&preview);
    let sheet = (preview.sheet.as_ref()).map(|sheet| format!(" sheet {}", quoted(sheet)));
    let file = DataFile {
        files,
        source: quoted(&shown) + &sheet.unwrap_or_default(),
        rows: preview.rows,
    };

    let wide = wide::lengthen(&table);
    let as_wide = (wide.iter()).map(|own| (&own.long, own.long.columns.len() - 1, Some(own)));
    let responses = columns::responses(&table).into_iter().take(MOST_RESPONSES);
    let as_long = responses.map(|response| (&table, response, None));

    let mut first_error = None;
    for (table, response, wide) in as_wide.chain(as_long) {
        match file.script(table.clone(), response, wide) {
            Ok(text) => return Ok(crate::syntax::format(&Source::new("", &text)).unwrap_or(text)),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    Err(first_error.unwrap_or_else(|| nothing_measured(&shown, &table)))
}

fn nothing_measured(shown: &str, table: &Table) -> Diagnostic {
    let headings = (table.columns.iter()).map(|column| clipped(&column.heading, 30));
    let message = format!("{shown} has no column of measurements to analyse");
    Diagnostic::new(Code::Data, message).with_help(format!(
        "its columns are {}; a response holds only numbers and missing values",
        list(headings, 12)
    ))
}

/// The count of observations, if the table has the columns of `data summary`.
fn summarised(table: &Table, response: usize) -> Option<usize> {
    let called = |name: &str| {
        let mut columns = table.columns.iter();
        columns.find(|column| column.is_numeric && column.heading.eq_ignore_ascii_case(name))
    };
    called("sd").or(called("var"))?;
    let is_mean = table.columns[response].heading.eq_ignore_ascii_case("mean");
    is_mean.then_some(called("n")?.numbers().sum::<f64>() as usize)
}

struct DataFile {
    files: Arc<dyn Files>,
    /// As `data` names it.
    source: String,
    rows: usize,
}

/// How a script fared.
enum Trial {
    Sound,
    /// It ran, but some term has no error or lacks some of its df.
    Overfitted,
    Failed(Diagnostic),
}

impl DataFile {
    fn script(&self, mut table: Table, response: usize, wide: Option<&Wide>) -> Result<String> {
        table.keep_complete_in(&[response]);
        let summarised = summarised(&table, response);
        let covariate =
            columns::baseline(&table, response).or_else(|| columns::dose(&table, response));
        let denominator = columns::denominator(&table, response)
            .filter(|_| summarised.is_none() && wide.is_none());

        let is_factor = |&at: &usize| {
            let column = &table.columns[at];
            let is_count = summarised.is_some() && column.heading.eq_ignore_ascii_case("n");
            let is_taken = [Some(response), covariate, denominator].contains(&Some(at)) || is_count;
            !is_taken
                && columns::could_be_factor(column, at < response)
                && !columns::is_second_measurement(&table, at, response)
                && !columns::is_void_for_some(column, &table)
        };
        let mut places: Vec<usize> = (0..table.columns.len()).filter(is_factor).collect();
        places.sort_by_key(|&at| table.columns[at].role == Role::Unknown);
        places.truncate(MOST_CANDIDATES);
        places.sort_unstable();
        table.keep_complete_in(&places);

        let candidates = places.iter().map(|&at| Factor::new(&table.columns[at]));
        let mut factors: Vec<Factor> = candidates.filter(|own| own.levels.count > 1).collect();
        let positions = factors::take(&mut factors, |factor| factor.role == Role::Position);
        let draft = Draft {
            source: &self.source,
            rows: self.rows,
            table: &table,
            wide,
            is_summary: summarised.is_some(),
            response: &table.columns[response],
            denominator: denominator.map(|at| &table.columns[at]),
            covariate: covariate.map(|at| &table.columns[at]),
            redundant: factors::sort_out(&mut factors),
        };
        let observations = summarised.unwrap_or(table.rows());
        let layout = Layout::guess(factors, &positions, table.rows(), observations);
        self.fullest_that_runs(&draft, &layout)
    }

    fn fullest_that_runs(&self, draft: &Draft, layout: &Layout) -> Result<String> {
        // An overfitted model with the right errors misleads less than a sound one without them.
        let mut overfitted = None;
        for layout in std::iter::successors(Some(layout.clone()), Layout::simpler) {
            let text = draft.script(&layout);
            match self.try_out(&text) {
                Trial::Sound => return Ok(text),
                Trial::Overfitted => overfitted = overfitted.or(Some(text)),
                Trial::Failed(_) => {}
            }
        }
        if let Some(text) = overfitted {
            return Ok(text);
        }

        let mut count = layout.factors().count().min(5);
        loop {
            let text = draft.script(&layout.main_effects(count));
            match self.try_out(&text) {
                Trial::Failed(error) if count == 0 => return Err(error),
                Trial::Failed(_) => count -= 1,
                _ => return Ok(text),
            }
        }
    }

    fn try_out(&self, text: &str) -> Trial {
        let run = Session::with_files(self.files.clone()).run("the guessed script", text);
        let is_overfit =
            |found: &Diagnostic| found.is(Code::NoErrorDf) || found.is(Code::ReducedDf);
        match run.diagnostics().find(|found| found.is_error()) {
            Some(error) => Trial::Failed(error.clone()),
            None if run.diagnostics().any(is_overfit) => Trial::Overfitted,
            None => Trial::Sound,
        }
    }
}
