//! Any text as LaTeX source that pdfLaTeX accepts.

use unicode_normalization::UnicodeNormalization;

/// A longer word may break, so that a checksum or a path stays within the margin.
const LONGEST_WORD: usize = 20;
/// TeX reads a line of source into a buffer of fixed size.
const LONGEST_LINE: usize = 2_000;

/// From α to ω; a Latin letter stands for the one that TeX has no name for.
const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "o", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi",
    "chi", "psi", "omega",
];
/// From Α to Ω, the Latin capital of the same shape, or `-` where TeX has a name.
const GREEK_CAPITALS: &[u8; 25] = b"AB--EZH-IK-MN-O-P?-T--X--";

pub fn escaped(text: &str) -> String {
    let mut source = String::new();
    let (mut word, mut line_start, mut previous) = (0, 0, ' ');
    for character in text.nfc() {
        word = if character == ' ' { 0 } else { word + 1 };
        if word > LONGEST_WORD {
            source.push_str("\\allowbreak{}");
            word = 1;
        }
        if source.len() - line_start > LONGEST_LINE && character != ' ' {
            source.push_str("%\n");
            line_start = source.len();
        }
        // TeX would join each of these pairs into another mark.
        if character == previous && matches!(character, '-' | ',' | '\'') {
            source.push_str("{}");
        }
        let spelled = spelled(character).or_else(|| accented(character));
        source
            .push_str(&spelled.unwrap_or_else(|| {
                format!("\\unicode{{{:04X}}}{{{character}}}", character as u32)
            }));
        previous = character;
    }
    source
}

fn spelled(character: char) -> Option<String> {
    if let Some(name) = text_symbol(character) {
        return Some(format!("\\{name}{{}}"));
    }
    match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => Some(format!("\\{character}")),
        // LaTeX's own tables cover all of Latin-1 and these.
        ' '..='~' | '\u{a0}'..='ÿ' => Some(character.into()),
        _ if "ĐđıŁłŊŋŒœ–—‘’‚“”„†‡•…‰€™".contains(character) => {
            Some(character.into())
        }
        _ => greek(character)
            .or_else(|| mathematical(character))
            .map(|math| format!("\\ensuremath{{{math}}}")),
    }
}

fn text_symbol(character: char) -> Option<&'static str> {
    Some(match character {
        '\\' => "textbackslash",
        '^' => "textasciicircum",
        '~' => "textasciitilde",
        '`' => "textasciigrave",
        '"' => "textquotedbl",
        '<' => "textless",
        '>' => "textgreater",
        '|' => "textbar",
        _ => return None,
    })
}

fn greek(letter: char) -> Option<String> {
    let place_after = |first: char| letter as usize - first as usize;
    match letter {
        'ο' => Some("o".to_owned()),
        'α'..='ω' => Some(format!("\\{}", GREEK[place_after('α')])),
        'Α'..='Ω' => Some(match GREEK_CAPITALS[place_after('Α')] {
            b'-' => {
                let (initial, rest) = GREEK[place_after('Α')].split_at(1);
                format!("\\{}{rest}", initial.to_uppercase())
            }
            latin => format!("\\mathrm{{{}}}", char::from(latin)),
        }),
        _ => None,
    }
}

fn mathematical(character: char) -> Option<String> {
    // The compatibility form of a raised or lowered digit is the digit.
    let on_the_line = || {
        std::iter::once(character)
            .nfkc()
            .collect::<String>()
            .replace('−', "-")
    };
    let name = match character {
        '⁰' | '⁴'..='⁻' => return Some(format!("{{}}^{{{}}}", on_the_line())),
        '₀'..='₋' => return Some(format!("{{}}_{{{}}}", on_the_line())),
        '−' => "-",
        '≤' => "\\le",
        '≥' => "\\ge",
        '≠' => "\\ne",
        '≈' => "\\approx",
        '∞' => "\\infty",
        '→' => "\\to",
        '′' => "{}'",
        _ => return None,
    };
    Some(name.to_owned())
}

/// A letter built from its base and its accents, as `\v{c}` for `č`.
fn accented(letter: char) -> Option<String> {
    let mut parts = std::iter::once(letter).nfd();
    let base = spelled(parts.next()?)?;
    parts.try_fold(base, |inner, mark| {
        let accent = match mark {
            '\u{300}' => '`',
            '\u{301}' => '\'',
            '\u{302}' => '^',
            '\u{303}' => '~',
            '\u{304}' => '=',
            '\u{306}' => 'u',
            '\u{307}' => '.',
            '\u{308}' => '"',
            '\u{30a}' => 'r',
            '\u{30b}' => 'H',
            '\u{30c}' => 'v',
            '\u{323}' => 'd',
            '\u{326}' | '\u{327}' => 'c',
            '\u{328}' => 'k',
            _ => return None,
        };
        Some(format!("\\{accent}{{{inner}}}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_and_ligatures_are_defused() {
        assert_eq!(
            escaped(r"\input{x} a--b"),
            r"\textbackslash{}input\{x\} a-{}-b"
        );
    }

    #[test]
    fn other_scripts_are_spelled_out() {
        assert_eq!(escaped("Plzeň é"), r"Plze\v{n} é");
        assert_eq!(
            escaped("βΩΡ₂"),
            r"\ensuremath{\beta}\ensuremath{\Omega}\ensuremath{\mathrm{P}}\ensuremath{{}_{2}}"
        );
        assert_eq!(escaped("麦"), r"\unicode{9EA6}{麦}");
    }

    #[test]
    fn no_line_of_source_is_very_long() {
        assert!(
            escaped(&"mu1 + ".repeat(50_000))
                .lines()
                .all(|line| line.len() < 2 * LONGEST_LINE)
        );
    }
}
