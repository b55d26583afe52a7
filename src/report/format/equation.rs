//! The structure of a printed equation, so that formats can break, shorten and typeset it.

use super::outline::part::Inline;
use crate::diagnostic::words::grouped;

/// The characters outside quoted labels and brackets, with the outermost brackets themselves.
fn outermost(line: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut quoted) = (0usize, false);
    line.char_indices().filter(move |&(_, character)| {
        let was_outside = depth == 0 && !quoted;
        match character {
            '"' => quoted = !quoted,
            '[' | '(' if !quoted => depth += 1,
            ']' | ')' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        was_outside || (depth == 0 && !quoted)
    })
}

/// `2 mu[1] - mu[2] = 0` gives `2 mu[1]`, `- mu[2]` and `= 0`.
pub fn terms(line: &str) -> Vec<&str> {
    let mut terms = Vec::new();
    let mut start = 0;
    for (at, _) in outermost(line) {
        if [" + ", " - ", " = "]
            .iter()
            .any(|operator| line[at..].starts_with(operator))
        {
            terms.push(&line[start..at]);
            start = at + 1;
        }
    }
    terms.push(&line[start..]);
    terms
}

/// `- 3 mu[1,2]` in its parts.
#[derive(Debug, PartialEq)]
pub struct Term<'a> {
    /// With the space after it, and any sign that follows: `+ `, `-`, `= -`.
    pub operator: &'a str,
    /// What stands before `mu` or the subscript: `3`, `2 slope(x)`.
    pub factor: &'a str,
    pub is_mean: bool,
    pub subscript: Option<&'a str>,
}

impl<'a> Term<'a> {
    pub fn of(term: &'a str) -> Self {
        let body = term.trim_start_matches(['+', '-', '=', ' ']);
        let bracket = outermost(body).find(|&(_, character)| character == '[');
        let subscripted =
            bracket.and_then(|(at, _)| Some((&body[..at], body[at + 1..].strip_suffix(']')?)));
        let head = subscripted.map_or(body, |(head, _)| head);
        let coefficient = head
            .strip_suffix("mu")
            .filter(|rest| rest.is_empty() || rest.ends_with(' '));
        Self {
            operator: &term[..term.len() - body.len()],
            factor: coefficient.unwrap_or(head).trim_end(),
            is_mean: coefficient.is_some(),
            subscript: subscripted.map(|(_, labels)| labels),
        }
    }
}

/// An equation with μ, true subscripts and true minus signs. It breaks only before an operator.
pub fn typeset(line: &str) -> Vec<Inline> {
    let mut inlines = Vec::new();
    for (at, text) in terms(line).into_iter().enumerate() {
        let term = Term::of(text);
        let before = if at > 0 { " " } else { "" };
        let operator = term.operator.replace('-', "−").replace(' ', "\u{a0}");
        inlines.push(Inline::Words(format!("{before}{operator}{}", term.factor)));

        inlines.extend(term.is_mean.then(|| Inline::Italic("μ".to_owned())));
        inlines.extend(
            term.subscript
                .map(|labels| Inline::Subscript(labels.to_owned())),
        );
    }
    inlines
}

/// The terms between one `=` and the next.
pub fn sides<T: AsRef<str>>(terms: &[T]) -> impl Iterator<Item = &[T]> {
    terms.chunk_by(|_, next| !next.as_ref().starts_with('='))
}

/// The first and last terms of each side, and the first and last sides of a chain.
pub fn abridged(terms: &[&str]) -> Vec<String> {
    let sides = sides(terms).map(|side| match side {
        [first, second, hidden @ .., last] if hidden.len() > 1 => {
            let gap = format!("… ({} more terms)", grouped(hidden.len()));
            [*first, *second, &gap, *last].map(str::to_owned).to_vec()
        }
        _ => side.iter().map(|&term| term.to_owned()).collect(),
    });
    let mut sides: Vec<Vec<String>> = sides.collect();
    if sides.len() > 4 {
        let gap = format!("= … ({} more sides)", grouped(sides.len() - 3));
        sides.splice(2..sides.len() - 1, [vec![gap]]);
    }
    sides.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_inside_labels_do_not_part_terms() {
        let line = r#"-3 mu["a] + b",2] - mu[1,1] = 2 slope(x)[A = 1] + 0.5"#;
        assert_eq!(
            terms(line),
            [
                r#"-3 mu["a] + b",2]"#,
                "- mu[1,1]",
                "= 2 slope(x)[A = 1]",
                "+ 0.5"
            ]
        );
    }

    #[test]
    fn a_term_parts_into_operator_factor_and_subscript() {
        let mean = Term {
            operator: "= -",
            factor: "3",
            is_mean: true,
            subscript: Some(r#""[a]",2"#),
        };
        assert_eq!(Term::of(r#"= -3 mu["[a]",2]"#), mean);
        let slope = Term {
            operator: "",
            factor: "2 slope(mu)",
            is_mean: false,
            subscript: None,
        };
        assert_eq!(Term::of("2 slope(mu)"), slope);
    }

    #[test]
    fn abridging_keeps_the_ends_of_each_side_and_of_a_chain() {
        let short = |line| abridged(&terms(line)).join(" ");
        assert_eq!(
            short("a + b + c + d - e = f + g"),
            "a + b … (2 more terms) - e = f + g"
        );
        assert_eq!(
            short("a = b = c = d = e = f"),
            "a = b = … (3 more sides) = f"
        );
    }
}
