//! The tokenizer for plain text, 64 bytes at a time, with a bit for each byte.
//!
//! Text is plain if its lines end in LF or CRLF and each quote wraps a whole field within one line.
//! Anything else is declined, and goes to the bytewise tokenizer.

use wide::u8x16;

use super::records::Records;

/// Finds the records of text that ends with a line break, or returns `false` if it is not plain.
pub fn split(text: &[u8], separator: u8, records: &mut Records) -> bool {
    let Records {
        bounds,
        firsts,
        breaks,
        unclosed,
    } = records;
    breaks.clear();
    *unclosed = false;

    let (mut fields, mut lines) = (0, 0);
    let plain = each_block(text, separator, |offset, mut ends, line_ends| {
        let (bounds, firsts) = (room(bounds, fields + 1), room(firsts, lines + 1));
        let (mut new_fields, mut new_lines) = (0, 0);
        while ends != 0 {
            let bit = ends.trailing_zeros();
            bounds[new_fields % 64] = offset + bit + 1;
            new_fields += 1;
            // Written for every field and kept for a line's last, which spares a branch.
            firsts[new_lines % 64] = (fields + new_fields) as u32;
            new_lines += (line_ends >> bit) as usize & 1;
            ends &= ends - 1;
        }
        (fields, lines) = (fields + new_fields, lines + new_lines);
    });

    bounds.resize(fields + 1, 0);
    firsts.resize(lines + 1, 0);
    plain
}

pub fn is_plain(text: &[u8], separator: u8) -> bool {
    each_block(text, separator, |_, _, _| {})
}

#[inline(always)]
fn room(list: &mut Vec<u32>, from: usize) -> &mut [u32] {
    if list.len() < from + 64 {
        list.resize(from + 256, 0);
    }
    &mut list[from..from + 64]
}

/// Gives each block's offset, the bits that end a field, and the bits that end a line.
#[inline(always)]
fn each_block(text: &[u8], separator: u8, mut take: impl FnMut(u32, u64, u64)) -> bool {
    let (blocks, rest) = text.as_chunks::<64>();
    let mut last = [0; 64];
    last[..rest.len()].copy_from_slice(rest);

    // What the previous block's last byte was, each as bit 0.
    let (mut after_end, mut after_return, mut after_closing, mut in_quotes) = (1, 0, 0, 0_u64);
    for index in 0..=blocks.len() {
        let block = blocks.get(index).unwrap_or(&last);
        let (separators, quotes) = (bits(block, separator), bits(block, b'"'));
        let (feeds, returns) = (bits(block, b'\n'), bits(block, b'\r'));
        let mut ends = separators | feeds;
        let mut odd = (returns << 1 | after_return) & !feeds;
        if quotes | in_quotes | after_closing != 0 {
            let inside = running_parity(quotes) ^ in_quotes.wrapping_neg();
            let (opening, closing) = (quotes & inside, quotes & !inside);
            ends &= !inside;
            odd |= feeds & inside;
            odd |= opening & !((ends | closing) << 1 | after_end | after_closing);
            odd |= (closing << 1 | after_closing) & !(ends | returns | opening);
            (after_closing, in_quotes) = (closing >> 63, inside >> 63);
        }

        if odd != 0 {
            return false;
        }
        (after_end, after_return) = (ends >> 63, returns >> 63);
        take(index as u32 * 64, ends, feeds);
    }
    true
}

#[inline(always)]
fn bits(block: &[u8; 64], byte: u8) -> u64 {
    let (lanes, _) = block.as_chunks::<16>();
    let lane = |at: usize| {
        u64::from(
            u8x16::from_array(lanes[at])
                .simd_eq(u8x16::splat(byte))
                .to_bitmask(),
        ) << (16 * at)
    };
    lane(0) | lane(1) | lane(2) | lane(3)
}

/// Each bit becomes the parity of the bits up to it.
#[inline(always)]
fn running_parity(bits: u64) -> u64 {
    [1, 2, 4, 8, 16, 32]
        .iter()
        .fold(bits, |bits, shift| bits ^ bits << shift)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::table::bytewise;
    use crate::data::table::records::Separator;

    #[test]
    fn whatever_is_accepted_is_split_as_the_bytewise_tokenizer_does() {
        let usual = [
            "a,",
            "12.5,",
            ",",
            "\n",
            "b\r\n",
            "\"x,y\",",
            "\"\"\"\",",
            "\"\"\n",
            "\"z\"\r\n",
            "5 m,",
        ];
        let odd = ["\"", "\r", " ", "\"p\nq\",", "c"];
        let (mut random, mut accepted) = (fastrand::Rng::with_seed(2), 0);
        let (mut by_blocks, mut by_bytes) = (Records::default(), Records::default());
        for _ in 0..10_000 {
            let pieces = 0..random.usize(..90);
            let piece = |_| {
                if random.u8(..40) == 0 {
                    odd[random.usize(..5)]
                } else {
                    usual[random.usize(..10)]
                }
            };
            let text = pieces.map(piece).collect::<String>() + "\n";
            if split(text.as_bytes(), b',', &mut by_blocks) {
                bytewise::split(text.as_bytes(), Separator::COMMA, usize::MAX, &mut by_bytes);
                assert_eq!(by_blocks, by_bytes, "{text:?}");
                accepted += 1;
            }
        }
        assert!((2_000..8_000).contains(&accepted), "{accepted}");
    }
}
