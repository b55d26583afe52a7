//! The grammar in `grammar/anv.pest`, and what it gives for a statement.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/anv.pest"]
struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// Where the grammar gave up, and what it would have taken there.
#[derive(Default)]
pub struct Failure {
    pub at: usize,
    pub expected: Vec<Rule>,
}

pub fn recognise(rule: Rule, text: &str) -> Result<Pair<'_>, Failure> {
    let error = match Grammar::parse(rule, text) {
        Ok(mut pairs) => return pairs.next().ok_or_else(Failure::default),
        Err(error) => error,
    };

    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let expected = match error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives,
        ErrorVariant::CustomError { .. } => Vec::new(),
    };
    Err(Failure { at, expected })
}

pub fn is_statement(text: &str) -> bool {
    recognise(Rule::statement, text).is_ok()
}

/// Whether the whole text is one token of this kind.
pub fn is_token(rule: Rule, text: &str) -> bool {
    recognise(rule, text).is_ok_and(|pair| pair.as_str() == text)
}

/// The children of a rule, picked by their own rules.
pub struct Children<'a>(pub Vec<Pair<'a>>);

impl<'a> Children<'a> {
    pub fn of(pair: Pair<'a>) -> Self {
        Self(pair.into_inner().collect())
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = Pair<'a>> {
        self.0
            .iter()
            .filter(move |pair| pair.as_rule() == rule)
            .cloned()
    }

    pub fn find(&self, rule: Rule) -> Option<Pair<'a>> {
        self.all(rule).next()
    }

    /// The child at a position that the grammar guarantees.
    pub fn at(&self, position: usize) -> Pair<'a> {
        self.0[position].clone()
    }

    pub fn last(&self) -> Pair<'a> {
        self.at(self.0.len() - 1)
    }
}
