//! What a chunk tells besides its observations.

use super::dropped::Dropped;
use super::numbers::MarkEvidence;
use super::range::ValueRange;
use crate::math::double_double::DoubleDouble;

/// Lines count from the chunk's start.
#[derive(Default)]
pub struct ChunkNotes {
    pub lines: u64,
    /// The rows that are not blank.
    pub rows: u64,
    /// The observations that `where` let through.
    pub selected: u64,
    pub evidence: Vec<(String, MarkEvidence)>,
    /// By column, the range of its numbers.
    pub ranges: Vec<(String, ValueRange)>,
    pub dropped: Dropped,
    /// The lines that repeat the header, and were passed over.
    pub repeated_headers: Vec<u64>,
    /// If there are weights, each variable's plain total over the observations.
    pub unweighted_totals: Vec<DoubleDouble>,
    /// Whether some row of a summary stands for several observations and gives no spread.
    pub lacks_spread: bool,
}
