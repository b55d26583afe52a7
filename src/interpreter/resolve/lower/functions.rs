//! Expressions to linear functions.

use std::cell::RefCell;
use std::collections::BTreeSet;

use foldhash::HashMap;

use super::selection;
use super::subscripts::{Bound, compact};
use crate::data::Label;
use crate::design::{Design, Selection};
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result, Span, limits};
use crate::interpreter::resolve::state::Bindings;
use crate::math::exact::Rational;
use crate::math::exact::rational::{bits, bounded, from_literal};
use crate::model::{Averager, LinearFunction};
use crate::syntax::tree::{Expression, Node, Operator, Word};

pub struct Lowering<'a> {
    pub design: &'a Design,
    /// `None` for equal weights.
    averager: Option<&'a Averager>,
    bindings: &'a Bindings,
    values: RefCell<HashMap<usize, LinearFunction>>,
    steps: std::cell::Cell<usize>,
}

/// Where an expression stands: how many bindings it sees, and its `for` variables.
#[derive(Clone, Copy)]
struct Place<'a> {
    scope: usize,
    bound: &'a Bound<'a>,
}

fn not_linear(message: &str, span: &Span) -> Diagnostic {
    Diagnostic::new(Code::NotLinear, message)
        .at(span)
        .with_help("means can be added, subtracted, and multiplied or divided by numbers")
}

fn scaled(function: &LinearFunction, scale: Rational) -> Result<LinearFunction> {
    let function = LinearFunction::sum([(scale, function)]);
    function
        .summands
        .iter()
        .map(|summand| &summand.scale)
        .chain([&function.constant])
        .try_for_each(|value| bounded(value.clone()).map(drop))?;
    Ok(function)
}

fn power(base: &Rational, exponent: &Rational, span: &Span) -> Result<Rational> {
    let whole = isize::try_from(exponent.numerator())
        .ok()
        .filter(|_| exponent.is_int());
    let whole = whole.ok_or_else(|| {
        Diagnostic::new(
            Code::Invalid,
            "a power in exact arithmetic must be a whole number",
        )
        .at(span)
    })?;
    limits::NUMBER_DIGITS.check((bits(base) - 1).saturating_mul(whole.unsigned_abs()) / 4)?;
    let raised =
        (0..whole.unsigned_abs().min(8_001)).fold(Rational::ONE, |product, _| product * base);
    if whole >= 0 {
        Ok(raised)
    } else {
        reciprocal(&raised, span)
    }
}

fn reciprocal(value: &Rational, span: &Span) -> Result<Rational> {
    if value.is_zero() {
        Err(Diagnostic::new(Code::Invalid, "this divides by zero").at(span))
    } else {
        Ok(Rational::ONE / value)
    }
}

fn names<'e>(expression: &'e Expression, found: &mut Vec<&'e str>) {
    match &expression.kind {
        Node::Name(name) => found.push(name),
        Node::Negative(inner) => names(inner, found),
        Node::Chain(first, rest) => [&**first]
            .into_iter()
            .chain(rest.iter().map(|step| &step.1))
            .for_each(|part| names(part, found)),
        _ => {}
    }
}

impl<'a> Lowering<'a> {
    pub fn equal(design: &'a Design, bindings: &'a Bindings) -> Self {
        Self {
            design,
            averager: None,
            bindings,
            values: RefCell::default(),
            steps: Default::default(),
        }
    }

    pub fn weighted(averager: &'a Averager, bindings: &'a Bindings) -> Self {
        Self {
            averager: Some(averager),
            ..Self::equal(averager.design(), bindings)
        }
    }

    pub fn function(&self, expression: &Expression, scope: usize) -> Result<LinearFunction> {
        self.top(expression, Place { scope, bound: &[] })
    }

    /// Evaluates the bindings that the expression needs, earliest first, so that a long chain of
    /// them needs no deep recursion.
    /// With values for the variables of a `for`.
    pub(super) fn function_with(
        &self,
        expression: &Expression,
        scope: usize,
        bound: &Bound,
    ) -> Result<LinearFunction> {
        self.top(expression, Place { scope, bound })
    }

