//! One pass over all the tables of a request, under one decimal mark.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::number::DecimalMark;
use super::plan::{Plan, needs};
use super::scan::{
    AmbiguousNumber, ChunkNotes, Dropped, LabelSearches, LevelDictionary, MarkEvidence, PassState,
    Scanner,
};
use super::table::{Chunking, Fault, Place, Separator, Settings, Table, TableOpener, parts};
use super::{Files, Input, Origin, Request};
use crate::diagnostic::limits::LEVELS;
use crate::diagnostic::{Result, Watch};

/// A table's index among those read, and a line in it.
pub type Position = (usize, u64);

/// Where a chunk starts.
pub struct Start<'a> {
    /// The index of its file among the inputs.
    pub input: usize,
    pub place: &'a Place,
    pub line: u64,
}

pub struct Pass<'a> {
    request: &'a Request,
    files: &'a dyn Files,
    settings: &'a Settings,
    chunking: Chunking,
    pub shared: PassState,
    pub log: PassLog,
}

/// The notes of all the chunks so far.
#[derive(Default)]
pub struct PassLog {
    pub inputs: Vec<Input>,
    /// The tables that are not blank, each with its separator.
    pub tables: Vec<(Place, Separator)>,
    pub rows: u64,
    pub selected: u64,
    /// By column; the doubts have moved to `doubts`.
    pub evidence: BTreeMap<String, MarkEvidence>,
    /// By column and by whether it was taken for thousands, the first doubtful number.
    pub ambiguous: BTreeMap<(String, bool), (Position, AmbiguousNumber)>,
    pub dropped: Dropped,
    pub lacks_spread: bool,
    pub lacks_response: bool,
    pub variable_labels: Vec<(String, String)>,
    /// Whether a label such as `0,5` was met in text that is not separated by commas.
    pub comma_labels: bool,
    /// Where the pass failed, if the other decimal mark would have got past that value.
    pub wrong_mark: Option<Position>,
}

impl<'a> Pass<'a> {
    pub fn new(
        request: &'a Request,
        files: &'a dyn Files,
        settings: &'a Settings,
        chunking: Chunking,
        mark: DecimalMark,
    ) -> Self {
        let dictionaries = request
            .factors
            .iter()
            .map(|factor| LevelDictionary::new(factor, mark))
            .collect();
        let shared = PassState {
            mark,
            may_pool: true,
            dictionaries,
            searches: LabelSearches::default(),
        };
        Self {
            request,
            files,
            settings,
            chunking,
            shared,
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
        let (progress, needs, watch) = (AtomicU64::new(0), needs(self.request), Watch::current());
        let opener = TableOpener {
            files: self.files,
            settings: self.settings,
            needs: &needs,
            progress: &progress,
        };
        let (path, shown) = match &self.request.origin {
            Origin::Inline(rows) => {
                return opener
                    .inline(rows)?
                    .map_or(Ok(()), |table| self.table(table, &digest, &mut take));
            }
            Origin::File { path, shown } => (path, shown),
        };
        let size = self.files.stamp(path).map_or(0, |(size, _)| size);
        let mut take = |result, start: Start| {
            watch.report(progress.load(Relaxed), size);
            watch.check()?;
            take(result, start)
        };
        let done = parts(path, shown, self.files)?
            .into_iter()
            .try_for_each(|part| {
                let before = self.log.rows;
                opener
                    .file(&part)?
                    .map_or(Ok(()), |table| self.table(table, &digest, &mut take))?;
                self.log.inputs.push(Input {
                    path: part.path,
                    shown: part.shown,
                    rows: self.log.rows - before,
                });
                Ok(())
            });
        watch.report(0, 0);
        self.log.comma_labels = self
            .log
            .tables
            .iter()
            .all(|table| table.1 != Separator::COMMA)
            && self
                .shared
                .dictionaries
                .iter()
                .any(LevelDictionary::has_decimal_commas);
        done
    }

    fn table<T: Send>(
        &mut self,
        Table {
            place,
            header,
            body,
        }: Table,
        digest: &(impl Fn(&Scanner) -> Result<T> + Sync),
        take: &mut impl FnMut(T, Start) -> Result<()>,
    ) -> Result<()> {
        let (shared, log) = (&self.shared, &mut self.log);
        let plan = &Plan::new(self.request, &header, &place)?;
        log.lacks_response |= plan.lacks_response;
        let (table, mut line) = (log.tables.len(), header.body.1 + 1);
        log.tables.push((place.clone(), header.separator));
        let new_worker = || {
            let mut scanner = Scanner::new(plan, shared);
            move |text: &[u8]| scanner.scan(text).map(|notes| (notes, digest(&scanner)))
        };
        body.work(self.chunking, new_worker, |outcome| {
            let outcome = outcome.map_err(|broken| broken.report(&place, line))?;
            let (notes, result) = outcome.map_err(|(fault, within): (Fault, u64)| {
                log.wrong_mark = fault.is_of_mark().then_some((table, line + within));
                place.report(fault, line + within)
            })?;
            shared
                .dictionaries
                .iter()
                .try_for_each(|dictionary| LEVELS.check(dictionary.len()))?;
            take(
                result?,
                Start {
                    input: log.inputs.len(),
                    place: &place,
                    line,
                },
            )?;
            line += log.absorb(notes, (table, line));
            Ok(())
        })
    }
}

impl PassLog {
    /// Returns the chunk's count of lines.
    fn absorb(&mut self, notes: ChunkNotes, (table, line): Position) -> u64 {
        self.rows += notes.rows;
        self.selected += notes.selected;
        self.lacks_spread |= notes.lacks_spread;
        self.dropped
            .absorb(notes.dropped, |within| (table, line + within));
        for (column, more) in notes.evidence {
            for (doubt, grouped) in more.ambiguous.into_iter().zip([false, true]) {
                if let Some(doubt) = doubt {
                    self.ambiguous
                        .entry((column.clone(), grouped))
                        .or_insert(((table, line + doubt.line), doubt));
                }
            }
            let evidence = self.evidence.entry(column).or_default();
            evidence.proofs += more.proofs;
            evidence.thousands += more.thousands;
            evidence.hundreds += more.hundreds;
        }
        notes.lines
    }
}
