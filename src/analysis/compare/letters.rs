//! Letter groups: two levels share a letter exactly when they do not differ.

use crate::diagnostic::Result;
use crate::math::clique_cover::clique_cover;

/// One character for each group, so that a string of them needs no separator.
fn symbols() -> impl Iterator<Item = char> {
    let greek = "βγδεζηθλξπσφψω".chars();
    ('a'..='z')
        .chain('A'..='Z')
        .chain(greek)
        .chain('\u{4e00}'..='\u{9fff}')
        .chain('\u{20000}'..='\u{2a6df}')
}

/// The letters of each of `count` levels, which are ranked so that the first gets `a`.
pub fn letters(count: usize, alike: impl Fn(usize, usize) -> bool) -> Result<Vec<String>> {
    let groups = clique_cover(count, alike)?;
    if groups.len() > symbols().count() {
        return Err(crate::diagnostic::limits::PAIRS.exceeded());
    }
    let mut letters = vec![String::new(); count];
    groups
        .iter()
        .zip(symbols())
        .for_each(|(group, symbol)| group.iter().for_each(|&level| letters[level].push(symbol)));
    Ok(letters)
}
