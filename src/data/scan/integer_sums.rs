//! A shortcut for the commonest chunk: few cells, one response of a few digits, and nothing amiss.
//!
//! A row's labels are looked up together as one piece of text, and its number is summed as a whole
//! count of ten-millionths, which is exact. Any other chunk is declined and takes the full route.
//! That choice depends on the chunk alone, so results do not depend on which thread had it.

use super::chunk::{Chunk, Entry};
use super::field_cache::FieldCache;
use super::levels::MISSING;
use super::notes::ChunkNotes;
use super::numbers::{AMPLE_PROOFS, AmbiguousNumber, MarkEvidence, short_decimal};
use super::range::ValueRange;
use super::state::PassState;
use super::{field_cache, shape};
use crate::data::cells::Cells;
use crate::data::number::{DecimalMark, UNIT, from_units};
use crate::data::plan::Plan;
use crate::data::plan::source::Source;
use crate::data::table::records::Field;
use crate::math::double_double::DoubleDouble;

const MOST_CELLS: usize = 1 << 10;
const SLOT_BITS: u32 = 13;

/// Up to 31 bytes, with their count in the last.
type Key = [u64; 4];

/// The rows of a chunk whose labels are spelled alike.
struct Group {
    key: Key,
    first_record: u32,
    count: u32,
    sum: i128,
    squares: i128,
}

pub struct IntegerSums {
    /// The first factor's column and the one after the last factor's.
    labels: (usize, usize),
    response: usize,
    width: usize,
    /// Open addressing: an index into `groups`, or a larger number.
    slots: Box<[u16; 1 << SLOT_BITS]>,
    groups: Vec<Group>,
}

impl IntegerSums {
    pub fn new(plan: &Plan, state: &PassState) -> Option<Self> {
        let [response] = &plan.operands[..] else {
            return None;
        };
        let response = response.source.column()?;
        // Under a heading that is a number, a repeated header would pass for a row.
        let is_fit = state.may_pool
            && plan.is_plain()
            && !plan.header.headings[response].is_number()
            && (!plan.place.has_typed_values() || state.mark == DecimalMark::Point);

        let columns = || plan.factors.iter().filter_map(|source| source.column());
        is_fit.then_some(Self {
            labels: (columns().min()?, columns().max()? + 1),
            response,
            width: shape::plain_width(plan)?,
            slots: Box::new([0; 1 << SLOT_BITS]),
            groups: Vec::new(),
        })
    }

    /// Leaves the chunk's groups in `cells`, or declines.
    pub(super) fn scan(
        &mut self,
        chunk: Chunk,
        state: &PassState,
        caches: &mut [FieldCache<u32>],
        cells: &mut Cells,
    ) -> Option<ChunkNotes> {
        let (plan, records) = (chunk.plan, chunk.records);
        let (starts, ends) = (records.firsts.iter(), &records.firsts[1..]);
        let widths = ends.iter().zip(starts).map(|(end, start)| end - start);
        if records.unclosed || widths.fold(0, |odd, width| odd | (width ^ self.width as u32)) != 0 {
            return None;
        }

        self.slots.fill(u16::MAX);
        self.groups.clear();
        let (mut evidence, mut range) = (MarkEvidence::default(), ValueRange::default());
        let settled = match plan.place.has_typed_values() {
            true => 0,
            false => self.sum::<true>(chunk, state.mark, 0, &mut evidence, &mut range)?,
        };
        self.sum::<false>(chunk, state.mark, settled, &mut evidence, &mut range)?;

        let mut levels = Vec::new();
        for group in &self.groups {
            for (factor, cache) in caches.iter_mut().enumerate() {
                let field = chunk.field(self.entry(group.first_record), plan.factors[factor]);
                let level = cache.get(field).or_else(|| {
                    let level = state.dictionaries[factor].level(field).ok();
                    level.inspect(|&level| cache.insert(field, level))
                });
                levels.push(level.filter(|&level| level != MISSING)?);
            }
        }
        cells.levels = levels;
        (cells.means, cells.spread) = self.groups.iter().map(Group::moments).unzip();
        cells.counts = self
            .groups
            .iter()
            .map(|group| f64::from(group.count))
            .collect();

        let name = &plan.operands[0].name;
        Some(ChunkNotes {
            lines: records.line(records.len()),
            rows: records.len() as u64,
            selected: records.len() as u64,
            evidence: vec![(name.clone(), evidence)],
            ranges: vec![(name.clone(), range)],
            ..ChunkNotes::default()
        })
    }

    fn entry(&self, record: u32) -> Entry {
        Entry {
            record,
            column: 0,
            first: record * self.width as u32,
            width: self.width as u32,
        }
    }

