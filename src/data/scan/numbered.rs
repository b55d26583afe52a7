//! A table for texts that are one stem and then a number, such as `V17`.
//!
//! Where levels are many, most labels are of this kind. The number is the place, so no key is
//! stored, and the table is several times smaller than a hash table.

use super::field_key::{Key, text_and_len};

/// For each count of digits, the first place of the numbers that have it. So `7` is not `07`.
const FIRST_PLACES: [usize; 9] = [0, 0, 10, 110, 1_110, 11_110, 111_110, 1_111_110, 11_111_110];

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

#[derive(Clone, Copy, Default)]
pub struct Stem {
    text: u128,
    len: usize,
}

impl Stem {
    /// A text without the digits at its end.
    pub fn of(key: Key) -> Self {
        let (text, len) = text_and_len(key);
        let bytes = &text.to_le_bytes()[..len];
        let last = bytes.iter().rposition(|byte| !byte.is_ascii_digit());
        let len = last.map_or(0, |last| last + 1);

        let text = text & ((1 << (8 * len)) - 1);
        Self { text, len }
    }

    /// `None` unless the text is this stem and then up to eight digits.
    #[inline(always)]
    pub fn place(self, key: Key) -> Option<usize> {
        let (text, len) = text_and_len(key);
        let count = len.wrapping_sub(self.len);
        if !(1..=8).contains(&count) || text & ((1 << (8 * self.len)) - 1) != self.text {
            return None;
        }

        // All eight digits are checked and joined at once, in the bytes of one word.
        let digits = ((text >> (8 * self.len)) as u64 ^ (0x30 * EACH_BYTE)) << (64 - 8 * count);
        if (digits | digits.wrapping_add(0x76 * EACH_BYTE)) & (0x80 * EACH_BYTE) != 0 {
            return None;
        }
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        let number = (fours & 0xffff) * 10_000 + (fours >> 32);
        Some(FIRST_PLACES[count] + number as usize)
    }
}

#[derive(Default)]
pub struct Numbered<T> {
    pub stem: Stem,
    pub filled: usize,
    values: Vec<T>,
    /// A bit for each place.
    is_filled: Vec<u64>,
}

impl<T: Copy + Default> Numbered<T> {
    /// `None` if the text does not belong in this table.
    #[inline(always)]
    pub fn place(&self, key: Key) -> Option<usize> {
        if self.values.is_empty() {
            return None;
        }
        self.stem.place(key).filter(|&at| at < self.values.len())
    }

    #[inline(always)]
    pub fn get(&self, place: usize) -> Option<T> {
        (self.is_filled[place / 64] >> (place % 64) & 1 == 1).then(|| self.values[place])
    }

    pub fn insert(&mut self, place: usize, value: T) {
        self.values[place] = value;
        self.is_filled[place / 64] |= 1 << (place % 64);
        self.filled += 1;
    }

    /// Makes room as far as this place, and beyond it to spare.
    pub fn reach(&mut self, place: usize) {
        let places = (place + 1).next_power_of_two().max(self.values.len());
        self.values.resize(places, T::default());
        self.is_filled.resize(places.div_ceil(64), 0);
    }
}
