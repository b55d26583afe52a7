//! Splits text into records, by the fastest tokenizer that can.

use super::records::{Records, Separator};
use super::{bytewise, vectorised};

/// Splits text that ends with a line break.
pub fn split_records(text: &[u8], separator: Separator, records: &mut Records) {
    if !matches!(separator, Separator::Byte(byte) if vectorised::split(text, byte, records)) {
        bytewise::split(text, separator, usize::MAX, records);
    }
}
