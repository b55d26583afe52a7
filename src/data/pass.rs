//! One pass over all the tables of a request, under one set of conventions.

use std::borrow::Cow;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::files::Files;
use super::limits::EXAMINED_BYTES;
use super::log::PassLog;
use super::plan::Plan;
use super::plan::needs::needs_of;
use super::plan::source::Source;
use super::request::{Origin, Request};
use super::scan::blocks::BlockScan;
use super::scan::fill::Filler;
use super::scan::levels::LevelDictionary;
use super::scan::scanner::Scanner;
use super::scan::state::{Conventions, PassState};
use super::summary::Input;
use super::table::chunks::Chunking;
use super::table::opener::{Body, Table, TableOpener};
use super::table::place::{Fault, Place};
use super::table::records::Separator;
use super::table::settings::Settings;
use super::table::source::parts;
use super::warnings::causes::with_cause;
use super::warnings::encoding::encoding_hints;
use super::warnings::review::TableReview;
use crate::diagnostic::{Result, Watch};

/// Where a chunk starts.
pub struct Start<'a> {
    /// The index of its file among the inputs.
    pub input: usize,
    pub place: &'a Place,
    pub line: u64,
}

impl<'a> Start<'a> {
    fn new(log: &PassLog, place: &'a Place, line: u64) -> Self {
        let input = log.inputs.len();
        Self { input, place, line }
    }
}

pub struct Pass<'a> {
    request: &'a Request,
    files: &'a dyn Files,
    settings: &'a Settings,
    chunking: Chunking,
    /// How many more bytes of text may be kept, to examine their rows for totals.
    pub examined_bytes: usize,
    pub state: PassState,
    pub log: PassLog,
}

impl<'a> Pass<'a> {
    pub fn new(
        request: &'a Request,
        files: &'a dyn Files,
        settings: &'a Settings,
        chunking: Chunking,
        conventions: Conventions,
    ) -> Self {
        Self {
            request,
            files,
            settings,
            chunking,
            examined_bytes: EXAMINED_BYTES,
            state: PassState::new(request, conventions),
            log: PassLog::default(),
        }
    }

    /// Runs `digest` on each chunk's observations, on any thread, and gives the results to `take`
    /// in the data's order.
    pub fn run<T: Send>(
        &mut self,
        digest: impl Fn(&Scanner) -> Result<T> + Sync,
        mut take: impl FnMut(T, Start) -> Result<()>,
    ) -> Result<()> {
        let opener = TableOpener {
            files: self.files,
            settings: self.settings,
            needs: &needs_of(self.request),
            progress: &AtomicU64::new(0),
        };
        match &self.request.origin {
            Origin::Inline(rows) => match opener.inline(rows)? {
                Some(table) => self.table(table, &digest, &mut take),
                None => Ok(()),
            },
            Origin::File { path, shown } => {
                let done = self.files(&opener, (path, shown), &digest, take);
                Watch::current().report(0, 0);

                let mut dictionaries = self.state.dictionaries.iter();
                self.log.comma_labels = (self.log.tables.iter())
                    .all(|table| table.1 != Separator::COMMA)
                    && dictionaries.any(LevelDictionary::has_decimal_commas);
                done
            }
        }
    }

    fn files<T: Send>(
        &mut self,
        opener: &TableOpener,
        (path, shown): (&Path, &str),
        digest: &(impl Fn(&Scanner) -> Result<T> + Sync),
        mut take: impl FnMut(T, Start) -> Result<()>,
    ) -> Result<()> {
        let (watch, size) = (
            Watch::current(),
            self.files.stamp(path).map_or(0, |(size, _)| size),
        );
        let mut take = |result, start: Start| {
            watch.report(opener.progress.load(Relaxed), size);
            watch.check()?;
            take(result, start)
        };
        if size > 4 * EXAMINED_BYTES as u64 {
            self.examined_bytes = 0;
        }

        for part in parts(path, shown, self.files)? {
            let before = self.log.rows;
            if let Some(table) = opener.file(&part)? {
                self.table(table, digest, &mut take)?;
            }
            let rows = self.log.rows - before;
            self.log.inputs.push(Input {
                path: part.path,
                shown: part.shown,
                rows,
            });
        }
        Ok(())
    }

    fn table<T: Send>(
        &mut self,
        table: Table,
        digest: &(impl Fn(&Scanner) -> Result<T> + Sync),
        take: &mut impl FnMut(T, Start) -> Result<()>,
    ) -> Result<()> {
        let Table {
            place,
            header,
            markup,
            mut body,
        } = table;
        let (state, log) = (&self.state, &mut self.log);
        log.hints.extend(encoding_hints(&place, &header));
        let plan = &Plan::new(self.request, &header, &place, state.mark)?;
        let (index, rows_before) = (log.begin(plan), log.rows);
        let mut review = TableReview::new(plan, &markup, self.examined_bytes, log);

        let filler = Filler::new(plan, &markup.merges);
        let mut chunking = self.chunking;
        if filler.is_some() || plan.factors.contains(&Source::RowNumber) {
            chunking.threads = Some(1);
        }
        let sampler = review.sampler();
        let new_worker = || {
            let (mut scanner, mut filler) =
                (Scanner::new(plan, state, rows_before), filler.clone());
            let sampler = &sampler;
            move |text: &[u8]| {
                let filled = filler.as_mut().map(|filler| filler.filled(text));
                let text = filled.transpose()?.map_or(Cow::Borrowed(text), Cow::Owned);
                let notes = scanner.scan(&text)?;
                Ok((notes, sampler.sample(&text, &scanner), digest(&scanner)))
            }
        };

        let mut line = header.body.1 + 1;
        if let Body::Dataset(dataset) = &mut body
            && let Some(blocks) =
                (dataset.columnar()).and_then(|file| BlockScan::new(plan, state, file))
        {
            let rows = blocks.run(chunking.threads, digest, |notes, result| {
                state.check_levels()?;
                take(result, Start::new(log, &place, line))?;
                let lines = notes.lines;
                log.absorb(notes, (index, line));
                line += lines;
                Ok(())
            })?;
            dataset.skip_rows(rows);
        }

        let chunks = body.into_chunks(&plan.used, &self.request.options.missing);
        chunks.work(chunking, new_worker, |outcome| {
            let outcome = outcome.map_err(|fault| fault.report(&place, line))?;
            let (notes, sample, result) = outcome.map_err(|(fault, within): (Fault, u64)| {
                log.curable = fault.cure().map(|cure| (cure, (index, line + within)));
                place.report(with_cause(fault, plan, line + within), line + within)
            })?;
            state.check_levels()?;

            take(result?, Start::new(log, &place, line))?;
            review.absorb(sample, &notes, line);
            let lines = notes.lines;
            log.absorb(notes, (index, line));
            line += lines;
            Ok(())
        })?;

        self.examined_bytes = review.finish(state.mark, log);
        Ok(())
    }
}
