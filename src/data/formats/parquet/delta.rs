//! Checks the counts in a page of delta-encoded strings, which the crate allocates unseen.

use parquet::basic::Encoding;
use parquet::column::page::Page;

/// Whether the page has another encoding, or states no more lengths than it has rows.
pub fn has_credible_counts(page: &Page, is_nullable: bool) -> bool {
    // The second encoding has the lengths of shared prefixes before those of the rest.
    let runs = match page.encoding() {
        Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
        Encoding::DELTA_BYTE_ARRAY => 2,
        _ => return true,
    };
    let Some(mut rest) = after_levels(page, is_nullable) else {
        return false;
    };
    rest.is_empty() || (0..runs).all(|_| skip_run(&mut rest, page.num_values().into()).is_some())
}

fn after_levels(page: &Page, is_nullable: bool) -> Option<&[u8]> {
    let contents = page.buffer();
    let levels = match page {
        Page::DataPageV2 {
            def_levels_byte_len,
            rep_levels_byte_len,
            ..
        } => *def_levels_byte_len as usize + *rep_levels_byte_len as usize,
        _ if is_nullable => 4 + u32::from_le_bytes(*contents.first_chunk()?) as usize,
        _ => 0,
    };
    contents.get(levels..)
}

/// A run has a header, and then blocks of miniblocks, each packed at a width of its own.
fn skip_run(bytes: &mut &[u8], most_values: u64) -> Option<()> {
    let (block, miniblocks) = (varint(bytes)?, varint(bytes)?);
    let count = varint(bytes).filter(|&count| count <= most_values)?;
    let _first_value = varint(bytes)?;
    let miniblock = block.checked_div(miniblocks).filter(|&values| values > 0)?;

    let mut remaining = count.saturating_sub(1);
    while remaining > 0 {
        let _least_delta = varint(bytes)?;
        for &width in bytes.split_off(..miniblocks as usize)? {
            if remaining > 0 {
                let size = miniblock.checked_mul(width.into())? / 8;
                *bytes = bytes.get(size as usize..).unwrap_or_default();
                remaining = remaining.saturating_sub(miniblock);
            }
        }
    }
    Some(())
}

/// Takes an integer of seven bits to the byte, the lowest first.
pub fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}
