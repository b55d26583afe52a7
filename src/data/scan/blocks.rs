//! Summarises a [`Columnar`] file without turning it into text, on all cores.
//!
//! It serves a plain plan only, and stops at the first block with a value at fault: the scanner of
//! text goes on from there, and says what is wrong. The blocks depend on the file alone and are
//! taken in order, so no result depends on the number of threads.

use std::sync::Mutex;
use std::sync::mpsc::{SyncSender, sync_channel};

use super::block_sums::BlockSums;
use super::dropped::Dropped;
use super::levels::{LevelDictionary, MISSING};
use super::notes::ChunkNotes;
use super::range::ValueRange;
use super::scanner::Scanner;
use super::state::PassState;
use crate::data::columnar::{BlockColumns, CodedLabels, Columnar, RowBlock, ScaledNumbers};
use crate::data::dataset::quoted_field;
use crate::data::limits::{LOST_PLOTS, MAGNITUDE};
use crate::data::lock::locked;
use crate::data::plan::Plan;
use crate::data::plan::source::Source;
use crate::data::table::records::Field;
use crate::diagnostic::Result;
use crate::math::double_double::DoubleDouble;

/// Fewer rows than this take no time as text, where 0.1 is read as the decimal that it shows.
const LEAST_ROWS: u64 = 10_000;
/// How many blocks a worker may have ready before its part's turn comes.
const BLOCKS_AHEAD: usize = 40;
/// Stands for the level of a label that the factor cannot take.
const FAULTY: u32 = MISSING - 1;

/// What is made of a block; `None` if it has a value at fault.
type Outcome<T> = Result<Option<(ChunkNotes, T)>>;

pub struct BlockScan<'a> {
    plan: &'a Plan<'a>,
    state: &'a PassState,
    file: &'a dyn Columnar,
    columns: BlockColumns,
}

impl<'a> BlockScan<'a> {
    /// `None` unless it can serve the plan.
    pub fn new(plan: &'a Plan<'a>, state: &'a PassState, file: &'a dyn Columnar) -> Option<Self> {
        let number = |source: Source| source.column().filter(|&column| file.holds_numbers(column));
        let numbers = plan.operands.iter().map(|operand| number(operand.as_label));
        let columns = BlockColumns {
            labels: plan
                .factors
                .iter()
                .filter_map(|source| source.column())
                .collect(),
            numbers: numbers.collect::<Option<_>>()?,
        };

        (state.may_pool && plan.is_plain() && file.rows() >= LEAST_ROWS).then_some(Self {
            plan,
            state,
            file,
            columns,
        })
    }

    /// Runs `digest` on each block's observations, and gives the results to `take` in order. Returns
    /// the count of rows done.
    pub fn run<T: Send>(
        &self,
        threads: Option<usize>,
        digest: &(impl Fn(&Scanner) -> Result<T> + Sync),
        mut take: impl FnMut(ChunkNotes, T) -> Result<()>,
    ) -> Result<u64> {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(16));
        let threads = threads.unwrap_or_else(cores).min(self.file.parts());
        let parts = &Mutex::new(0..self.file.parts());

