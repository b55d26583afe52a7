//! Small pieces of English that messages share.

/// `14,247`.
pub fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (at, digit) in digits.chars().enumerate() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// The value to at most this many significant figures.
pub fn significant(value: f64, figures: usize) -> String {
    let value: f64 = format!("{value:.0$e}", figures - 1)
        .parse()
        .unwrap_or(value);
    if value != 0.0 && !(1e-5..1e15).contains(&value.abs()) {
        format!("{value:e}")
    } else {
        value.to_string()
    }
}

/// `1 row`, `3 rows`.
pub fn count(number: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(number),
        if number == 1 { "" } else { "s" }
    )
}

/// `a, b and c`; past `most` items, `a, b and 7 more`.
pub fn list<T: ToString>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items
        .by_ref()
        .take(most + 1)
        .map(|item| item.to_string())
        .collect();
    let rest = items.count();
    if rest > 0 {
        shown[most] = format!("{} more", grouped(rest + 1));
    }
    joined(shown, "and")
}

/// `a, b or c`.
pub fn joined(mut items: Vec<String>, conjunction: &str) -> String {
    match items.pop() {
        Some(last) if items.is_empty() => last,
        Some(last) => format!("{} {conjunction} {last}", items.join(", ")),
        None => String::new(),
    }
}

/// Cuts text that would swamp a message.
pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The candidate that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = clipped(word, 100).to_lowercase();
    let length = word.chars().count();
    let distance =
        |candidate: &str| strsim::osa_distance(&word, &clipped(candidate, 100).to_lowercase());
    candidates
        .into_iter()
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance < length && distance <= length.div_ceil(3))
        .min_by_key(|&(distance, candidate)| (distance, candidate.chars().count().abs_diff(length)))
        .map(|(_, candidate)| candidate)
}

/// Hints for an unknown word: the nearest real one, then the real ones as `{intro} a, b and c`.
pub fn suggestions<T: AsRef<str>>(word: &str, intro: &str, real: &[T]) -> Vec<String> {
    let names = || real.iter().map(AsRef::as_ref);
    let guess = nearest(word, names()).map(|near| format!("did you mean `{near}`?"));
    let all = (!real.is_empty()).then(|| {
        format!(
            "{intro} {}",
            list(names().map(|name| clipped(name, 40)), 12)
        )
    });
    guess.into_iter().chain(all).collect()
}
