//! Gathers the cells of chunk after chunk, in memory that grows with the cells but not the rows.

use std::collections::BTreeMap;
use std::sync::Mutex;

use foldhash::HashSet;

use super::cells::Cells;
use super::limits::CELL_VALUES;
use super::lock::locked;
use crate::diagnostic::Result;
use crate::math::buckets::Buckets;
use crate::math::threads::map_shared;

/// Fewer numbers than this are not worth pooling early.
const SMALL_TALLY: usize = 1 << 17;
/// The room for more numbers where nearly every row is a new cell, and pooling would gain nothing.
const SPARSE_TALLY: usize = 64 * SMALL_TALLY;
/// About so many entries are pooled within a core's own cache.
const PART: usize = 4_096;

pub struct Tally {
    pub cells: Cells,
    /// The count of entries at which they are next pooled.
    due: usize,
}

impl Tally {
    pub fn new(cells: Cells) -> Self {
        Self {
            due: SMALL_TALLY / cells.entry_size(),
            cells,
        }
    }

    /// Takes a chunk's cells as `condensed` left them.
    pub fn add(&mut self, more: &Cells) -> Result<()> {
        let size = self.cells.entry_size();
        if self.cells.len() == 0 && more.len() > 0 && more.counts.is_empty() {
            self.due = SPARSE_TALLY / size;
            self.cells.reserve(self.due);
        }

        self.cells.append(more);
        let before = self.cells.len();
        if before > self.due {
            self.cells = pooled_in_parts(&self.cells)?;
            let kept = self.cells.len();
            let is_sparse = 10 * kept > 9 * before;
            self.due = 2 * kept + if is_sparse { SPARSE_TALLY } else { SMALL_TALLY } / size;
        }
        Ok(())
    }
}

/// A chunk's cells, pooled unless that would hardly shorten them.
pub fn condensed(cells: &Cells) -> Result<Cells> {
    let fits = cells.len() * cells.entry_size() <= SPARSE_TALLY;
    match fits && cells.counts.is_empty() && seldom_repeat(cells) {
        true => Ok(cells.clone()),
        false => cells.pooled(),
    }
}

/// Judges by runs of eight entries from all over, since a cell's rows may lie together or far apart.
fn seldom_repeat(cells: &Cells) -> bool {
    if cells.len() < PART {
        return false;
    }
    let starts = (0..128).map(|run| run * cells.len() / 128);
    let sample = starts.flat_map(|start| start..start + 8);

    let mut seen = HashSet::default();
    let mut repeats = sample.filter(|&entry| !seen.insert(cells.levels_of(entry)));
    repeats.nth(20).is_none()
}

/// What `Cells::pooled` gives. Many entries are first dealt into parts by their leading levels, and
/// the parts are pooled on all cores.
pub fn pooled_in_parts(cells: &Cells) -> Result<Cells> {
    if cells.len() < 8 * PART {
        return cells.pooled();
    }
    let parts = parts_of(cells);

    let whole = Mutex::new(InOrder::with_room_for(cells));
    let pool = |part: usize| {
        let pooled = match parts.of(part) {
            [] => Cells::new(cells.factors, cells.variables),
            entries => cells.gathered(entries).pooled()?,
        };
        locked(&whole).add(part, pooled)
    };
    let outcomes = map_shared(parts.keys(), usize::MAX, &pool)?;
    outcomes.into_iter().collect::<Result<()>>()?;

    Ok(std::mem::take(&mut locked(&whole).cells))
}

/// The entries of each part. Every cell of a part comes before every cell of the next.
fn parts_of(cells: &Cells) -> Buckets<u32> {
    let (mut sizes, mut space) = (Vec::new(), 1);
    for size in cells.sizes() {
        if space < 1 << 12 {
            sizes.push(size);
            space *= size;
        }
    }
    let shift = (space / (cells.len() / PART) as u64).max(1).ilog2();

    let part = |entry: usize| {
        let digits = cells.levels_of(entry).iter().zip(&sizes);
        let key = digits.fold(0, |key, (&level, size)| key * size + u64::from(level));
        (key >> shift) as u32
    };
    let parts: Vec<u32> = (0..cells.len()).map(part).collect();
    let pairs = parts.iter().map(|&part| part as usize).zip(0..);
    Buckets::new((space >> shift) as usize + 1, pairs)
}

/// Joins parts that come in any order.
struct InOrder {
    cells: Cells,
    next: usize,
    early: BTreeMap<usize, Cells>,
}

impl InOrder {
    fn with_room_for(entries: &Cells) -> Self {
        let count = entries.len().min(CELL_VALUES.most / entries.entry_size());
        let mut cells = Cells::new(entries.factors, entries.variables);
        cells.reserve(count);
        cells.counts.reserve(count);
        cells.spread.reserve(count * cells.triangle());

        Self {
            cells,
            next: 0,
            early: BTreeMap::new(),
        }
    }

    fn add(&mut self, part: usize, cells: Cells) -> Result<()> {
        self.early.insert(part, cells);
        while let Some(cells) = self.early.remove(&self.next) {
            CELL_VALUES.check((self.cells.len() + cells.len()) * cells.entry_size())?;
            self.cells.append(&cells);
            self.next += 1;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_rows(random: &mut fastrand::Rng, rows: usize, sizes: &[u32]) -> Cells {
        let mut cells = Cells::new(sizes.len(), 1);
        for _ in 0..rows {
            cells
                .levels
                .extend(sizes.iter().map(|&size| random.u32(..size)));
            cells.means.push(f64::from(random.u8(..)).into());
        }
        cells
    }

    #[test]
    fn a_tally_of_sparse_and_crowded_chunks_has_the_sums_of_their_rows() {
        let mut random = fastrand::Rng::with_seed(5);
        for sizes in [[9_000, 40], [2, 70_000]] {
            let mut tally = Tally::new(Cells::new(2, 1));
            let mut sums = BTreeMap::<Vec<u32>, [f64; 3]>::new();
            for (sizes, is_pooled) in [(sizes, false), ([2, 30], true), (sizes, false)] {
                let rows = random_rows(&mut random, 20_000, &sizes);
                for (row, y) in rows.means.iter().enumerate() {
                    let sum = sums.entry(rows.levels_of(row).to_vec()).or_default();
                    *sum = [sum[0] + 1.0, sum[1] + y.high, sum[2] + y.high * y.high];
                }

                let chunk = condensed(&rows).unwrap();
                assert_eq!(chunk.len() < rows.len(), is_pooled);
                tally.add(&chunk).unwrap();
            }

            let cells = pooled_in_parts(&tally.cells).unwrap();
            assert_eq!(cells.len(), sums.len());
            for (cell, (levels, &[count, sum, squares])) in sums.iter().enumerate() {
                assert_eq!(
                    (cells.levels_of(cell), cells.counts[cell]),
                    (&levels[..], count)
                );
                assert_eq!(cells.means[cell].high, sum / count);
                let spread = (count * squares - sum * sum) / count;
                assert!((cells.spread[cell] - spread).abs() <= 1e-13 * spread);
            }
        }
    }
}