    fn top(&self, expression: &Expression, place: Place) -> Result<LinearFunction> {
        let (mut needed, mut due) = (BTreeSet::new(), vec![(expression, place.scope)]);
        while let Some((expression, scope)) = due.pop() {
            let mut used = Vec::new();
            names(expression, &mut used);
            for at in used
                .into_iter()
                .filter_map(|name| self.bindings.find(name, scope))
            {
                if !self.values.borrow().contains_key(&at) && needed.insert(at) {
                    due.extend(
                        self.bindings.all[at]
                            .as_deref()
                            .map(|expression| (expression, at)),
                    );
                }
            }
        }
        for (at, expression) in needed
            .into_iter()
            .filter_map(|at| Some((at, self.bindings.all[at].as_ref()?)))
        {
            let value = self.lower(
                expression,
                Place {
                    scope: at,
                    bound: &[],
                },
            )?;
            self.values.borrow_mut().insert(at, value);
        }
        self.lower(expression, place)
    }

    fn lower(&self, expression: &Expression, place: Place) -> Result<LinearFunction> {
        let (span, whole) = (&expression.span, || {
            Selection(vec![None; self.design.width()])
        });
        let function = match &expression.kind {
            Node::Number(text) => {
                from_literal(text).map(|literal| LinearFunction::constant(literal.0))
            }
            Node::Name(name) if ["mu", "μ", "µ"].contains(&name.as_str()) => {
                self.mean(whole(), None)
            }
            Node::Name(name) => self.named(name, place),
            Node::Compact(characters) => self.mean(compact(self.design, characters, span)?, None),
            Node::Mean(subscripts) => {
                self.mean(selection(self.design, subscripts, place.bound)?, None)
            }
            Node::Slope(name, subscripts) => {
                let cells = subscripts.as_ref().map_or_else(
                    || Ok(whole()),
                    |subscripts| selection(self.design, subscripts, place.bound),
                )?;
                self.mean(cells, Some(self.covariate(name)?))
            }
            Node::Negative(inner) => scaled(&self.lower(inner, place)?, Rational::NEG_ONE),
            Node::Chain(first, rest) => self.chain(first, rest, place),
            Node::Heading(text) => Err(Diagnostic::new(
                Code::UnknownName,
                "quoted text is not a mean",
            )
            .with_help(format!(
                "a level goes in brackets, as in mu[{}]",
                Label::new(text).written()
            ))),
            Node::Call(name, _) => Err(not_linear(
                &format!("{}( ) is not linear in the means", name.text),
                span,
            )
            .with_help(
                "to analyse another scale, transform the response, as in: response z = log(y)",
            )),
        };
        self.steps.set(
            self.steps.get()
                + 1
                + function
                    .as_ref()
                    .map_or(0, |function| function.summands.len()),
        );
        limits::EXACT_STEPS
            .check(self.steps.get())
            .and(function)
            .map_err(|error| error.at(span))
    }

    pub fn covariate(&self, name: &Word) -> Result<usize> {
        let covariates = &self.design.covariates;
        covariates
            .iter()
            .position(|covariate| *covariate == name.text)
            .ok_or_else(|| {
                let error = Diagnostic::new(
                    Code::UnknownName,
                    format!("there is no covariate `{}`", name.text),
                )
                .at(&name.span);
                let declare = covariates
                    .is_empty()
                    .then(|| format!("declare it first:\ncovariate {}", name.text));
                error
                    .with_helps(suggestions(&name.text, "the covariates are", covariates))
                    .with_helps(declare)
            })
    }

