//! A shortcut for the commonest chunk: few cells, one response of a few digits, and nothing amiss.
//!
//! A row's labels are looked up together as one piece of text, and its number is summed as a whole
//! count of ten-millionths, which is exact. Any other chunk is declined and takes the full route.
//! That choice depends on the chunk alone, so results do not depend on which thread had it.

use super::levels::MISSING;
use super::numbers::{AMPLE_PROOFS, AmbiguousNumber, MarkEvidence, short};
use super::{Chunk, ChunkNotes, Entry, PassState, shape};
use crate::data::Layout;
use crate::data::cells::Cells;
use crate::data::number::{DecimalMark, UNIT, from_units};
use crate::data::plan::{Plan, Source};
use crate::data::table::Field;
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
    pub fn new(plan: &Plan) -> Option<Self> {
        let column = |source: &Source| {
            if let Source::Column(column) = *source {
                Some(column)
            } else {
                None
            }
        };
        let columns = || plan.factors.iter().filter_map(column);
        let [response] = &plan.operands[..] else {
            return None;
        };
        if plan.request.layout != Layout::Long
            || plan.filter.is_some()
            || plan.in_sheet
            || !plan.is_direct()
        {
            return None;
        }
        Some(Self {
            labels: (columns().min()?, columns().max()? + 1),
            response: column(&response.source)?,
            width: shape::plain_width(plan)?,
            slots: Box::new([0; 1 << SLOT_BITS]),
            groups: Vec::new(),
        })
    }

    /// Leaves the chunk's groups in `cells`, or declines.
    pub(super) fn scan(
        &mut self,
        chunk: Chunk,
        shared: &PassState,
        cells: &mut Cells,
    ) -> Option<ChunkNotes> {
        let records = chunk.records;
        let regular = records.firsts.windows(2).fold(true, |all, ends| {
            all & (ends[1] - ends[0] == self.width as u32)
        });
        if !regular || records.unclosed {
            return None;
        }
        let evidence = self.sum(chunk, shared.mark)?;
        let mut levels = Vec::new();
        for group in &self.groups {
            for (&source, dictionary) in chunk.plan.factors.iter().zip(&shared.dictionaries) {
                let level = dictionary.level(chunk.field(self.entry(group.first_record), source));
                levels.push(level.ok().filter(|&level| level != MISSING)?);
            }
        }
        let (means, spread) = self.groups.iter().map(Group::moments).unzip();
        let counts = self
            .groups
            .iter()
            .map(|group| f64::from(group.count))
            .collect();
        *cells = Cells {
            levels,
            means,
            counts,
            spread,
            weights: Vec::new(),
            ..*cells
        };
        let rows = records.len() as u64;
        let evidence = vec![(chunk.plan.operands[0].name.clone(), evidence)];
        Some(ChunkNotes {
            lines: records.line(records.len()),
            rows,
            selected: rows,
            evidence,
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

    #[inline(never)]
    fn sum(&mut self, chunk: Chunk, mark: DecimalMark) -> Option<MarkEvidence> {
        let (Chunk { text, bounds, .. }, mut evidence, mut first_doubt) =
            (chunk, MarkEvidence::default(), None);
        let Self {
            labels: (from, to),
            response,
            width,
            ref mut slots,
            ref mut groups,
        } = *self;
        slots.fill(u16::MAX);
        groups.clear();
        for (record, ends) in bounds.windows(width + 1).step_by(width).enumerate() {
            let number = short(Field::at(text, ends, response), mark)?;
            if evidence.proofs < AMPLE_PROOFS && evidence.count(number) & first_doubt.is_none() {
                first_doubt = Some(record as u32);
            }
            let units = number.units()?;
            let key = key(
                &text[ends[from] as usize..],
                (ends[to] - ends[from] - 1) as usize,
            )?;
            let mut slot = home(key);
            let group = loop {
                let count = groups.len();
                match groups.get_mut(usize::from(slots[slot])) {
                    Some(group) if same(group.key, key) => break group,
                    Some(_) => slot = (slot + 1) % slots.len(),
                    None if count == MOST_CELLS => return None,
                    None => {
                        slots[slot] = count as u16;
                        groups.push(Group {
                            key,
                            first_record: record as u32,
                            count: 0,
                            sum: 0,
                            squares: 0,
                        });
                    }
                }
            };
            group.count += 1;
            group.sum += i128::from(units);
            group.squares += i128::from(units) * i128::from(units);
        }
        let doubt =
            |record| AmbiguousNumber::new(chunk, self.entry(record), Source::Column(response));
        evidence.ambiguous[0] = first_doubt.map(doubt);
        Some(evidence)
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
    super::field_cache::home(folded, 64 - SLOT_BITS)
}