    /// Adds up the records from `start`, and returns where it stopped: at the end, or with `WEIGHS`
    /// as soon as the numbers have settled the decimal mark.
    #[inline(never)]
    fn sum<const WEIGHS: bool>(
        &mut self,
        chunk: Chunk,
        mark: DecimalMark,
        start: usize,
        evidence: &mut MarkEvidence,
        range: &mut ValueRange,
    ) -> Option<usize> {
        let (text, (from, to), response, width) =
            (chunk.text, self.labels, self.response, self.width);
        let (mut low, mut span) = bounds_in_units(range);

        let mut rest = &chunk.bounds[start * width..];
        while let Some(ends) = rest.get(..=width) {
            let record = || (chunk.bounds.len() - rest.len()) / width;
            let number = short_decimal(Field::at(text, ends, response), mark)?;
            if WEIGHS && evidence.proofs >= AMPLE_PROOFS {
                return Some(record());
            }
            if WEIGHS && evidence.count(number) && evidence.ambiguous[0].is_none() {
                let entry = self.entry(record() as u32);
                evidence.ambiguous[0] =
                    Some(AmbiguousNumber::new(chunk, entry, Source::Column(response)));
            }

            let units = number.units()?;
            if units.wrapping_sub(low) as u64 > span {
                range.admit(units as f64 / UNIT, chunk.records.line(record()));
                (low, span) = bounds_in_units(range);
            }

            let labels = key(
                &text[ends[from] as usize..],
                (ends[to] - ends[from] - 1) as usize,
            )?;
            let group = self.group(labels, record)?;
            group.count += 1;
            group.sum += i128::from(units);
            group.squares += i128::from(units) * i128::from(units);
            rest = &rest[width..];
        }
        Some(chunk.records.len())
    }

    /// The group with this key, which is added if there is room.
    #[inline(always)]
    fn group(&mut self, key: Key, record: impl Fn() -> usize) -> Option<&mut Group> {
        let mut slot = home(key);
        loop {
            let (index, count) = (usize::from(self.slots[slot]), self.groups.len());
            match self.groups.get(index) {
                Some(group) if same(group.key, key) => return self.groups.get_mut(index),
                Some(_) => slot = (slot + 1) % self.slots.len(),
                None if count == MOST_CELLS => return None,
                None => {
                    self.slots[slot] = count as u16;
                    self.groups.push(Group {
                        key,
                        first_record: record() as u32,
                        count: 0,
                        sum: 0,
                        squares: 0,
                    });
                }
            }
        }
    }
}

/// A range's least value and its length, so that one comparison finds a value outside it.
fn bounds_in_units(range: &ValueRange) -> (i64, u64) {
    let [low, high] = [range.low, range.high].map(|bound| (bound * UNIT).round() as i64);
    if low <= high {
        (low, high.abs_diff(low))
    } else {
        (i64::MIN, 0)
    }
}

impl Group {
    /// The mean and the sum of squares about it. With the mean as `whole + rest / count`, the
    /// cancellation is in whole numbers.
    fn moments(&self) -> (DoubleDouble, f64) {
        let count = i128::from(self.count);
        let (whole, rest) = (self.sum / count, self.sum % count);
        let squares = self.squares - whole * (self.sum + rest) - rest * rest / count;
        let squares = squares as f64 - (rest * rest % count) as f64 / count as f64;
        let mean = from_units(whole as i64)
            + DoubleDouble::from(rest as f64) / DoubleDouble::from(count as f64 * UNIT);
        (mean, squares / (UNIT * UNIT))
    }
}

/// For each length, the bits of a key that hold text.
const MASKS: [Key; 32] = {
    let (mut masks, mut len) = ([[0; 4]; 32], 1);
    while len < 32 {
        masks[len] = masks[len - 1];
        masks[len][(len - 1) / 8] |= 0xff << (8 * ((len - 1) % 8));
        len += 1;
    }
    masks
};

#[inline(always)]
fn key(onward: &[u8], len: usize) -> Option<Key> {
    let mask = MASKS.get(len)?;
    let padded;
    let bytes: &[u8; 32] = match onward.first_chunk() {
        Some(bytes) => bytes,
        None => {
            padded = std::array::from_fn(|at| onward.get(at).copied().unwrap_or(0));
            &padded
        }
    };
    let word = |at: usize| u64::from_le_bytes(bytes.as_chunks().0[at]) & mask[at];
    Some([word(0), word(1), word(2), word(3) | (len as u64) << 56])
}

#[inline(always)]
fn same(a: Key, b: Key) -> bool {
    (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3]) == 0
}

#[inline(always)]
fn home(key: Key) -> usize {
    let folded = [
        key[0] ^ key[2].rotate_left(29),
        key[1] ^ key[3].rotate_left(29),
    ];
    field_cache::home(folded, 64 - SLOT_BITS)
}