    fn named(&self, name: &str, place: Place) -> Result<LinearFunction> {
        if let Some(value) = self
            .bindings
            .find(name, place.scope)
            .and_then(|at| self.values.borrow().get(&at).cloned())
        {
            return Ok(value);
        }
        let design = self.design;
        let owner =
            (0..design.width()).find(|&factor| design.level(factor, &Label::new(name)).is_some());
        let hint = if place.bound.iter().any(|variable| variable.0 == name) {
            Some(format!(
                "`{name}` stands for a label, and so can only be a subscript"
            ))
        } else if design.factors.iter().any(|factor| factor == name) {
            Some(format!(
                "{name} is a factor; for its means or its usual test, write `means {name}` or `test {name}`"
            ))
        } else if design.covariates.iter().any(|covariate| covariate == name) {
            Some(format!("{name} is a covariate; its slope is slope({name})"))
        } else if let Some(factor) = owner {
            Some(format!(
                "{name} is a level; its mean is mu[{}={name}]",
                design.factors[factor]
            ))
        } else {
            self.bindings.names().next().is_none().then(|| {
                "a mean is written as mu[...], and `let` names a function of means".to_owned()
            })
        };
        let error = Diagnostic::new(Code::UnknownName, format!("no function is called `{name}`"));
        Err(error.with_helps(hint).with_helps(suggestions(
            name,
            "`let` has named",
            &self.bindings.names().collect::<Vec<_>>(),
        )))
    }

    fn mean(&self, cells: Selection, slope: Option<usize>) -> Result<LinearFunction> {
        let design = self.design;
        if let Some(average) = self.averager.map_or_else(
            || Ok(design.average(&cells)),
            |averager| averager.average(&cells),
        )? {
            return Ok(LinearFunction::of(average, slope));
        }
        let text = design.mean_text(&cells, slope);
        if design.average(&cells).is_some() {
            let error = Diagnostic::new(
                Code::NotEstimable,
                format!("{text} has no observations, so counts give it no weights"),
            );
            return Err(error.with_help("leave out `using`, or average cells that have data"));
        }
        let by_nesting = design.with_absent(Vec::new())?.average(&cells).is_none();
        let help = if by_nesting {
            "a nested level exists only within the parents that it has in the data"
        } else {
            "use cells that exist, or take it out of `absent`; an average skips absent cells by itself"
        };
        let what = if cells.fixed() == design.all() {
            format!(
                "cell {} does",
                design.cell_text(&cells.first(), design.all())
            )
        } else {
            format!("the cells of {text} do")
        };
        Err(Diagnostic::new(Code::AbsentCell, format!("{what} not exist")).with_help(help))
    }

    fn chain(
        &self,
        first: &Expression,
        rest: &[(Operator, Expression)],
        place: Place,
    ) -> Result<LinearFunction> {
        let mut terms = vec![(Rational::ONE, self.lower(first, place)?)];
        for (operator, operand) in rest {
            let (right, span) = (self.lower(operand, place)?, first.span.to(&operand.span));
            let left = &terms[0].1;
            let product = match (
                operator,
                left.summands.is_empty(),
                right.summands.is_empty(),
            ) {
                (Operator::Add | Operator::Subtract, ..) => {
                    terms.push((
                        if *operator == Operator::Add {
                            Rational::ONE
                        } else {
                            Rational::NEG_ONE
                        },
                        right,
                    ));
                    continue;
                }
                (Operator::Multiply, _, true) => scaled(left, right.constant)?,
                (Operator::Multiply, true, _) => scaled(&right, left.constant.clone())?,
                (Operator::Multiply, ..) => {
                    return Err(not_linear("a product of means is not linear", &span));
                }
                (Operator::Divide, _, true) => {
                    scaled(left, reciprocal(&right.constant, &operand.span)?)?
                }
                (Operator::Divide, ..) => {
                    return Err(not_linear("division by a mean is not linear", &span)
                        .with_help("to test a ratio, multiply out: a/b = 2 is a = 2 b"));
                }
                (Operator::Power, true, true) => LinearFunction::constant(bounded(power(
                    &left.constant,
                    &right.constant,
                    &operand.span,
                )?)?),
                (Operator::Power, ..) => {
                    return Err(not_linear("a power of a mean is not linear", &span));
                }
            };
            terms[0].1 = product;
        }
        scaled(
            &LinearFunction::sum(terms.iter().map(|(sign, term)| (sign.clone(), term))),
            Rational::ONE,
        )
    }
}
