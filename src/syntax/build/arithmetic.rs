//! Equations, expressions and subscripts.

use super::builder::Builder;
use crate::diagnostic::words::nearest;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::syntax::grammar::{Children, Pair, Rule};
use crate::syntax::keywords::MODIFIERS;
use crate::syntax::tree::*;

impl Builder<'_> {
    pub(super) fn equations(&self, pair: Pair) -> Result<Vec<Group>> {
        Children::of(pair)
            .all(Rule::group)
            .map(|pair| self.group(pair))
            .collect()
    }

    fn group(&self, pair: Pair) -> Result<Group> {
        let (span, parts) = (self.span(&pair), Children::of(pair));
        let chain = |pair| {
            Children::of(pair)
                .all(Rule::sum)
                .map(|side| self.expression(side))
                .collect()
        };
        let chains = parts.all(Rule::chain).map(chain).collect::<Result<_>>()?;
        Ok(Group {
            span,
            chains,
            repeats: self.repeats(&parts),
        })
    }

    /// The variables after `for`.
    pub(super) fn repeats(&self, parts: &Children) -> Vec<(Word, Domain)> {
        let repeat = |pair: Pair| {
            let parts = Children::of(pair.clone());
            let domain = match parts.last().as_rule() {
                Rule::name => Domain::Factor(self.word(parts.last())),
                _ => Domain::Levels(self.levels(pair)),
            };
            (self.word(parts.at(0)), domain)
        };
        parts.all(Rule::repeat).map(repeat).collect()
    }

    /// The labels and ranges in a rule, and in any set within it.
    pub(super) fn levels(&self, pair: Pair) -> Vec<Level> {
        let each = |pair: Pair| match pair.as_rule() {
            Rule::label => vec![Level::Label(self.word(pair))],
            Rule::range => {
                let ends = Children::of(pair);
                vec![Level::Range(self.word(ends.at(0)), self.word(ends.last()))]
            }
            Rule::set => self.levels(pair),
            _ => Vec::new(),
        };
        pair.into_inner().flat_map(each).collect()
    }

    pub(super) fn subscripts(&self, pair: Pair) -> Subscripts {
        let item = |pair: Pair| {
            let parts = Children::of(pair.clone());
            let factor = parts.find(Rule::name).map(|name| self.word(name));
            Subscript {
                factor,
                levels: parts.find(Rule::dot).is_none().then(|| self.levels(pair)),
            }
        };
        Subscripts {
            span: self.span(&pair),
            items: Children::of(pair).all(Rule::subscript).map(item).collect(),
        }
    }

    /// A sum or a product.
    pub(super) fn expression(&self, pair: Pair) -> Result<Expression> {
        let mut operands: Vec<(Operator, Expression)> = Vec::new();
        let mut operator = Operator::Add;

        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::plus => operator = Operator::Add,
                Rule::minus => operator = Operator::Subtract,
                Rule::times => operator = Operator::Multiply,
                Rule::divide => operator = Operator::Divide,
                Rule::product => operands.push((operator, self.expression(part)?)),
                Rule::operand => operands.push((operator, self.operand(part)?)),
                _ => {
                    let right = self.operand(Children::of(part).at(0))?;
                    check_implicit(&operands[operands.len() - 1].1, &right)?;
                    operands.push((Operator::Multiply, right));
                }
            }
        }

        Ok(chained(operands))
    }

    /// Signs, an atom and perhaps a power. As in mathematics, `-2^2` is -4.
    fn operand(&self, pair: Pair) -> Result<Expression> {
        let span = self.span(&pair);
        let (mut atoms, mut negative) = (Vec::new(), false);
        let mut open = None;

        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::sign => negative ^= part.as_str() != "+",
                Rule::power => {}
                Rule::open_paren => open = Some(self.span(&part)),
                Rule::close_paren => {
                    if let Some((open, (_, inside))) = open.take().zip(atoms.last_mut()) {
                        *inside = bracketed(open.to(&self.span(&part)), inside);
                    }
                }
                _ => atoms.push((std::mem::take(&mut negative), self.atom(part)?)),
            }
        }

        if atoms.len() > 2 {
            let error = Diagnostic::new(Code::Syntax, "a power of a power can be read in two ways");
            return Err(error
                .at(&span)
                .with_help("add brackets: (a^b)^c or a^(b^c)"));
        }

        let signed = |negative: bool, inner: Expression| match negative {
            true => Expression {
                span: span.clone(),
                kind: Node::Negative(Box::new(inner)),
            },
            false => inner,
        };
        let (negative, base) = atoms.remove(0);
        let exponent = atoms
            .pop()
            .map(|(negative, exponent)| (Operator::Power, signed(negative, exponent)));
        Ok(signed(
            negative,
            chained(
                [(Operator::Add, base)]
                    .into_iter()
                    .chain(exponent)
                    .collect(),
            ),
        ))
    }

    fn atom(&self, pair: Pair) -> Result<Expression> {
        let (span, parts) = (self.span(&pair), Children::of(pair.clone()));
        let subscripts = || {
            parts
                .find(Rule::subscripts)
                .map(|pair| self.subscripts(pair))
        };

        let kind = match pair.as_rule() {
            Rule::number => Node::Number(self.word(pair).text),
            Rule::string => Node::Heading(self.word(pair).text),
            Rule::name => Node::Name(self.word(pair).text),
            Rule::compact => Node::Compact(
                pair.as_str()
                    .trim_start_matches(char::is_alphabetic)
                    .to_owned(),
            ),
            Rule::mean => Node::Mean(self.subscripts(parts.last())),
            Rule::slope => Node::Slope(self.word(parts.at(2)), subscripts()),
            Rule::call => {
                let arguments = parts.all(Rule::sum).map(|pair| self.expression(pair));
                Node::Call(self.word(parts.at(0)), arguments.collect::<Result<_>>()?)
            }
            _ => return self.expression(pair),
        };

        Ok(Expression { span, kind })
    }
}

