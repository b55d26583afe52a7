//! The label of a level, and when two labels are the same.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::OnceLock;

use foldhash::HashMap;
use smol_str::SmolStr;
use unicode_normalization::UnicodeNormalization;

/// A trimmed label in composed form. Plain decimals and times are equal by value; order is natural.
#[derive(Clone, Debug)]
pub struct Label {
    /// A short text lies here and not on the heap, which counts where levels are many.
    text: SmolStr,
    /// The one spelling of a plain decimal or a dated time, if the text is another.
    value: Option<Box<str>>,
    is_number: bool,
}

impl Label {
    pub fn new(text: &str) -> Self {
        let text: SmolStr = if text.is_ascii() {
            text.trim().into()
        } else {
            let plain = |c| match c {
                '\u{2212}' => '-',
                '\u{a0}' | '\u{202f}' | '\u{2007}' => ' ',
                _ => c,
            };
            text.trim().nfc().map(plain).collect()
        };
        let number = decimal_value(&text);
        let is_number = number.is_some();
        let value = number.or_else(|| moment(&text).map(Cow::Owned));
        Self {
            is_number,
            value: value.filter(|value| **value != *text).map(Box::from),
            text,
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// What equality compares: `1` for `1.0`, and the text itself for a word.
    pub fn key(&self) -> &str {
        self.value.as_deref().unwrap_or(&self.text)
    }

    pub(super) fn is_its_own_key(&self) -> bool {
        self.value.is_none()
    }

    pub fn is_number(&self) -> bool {
        self.is_number
    }

    /// Bytes whose order is the labels' order: numbers by value, then words with their runs of
    /// digits by value and their case ignored. The spelling breaks ties.
    pub(super) fn sort_key(&self) -> Vec<u8> {
        let mut key = Vec::with_capacity(2 * self.text.len() + 8);
        self.write_sort_key(&mut key);
        key
    }

    fn write_sort_key(&self, key: &mut Vec<u8>) {
        key.clear();
        match self.is_number {
            true => push_number(key, self.key()),
            false => push_word(key, self.key()),
        }
    }

    /// The label as a script writes it: bare if it can be, or else in quotes.
    pub fn written(&self) -> String {
        let bare =
            self.text.chars().all(|c| c.is_alphanumeric() || c == '_') && !self.text.is_empty();
        let number = self.is_number() && !self.text.ends_with('.') && !self.text.starts_with('+');
        if bare || number {
            self.text.to_string()
        } else {
            quoted(&self.text)
        }
    }
}

/// Puts these places in a list of labels in the order of their labels.
pub(super) fn sort_by_label(places: &mut [u32], labels: &[Label]) {
    // The start of a key nearly always decides, and is compared as one number.
    let mut key = Vec::new();
    let with_start = |&place: &u32| {
        labels[place as usize].write_sort_key(&mut key);
        key.resize(key.len().max(12), 0);
        let mut bytes = [0; 16];
        bytes[..12].copy_from_slice(&key[..12]);
        u128::from_be_bytes(bytes) | u128::from(place)
    };
    let mut starts: Vec<u128> = places.iter().map(with_start).collect();
    starts.sort_unstable();

    for run in starts.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
        run.sort_by_cached_key(|&start| labels[start as u32 as usize].sort_key());
    }
    for (place, start) in places.iter_mut().zip(starts) {
        *place = start as u32;
    }
}

/// Text as a script's string: a quote inside it is doubled.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// In lower case, and with no accents.
pub(super) fn unaccented(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.to_lowercase()
        .nfd()
        .filter(|c| !('\u{300}'..='\u{36f}').contains(c))
        .collect()
}

/// A run of digits with no leading zeros; its length goes first, so that 9 precedes 10.
fn push_digits(key: &mut Vec<u8>, digits: &[u8]) {
    key.extend(std::iter::repeat_n(u8::MAX, digits.len() / 255));
    key.push((digits.len() % 255) as u8);
    key.extend(digits);
}

fn push_number(key: &mut Vec<u8>, value: &str) {
    let unsigned = value.trim_start_matches('-');
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let negative = unsigned.len() < value.len();
    key.push(u8::from(!negative));
    push_digits(key, whole.as_bytes());
    key.extend(fraction.bytes().chain([0]));
    if negative {
        key[1..].iter_mut().for_each(|byte| *byte = !*byte);
    }
}

fn push_word(key: &mut Vec<u8>, text: &str) {
    key.push(2);
    // Without its accent, `Éclat` sorts among the words in E.
    let bare: String;
    let letters = if text.is_ascii() {
        text
    } else {
        bare = unaccented(text);
        &bare
    };

    for run in letters
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
    {
        if run[0].is_ascii_digit() {
            key.push(b'0');
            push_digits(
                key,
                &run[run.iter().take_while(|&&digit| digit == b'0').count()..],
            );
        } else {
            key.extend(run.iter().map(|byte| byte.to_ascii_lowercase().max(1)));
        }
    }

    key.push(0);
    key.extend(text.bytes());
}

/// Finds a label in a list: exactly, or else ignoring case if that is unique.
#[derive(Clone, Debug, Default)]
pub struct LevelIndex {
    exact: HashMap<Box<str>, u32>,
    /// Made on the first miss. `None` marks a spelling that several labels share.
    folded: OnceLock<HashMap<String, Option<u32>>>,
}

impl LevelIndex {
    pub fn new(labels: &[Label]) -> Self {
        let exact = labels
            .iter()
            .zip(0..)
            .map(|(label, at)| (label.key().into(), at))
            .collect();
        Self {
            exact,
            folded: OnceLock::new(),
        }
    }

