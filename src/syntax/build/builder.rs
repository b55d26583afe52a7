//! Places, words and terms: the parts that every statement is built from.

use std::cmp::Ordering::{Equal, Greater, Less};

use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::Span;
use crate::syntax::grammar::{Children, Pair, Rule};
use crate::syntax::tree::{Comparator, Term, Word};

/// Builds the tree of one statement. The pairs' positions count from the start of `whole`.
pub struct Builder<'a> {
    pub whole: &'a Span,
}

impl Builder<'_> {
    /// The span from a rule's first token to its last; the rule's own may end in white space.
    pub fn span(&self, pair: &Pair) -> Span {
        let mut last = pair.clone();
        while let Some(inner) = last
            .clone()
            .into_inner()
            .rfind(|inner| !inner.as_str().is_empty())
        {
            last = inner;
        }

        let offset = self.whole.start;
        Span::new(
            &self.whole.source,
            offset + pair.as_span().start(),
            offset + last.as_span().end(),
        )
    }

    pub(super) fn word(&self, pair: Pair) -> Word {
        word(self.span(&pair))
    }

    pub(super) fn words(&self, parts: &Children, rule: Rule) -> Vec<Word> {
        parts.all(rule).map(|pair| self.word(pair)).collect()
    }

    pub(super) fn terms(&self, parts: &Children) -> Vec<Term> {
        parts.all(Rule::term).map(|pair| self.term(pair)).collect()
    }

    pub(super) fn title(&self, parts: &Children) -> Option<Word> {
        parts
            .find(Rule::title)
            .map(|title| self.word(Children::of(title).at(0)))
    }

    pub(super) fn term(&self, pair: Pair) -> Term {
        let mut term = Term {
            span: self.span(&pair),
            names: Vec::new(),
            parents: Vec::new(),
        };

        for part in Children::of(pair).all(Rule::term_part) {
            let mut names = self.words(&Children::of(part), Rule::name).into_iter();
            term.names.extend(names.next());
            term.parents.extend(names);
        }

        term
    }
}

/// The text without its quotes. A bare word is brought to Unicode's composed form.
pub fn word(span: Span) -> Word {
    let text = match span
        .text()
        .strip_prefix('"')
        .and_then(|text| text.strip_suffix('"'))
    {
        Some(inside) => inside.replace("\"\"", "\""),
        None if span.text().is_ascii() => span.text().to_owned(),
        None => span.text().replace('−', "-").nfc().collect(),
    };

    Word { text, span }
}

pub fn comparator(pair: Pair) -> Comparator {
    match pair.as_str() {
        "!=" => &[Less, Greater],
        "<=" => &[Less, Equal],
        ">=" => &[Equal, Greater],
        "<" => &[Less],
        ">" => &[Greater],
        _ => &[Equal],
    }
}
