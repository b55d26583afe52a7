//! Text that is not UTF-8, and may not be Windows-1252 either.
//!
//! Bytes do not say what encoding they are in. But the wrong one gives words that no language
//! has: a sign between letters, a capital after a small letter, or the accents of two alphabets.

use encoding_rs::{
    EUC_KR, Encoding, GBK, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
    WINDOWS_1253, WINDOWS_1254,
};

use crate::data::log::PassLog;
use crate::data::request::{Origin, Request};
use crate::data::scan::levels::FoundLevels;
use crate::data::table::decode::decode_value;
use crate::data::table::header::Header;
use crate::data::table::place::{Place, shown};
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic};

/// The accented letters of French, Portuguese, Spanish with Catalan and Italian, German with Dutch
/// and Finnish, Danish with Swedish, Icelandic, and Czech as far as Windows-1252 has it.
const WESTERN_ALPHABETS: [&str; 7] = [
    "àâæçéèêëîïôœùûüÿ",
    "áàâãçéêíóôõúü",
    "áàçéèíìïñóòúùü",
    "äéëïöüßšž",
    "åäæéöøü",
    "áæðéíóöøúýþ",
    "áéíóšúýž",
];

/// Warns of labels that Windows-1252 garbles, and else notes that it was assumed.
pub fn review_encoding(request: &Request, found: &[FoundLevels], log: &mut PassLog) {
    let labels = found.iter().flat_map(|found| &found.undecoded);
    let labels: Vec<&[u8]> = labels.map(Vec::as_slice).collect();
    let (Some(first), Origin::File { shown: file, .. }) = (labels.first(), &request.origin) else {
        return;
    };

    match garbled(&labels) {
        Some(example) => {
            let read = shown(&decode_value(example));
            let fact = format!(
                "{file} is not UTF-8, and the encoding Windows-1252 gives labels such as {read}"
            );
            let warning = Diagnostic::new(Code::SuspectEncoding, fact);
            log.warnings
                .push(warning.with_helps(choices(example, &labels)));
        }
        None => log.notes.push(format!(
            "The data is not UTF-8, and is read as Windows-1252, which gives labels such as {}.",
            clipped(&decode_value(first), 40)
        )),
    }
}

/// What to add to an error, if the start of the table seems garbled.
pub fn encoding_hints(place: &Place, header: &Header) -> Vec<String> {
    let values: Vec<&[u8]> = header.undecoded.iter().map(Vec::as_slice).collect();
    let Some(example) = garbled(&values) else {
        return Vec::new();
    };

    let read = shown(&decode_value(example));
    let fact = format!(
        "{} is not UTF-8, and the encoding Windows-1252 gives text such as {read}",
        place.name()
    );
    [fact]
        .into_iter()
        .chain(choices(example, &values))
        .collect()
}

fn garbled<'v>(values: &[&'v [u8]]) -> Option<&'v [u8]> {
    let is_garbled = |value: &&[u8]| !is_western(&decode_value(value));
    // The longest shows best which encoding is right.
    let accents = |value: &&[u8]| {
        value
            .iter()
            .filter(|byte| !byte.is_ascii())
            .take(12)
            .count()
    };
    values
        .iter()
        .copied()
        .filter(is_garbled)
        .max_by_key(accents)
}

/// The encodings under which all the values are words, each shown on the example.
fn choices(example: &[u8], values: &[&[u8]]) -> Vec<String> {
    let others = [
        MACINTOSH,
        SHIFT_JIS,
        WINDOWS_1250,
        WINDOWS_1251,
        WINDOWS_1254,
        WINDOWS_1253,
        GBK,
        EUC_KR,
    ];
    let decoded = |encoding: &'static Encoding, value| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(value)?;
        let is_fit = if encoding == MACINTOSH {
            is_western(&text)
        } else {
            is_words(&text)
        };
        is_fit.then_some(text)
    };

    let choice = |encoding: &'static Encoding| {
        let text =
            decoded(encoding, example).filter(|text| *text != WINDOWS_1252.decode(example).0)?;
        let fitting = values
            .iter()
            .filter(|value| decoded(encoding, value).is_some())
            .count();
        let name = encoding.name().to_lowercase();
        (5 * fitting >= 4 * values.len()).then(|| {
            format!(
                "if that is {}, add to `data`:\nencoding \"{name}\"",
                shown(&text)
            )
        })
    };

    let mut choices: Vec<String> = others.into_iter().filter_map(choice).take(3).collect();
    choices.push(format!(
        "save the file as UTF-8, or name its encoding; if the text is right as it is, add \
         to `data`:\nencoding \"{}\"",
        WINDOWS_1252.name()
    ));
    choices
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !"ºªµƒˆˇ".contains(c)
}

