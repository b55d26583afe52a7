//! The tokens that the other languages share, with each pair of brackets as one token.

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind<'a>,
    /// As written, with its quotes or brackets.
    pub text: &'a str,
}

#[derive(Clone, Debug)]
pub enum Kind<'a> {
    Word,
    Number,
    Quoted,
    Sign,
    Brackets(Vec<Token<'a>>),
}

pub type Tokens<'a> = &'a [Token<'a>];

const LONG_SIGNS: [&str; 5] = ["<-", "**", "||", "::", "%in%"];

/// `None` if a quote or a bracket has no partner.
pub fn tokenize(text: &str) -> Option<Vec<Token<'_>>> {
    let (mut tokens, mut outer) = (Vec::new(), Vec::new());
    let mut at = 0;

    while let Some(skipped) = text[at..].find(|c: char| !c.is_whitespace()) {
        let start = at + skipped;
        let (kind, length) = first(&text[start..])?;
        at = start + length;

        match &text[start..at] {
            "(" | "[" => outer.push((start, std::mem::take(&mut tokens))),
            ")" | "]" => {
                let (opened, before) = outer.pop()?;
                let kind = Kind::Brackets(std::mem::replace(&mut tokens, before));
                let text = &text[opened..at];
                tokens.push(Token { kind, text });
            }
            // The data frame in R's `trial$yield` is dropped.
            "$" => drop(tokens.pop()),
            text => tokens.push(Token { kind, text }),
        }
    }

    outer.is_empty().then_some(tokens)
}

/// The kind and the length of the token that starts `text`.
fn first(text: &str) -> Option<(Kind<'static>, usize)> {
    let first = text.chars().next()?;
    if matches!(first, '"' | '\'' | '`') {
        return Some((Kind::Quoted, text[1..].find(first)? + 2));
    }

    let word = text
        .split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.')
        .next()?
        .trim_end_matches('.');
    if word.is_empty() {
        let sign = LONG_SIGNS.iter().find(|sign| text.starts_with(**sign));
        return Some((Kind::Sign, sign.map_or(first.len_utf8(), |sign| sign.len())));
    }

    let is_number = first.is_ascii_digit() || first == '.';
    Some((
        if is_number { Kind::Number } else { Kind::Word },
        word.len(),
    ))
}

impl<'a> Token<'a> {
    /// Whether it is one of these words or signs, which blanks separate, in any case.
    pub fn is(&self, choices: &str) -> bool {
        choices
            .split(' ')
            .any(|choice| choice.eq_ignore_ascii_case(self.text))
    }

    pub fn word(&self) -> Option<&'a str> {
        matches!(self.kind, Kind::Word).then_some(self.text)
    }

    pub fn quoted(&self) -> Option<&'a str> {
        matches!(self.kind, Kind::Quoted).then(|| &self.text[1..self.text.len() - 1])
    }

    pub fn inside(&self) -> Option<&[Token<'a>]> {
        match &self.kind {
            Kind::Brackets(inside) => Some(inside),
            _ => None,
        }
    }
}

pub fn has(tokens: Tokens, choices: &str) -> bool {
    tokens.iter().any(|token| token.is(choices))
}

pub fn split<'a>(tokens: Tokens<'a>, signs: &'a str) -> impl Iterator<Item = Tokens<'a>> {
    tokens.split(move |token| token.is(signs))
}

/// What stands before and after the first of these signs.
pub fn split_once<'a>(tokens: Tokens<'a>, signs: &str) -> Option<(Tokens<'a>, Tokens<'a>)> {
    let at = tokens.iter().position(|token| token.is(signs))?;
    Some((&tokens[..at], &tokens[at + 1..]))
}

/// As `split_once`, with nothing after if there is no such sign.
pub fn split_off<'a>(tokens: Tokens<'a>, signs: &str) -> (Tokens<'a>, Tokens<'a>) {
    split_once(tokens, signs).unwrap_or((tokens, &[]))
}

/// The words, if there are some and nothing else but commas.
pub fn words<'a>(tokens: Tokens<'a>) -> Option<Vec<&'a str>> {
    let listed = tokens.iter().filter(|token| !token.is(","));
    let words: Vec<&str> = listed.map(Token::word).collect::<Option<_>>()?;
    (!words.is_empty()).then_some(words)
}

/// The words and quoted texts at any depth, but for the names of functions and data frames.
pub fn names<'a>(tokens: Tokens<'a>) -> Vec<&'a str> {
    let mut found = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let is_called = tokens
            .get(at + 1)
            .is_some_and(|next| next.inside().is_some());
        found.extend(token.word().or(token.quoted()).filter(|_| !is_called));
        found.extend(token.inside().map(names).unwrap_or_default());
    }
    found
}

/// What is in the brackets after one of these words, as `id` in `SUBJECT(id)`.
pub fn bracketed_after<'a>(tokens: Tokens<'a>, words: &str) -> Option<Tokens<'a>> {
    tokens
        .windows(2)
        .find_map(|pair| pair[1].inside().filter(|_| pair[0].is(words)))
}

/// The value of `name = value` among a call's arguments.
pub fn argument<'a>(arguments: Tokens<'a>, names: &str) -> Option<Tokens<'a>> {
    split(arguments, ",").find_map(|argument| match argument {
        [name, equals, value @ ..] if name.is(names) && equals.is("=") => Some(value),
        _ => None,
    })
}

/// The value of `name=value` among options that blanks separate: `id`, `id(group)` or `a*b`.
pub fn option<'a>(options: Tokens<'a>, names: &str) -> Option<Tokens<'a>> {
    let at = options
        .windows(2)
        .position(|pair| pair[0].is(names) && pair[1].is("="))?;
    let value = &options[at + 2..];

    let goes_on = |pair: &[Token]| pair[1].inside().is_some() || pair[0].is("*") || pair[1].is("*");
    value.get(..1 + value.windows(2).take_while(|pair| goes_on(pair)).count())
}