        std::thread::scope(|scope| {
            // A worker queues a channel for its part's results as it takes the part.
            let (queue, channels) = sync_channel(threads);
            for queue in std::iter::repeat_n(queue, threads) {
                scope.spawn(move || {
                    loop {
                        let (results, channel) = sync_channel(BLOCKS_AHEAD);
                        let mut parts = locked(parts);
                        let Some(part) = parts.next() else { return };
                        let Ok(()) = queue.send(channel) else { return };
                        drop(parts);
                        self.scan_part(part, digest, &results);
                    }
                });
            }

            let mut rows = 0;
            for outcome in channels.into_iter().flatten() {
                let Some((notes, result)) = outcome? else {
                    break;
                };
                rows += notes.rows;
                take(notes, result)?;
            }
            Ok(rows)
        })
    }

    fn scan_part<T>(
        &self,
        part: usize,
        digest: &impl Fn(&Scanner) -> Result<T>,
        results: &SyncSender<Outcome<T>>,
    ) {
        let mut scanner = Scanner::new(self.plan, self.state, 0);
        let (mut sums, mut levels) = (BlockSums::default(), Vec::new());
        levels.resize(self.plan.factors.len(), Vec::new());

        let done = self.file.read_part(part, &self.columns, &mut |block| {
            self.add_folders(block);
            let outcome = self.review(block, &mut levels).map(|notes| {
                sums.summarise(block, &levels, &mut scanner.batch.cells);
                Ok((notes, digest(&scanner)?))
            });
            self.remove_folders(block);

            let goes_on = matches!(outcome, Some(Ok(_)));
            results.send(outcome.transpose()).is_ok() && goes_on
        });
        if let Err(error) = done {
            // No one listens if an earlier part has failed.
            _ = results.send(Err(error));
        }
    }

    /// Gives the block a column for every factor, where the file's folders stand for some.
    fn add_folders(&self, block: &mut RowBlock) {
        for (factor, source) in self.plan.factors.iter().enumerate() {
            if let Source::Folder(folder) = *source {
                let field = Field::new(self.plan.header.folders[folder].1.as_bytes());
                let labels = CodedLabels {
                    codes: vec![0; block.rows],
                    texts: vec![field.value().into_owned()],
                };
                block.labels.insert(factor, labels);
            }
        }
    }

    fn remove_folders(&self, block: &mut RowBlock) {
        let mut sources = self.plan.factors.iter();
        (block.labels).retain(|_| !matches!(sources.next(), Some(Source::Folder(_))));
    }

    /// Takes the incomplete rows out of the block. `levels` has, per factor, the level of each code.
    fn review(&self, block: &mut RowBlock, levels: &mut [Vec<u32>]) -> Option<ChunkNotes> {
        let rows = block.rows as u64;
        let mut notes = ChunkNotes {
            lines: rows,
            rows,
            selected: rows,
            ..ChunkNotes::default()
        };

        let mut gaps = Vec::new();
        for (factor, labels) in block.labels.iter().enumerate() {
            review_labels(
                labels,
                &self.state.dictionaries[factor],
                &mut levels[factor],
                &mut gaps,
            )?;
        }
        for (numbers, operand) in block.numbers.iter().zip(&self.plan.operands) {
            notes
                .ranges
                .push((operand.name.clone(), review_numbers(numbers, &mut gaps)?));
        }

        gaps.sort_unstable();
        gaps.dedup();
        for &row in &gaps {
            self.note_gap(block, levels, row, &mut notes.dropped);
        }
        block
            .labels
            .iter_mut()
            .for_each(|labels| remove(&mut labels.codes, &gaps));
        block
            .numbers
            .iter_mut()
            .for_each(|numbers| remove(&mut numbers.values, &gaps));
        block.rows -= gaps.len();
        Some(notes)
    }

    fn note_gap(&self, block: &RowBlock, levels: &[Vec<u32>], row: usize, dropped: &mut Dropped) {
        let request = self.plan.request;
        let code = |factor: usize| block.labels[factor].codes[row] as usize;
        let level = |factor: usize| levels[factor][code(factor)];
        let unlabelled = || (0..levels.len()).filter(|&factor| level(factor) == MISSING);

        let variables = request.variables().zip(&block.numbers);
        let unmeasured = variables.filter(|(_, numbers)| numbers.values[row].is_nan());
        let factors = unlabelled().map(|factor| request.factors[factor].name.as_str());
        dropped.note(
            row as u64,
            factors.chain(unmeasured.map(|(variable, _)| variable.name.as_str())),
        );
        for factor in unlabelled() {
            let mark = block.labels[factor].texts[code(factor)].trim().to_owned();
            *dropped.marks.entry((factor, mark)).or_default() += 1;
        }

        let covariates = &block.numbers[..request.covariates.len()];
        let is_placed = unlabelled().next().is_none()
            && covariates
                .iter()
                .all(|numbers| !numbers.values[row].is_nan());
        if is_placed && dropped.lost.len() <= LOST_PLOTS {
            let value = |numbers: &ScaledNumbers| {
                DoubleDouble::from(numbers.values[row]) / DoubleDouble::from(numbers.divisor)
            };
            let levels = (0..levels.len()).map(level).collect();
            dropped
                .lost
                .push((levels, covariates.iter().map(value).collect()));
        }
    }
}

/// Finds the levels of any new labels, and lists the rows whose label is missing.
fn review_labels(
    labels: &CodedLabels,
    dictionary: &LevelDictionary,
    levels: &mut Vec<u32>,
    gaps: &mut Vec<usize>,
) -> Option<()> {
    let level = |text: &String| dictionary.level(Field::new(quoted_field(text).as_bytes()));
    let known = levels.len();
    levels.extend(
        labels.texts[known..]
            .iter()
            .map(|text| level(text).unwrap_or(FAULTY)),
    );

    // As a rule the only odd code is that of a null, which is the least.
    let last_odd = levels.iter().rposition(|&level| level >= FAULTY);
    if last_odd
        .is_none_or(|odd| labels.codes.iter().fold(u32::MAX, |a, &b| a.min(b)) as usize > odd)
    {
        return Some(());
    }
    for (row, &code) in labels.codes.iter().enumerate() {
        match levels[code as usize] {
            FAULTY => return None,
            MISSING => gaps.push(row),
            _ => {}
        }
    }
    Some(())
}

/// Gives the range of the numbers, and lists the rows that lack one.
fn review_numbers(numbers: &ScaledNumbers, gaps: &mut Vec<usize>) -> Option<ValueRange> {
    let mut range = ValueRange::default();
    let (mut low, mut high) = (range.low, range.high);

    for (row, &stored) in numbers.values.iter().enumerate() {
        if (low <= stored) & (stored <= high) {
            continue;
        }
        let value = stored / numbers.divisor;
        if value.is_nan() {
            gaps.push(row);
        } else if value.abs() > MAGNITUDE {
            return None;
        } else if range.excludes(value) {
            range.admit(value, row as u64);
            (low, high) = (range.low * numbers.divisor, range.high * numbers.divisor);
        }
    }
    Some(range)
}

/// Removes the rows `gaps`, which rise.
fn remove<T: Copy>(column: &mut Vec<T>, gaps: &[usize]) {
    for (before, &gap) in gaps.iter().enumerate() {
        let end = gaps.get(before + 1).map_or(column.len(), |&next| next);
        column.copy_within(gap + 1..end, gap - before);
    }
    column.truncate(column.len() - gaps.len());
}
