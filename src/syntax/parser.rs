//! Runs the grammar over each statement.

use std::sync::Arc;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::scan::{Piece, scan};
use super::tree::{Statement, Word};
use super::{build, habits, mistakes};
use crate::diagnostic::{Diagnostic, Result, Source, Span, limits};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/anv.pest"]
struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// More errors than this are noise: the file is probably not a script.
const MOST_ERRORS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Script,
    /// Also takes a bare function or equation. A script does not, because there a line that was
    /// meant to continue the one above would silently become a command of its own.
    Interactive,
}

#[derive(Default)]
pub struct Script {
    pub statements: Vec<Statement>,
    /// The comments outside statements.
    pub comments: Vec<Span>,
    pub errors: Vec<Diagnostic>,
    /// Whether a statement with an error may have been a declaration.
    pub lacks_declarations: bool,
}

const COMMANDS: [&str; 17] = [
    "test",
    "estimate",
    "anova",
    "explain",
    "R",
    "means",
    "compare",
    "effects",
    "impute",
    "diagnose",
    "show",
    "plot",
    "expect",
    "variances",
    "predict",
    "trend",
    "power",
];

/// Where the grammar gave up, and what it would have taken there.
pub struct Failure {
    pub at: usize,
    pub expected: Vec<Rule>,
}

pub fn recognise(rule: Rule, text: &str) -> std::result::Result<Pair<'_>, Failure> {
    let error = match Grammar::parse(rule, text) {
        Ok(mut pairs) => {
            return pairs.next().ok_or(Failure {
                at: 0,
                expected: Vec::new(),
            });
        }
        Err(error) => error,
    };
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    match error.variant {
        ErrorVariant::ParsingError { positives, .. } => Err(Failure {
            at,
            expected: positives,
        }),
        ErrorVariant::CustomError { .. } => Err(Failure {
            at,
            expected: Vec::new(),
        }),
    }
}

/// The keywords that may follow the start of a statement, and whether a term may.
pub fn expected_next(start: &str) -> (Vec<String>, bool) {
    let text = format!("{start} \0");
    let too_deep = text.matches(['(', '[', '{']).count() > 1_000;
    match (!too_deep).then(|| recognise(Rule::statement, &text)) {
        Some(Err(failure)) if failure.at + 1 == text.len() => {
            let term = failure
                .expected
                .iter()
                .any(|rule| matches!(rule, Rule::name | Rule::term));
            (
                failure
                    .expected
                    .into_iter()
                    .flat_map(mistakes::keywords_of)
                    .collect(),
                term,
            )
        }
        _ => (Vec::new(), false),
    }
}

/// The statements whose keywords `let` may have named before they were keywords.
const LATER_KEYWORDS: [&str; 10] = [
    "random",
    "fixed",
    "repeated",
    "variance",
    "weight",
    "label",
    "variances",
    "predict",
    "trend",
    "power",
];

fn as_bare(builder: &Builder) -> Option<Box<Statement>> {
    let text = builder.whole.text();
    if !LATER_KEYWORDS.iter().any(|word| text.starts_with(word)) {
        return None;
    }

    let pair = recognise(Rule::bare, text).ok()?;
    build::bare(builder, pair).ok().map(Box::new)
}

fn statement(span: &Span, dialect: Dialect) -> Result<Statement> {
    let builder = Builder { whole: span };
    let failure = match recognise(Rule::statement, span.text()) {
        Ok(pair) => {
            let as_bare = (dialect == Dialect::Interactive)
                .then(|| as_bare(&builder))
                .flatten();
            return Ok(Statement {
                as_bare,
                ..build::statement(&builder, pair)?
            });
        }
        Err(failure) => failure,
    };
    if dialect == Dialect::Interactive && !mistakes::is_misspelt_command(span.text()) {
        match recognise(Rule::bare, span.text()) {
            Ok(pair) => return build::bare(&builder, pair),
            Err(bare) if failure.at == 0 && bare.at > 0 => {
                return Err(mistakes::explain(span, &bare));
            }
            Err(_) => {}
        }
    }
    Err(mistakes::explain(span, &failure))
}

pub fn parse(source: &Arc<Source>, dialect: Dialect) -> Script {
    let mut script = Script::default();
    if let Err(error) = limits::SCRIPT_BYTES.check(source.text.len()) {
        script.errors.push(error.at(&Span::new(source, 0, 0)));
        return script;
    }
    for piece in scan(source).0 {
        match piece {
            Piece::Comment(span) => script.comments.push(span),
            Piece::Fault(error) => {
                script.lacks_declarations = true;
                script.errors.push(error);
            }
            Piece::Statement(span) => match statement(&span, dialect) {
                Ok(statement) => script.statements.push(statement),
                Err(error) => {
                    let first = span
                        .text()
                        .split(|c: char| !c.is_alphanumeric())
                        .next()
                        .unwrap_or_default();
                    script.lacks_declarations |= !COMMANDS.contains(&first);
                    script
                        .errors
                        .push(habits::foreign_error_term(&span).unwrap_or(error));
                }
            },
        }
        if script.errors.len() == MOST_ERRORS {
            break;
        }
    }
    script
}

/// Turns positions within one statement into spans of the script.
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

    pub fn word(&self, pair: Pair) -> Word {
        word(self.span(&pair))
    }
}

pub fn word(span: Span) -> Word {
    use unicode_normalization::UnicodeNormalization;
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
