//! Remembers what the raw text of fields came to, so that each spelling is worked out once.
//!
//! This is looked up for every label of every row. Short texts therefore have a table of their own,
//! where a key is two words and a hit is one cache line.

use foldhash::HashMap;

use super::field_key::{Key, VACANT, key};
use super::numbered::{Numbered, Stem};
use crate::data::table::records::Field;

/// A table of up to this many slots fits the processor's cache.
const SPARSE_SLOTS: usize = 1 << 14;

/// Numbered texts get a table of their own if they would fill one of its places in this many.
const SPARSEST_NUMBERS: usize = 32;

pub struct FieldCache<T> {
    /// Open addressing; the length is a power of two.
    slots: Vec<(Key, T)>,
    /// What leaves a hash with the bits of an index.
    shift: u32,
    filled: usize,
    numbered: Numbered<T>,
    long: HashMap<Box<[u8]>, T>,
}

impl<T: Copy + Default> Default for FieldCache<T> {
    fn default() -> Self {
        Self {
            slots: vec![(VACANT, T::default()); 256],
            shift: 56,
            filled: 0,
            numbered: Numbered::default(),
            long: HashMap::default(),
        }
    }
}

impl<T: Copy + Default> FieldCache<T> {
    pub fn len(&self) -> usize {
        self.filled + self.numbered.filled + self.long.len()
    }

    #[inline(always)]
    pub fn get(&self, field: Field) -> Option<T> {
        self.finder()(field)
    }

    /// As `get`, for a loop: the table's place and size can stay in registers.
    #[inline(always)]
    pub fn finder(&self) -> impl Fn(Field) -> Option<T> {
        let (slots, shift) = (&self.slots[..], self.shift);
        #[inline(always)]
        move |field| {
            let Some(key) = key(field) else {
                return self.get_long(field.raw());
            };
            if let Some(place) = self.numbered.place(key) {
                return self.numbered.get(place);
            }
            let mut slot = home(key, shift);
            loop {
                match slots[slot] {
                    ([first, second], value) if first == key[0] && second == key[1] => {
                        return Some(value);
                    }
                    ([_, 0], _) => return None,
                    _ => slot = (slot + 1) & (slots.len() - 1),
                }
            }
        }
    }

    /// Whether a look-up is likely to wait for memory, and so to gain by `fetch`.
    pub fn is_large(&self) -> bool {
        self.slots.len() > SPARSE_SLOTS
    }

    /// Brings these fields' slots near. The processor waits for all of them at once here, where
    /// in a search it would wait for each in turn.
    #[inline(always)]
    pub fn fetch<'t>(&self, fields: impl Iterator<Item = Field<'t>>) {
        if !self.is_large() {
            return;
        }
        let slots = fields.filter_map(key).map(|key| home(key, self.shift));
        std::hint::black_box(slots.fold(0, |all, slot| all ^ self.slots[slot].0[1]));
    }

    #[inline(never)]
    fn get_long(&self, raw: &[u8]) -> Option<T> {
        self.long.get(raw).copied()
    }

    /// Keeps the value of a field that `get` does not know.
    pub fn insert(&mut self, field: Field, value: T) {
        let Some(key) = key(field) else {
            self.long.insert(field.raw().into(), value);
            return;
        };
        // A collision is a mispredicted branch, so a table that fits the cache is kept sparse.
        let sparseness = if self.slots.len() < SPARSE_SLOTS {
            32
        } else {
            2
        };
        if self.filled * sparseness >= self.slots.len() {
            self.make_room(key);
        }
        self.place(key, value);
    }

    fn make_room(&mut self, next: Key) {
        let is_eased = self.slots.len() >= SPARSE_SLOTS && self.widen_numbered(next);
        let count = self.slots.len() * if is_eased { 1 } else { 2 };

        let before = std::mem::replace(&mut self.slots, vec![(VACANT, T::default()); count]);
        (self.shift, self.filled) = (64 - count.ilog2(), 0);
        for (key, value) in before.into_iter().filter(|slot| slot.0 != VACANT) {
            self.place(key, value);
        }
    }

    /// Lets the numbered table take most of the keys in the slots, and says whether it can.
    fn widen_numbered(&mut self, next: Key) -> bool {
        if self.numbered.filled == 0 {
            self.numbered.stem = Stem::of(next);
        }
        let (stem, most) = (self.numbered.stem, SPARSEST_NUMBERS * self.len());
        let keys = self.slots.iter().map(|slot| slot.0);
        let places = keys
            .filter(|&key| key != VACANT)
            .filter_map(|key| stem.place(key));
        let (count, last) = places
            .filter(|&place| place < most)
            .fold((0, 0), |(count, last), place| (count + 1, place.max(last)));

        let takes_most = 2 * count > self.filled;
        if takes_most {
            self.numbered.reach(last);
        }
        takes_most
    }

    fn place(&mut self, key: Key, value: T) {
        if let Some(place) = self.numbered.place(key) {
            return self.numbered.insert(place, value);
        }
        self.filled += 1;

        let mut slot = home(key, self.shift);
        while self.slots[slot].0 != VACANT {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.slots[slot] = (key, value);
    }
}

/// Where the search for a key starts. A product's top bits depend on all the others.
#[inline(always)]
pub fn home(key: Key, shift: u32) -> usize {
    let mixed = key[0]
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .wrapping_add(key[1].wrapping_mul(0xc2b2_ae3d_27d4_eb4f));
    (mixed >> shift) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_texts_are_remembered_as_a_plain_map_would() {
        let mut random = fastrand::Rng::with_seed(3);
        for stem in ["", "V", "plot 1-"] {
            let (mut cache, mut map) = (FieldCache::<usize>::default(), HashMap::default());
            for at in 0..40_000 {
                let number = random.usize(..=at);
                let text = match random.u8(..20) {
                    0 => format!("{stem}{number:06}"),
                    1 => format!("{stem}{number}{}", ["/", ":", "é", " ", "\0"][at % 5]),
                    2 => format!("W{number}"),
                    3 => format!("{stem}{}", number * 99_991),
                    4 => stem.to_owned(),
                    _ => format!("{stem}{number}"),
                };
                let line = format!("{text}0123456789012345");
                let (onward, len) = (line.as_bytes(), text.len());

                let found = cache.get(Field { onward, len });
                assert_eq!(found, map.get(&text).copied(), "{text}");
                if found.is_none() {
                    cache.insert(Field { onward, len }, at);
                    map.insert(text, at);
                }
            }
            assert_eq!(cache.len(), map.len());
            assert!(2 * cache.numbered.filled > map.len(), "{stem}");
        }
    }
}