/// The expression with its span widened to take in its brackets.
fn bracketed(span: Span, inside: &mut Expression) -> Expression {
    let kind = std::mem::replace(&mut inside.kind, Node::Number(String::new()));
    let inner = Expression {
        span: inside.span.clone(),
        kind,
    };
    Expression {
        span,
        kind: Node::Chain(Box::new(inner), Vec::new()),
    }
}

fn chained(mut operands: Vec<(Operator, Expression)>) -> Expression {
    let (_, first) = operands.remove(0);
    match operands.last() {
        Some((_, last)) => Expression {
            span: first.span.to(&last.span),
            kind: Node::Chain(Box::new(first), operands),
        },
        None => first,
    }
}

/// Only a number or a bracket multiplies what follows it without a `*`.
fn check_implicit(left: &Expression, right: &Expression) -> Result<()> {
    let unsigned = if let Node::Negative(inner) = &left.kind {
        inner
    } else {
        left
    };
    if matches!(unsigned.kind, Node::Number(_) | Node::Chain(..)) {
        return Ok(());
    }

    let (before, after) = (left.span.text(), right.span.text());
    let modifier = nearest(after, MODIFIERS);
    let help = match (&left.kind, &right.kind, modifier) {
        (Node::Name(_), Node::Name(_), _) => {
            format!("a heading with spaces goes in quotes: \"{before} {after}\"")
        }
        (_, Node::Name(_), Some(modifier)) if modifier != after => {
            format!("did you mean `{modifier}`?")
        }
        (_, Node::Name(_), Some("with")) => "for effect sizes, write `with sizes`".to_owned(),
        (_, Node::Name(_), Some("target")) => {
            "give the power wanted, as in `target 0.9`".to_owned()
        }
        _ => "put `+`, `-` or `=` between them".to_owned(),
    };

    let message = format!("an operator is missing between `{before}` and `{after}`");
    Err(Diagnostic::new(Code::Syntax, message)
        .at(&right.span)
        .with_help(help))
}