/// Whether the signs stand where signs do, and each word keeps to one script and to its case.
fn is_words(text: &str) -> bool {
    let letters: Vec<char> = [' '].into_iter().chain(text.chars()).chain([' ']).collect();
    let is_well_placed = |three: &[char]| match (is_letter(three[0]), three[1], is_letter(three[2]))
    {
        (_, '\u{ff61}'..='\u{ff9f}', _) => false,
        (_, c, _) if c.is_ascii() || is_letter(c) => true,
        (
            _,
            '’'
            | '–'
            | '×'
            | '·'
            | '´'
            | 'µ'
            | '°'
            | '\u{a0}'
            | '\u{ad}'
            | '\u{3000}'..='\u{30ff}'
            | '\u{ff01}'..='\u{ff60}',
            _,
        ) => true,
        (false, c, false) => !c.is_control(),
        (true, '³' | '²', false) => matches!(three[0], 'm' | 'R' | 'r'),
        (true, c, false) => "®™©”»…ºª±†".contains(c),
        (false, c, true) => "“‘„«¿¡º€±•½".contains(c),
        (true, _, true) => false,
    };

    letters.windows(3).all(is_well_placed) && text.split(|c| !is_letter(c)).all(is_word)
}

fn is_word(word: &str) -> bool {
    let is_stray_capital = |c: char| !c.is_ascii() && c.is_uppercase();
    let has_stray_capital = word.chars().skip(1).any(is_stray_capital)
        && word.chars().any(|c| c.is_lowercase() && c != 'ß');

    let count = |range: std::ops::Range<char>| word.chars().filter(|c| range.contains(c)).count();
    let (plain, accented, greek_or_cyrillic) = (count('A'..'{'), count('À'..'ɐ'), count('Ͱ'..'Ԁ'));
    let is_ideograph = |c: char| c >= '\u{3040}';
    let mut pairs = word.chars().zip(word.chars().skip(1));
    let is_mixed = plain > 0 && greek_or_cyrillic > 0
        || plain > 2
            && pairs.any(|(first, second)| is_ideograph(first) && second.is_ascii_lowercase());
    let is_all_accents = plain == 0 && accented > 1 || accented > 3 && accented > 2 * plain;
    !has_stray_capital && !is_mixed && !is_all_accents
}

fn is_western(text: &str) -> bool {
    let is_western_word = |word: &str| {
        let accents = || word.chars().filter(|c| !c.is_ascii());
        let letters: Vec<char> = [' '].into_iter().chain(word.chars()).chain([' ']).collect();
        WESTERN_ALPHABETS
            .iter()
            .any(|alphabet| accents().all(|c| alphabet.contains(c)))
            && letters
                .windows(3)
                .all(|three| is_usual(three[0], three[1], three[2]))
    };
    is_words(text)
        && text
            .to_lowercase()
            .split(|c| !is_letter(c))
            .all(is_western_word)
}

/// Some letters stand only beside certain others; a blank is the edge of the word.
fn is_usual(before: char, letter: char, after: char) -> bool {
    let is_vowel = |c: char| "aeiouyáéíóúýàèêô".contains(c);
    match letter {
        'ñ' => is_vowel(after) || (before, after) == (' ', ' '),
        'õ' => after == 'e',
        'ã' => matches!(after, 'o' | 'e' | 'i' | 's' | 'z' | ' '),
        'ì' => after == ' ',
        'è' => !"aeiou".contains(after) && !"aeo".contains(before),
        'þ' => before == ' ' || is_vowel(after) && before != 'n',
        'œ' => matches!(after, 'u' | 'i' | 'n' | 'd' | 's' | 'l' | 'c'),
        'š' | 'ž' => is_vowel(before) || is_vowel(after) || before == ' ',
        _ => true,
    }
}