    pub fn find_exactly(&self, label: &Label) -> Option<u32> {
        self.exact.get(label.key()).copied()
    }

    pub fn find(&self, label: &Label) -> Option<u32> {
        self.find_exactly(label).or_else(|| {
            *self
                .folded
                .get_or_init(|| self.fold())
                .get(&label.key().to_lowercase())?
        })
    }

    fn fold(&self) -> HashMap<String, Option<u32>> {
        let mut folded = HashMap::default();
        for (key, &at) in &self.exact {
            folded
                .entry(key.to_lowercase())
                .and_modify(|shared| *shared = None)
                .or_insert(Some(at));
        }
        folded
    }
}

fn decimal_value(text: &str) -> Option<Cow<'_, str>> {
    if text.starts_with(|c| matches!(c, '1'..='9'))
        && text.bytes().all(|byte| byte.is_ascii_digit())
    {
        return Some(text.into());
    }

    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|byte| byte.is_ascii_digit()) {
        return None;
    }

    let (whole, fraction) = (
        whole.trim_start_matches('0'),
        fraction.trim_end_matches('0'),
    );
    let sign = if text.starts_with('-') && whole.len() + fraction.len() > 0 {
        "-"
    } else {
        ""
    };
    let whole = if whole.is_empty() { "0" } else { whole };
    let point = if fraction.is_empty() { "" } else { "." };
    Some([sign, whole, point, fraction].concat().into())
}

/// `2020-03-01 08:00` as a workbook's cell gives it: with a T and seconds, or at midnight as the date.
/// A fraction of a second gets nine digits, so that .5 sorts after .25.
fn moment(text: &str) -> Option<String> {
    const SHAPE: &[u8] = b"0000-00-00T00:00:00";
    let fits = |(byte, &shape): (u8, &u8)| match shape {
        b'0' => byte.is_ascii_digit(),
        b'T' => byte == b'T' || byte == b' ',
        _ => byte == shape,
    };
    if !matches!(text.as_bytes(), [_, _, b':', ..] | [_, _, _, _, b'-', ..]) {
        return None;
    }

    let (text, fraction) = text.split_once('.').unwrap_or((text, ""));
    let shape = match (text.len(), fraction) {
        (19, _) | (16, "") => SHAPE,
        (8, _) => &SHAPE[11..],
        _ => return None,
    };
    if !text.bytes().zip(shape).all(fits) || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }

    let seconds = if text.len() == 16 { ":00" } else { "" };
    let fraction = match fraction.trim_end_matches('0') {
        "" => String::new(),
        digits => format!(".{digits:0<9}"),
    };
    let whole = format!("{}{seconds}{fraction}", text.replace(' ', "T"));
    Some(whole.trim_end_matches("T00:00:00").into())
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Label {}

impl std::hash::Hash for Label {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl PartialOrd for Label {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Label {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}
