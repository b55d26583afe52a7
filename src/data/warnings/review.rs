//! A second look at one table, once it is known which of its rows were used.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::datasets::dataset_warnings;
use super::sheets::{computed_rows, hidden_rows, uncalculated_formulas};
use super::summary_rows::RowReview;
use crate::data::log::PassLog;
use crate::data::number::DecimalMark;
use crate::data::plan::Plan;
use crate::data::scan::notes::ChunkNotes;
use crate::data::scan::scanner::Scanner;
use crate::data::table::place::Place;
use crate::data::table::records::Records;
use crate::data::table::tokenizer::split_records;
use crate::data::table::workbook::markup::SheetMarkup;
use crate::diagnostic::Code;
use crate::diagnostic::words::{clipped, list};

/// The most warnings and notes gathered over the tables of a folder.
const MOST_REMARKS: usize = 8;

pub struct TableReview<'a> {
    plan: &'a Plan<'a>,
    markup: &'a SheetMarkup,
    sampler: Sampler,
    /// How many more bytes of text may be kept.
    room: usize,
    text: Vec<u8>,
    /// The lines that gave observations, in order.
    used: Vec<u64>,
    repeated_headers: Vec<u64>,
}

/// Takes from each chunk what the review needs, on any thread.
#[derive(Clone)]
pub struct Sampler {
    keeps_text: Arc<AtomicBool>,
    is_sheet: bool,
}

#[derive(Default)]
pub struct ChunkSample {
    text: Vec<u8>,
    used: Vec<u64>,
}

impl Sampler {
    pub fn sample(&self, text: &[u8], scanner: &Scanner) -> ChunkSample {
        let keeps_text = self.keeps_text.load(Relaxed);
        ChunkSample {
            text: if keeps_text {
                text.to_vec()
            } else {
                Vec::new()
            },
            used: if keeps_text || self.is_sheet {
                scanner.used_lines()
            } else {
                Vec::new()
            },
        }
    }
}

impl<'a> TableReview<'a> {
    pub fn new(
        plan: &'a Plan<'a>,
        markup: &'a SheetMarkup,
        room: usize,
        log: &mut PassLog,
    ) -> Self {
        // Formulas without their values often end in an error, which this explains.
        if let Some(warning) = uncalculated_formulas(plan, markup) {
            log.hints.push(warning.message().to_owned());
            log.hints.extend_from_slice(warning.help());
            add_remarks(&mut log.warnings, [warning]);
        }

        add_remarks(&mut log.warnings, dataset_warnings(plan));

        let is_dataset = matches!(plan.place, Place::Dataset(_));
        let sampler = Sampler {
            keeps_text: Arc::new(AtomicBool::new(room > 0 && !is_dataset)),
            is_sheet: matches!(plan.place, Place::Sheet { .. }),
        };
        Self {
            plan,
            markup,
            sampler,
            room,
            text: Vec::new(),
            used: Vec::new(),
            repeated_headers: Vec::new(),
        }
    }

    pub fn sampler(&self) -> Sampler {
        self.sampler.clone()
    }

    /// Takes the chunk that starts at `line`.
    pub fn absorb(&mut self, sample: ChunkSample, notes: &ChunkNotes, line: u64) {
        self.used
            .extend(sample.used.iter().map(|within| line + within));
        let repeats = notes.repeated_headers.iter().map(|within| line + within);
        self.repeated_headers.extend(repeats);
        self.repeated_headers.truncate(6);

        match self.room.checked_sub(sample.text.len()) {
            Some(room) => {
                self.room = room;
                self.text.extend(sample.text);
            }
            None => {
                self.room = 0;
                self.sampler.keeps_text.store(false, Relaxed);
            }
        }
    }

    /// Returns how many more bytes of text may be kept.
    pub fn finish(self, mark: DecimalMark, log: &mut PassLog) -> usize {
        let (plan, mut warnings) = (self.plan, Vec::new());
        if self.sampler.keeps_text.load(Relaxed) {
            let mut records = Records::default();
            split_records(&self.text, plan.header.separator, &mut records);
            warnings = RowReview::warnings(plan, mark, &self.text, &records, &self.used);
        } else {
            log.has_long_table |= !matches!(plan.place, Place::Dataset(_));
        }

        // Rows that are pointed out by their labels need no second warning for their formulas.
        if !warnings.iter().any(|warning| warning.is(Code::SuspectRows)) {
            warnings.extend(computed_rows(plan, self.markup, &self.used));
        }
        warnings.extend(hidden_rows(plan, self.markup, &self.used));
        add_remarks(&mut log.warnings, warnings);
        add_remarks(&mut log.notes, self.notes());
        self.room
    }

    fn notes(&self) -> Vec<String> {
        let (plan, mut notes) = (self.plan, Vec::new());
        if plan.header.is_of_survey {
            notes.push(
                "The rows that Qualtrics writes under its headings are not read as data."
                    .to_owned(),
            );
        }
        if !self.repeated_headers.is_empty() {
            let lines = plan.place.some_lines(self.repeated_headers.iter().copied());
            notes.push(format!(
                "The header recurs, and is not read as data ({lines})."
            ));
        }

        let unread = list(
            plan.wide
                .unread
                .iter()
                .map(|(heading, _)| clipped(heading, 40)),
            12,
        );
        match plan.wide.unread.len() {
            0 => {}
            1 => notes.push(format!(
                "The column {unread} is not among the declared levels, and is not read."
            )),
            _ => notes.push(format!(
                "The columns {unread} are not among the declared levels, and are not read."
            )),
        }
        notes
    }
}

fn add_remarks<T: PartialEq>(remarks: &mut Vec<T>, more: impl IntoIterator<Item = T>) {
    for remark in more {
        if remarks.len() < MOST_REMARKS && !remarks.contains(&remark) {
            remarks.push(remark);
        }
    }
}
