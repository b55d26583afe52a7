//! The raw text of a short field, as two words.

use crate::data::table::records::Field;

/// Up to 15 bytes, with their count plus one in the last.
pub type Key = [u64; 2];
pub const VACANT: Key = [0; 2];

/// For each length, the bits of a key that hold text.
const MASKS: [Key; 16] = {
    let (mut masks, mut len) = ([VACANT; 16], 0);
    while len < 16 {
        let bits = (1_u128 << (8 * len)) - 1;
        masks[len] = [bits as u64, (bits >> 64) as u64];
        len += 1;
    }
    masks
};

#[inline(always)]
pub fn key(field: Field) -> Option<Key> {
    let mask = MASKS.get(field.len)?;
    let bytes = u128::from_le_bytes(*field.onward.first_chunk()?);
    Some([
        bytes as u64 & mask[0],
        (bytes >> 64) as u64 & mask[1] | (field.len as u64 + 1) << 56,
    ])
}

#[inline(always)]
pub fn text_and_len(key: Key) -> (u128, usize) {
    let text = u128::from(key[1]) << 64 | u128::from(key[0]);
    (text, (key[1] >> 56) as usize - 1)
}
